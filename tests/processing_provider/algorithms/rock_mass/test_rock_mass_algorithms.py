"""Fracture composites and frequency: exact cases, the synthetic rock mass, and Grimsel."""

import numpy as np
import pandas as pd
import pytest
from layers import EAST, NORTH, layer_of, plain_table, raster_of, run, table_of
from qgis.core import QgsProcessingException
from rock import layers_of, scores

from sitekrige.geostat.applications.fractures.frequency import declustering_weights, projection_factor, rock_quality
from sitekrige.geostat.data.orientations import axis_of, pole_of
from sitekrige.geostat.data.synthetic.rock import SETS, Discs, disc_network, drilled, true_frequencies

ALONG = {"OUTPUT_DIRECTIONAL": "TEMPORARY_OUTPUT", "OUTPUT_RQD": "TEMPORARY_OUTPUT"}


def one_hole(depths, length=12.0, collar=None, **columns):
    collars = pd.DataFrame(
        {"hole_id": ["A"], "x": 0.0, "y": 0.0, "ground_elevation": 50.0, "total_depth": length, **(collar or {})}
    )
    columns = columns or {"dip": 60.0, "dip_direction": 90.0}
    return layers_of(collars, pd.DataFrame({"hole_id": "A", "depth": depths, **columns}))


def test_three_fractures_at_sixty_degrees_and_a_zero_that_is_kept():
    results = run("fracture_composites", **one_hole([1.0, 2, 3, 11]), LENGTH=5)
    table = table_of(results["OUTPUT"])
    assert table[["ff", "ff_total", "_z"]].to_numpy() == pytest.approx(np.array([[0.6, 1.2, 47.5], [0, 0, 42.5]]))
    assert 1.2 * projection_factor(pole_of(60, 90), axis_of(90, 0), 80) == pytest.approx(1.039, abs=5e-4)
    assert "2 m in all" in results.log and rock_quality(np.array(10)) == pytest.approx(73.58, abs=0.005)


def test_classes_weigh_the_angle_to_the_pole_and_not_to_the_plane():
    table = table_of(run("fracture_composites", **one_hole([1.0, 2, 3], alpha=[80.0, 45, 10]), LENGTH=5)["OUTPUT"])
    assert (5 * table.loc[0, ["ff_1", "ff_2", "ff_3"]]).tolist() == pytest.approx([1.035, 1.414, 3.864], abs=1e-3)


@pytest.mark.parametrize(("cap", "weight"), [(80, 5.759), (60, 2)])
def test_a_set_along_the_hole_is_capped_and_warned_of(cap, weight):
    results = run("fracture_composites", **one_hole([1.0], dip=88.0, dip_direction=72.0), LENGTH=5, MAX_ANGLE=cap)
    assert (
        5 * table_of(results["OUTPUT"])["ff_total"][0] == pytest.approx(weight, abs=1e-3)
        and "barely see set 1" in results.warnings
    )


def test_inclined_and_surveyed_holes_are_followed():
    for collar in ({"azimuth": 90.0, "plunge": 30.0}, {"azimuth": 90.0, "inclination_up": -30.0}):
        row = table_of(
            run("fracture_composites", **one_hole([1.0], collar=collar, dip=60.0, dip_direction=270.0), LENGTH=4)[
                "OUTPUT"
            ]
        ).iloc[0]
        assert [row["_x"] - EAST, row["_y"] - NORTH, row["_z"], row["ff_total"]] == pytest.approx(
            [3**0.5, 0, 49, 0.25], abs=1e-6
        )
    # A quarter circle of radius 20, from straight down to due north.
    survey = plain_table(hole_id=["A", "A"], depth=[0.0, 10 * np.pi], azimuth=[0.0, 0.0], plunge=[90.0, 0.0])
    row = table_of(
        run("fracture_composites", **one_hole([1.0], 10 * np.pi), SURVEY=survey, LENGTH=10 * np.pi)["OUTPUT"]
    ).iloc[0]
    assert [row["_y"] - NORTH, row["_z"], row["plunge"]] == pytest.approx([20 - 200**0.5, 50 - 200**0.5, 45], abs=1e-4)


def test_the_printed_projection_factors_come_back(real_data):
    table = pd.read_csv(real_data.parent / "methods" / "fracture-projection-factors.csv")
    # The sets' attitudes are known only through these angles, to about half a degree.
    computed = [
        projection_factor(pole_of(*SETS[row.set - 1][1:]), axis_of(row.azimuth, row.plunge), 80)
        for row in table.itertuples()
    ]
    assert np.abs(computed - table["recomputed"]).max() < 0.025
    exact = np.array([projection_factor(pole_of(angle, 0), axis_of(0, 90), 80) for angle in table["delta_deg"]])
    assert np.nanmax(np.abs(exact - table["printed_inverse_factor"])) < 0.002
    assert 1 / exact[:5] == pytest.approx([1.446, 5.759, 1.247, 2.046, 2.858], abs=0.002)


def test_clustering_finds_the_planted_sets_in_any_row_order():
    collars, fractures = drilled(disc_network(1, 5), "random", 1)
    tables = [
        table_of(run("fracture_composites", **layers_of(collars, logged))["OUTPUT"])
        for logged in (fractures, fractures.sample(frac=1, random_state=0))
    ]
    found = np.array(
        [pole_of(tables[0][f"dip_{number}"][0], tables[0][f"dipdir_{number}"][0]) for number in range(1, 6)]
    )
    assert (
        np.abs(found @ pole_of(*np.array(SETS)[:, 1:].T).T).max(axis=0).min() > np.cos(np.radians(2))
        and "ff_6" not in tables[0]
    )
    assert np.allclose(tables[0]["ff_total"], tables[1]["ff_total"])


