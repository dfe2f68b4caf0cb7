"""The engine and the algorithms against gstat's stored answers."""

import json
from pathlib import Path

import numpy as np
import pytest
from layers import layer_of, run, table_of

from sitekrige import geostat

ANSWERS = json.loads(Path(__file__).with_name("gstat_answers.json").read_text())
CASES = {case["name"]: case for case in ANSWERS["cases"]}


def assert_matches(case, estimate, variance):
    np.testing.assert_allclose(np.array(estimate, float), np.array(case["estimate"], float), rtol=0, atol=1e-6)
    np.testing.assert_allclose(np.array(variance, float), np.array(case["variance"], float), rtol=0, atol=1e-6)


def model_file(case, folder):
    document = json.loads(json.dumps(case["model"]))
    document["variables"][0].update({"external_drift": True} if case.get("drift") else {})
    (folder / "model.json").write_text(json.dumps(document))
    return folder / "model.json"


def drift(points):
    return np.cos(points[:, 0] / 90) + points[:, 1] / 300


@pytest.mark.parametrize("name", CASES)
def test_engine(name, tmp_path):
    case = CASES[name]
    data, model = ANSWERS["data"][case["data"]], geostat.load_model(model_file(case, tmp_path))
    first, *others = (
        geostat.Samples(variable["points"], variable["values"])
        for variable in data["variables"][: len(model.variables)]
    )
    search = geostat.Neighbourhood("all")
    if "nearest" in case:
        limits = {
            "radius": case.get("radius"),
            "sectors": case.get("sector") and "octants",
            "per_sector": case.get("sector"),
        }
        search = geostat.Neighbourhood("nearest", case["nearest"], case.get("least"), **limits)
    if case.get("validate"):
        result = geostat.cross_validate(first, model, neighbourhood=search).estimates
    else:
        options = {"block": case.get("block"), "drift": drift if case.get("drift") else None}
        result = geostat.krige(first, model, geostat.Points(data["targets"]), others, neighbourhood=search, **options)
    assert_matches(case, result.estimate, result.variance)


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if not case.keys() & {"block", "drift", "validate"}]
)
def test_algorithms(name, tmp_path):
    case = CASES[name]
    data, count = ANSWERS["data"][case["data"]], len(case["model"]["variables"])

    def layer(points, **columns):
        points = np.array(points)
        return layer_of(points[:, :2], **columns, **({"z": points[:, 2]} if case["data"] == "3d" else {}))

    first, *others = data["variables"][:count]
    parameters = {"INPUT": layer(first["points"], v0=first["values"]), "FIELD": "v0", "TARGETS": layer(data["targets"])}
    if case["data"] == "3d":
        parameters.update(Z_FIELD="z", TARGET_Z_FIELD="z")
    if others:
        # One secondary layer, in which each field is NULL on the other's rows.
        columns = {
            f"v{index}": [value if variable is other else None for other in others for value in other["values"]]
            for index, variable in enumerate(others, start=1)
        }
        parameters.update(
            SECONDARY=layer(np.vstack([variable["points"] for variable in others]), **columns),
            SECONDARY_FIELD=list(columns),
        )
    if "nearest" in case:
        parameters.update(
            NEIGHBOURHOOD=2, MAX_POINTS=case["nearest"], MIN_POINTS=case.get("least"), RADIUS=case.get("radius")
        )
    if "sector" in case:
        parameters.update(SECTORS=3, MAX_PER_SECTOR=case["sector"])
    table = table_of(
        run("cokrige_points" if others else "krige_points", MODEL=model_file(case, tmp_path), **parameters)["OUTPUT"]
    )
    assert_matches(case, table["estimate"], table["variance"])


def test_directional_semivariance_and_pair_counts():
    data, expected = ANSWERS["data"]["2d"]["variables"][0], ANSWERS["variogram"]
    samples = geostat.Samples(data["points"], data["values"])
    curves = geostat.correlogram(samples, trend="linear", azimuths=[30, 120], lags=geostat.Lags(40, maximum=200)).find(
        "azimuth"
    )
    assert np.concatenate([curve.pairs for curve in curves]).tolist() == expected["np"]
    np.testing.assert_allclose(np.concatenate([curve.lag for curve in curves]), expected["dist"], atol=1e-6)
    np.testing.assert_allclose(np.concatenate([curve.semivariance for curve in curves]), expected["gamma"], atol=1e-6)
