"""A model follows its data into another unit."""

import json

import numpy as np
import pytest

from sitekrige.geostat import (
    InputError,
    Model,
    Monitor,
    Points,
    Samples,
    Structure,
    Variable,
    krige,
    load_model,
    save_model,
)
from sitekrige.geostat.models.unit_conversion import in_units_of, suited_to, with_scales_of

RANGES = [30, 30, 2]


def ground(seed, name="v", count=80):
    """A depth trend, and scatter with the covariance of ``model_of``."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, [100, 100, 20], (count, 3))
    covariance = 0.25 * np.exp(-np.linalg.norm((points[:, None] - points) / RANGES, axis=2))
    return Samples(points, 4 + 0.2 * points[:, 2] + np.linalg.cholesky(covariance) @ rng.normal(size=count), name=name)


def model_of(sill=0.25, **variable):
    return Model([Variable(**{"name": "v", "trend": "depth", **variable})], [Structure("exponential", sill, RANGES)])


def warnings_of(model, samples):
    monitor = Monitor()
    suited_to(model, [samples], monitor)
    return " ".join(text for text, is_warning in monitor.messages if is_warning)


@pytest.mark.parametrize(("transform", "mean"), [("none", 6.0), ("log", 1.8), ("normal_score", 0.1)])
def test_a_converted_model_gives_the_same_estimates_in_the_new_unit(transform, mean):
    qc, vs = ground(0, "qc_mpa"), ground(1, "vs_m_s")
    variables = [Variable("qc_mpa", transform, mean=mean, measurement_error=0.1), Variable("vs_m_s")]
    model = Model(variables, [Structure("exponential", [[0.3, 0.2], [0.2, 0.5]], RANGES)])
    others = [qc.changed(values=1000 * qc.values, name="qc_kpa"), vs.changed(values=vs.values / 0.3048, name="vs_ft_s")]
    targets = Points([[50, 50, 5], [300, 0, 10]])
    before = krige(qc, model, targets, [vs])
    after = krige(others[0], in_units_of(model, others, Monitor()), targets, others[1:])
    assert after.estimate == pytest.approx(1000 * before.estimate) and after.std == pytest.approx(1000 * before.std)


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(InputError, match="cannot be converted to the m/s"):
        in_units_of(model_of(unit="MPa"), [ground(0, "vs_m_s")], Monitor())


@pytest.mark.parametrize("transform", ["none", "log", "normal_score"])
@pytest.mark.parametrize("factor", [1 / 0.3048, 0.1, 1000])
def test_with_no_unit_a_fitted_model_notices_values_of_another_size(transform, factor):
    sill = {"none": 0.25, "log": 0.01, "normal_score": 0.2}[transform]
    model, others = with_scales_of(model_of(sill, transform=transform), [ground(0)]), ground(1)
    assert not warnings_of(model, others)
    assert "times those that the model was fitted to" in warnings_of(
        model, others.changed(values=factor * others.values)
    )


def test_the_samples_of_the_fit_times_a_constant_are_a_change_of_unit():
    samples = ground(0)
    model = in_units_of(with_scales_of(model_of(), [samples]), [samples.changed(values=samples.values * 10)], Monitor())
    assert model.sill[0, 0] == pytest.approx(25)


def test_a_typed_model_is_judged_against_the_scatter_about_its_trend():
    assert not any(warnings_of(model_of(), ground(seed, count=count)) for seed in range(10) for count in (6, 80))
    for sill in (0.25e-2, 0.25e2):
        assert "times the variance of the data" in warnings_of(model_of(sill), ground(0))
    in_kpa = model_of(0.05, transform="log", trend="constant", mean=np.log(6000))
    assert "The model's mean" in warnings_of(in_kpa, ground(0))


def test_the_file_keeps_the_unit_in_version_1_and_any_annotation_still_opens(tmp_path):
    path = tmp_path / "model.json"
    save_model(with_scales_of(model_of(), [ground(0).changed(unit="kN/m2")]), path)
    document = json.loads(path.read_bytes())
    assert document["version"] == 1 and load_model(path).variables[0].unit == "kPa"
    for annotation, expected in (({"units": "tsf"}, "tsf"), ({"unit": ["any"]}, "MPa"), ({"unit": "ln kPa"}, "MPa")):
        path.write_text(json.dumps({**document, "variables": [{"name": "qc_mpa", **annotation}], "scales": "edited"}))
        assert suited_to(load_model(path), [ground(0)], Monitor()).variables[0].known_unit == expected
