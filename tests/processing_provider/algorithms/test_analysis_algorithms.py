import json
import re
from pathlib import Path

import numpy as np
import pytest
from examples import scattered, sounded
from layers import THREE_D, layer_from, layer_of, on_site, run, table_of
from qgis.core import QgsProcessingException, QgsVectorLayer

from sitekrige import geostat


def inputs(samples, **columns):
    return {"INPUT": layer_from(samples, **columns), "FIELD": "v", **(THREE_D if samples.vertical else {})}


def of_dimension(dimension):
    return (
        scattered()
        if dimension == 2
        else sounded(1 if dimension == 1 else 9, np.arange(50 if dimension == 1 else 15) * 0.4)[0]
    )


@pytest.mark.parametrize(
    "algorithm", ["describe", "fit_trend", "correlate", "correlogram", "fit_model", "cross_validate"]
)
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_reports_are_self_contained_and_keep_users_text_as_text(algorithm, dimension, tmp_path):
    samples = of_dimension(dimension)
    if samples.vertical:
        names = np.array(["<b>A&B</b>", "$x_1$", "=1+1", r"$\frac$", "<script>", "a", "b", "c", "d"], dtype=object)
        samples = samples.changed(holes=names[samples.hole_index])
    name = "<i>$q^$"
    layer = layer_from(samples, "v", w=samples.values + np.sin(np.arange(len(samples))))
    layer.dataProvider().renameAttributes({0: name})
    layer.updateFields()
    secondary = {} if algorithm in ("describe", "fit_trend") else {"SECONDARY_FIELD": "w"}
    run(
        algorithm,
        INPUT=layer,
        FIELD=name,
        **(THREE_D if samples.vertical else {}),
        **secondary,
        REPORT=tmp_path / "r.html",
    )
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;$q^$" in html
    assert not re.search("<b>|<i>|<script|href=", html)
    assert html.count("src=") == html.count('src="data:image/png;base64,') > 0


def test_describe_gives_the_site_each_hole_and_the_outliers():
    samples = geostat.Samples(
        [[x, 0, z] for x in (0, 9) for z in range(4)], [2, 3, 3, 4, 5, 4, 3, 40], holes=list("AAAABBBB")
    )
    results = run("describe", **inputs(samples), OUTPUT_OUTLIERS="memory:")
    assert (results["COUNT"], results["MEAN"], results["OUTLIERS"]) == (8, 8, 1)
    assert table_of(results["OUTPUT"])[["hole_id", "count", "mean"]].to_numpy().tolist() == [
        ["(site)", 8, 8],
        ["A", 4, 3],
        ["B", 4, 13],
    ]
    assert table_of(results["OUTPUT_OUTLIERS"])[["v", "outlier"]].to_numpy().tolist() == [[40, "high"]]
    assert run("describe", **inputs(samples), CAP=5)["MAXIMUM"] == 5


def test_fit_trend_gives_coefficients_and_a_residual_for_each_row():
    points = on_site([[0, 0], [10, 0], [5, 5], [0, 10], [10, 10]])
    results = run("fit_trend", INPUT=layer_of(points, v=[1.0, 19.0, None, -1.0, 21.0]), FIELD="v")
    assert json.loads(results["COEFFICIENTS"])["x"] == pytest.approx(2)
    assert results["R_SQUARED"] == pytest.approx(100 / 101)
    np.testing.assert_allclose(table_of(results["OUTPUT"])["residual"], [1, -1, np.nan, -1, 1])


def test_the_correlogram_table_has_every_direction_and_pair_of_variables():
    samples = of_dimension(3)
    results = run("correlogram", **inputs(samples, w=-samples.values), SECONDARY_FIELD=["w"], AZIMUTHS="30; 120")
    table = table_of(results["OUTPUT"])
    assert set(zip(table["variable"], table["with"])) == {("v", "v"), ("v", "w"), ("w", "w")}
    assert set(table["azimuth"].dropna()) == {30, 120}
    (expected,) = geostat.correlogram(samples).find("vertical")
    vertical = table[(table["direction"] == "vertical") & (table["with"] == "v")]
    np.testing.assert_allclose([vertical["rho"], vertical["pairs"]], [expected.correlation, expected.pairs], atol=1e-8)
    assert results["DELTA_VERTICAL"] == pytest.approx(expected.distance)
    with pytest.raises(QgsProcessingException, match="such as 0,45"):
        run("correlogram", **inputs(samples), AZIMUTHS="north")


def test_correlate_pairs_two_layers():
    dense = scattered()
    scarce = dense.take(np.arange(20))
    results = run(
        "correlate",
        **inputs(scarce.changed(values=2 * scarce.values + 1)),
        SECONDARY=layer_from(dense, "w"),
        SECONDARY_FIELD="w",
    )
    assert [results[name] for name in ("PAIRS", "R", "SLOPE", "INTERCEPT", "COKRIGING_PAYS")] == pytest.approx(
        [20, 1, 2, 1, 1]
    )
    assert (results["SAMPLING"], len(table_of(results["OUTPUT"]))) == ("partly shared", 20)


def test_fit_model_saves_the_engines_model():
    samples = scattered(80)
    results = run("fit_model", **inputs(samples), MODEL_TYPE=4, ANISOTROPY=2, TREND=2)
    saved = geostat.load_model(results["OUTPUT"])
    expected = geostat.fit_model(samples, shape="spherical", anisotropy=True, trend="linear")
    assert (saved.variables[0].trend, saved.structures[1].type, saved.details["crs"]) == (
        "linear",
        "spherical",
        "EPSG:32614",
    )
    assert results["DELTA_MAJOR"] == pytest.approx(expected.correlation_distance(expected.azimuth), rel=1e-3)


