from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from examples import model_of, sounded
from layers import THREE_D, layer_from, model_file, run, table_of

from sitekrige.geostat import Model, Monitor, Structure, Variable, cross_validate, fit_model
from sitekrige.geostat.kriging import KrigingOptions
from sitekrige.geostat.models import first_variable_only
from sitekrige.geostat.validation import calibrated

DEPTHS = np.arange(1, 9) * 0.75
SILL = np.array([[1, 0.9], [0.9, 1]])
JOINT = Model([Variable()] * 2, [Structure("exponential", SILL, [60, 60, 1.5]), Structure("nugget", SILL / 20)])


def test_refit_keeps_the_choices_of_the_run_and_the_transform_of_a_model_file(tmp_path):
    samples, _ = sounded(4, DEPTHS)
    samples = samples.changed(values=np.exp(samples.values))
    model = model_of([200, 200, 1.5], transform="log")
    common = {"INPUT": layer_from(samples), "FIELD": "v", **THREE_D, "TREND": 4, "REFIT": True}
    results = run("cross_validate", **common, MODEL=model_file(tmp_path, model))
    expected = cross_validate(samples, model, refit=lambda kept, _: fit_model(kept[0], transform="log", trend="depth"))
    np.testing.assert_allclose(table_of(results["OUTPUT"])["estimate"], expected.estimates.estimate, rtol=1e-3)
    assert "keeps only the transforms of the model file" in results.log
    table = table_of(run("compare_methods", **common, TRANSFORM=1)["OUTPUT"]).set_index("method")
    assert table.loc["Kriging", "rmse"] == pytest.approx(results["RMSE"])


def test_a_bad_verdict_is_a_warning_and_the_report_gives_it_once_with_the_scores(tmp_path):
    samples, _ = sounded(20, DEPTHS)
    samples = samples.changed(values=samples.values + 10)
    model = model_file(tmp_path, model_of([200, 200, 1.5], sill=0.1))
    results = run(
        "cross_validate", INPUT=layer_from(samples), FIELD="v", **THREE_D, MODEL=model, REPORT=tmp_path / "r.html"
    )
    page, table = (tmp_path / "r.html").read_text(), table_of(results["OUTPUT"])
    assert "so they are too narrow" in results.warnings and page.count("so they are too narrow") == 1
    assert results["MEAN_RATIO"] == pytest.approx(table["estimate"].mean() / table["v"].mean())
    for label, name in (("Skill", "SKILL"), ("CRPS", "CRPS"), ("Mean ratio", "MEAN_RATIO")):
        assert f'<td>{label}</td><td class="number">{results[name]:.3g}</td>' in page
    assert f'<td>Worst coverage (%)</td><td class="number">{100 * results["WORST_COVERAGE"]:.3g}</td>' in page


def test_samples_with_a_secondary_beside_them_are_scored_apart(tmp_path):
    samples, _ = sounded(10, DEPTHS, ranges=(60, 60, 1.5))
    has_secondary = (samples.hole_index < 5) & (samples.z < 4)
    secondary = {"SECONDARY": layer_from(samples.take(has_secondary), "w"), "SECONDARY_FIELD": "w"}
    common = {"INPUT": layer_from(samples), "FIELD": "v", **THREE_D, **secondary, "MODEL": model_file(tmp_path, JOINT)}
    results = run("cross_validate", **common, REPORT=tmp_path / "r.html")
    table = table_of(results["OUTPUT"])
    assert table["sec_beside"].tolist() == has_secondary.astype(int).tolist()
    squares = table[["estimate", "krige_est"]].sub(table["v"], axis=0).pow(2).groupby(table["sec_beside"]).mean()
    without, beside = 100 * (squares["estimate"] / squares["krige_est"]) ** 0.5
    assert beside < 50 and without > 80
    for text in (results.log, unescape((tmp_path / "r.html").read_text())):
        assert f"beside them (25 samples), cokriging's error is {beside:.0f} % of" in text
        assert f"Without one (55 samples), cokriging's error is {without:.0f} % of" in text
    for hiding in ({"HIDE_SECONDARY": True}, {"EXCLUSION_RADIUS": 2}):
        assert not table_of(run("cross_validate", **common, **hiding)["OUTPUT"])["sec_beside"].any()


def test_kriging_is_calibrated_too_when_it_meets_a_calibrated_model_file(tmp_path):
    field, _ = sounded(30, np.arange(1, 21) * 0.3, ranges=(60, 60, 0.1))
    samples, dense = field.changed(values=field.values * np.where(field.z > 3, 0.1, 1.4)), field.take(field.z < 1)
    alone = calibrated(replace(first_variable_only(JOINT), follows="ground"), [samples], KrigingOptions(), Monitor())
    assert alone.calibration is not None
    joint = replace(JOINT, follows="ground", calibration=alone.calibration)
    layers = {"INPUT": layer_from(samples), "FIELD": "v", "SECONDARY": layer_from(dense, "w"), "SECONDARY_FIELD": "w"}
    table = table_of(run("cross_validate", **layers, **THREE_D, MODEL=model_file(tmp_path, joint))["OUTPUT"])
    deep, shallow = table["krige_std"][samples.z > 4.5].mean(), table["krige_std"][samples.z < 2].mean()
    assert deep < 0.6 * shallow
