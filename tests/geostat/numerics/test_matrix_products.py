"""Linear algebra where numpy's is slow: built with no BLAS, or displaced by GSL's as in QGIS's own programs."""

import ctypes
import ctypes.util
import os
import subprocess
import sys
from collections import Counter
from itertools import product as combinations
from types import SimpleNamespace

import numpy as np
import pytest
from examples import model_of, scattered, sounded
from headless import AS_IN_QGIS, plugins_folder

from sitekrige.geostat import (
    Grid,
    Model,
    Neighbourhood,
    Structure,
    Variable,
    cross_validate,
    fit_model,
    krige,
    simulate,
)
from sitekrige.geostat.numerics import blas
from sitekrige.geostat.numerics.factorizations import cholesky, inverse_of, log_determinant, principal_variances, solve
from sitekrige.geostat.numerics.matrix_products import product


def pretend_numpy_is(monkeypatch, slow):
    """Force the choice of library, and return a count of the calls for each of scipy's routines."""
    calls, routine = Counter(), blas.routine
    monkeypatch.setattr(blas, "numpy_multiplies_slowly", lambda: slow)
    monkeypatch.setattr(blas, "numpy_factors_slowly", lambda: slow)
    monkeypatch.setattr(blas, "routine", lambda name: calls.update([name]) or routine(name))
    return calls


@pytest.fixture
def scipy_calls(monkeypatch):
    return pretend_numpy_is(monkeypatch, slow=True)


def layouts(matrix):
    padded = np.pad(matrix, 3)[3:-3, 3:-3]
    strided = np.repeat(np.repeat(matrix, 2, 0), 2, 1)[::2, ::2]
    return matrix, np.asfortranarray(matrix), padded, strided, matrix[::-1], np.broadcast_to(matrix[0], matrix.shape)


def whole_numbers(kind, *shapes):
    """Small whole numbers make every sum exact."""
    random = np.random.default_rng(0)
    return [random.integers(-9, 9, shape).astype(kind) for shape in shapes]


@pytest.mark.parametrize("kind", "df")
def test_products_are_exact_in_every_layout(scipy_calls, kind):
    for rows, inner, columns in ((70, 40, 30), (1, 200, 300), (300, 1, 200), (300, 200, 1)):
        first, second = whole_numbers(kind, (rows, inner), (inner, columns))
        for left, right, order in combinations(layouts(first), layouts(second), "CF"):
            expected, out = left.astype(int) @ right.astype(int), np.full((rows, columns), np.nan, kind, order)
            product(left, right, out)
            assert (product(left, right) == expected).all() and (out == expected).all()
    assert sum(scipy_calls.values()) == 4 * 6 * 6 * 2 * 2
    assert (product(first.astype("f"), second.astype("d")) == first @ second).all()


@pytest.mark.parametrize(
    ("shapes", "calls"),
    [
        (((200, 300), (300,)), 1),
        (((300,), (300, 200)), 1),
        (((40_000,), (40_000,)), 1),
        (((2, 3, 40, 50), (2, 3, 50, 30)), 6),
        (((3, 40, 50), (50, 30)), 0),
        (((300, 0), (0, 300)), 0),
    ],
)
def test_vectors_and_stacks_multiply_as_in_numpy(scipy_calls, shapes, calls):
    left, right = whole_numbers("d", *shapes)
    assert np.array_equal(product(left, right), left.astype(int) @ right.astype(int))
    assert scipy_calls["dgemm"] == calls


def test_mismatched_shapes_never_reach_blas(scipy_calls):
    for function in (product, solve):
        with pytest.raises(ValueError, match="mismatch"):
            function(np.eye(50), np.ones((49, 50)))
    assert not scipy_calls


@pytest.mark.parametrize("stack", [(), (3,), (2, 2)])
def test_factorizations_recover_what_was_planted(scipy_calls, stack):
    random = np.random.default_rng(0)
    lower = np.tril(random.normal(size=(*stack, 40, 40)), -1) / 8 + 2 * np.eye(40)
    matrix, answer = lower @ lower.swapaxes(-1, -2), random.normal(size=(*stack, 40, 7))
    for given in (matrix, np.asfortranarray(matrix), np.tril(matrix)):
        before = given.copy()
        assert np.allclose(cholesky(given), lower, atol=1e-12) and np.array_equal(given, before)
    assert np.allclose(solve(lower, lower @ answer), answer, atol=1e-12)
    assert np.allclose(inverse_of(lower) @ lower, np.eye(40), atol=1e-12)
    assert scipy_calls == {"dpotrf": 3, "dgesv": 2}
    one = matrix.reshape(-1, 40, 40)[0]
    variances, axes = principal_variances(one)
    assert np.allclose(axes * variances @ axes.T, one) and log_determinant(one) == pytest.approx(80 * np.log(2))