def test_define_model_turns_delta_into_ranges(tmp_path):
    typed = {
        "DELTA_MAJOR": 700,
        "DELTA_MINOR": 500,
        "DELTA_VERTICAL": 3.5,
        "AZIMUTH": 30,
        "NUGGET": 0.1,
        "VARIANCE": 20,
    }
    nested = {"NESTED_SHARE": 0.4, "NESTED_TYPE": 4, "NESTED_DELTA_VERTICAL": 6}
    document = json.loads(
        Path(run("define_model", **typed, **nested, REPORT=tmp_path / "r.html")["OUTPUT"]).read_text()
    )
    assert document["structures"] == [
        {"type": "nugget", "sill": [[2]]},
        {"type": "exponential", "sill": [[10]], "ranges": [350, 250, 1.75], "azimuth": 30},
        {"type": "spherical", "sill": [[8]], "ranges": [None, None, 8], "azimuth": 30},
    ]


def test_define_model_takes_the_variance_from_samples_or_warns():
    samples = scattered()
    model = geostat.load_model(run("define_model", DELTA_MAJOR=50, **inputs(samples))["OUTPUT"])
    assert model.sill[0, 0] == pytest.approx(samples.values.var(ddof=1))
    assert "so 1 was used" in run("define_model", DELTA_VERTICAL=2).warnings
    with pytest.raises(QgsProcessingException, match="separable"):
        run("define_model", DELTA_MAJOR=50, MODEL_TYPE=4)
    separable = geostat.load_model(run("define_model", DELTA_MAJOR=50, MODEL_TYPE=4, SEPARABLE=True)["OUTPUT"])
    assert separable.structures[0].factors == ("triangular", "triangular")


def test_define_model_repairs_the_six_distances_and_shows_both(tmp_path):
    distances = {"": (350, 8.5), "SECONDARY_": (700, 3.5), "CROSS_": (2700, 20)}
    typed = {
        f"{prefix}DELTA_{axis}": value
        for prefix, deltas in distances.items()
        for axis, value in zip(("MAJOR", "VERTICAL"), deltas)
    }
    results = run("define_model", **typed, R=0.72, VARIANCE=5.9, SECONDARY_VARIANCE=6288, REPORT=tmp_path / "r.html")
    assert "repaired" in results.warnings and "typed ones are dashed" in (tmp_path / "r.html").read_text()
    assert np.diag(geostat.load_model(results["OUTPUT"]).sill) == pytest.approx([5.9, 6288])


def test_cross_validate_sets_kriging_beside_cokriging():
    dense, _ = sounded(10, np.arange(20) * 0.5, ranges=(60, 60, 1.5))
    scarce = dense.take(np.arange(0, 200, 4))
    scarce = scarce.changed(values=scarce.values + np.random.default_rng(0).normal(0, 0.3, 50))
    common = {**inputs(scarce), "SECONDARY": layer_from(dense, "w"), "SECONDARY_FIELD": "w"}
    kept, hidden = run("cross_validate", **common), run("cross_validate", **common, HIDE_SECONDARY=True)
    assert (kept["WINNER"], "Cokriging won" in kept.log) == ("cokriging", True)
    assert kept["RMSE"] < 0.5 * min(hidden["RMSE"], kept["KRIGING_RMSE"])
    assert kept["KRIGING_RMSE"] == run("cross_validate", **inputs(scarce))["RMSE"]
    table = table_of(kept["OUTPUT"])
    assert kept["MEAN_ERROR"] == pytest.approx((table["estimate"] - table["v"]).mean())
    assert kept["MSSE"] == pytest.approx((((table["estimate"] - table["v"]) / table["std"]) ** 2).mean())
    assert kept["COVERAGE_90"] == pytest.approx(table["v"].between(table["lower_90"], table["upper_90"]).mean())


def test_composites_keep_the_names_of_their_fields():
    samples = geostat.Samples([[0, 0, z] for z in (0.1, 0.3, 0.6)], [1, 2, 6], holes=["007"] * 3)
    table = table_of(run("composite", **inputs(samples, level=[9.0] * 3), GROUND_FIELD="level", LENGTH=0.5)["OUTPUT"])
    assert table["hole_id"].tolist() == ["007"] * 2
    np.testing.assert_allclose(
        table[["depth", "level", "v", "z_from", "z_to", "count"]], [[0.2, 9, 1.5, 0, 0.5, 2], [0.6, 9, 6, 0.5, 1, 1]]
    )


def test_the_demo_site_is_a_geopackage_of_seven_layers(tmp_path):
    path = run("demo_site", OUTPUT=tmp_path / "site.gpkg")["OUTPUT"]
    counts = {
        "collars": 80,
        "soundings": 87_750,
        "water_content": 1080,
        "oedometer": 81,
        "shear_wave": 306,
        "section_lines": 2,
    }
    layers = {name: QgsVectorLayer(f"{path}|layername={name}") for name in (*counts, "strata")}
    assert {name: layers[name].featureCount() for name in counts} == counts
    assert {layer.crs().authid() for layer in layers.values()} == {"EPSG:32614"}
    assert table_of(layers["strata"])["unit"].nunique() == 8