def test_the_generators_truth_and_hits_agree_with_a_single_disc():
    disc = Discs(np.array([[50.0, 50, 52.5]]), pole_of([60], [90]), np.array([20.0]), np.array([1]))
    total, vertical = true_frequencies(disc, 5, axis_of([0], [90]))
    assert total.sum() * 125 == pytest.approx(400 * np.pi) and np.allclose(vertical, total / 2)
    assert total[:9, :, :10].sum() > 0.4 * total.sum() and not total[:9, :, 11:].any()
    hits = drilled(disc, "vertical_10", 0)[1]
    assert sorted(set(hits["depth"])) == pytest.approx(47.5 + np.array([-5, 5]) * 3**0.5, abs=0.01) and len(hits) == 8


def test_declustering_takes_the_weight_off_a_cluster():
    random = np.random.default_rng(0)
    points = np.vstack([random.random((300, 3)) * 100, random.random((300, 3)) * 8])
    weights = declustering_weights(points, np.repeat([0.0, 1], 300), 5)[0]
    assert weights.mean() == pytest.approx(1) and weights[300:].sum() < 0.06 * weights.sum()


def test_the_set_method_meets_its_figures_on_a_dense_network():
    found = scores(1, 10, "random")
    assert abs(found["bias"][2]) < 0.15 and found["mse"][2] < found["mse"][0] / 2
    assert found["nine"] < 0.8 and found["of_variance"] < 0.5


def test_the_demo_gives_rasters_along_a_direction_and_reports(tmp_path):
    package = run("demo_fractures", DESIGN=2, OUTPUT=tmp_path / "rock.gpkg", NO_LOAD=True)["OUTPUT"]
    inputs = {"INPUT": f"{package}|layername=fractures", "COLLARS": f"{package}|layername=collars", "SET_FIELD": "set"}
    composites = run(
        "fracture_composites", **inputs, OUTPUT=tmp_path / "composites.gpkg", REPORT=tmp_path / "sets.html"
    )
    assert "barely see set 2" in composites.warnings and len(table_of(composites["OUTPUT"])) == 500
    common = {"INPUT": composites["OUTPUT"], "PIXEL_SIZE": 10, "AZIMUTH": 60, "PLUNGE": 0, **ALONG}
    results = run("fracture_frequency", **common, OUTPUT_BLOCKS="TEMPORARY_OUTPUT", REPORT=tmp_path / "blocks.html")
    blocks, first, along = (
        table_of(results["OUTPUT_BLOCKS"]),
        table_of(composites["OUTPUT"]).iloc[0],
        raster_of(results["OUTPUT_DIRECTIONAL"]),
    )
    cosines = [
        abs(pole_of(first[f"dip_{number}"], first[f"dipdir_{number}"]) @ axis_of(60, 0)) for number in range(1, 6)
    ]
    expected = blocks[[f"ff_{number}" for number in range(1, 6)]].to_numpy() @ np.maximum(
        cosines, np.cos(np.radians(80))
    )
    assert along.names[0] == "elevation 95 m" and np.allclose(along.values.ravel(), expected, atol=1e-6)
    assert np.allclose(
        raster_of(results["OUTPUT_RQD"]).values, 100 * np.exp(-0.1 * along.values) * (1 + 0.1 * along.values)
    )
    plain = run("fracture_frequency", **{**common, "INPUT": run("fracture_composites", **inputs, METHOD=3)["OUTPUT"]})
    assert "no sets" in plain.warnings and "OUTPUT_RQD" not in plain


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (lambda: one_hole([1.0], dip=120.0, dip_direction=0.0), "outside 0 to 90"),
        (lambda: one_hole([50.0]), "No fracture lies in a composite"),
        (lambda: {**one_hole([1.0], alpha=20.0), "METHOD": 1}, "dip and dip direction"),
        (lambda: one_hole([1.0], collar={"plunge": 60.0}), "no azimuth"),
        (lambda: one_hole([1.0], collar={"inclination": 0.0, "azimuth": 0.0}), "from the vertical"),
    ],
)
def test_bad_fractures_are_refused_by_name(inputs, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("fracture_composites", **inputs())


def test_the_chain_runs_on_grimsel(real_data, tmp_path):
    folder = real_data / "grimsel_structures"
    collars, structures = (
        pd.read_csv(folder / "collars.csv"),
        pd.read_csv(folder / "structures.csv").query("type == 'Fracture'"),
    )
    inputs = {
        "INPUT": plain_table(**structures),
        "COLLARS": layer_of(collars[["x", "y"]].to_numpy(), "EPSG:21781", **collars),
    }
    composites = run("fracture_composites", **inputs, LENGTH=1, REPORT=tmp_path / "sets.html")["OUTPUT"]
    table, lengths = table_of(composites), structures["hole_id"].map(collars.set_index("hole_id")["total_depth"])
    assert table["count"].sum() == (structures["depth"] < lengths // 1).sum()
    assert table.query("hole_id == 'FBS1'")["_z"].iloc[-1] == pytest.approx(1732.782 - 43.5 * np.sin(np.radians(31.92)))
    results = run(
        "fracture_frequency", INPUT=composites, PIXEL_SIZE=4, RADIUS=12, REPORT=tmp_path / "blocks.html", **ALONG
    )
    total, along = (raster_of(results[name]).values for name in ("OUTPUT", "OUTPUT_DIRECTIONAL"))
    assert 0.5 < np.nanmean(total) / table["ff_total"].mean() < 1.5 and np.nanmax(along - total) <= 0