def test_one_singular_matrix_in_a_stack_raises_numpys_error(scipy_calls):
    stack = np.array([np.eye(40), np.ones((40, 40)), np.eye(40)])
    for function in (cholesky, inverse_of):
        with pytest.raises(np.linalg.LinAlgError):
            function(stack)
    assert log_determinant(stack[1]) == -np.inf and scipy_calls == {"dpotrf": 1, "dgesv": 1}


GRID, MODEL = Grid((0, 0, 100, 100), 4), model_of([30], nugget=0.1, trend="linear")
JOBS = {
    "all data": lambda: krige(scattered(300), MODEL, GRID).std,
    "nearest": lambda: krige(scattered(300), MODEL, GRID, neighbourhood=Neighbourhood("nearest", 32)).estimate,
    "intrinsic": lambda: krige(scattered(200), Model([Variable()], [Structure("linear", 0.1)]), GRID).estimate,
    "validation": lambda: cross_validate(sounded(5, np.arange(40.0))[0], model_of([200, 200, 2], nugget=0.1)).rmse,
    "fit": lambda: fit_model(scattered(60)).covariance(np.array([[0, 0, 0], [10, 0, 0], [0, 30, 0]])),
    "simulation": lambda: simulate(scattered(100), MODEL, GRID, realizations=2),
}


@pytest.mark.parametrize("job", JOBS)
def test_results_do_not_depend_on_whose_routines_are_used(monkeypatch, job):
    unused = pretend_numpy_is(monkeypatch, slow=False)
    expected = JOBS[job]()
    assert not unused
    used = pretend_numpy_is(monkeypatch, slow=True)
    # A fit stops at a tolerance, and realizations are in single precision.
    assert np.allclose(JOBS[job](), expected, rtol=0, atol=1e-5 if job in ("fit", "simulation") else 1e-9)
    assert used["dpotrf"]


@pytest.mark.parametrize(
    ("record", "has_blas", "has_lapack"),
    [
        ({"CONFIG": {"Build Dependencies": {"blas": {"name": "none"}, "lapack": {"name": "none"}}}}, False, False),
        ({"CONFIG": {"Build Dependencies": {"blas": {"found": True}, "lapack": {"found": False}}}}, True, False),
        ({"CONFIG": {"Build Dependencies": {"blas": {"found": True}, "lapack": {"found": True}}}}, True, True),
        ({"blas_opt_info": {}, "lapack_opt_info": {}}, False, False),
        ({"blas_opt_info": {"libraries": ["blas"]}, "lapack_opt_info": {"libraries": ["lapack"]}}, False, True),
        ({"blas_ilp64_opt_info": {"define_macros": [("HAVE_CBLAS", None)]}}, True, False),
    ],
)
def test_numpys_record_of_its_build_is_read_in_either_form(record, has_blas, has_lapack):
    assert [blas.built_with(name, SimpleNamespace(**record)) for name in ("blas", "lapack")] == [has_blas, has_lapack]


def test_an_ordinary_numpy_keeps_its_work():
    assert not blas.numpy_multiplies_slowly() and not blas.numpy_factors_slowly()


def test_gsl_displacing_numpys_blas_is_noticed():
    exposed = hasattr(ctypes.CDLL(np.linalg._umath_linalg.__file__), "cblas_dgemm")
    if not (exposed and ctypes.util.find_library("gslcblas")):
        pytest.skip("GSL is absent, or this numpy has its BLAS under names that GSL cannot displace.")
    code = "from sitekrige.geostat.numerics.blas import *; print(numpy_multiplies_slowly(), numpy_factors_slowly())"
    environment = {**os.environ, **AS_IN_QGIS, "PYTHONPATH": str(plugins_folder())}
    done = subprocess.run([sys.executable, "-B", "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout == "True False\n", done.stderr
