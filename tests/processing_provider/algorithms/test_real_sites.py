"""The whole chain on real ground, with every default. The data are read in place, and never copied into the project."""

import numpy as np
import pandas as pd
import pytest
from layers import THREE_D, layer_of, raster_of, run
from matplotlib.image import imread


def site_layer(folder, file, column, crs, log=True):
    table = pd.read_csv(folder / file).merge(pd.read_csv(folder / "collars.csv"), on="hole_id")
    if column == "w":
        table["w"] = table["w_oed_pct"].fillna(table["w_pct"])
    table = table[table[column] > 0] if log else table.dropna(subset=[column])
    columns = {name: table[name] for name in ("hole_id", "depth", "ground_elevation")}
    return layer_of(
        table[["x", "y"]].to_numpy(), crs, **columns, **{column: np.log(table[column]) if log else table[column]}
    )


@pytest.mark.parametrize(
    ("site", "crs", "column", "limits"),
    [
        ("tholen_dike_cpt", "EPSG:28992", "qc_mpa", {"RMSE_TRANSFORMED": 0.78, "CRPS": 0.38}),
        ("kowloon_bay_cptu", "EPSG:2326", "qc_mpa", {"RMSE_TRANSFORMED": 0.98, "CRPS": 0.545}),
        ("tiller_cpt", "EPSG:25832", "qc_mpa", {"CRPS": 0.07}),
        ("silvertown_boreholes", "EPSG:27700", "spt_n", {}),
        ("kowloon_bay_boreholes", "EPSG:2326", "spt_n", {}),
        ("portadown_boreholes", "EPSG:29903", "spt_n", {}),
    ],
)
def test_the_defaults_tell_the_truth_at_hidden_holes(real_data, site, crs, column, limits):
    layer = site_layer(real_data / site, "samples.csv", column, crs, log=False)
    results = run("cross_validate", INPUT=layer, FIELD=column, **THREE_D, GROUND_FIELD="ground_elevation", TRANSFORM=1)
    assert {name: results[name] for name, limit in limits.items() if results[name] > limit} == {}
    assert 0.86 <= results["COVERAGE_90"] <= 0.93 and results["WORST_COVERAGE"] >= 0.8
    assert results["MEAN_RATIO"] == pytest.approx(1, abs=0.06)


def test_kowloon_gives_a_plate_and_a_volume(real_data, tmp_path):
    layer = site_layer(real_data / "kowloon_bay_cptu", "samples.csv", "qc_mpa", "EPSG:2326", log=False)
    samples = {"INPUT": layer, "FIELD": "qc_mpa", **THREE_D, "GROUND_FIELD": "ground_elevation"}
    line = layer_of(["LineString (838000 819300, 839300 819300, 840600 818300)"], "EPSG:2326", "LineString")
    section = run(
        "krige_section",
        **samples,
        TRANSFORM=1,
        LINE=line,
        PLATE=tmp_path / "plate.png",
        OUTPUT_MODEL=tmp_path / "qc.json",
    )
    assert "4 values of zero or less" in section.warnings
    assert len(np.unique(imread(tmp_path / "plate.png")[400:800:5, 200:2000:5].reshape(-1, 4), axis=0)) > 150
    volume = raster_of(run("krige_volume", **samples, MODEL=tmp_path / "qc.json", PIXEL_SIZE=100)["OUTPUT"])
    assert (volume.crs, volume.names[0]) == ("EPSG:2326", "depth 0.5 m") and (volume.values > 0).all()
    # Soft marine mud lies over stiff alluvium.
    assert np.median(volume.values[1]) < 0.5 < 3 < np.median(volume.values[20])


@pytest.mark.parametrize(
    ("site", "crs", "primary", "secondary", "limit"),
    [
        ("alameda_scpt", "EPSG:26710", ("vs.csv", "vs_m_s"), "qc_mpa", 0.23),
        ("portadown_boreholes", "EPSG:29903", ("samples.csv", "cc_apparent"), "w", 0.60),
    ],
)
def test_cokriging_meets_its_target_and_wins(real_data, site, crs, primary, secondary, limit):
    scarce, dense = (
        site_layer(real_data / site, *primary, crs),
        site_layer(real_data / site, "samples.csv", secondary, crs),
    )
    results = run(
        "cross_validate", INPUT=scarce, FIELD=primary[1], **THREE_D, SECONDARY=dense, SECONDARY_FIELD=secondary
    )
    assert results["RMSE"] <= limit
    assert results["WINNER"] == "cokriging"
