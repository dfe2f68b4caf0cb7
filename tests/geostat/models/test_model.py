import copy
import json
import math

import numpy as np
import pytest
from examples import model_of, scattered, sounded
from scipy.integrate import quad

from sitekrige.geostat import InputError, Model, Points, Structure, Variable, krige, load_model, save_model
from sitekrige.geostat.models.definition import TypedPair, is_covariance, joint_model, structure_from_distances
from sitekrige.geostat.models.shapes import COVARIANCE_SHAPES, shape_of

TYPED = {
    "format": "sitekrige-model",
    "version": 1,
    "variables": [
        {"name": "Cc", "transform": "none", "trend": "constant"},
        {"name": "w", "transform": "none", "trend": "constant"},
    ],
    "structures": [
        {"type": "nugget", "sill": [[0.4, 5], [5, 500]]},
        {"type": "exponential", "sill": [[5.5, 130], [130, 5800]], "ranges": [350, 250, 2], "azimuth": 30},
    ],
}


@pytest.mark.parametrize(
    ("name", "smoothness"), [*((name, None) for name in COVARIANCE_SHAPES), ("matern", 0.3), ("matern", 2.5)]
)
def test_delta_is_twice_the_area_under_each_shape_and_the_slope_is_its_derivative(name, smoothness):
    shape = shape_of(name, smoothness)
    area = quad(lambda h: shape.correlation(np.array([h]))[0], 0, 60, points=[1], limit=200)[0]
    assert shape.fluctuation == pytest.approx(2 * area, rel=1e-6)
    h = np.array([0.2, 0.7, 2.0])
    expected = (shape.correlation(h + 1e-5) - shape.correlation(h - 1e-5)) / 2e-5
    np.testing.assert_allclose(shape.slope(h, shape.correlation(h)), expected, atol=1e-4)


def test_the_major_axis_lies_clockwise_from_north():
    along = 100 * np.array([[math.sin(math.radians(30)), math.cos(math.radians(30)), 0]])
    assert Structure("exponential", 1, [100, 10], 30).correlation(along)[0] == pytest.approx(math.exp(-1))


def test_separable_and_zonal_structures_follow_their_formulas():
    lag = np.array([[3.0, 4.0, 1.0]])
    separable = Structure("separable", 1, [10, 20, 2], factors=["exponential", "gaussian", "triangular"])
    assert separable.correlation(lag)[0] == pytest.approx(math.exp(-0.4) * math.exp(-(0.15**2)) * 0.5)
    assert Structure("exponential", 1, [None, None, 2]).correlation(lag)[0] == pytest.approx(math.exp(-0.5))


@pytest.mark.parametrize(("shape", "ranges"), [("triangular", [5, 5]), ("cosine_exponential", [5, 5, 1])])
def test_a_shape_is_refused_beyond_its_valid_dimensions(shape, ranges):
    with pytest.raises(InputError, match="separable"):
        Structure(shape, 1, ranges)


def test_a_model_is_refused_on_the_wrong_dimension_or_number_of_variables():
    flat, deep = scattered(), sounded(3, np.arange(5.0))[0]
    with pytest.raises(InputError, match="model is 3D"):
        krige(flat, model_of([9, 9, 1]), Points([[0, 0]]))
    with pytest.raises(InputError, match="model is 2D"):
        krige(deep, model_of([9, 9]), Points([[0, 0, 0]]))
    with pytest.raises(InputError, match="1 variable"):
        krige(flat, model_of([9, 9]), Points([[0, 0]]), [flat])
    with pytest.raises(InputError, match="only up to 1D"):
        krige(flat, model_of([9], shape="triangular"), Points([[0, 0]]))


