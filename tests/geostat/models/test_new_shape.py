"""One entry in the registry is all that a new covariance shape needs."""

import json
from dataclasses import replace

import numpy as np
import pytest
from headless import PROJECT
from scipy import special

from sitekrige.geostat import Grid, Model, Points, Samples, Structure, Variable, fit_model, krige, load_model, simulate
from sitekrige.geostat.models.shapes import COVARIANCE_SHAPES, Shape, shape_titles


def cauchy(h):
    return 1 / (1 + h * h) ** 2


def cauchy_spectrum():
    """In 3D the density of its frequencies is ω²·exp(-ω)/2."""
    frequencies = np.geomspace(1e-3, 60, 2000)
    return frequencies, special.gammainc(3, frequencies)


@pytest.fixture
def new_shape(monkeypatch):
    shape = Shape(len(shape_titles(intrinsic=True)), "Cauchy", "Cauchy", cauchy, np.pi / 2, cauchy_spectrum)
    monkeypatch.setitem(COVARIANCE_SHAPES, "cauchy", shape)
    return shape


@pytest.fixture
def provider(new_shape, qgis):
    """The provider, with its algorithms declared again now that the shape is there."""
    from qgis.core import QgsApplication

    provider = QgsApplication.processingRegistry().providerById("sitekrige")
    provider.refreshAlgorithms()
    yield provider
    del COVARIANCE_SHAPES["cauchy"]
    provider.refreshAlgorithms()
    COVARIANCE_SHAPES["cauchy"] = new_shape


def test_it_is_fitted(new_shape):
    random = np.random.default_rng(1)
    points = random.uniform(0, 400, (200, 2))
    covariance = cauchy(np.linalg.norm(points[:, None] - points, axis=2) / 40) + 0.02 * np.eye(200)
    samples = Samples(points, np.linalg.cholesky(covariance) @ random.normal(size=200))
    fitted = fit_model(samples, shape="cauchy", trend="constant", structures=1, anisotropy=False).structures[1]
    assert fitted.type == "cauchy" and fitted.ranges[0] == pytest.approx(40, rel=0.2)


def test_it_is_kriged_and_simulated(new_shape):
    model = Model([Variable(mean=0.0)], [Structure("cauchy", 1.0, [40])])
    samples = Samples([[0, 0], [1e5, 0]], [2.0, 0.0])
    assert krige(samples, model, Points([[20, 0]])).estimate == pytest.approx([2 * cauchy(0.5)])
    fields = simulate(None, model, Grid((0, 0, 1000, 1000), 20), realizations=10, conditional=False)
    assert np.mean(np.diff(fields) ** 2) / 2 == pytest.approx(1 - cauchy(0.5), rel=0.1)


def test_it_is_typed_and_comes_after_every_released_choice(provider, new_shape):
    from layers import run

    grown = set()
    for key, released in json.loads((PROJECT / "tests" / "contract.json").read_bytes()).items():
        if key.startswith("sitekrige:") and " " in key:
            algorithm, parameter = key.removeprefix("sitekrige:").split()
            options = provider.algorithm(algorithm).parameterDefinition(parameter).options()
            assert options[: len(released)] == released, key
            if options[-1] == "Cauchy":
                grown.add((algorithm, parameter))
    assert grown == {("define_model", "MODEL_TYPE"), ("define_model", "NESTED_TYPE"), ("fit_model", "MODEL_TYPE")}
    typed = load_model(run("define_model", MODEL_TYPE=new_shape.position, DELTA_MAJOR=20 * np.pi)["OUTPUT"])
    assert typed.structures[0].type == "cauchy" and typed.structures[0].ranges == pytest.approx((40, 40))
    assert load_model(run("define_model", MODEL_TYPE=8, SLOPE=1)["OUTPUT"]).structures[0].type == "linear"


def test_it_cannot_take_a_released_position(new_shape, monkeypatch):
    monkeypatch.setitem(COVARIANCE_SHAPES, "cauchy", replace(new_shape, position=8))
    with pytest.raises(ValueError, match="cauchy"):
        shape_titles()