def test_a_typed_file_opens_and_every_feature_survives_saving(tmp_path):
    (tmp_path / "typed.json").write_text(json.dumps({**TYPED, "author's note": "kept"}), encoding="utf-8-sig")
    typed = load_model(tmp_path / "typed.json")
    assert typed.sill.tolist() == [[5.9, 135], [135, 6300]]
    full = Model(
        [Variable("a", "log", mean=0.0, measurement_error=0.1)],
        [
            Structure("matern", 1 / 3, [None, None, 2], smoothness=1.2),
            Structure("separable", 2, [3, 4, 5], 20, factors=["cubic"] * 3),
        ],
    )
    for model in (typed, full):
        save_model(model, tmp_path / "saved.json")
        again = load_model(tmp_path / "saved.json")
        assert (again, again.details) == (model, model.details)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 3, "'version' is 3, newer"),
        (["format"], "other", "'format'"),
        (["variables", 0, "trend"], "cubic", r"variables\[0\]: 'trend'"),
        (["structures", 1, "azimut"], 30, "'azimut' is not a known key. Use: azimuth"),
        (["structures", 1, "ranges"], [350, -1, 2], "'ranges'"),
        (["structures", 1, "sill"], [[1, 1.2], [1.2, 1]], r"structures\[1\]: 'sill'.*not positive semi-definite"),
        (["structures", 1, "sill"], [[1, 0.5], [0.2, 1]], "not symmetric"),
        (["structures", 1, "sill"], [[1]], "'sill' has 1 row"),
    ],
)
def test_a_fault_in_a_file_names_the_key(path, value, message, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(edited(path, value)))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "m.json")


def edited(path, value):
    entry = document = copy.deepcopy(TYPED)
    for key in path[:-1]:
        entry = entry[key]
    entry[path[-1]] = value
    return document


def test_any_value_under_any_key_gives_a_model_or_a_clear_error(tmp_path):
    paths = [[key] for key in TYPED] + [["variables", 0, key] for key in Variable.__annotations__]
    paths += [["structures", 1, key] for key in Structure.__annotations__]
    values = [
        None,
        True,
        -1,
        0,
        10**400,
        math.nan,
        math.inf,
        "",
        "x",
        [],
        [[]],
        [None],
        ["x"],
        [[1e308, 1], [1, 1e-308]],
        {},
        {"a": 1},
    ]
    refused = 0
    for path in paths:
        for value in values:
            (tmp_path / "m.json").write_text(json.dumps(edited(path, value)))
            try:
                load_model(tmp_path / "m.json")
            except InputError:
                refused += 1
    assert refused > 0.85 * len(paths) * len(values)


def typed_pair(primary, secondary, cross, r):
    return TypedPair(
        *(structure_from_distances("exponential", 1, [h, h, v]) for h, v in (primary, secondary, cross)), r
    )


@pytest.mark.parametrize(
    "typed",
    [typed_pair((350, 8.5), (700, 3.5), (2700, 20), 0.72), typed_pair((1600, 6), (500, 3.5), (2500, 12.5), 0.82)],
)
def test_the_methods_own_six_distances_are_invalid_and_are_repaired(typed, monitor):
    assert not is_covariance(typed)
    model = joint_model(typed, [Variable("a"), Variable("b")], [4, 9], monitor)
    assert monitor.said("invalid", warning=True)
    np.testing.assert_allclose(model.sill, [[4, 6 * typed.r], [6 * typed.r, 9]], rtol=0.02)
    points = sounded(12, np.arange(20.0))[0].coordinates
    lags = (points[:, None] - points).reshape(-1, 3)
    matrix = np.block([[model.covariance(lags, i, j).reshape(240, 240) for j in (0, 1)] for i in (0, 1)])
    assert np.linalg.eigvalsh(matrix)[0] > -1e-9


def test_six_distances_that_agree_are_kept_exactly(monitor):
    model = joint_model(typed_pair(*[(500, 4)] * 3, -0.7), [Variable("a"), Variable("b")], [4, 9], monitor)
    assert model.structures == (Structure("exponential", model.sill, [250, 250, 2]),)
    assert model.sill[0, 1] == pytest.approx(-4.2)
    assert not monitor.messages
