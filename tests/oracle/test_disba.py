"""The forward model of dispersion against disba's stored answers, and against closed forms."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sitekrige.geostat.applications.geophysics.rayleigh import Layers, dispersion_curve

CASES = json.loads(Path(__file__).with_name("disba_answers.json").read_text())["cases"]


def layers_of(case):
    return Layers(np.array(case["thicknesses"], float), np.array(case["velocities"], float), case["ratio"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_phase_and_group_velocities_equal_disbas(case):
    for kind, tolerance in (("phase", 1e-5), ("group", 1e-3)):
        velocities = dispersion_curve(layers_of(case), np.array(case["periods"], float), kind == "group")[0]
        assert velocities == pytest.approx(case[kind], rel=tolerance)


def test_a_uniform_poisson_solid_has_rayleighs_velocity():
    layers = Layers(np.full(3, 10.0), np.full(4, 200.0), np.sqrt(3))
    for group in (False, True):
        assert dispersion_curve(layers, np.array([0.01, 1]), group)[0] == pytest.approx(
            200 * np.sqrt(2 - 2 / np.sqrt(3))
        )


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize("case", CASES[:3], ids=lambda case: case["name"])
def test_sensitivities_equal_finite_differences(case, group):
    layers, periods = layers_of(case), np.array(case["periods"], float)
    slopes = dispersion_curve(layers, periods, group, with_slopes=True)[1]
    for layer, step in enumerate(1e-4 * np.eye(len(layers.velocities))):
        up, down = (
            dispersion_curve(replace(layers, velocities=layers.velocities * np.exp(change)), periods, group)[0]
            for change in (step, -step)
        )
        assert slopes[:, layer] == pytest.approx(np.log(up / down) / 2e-4, abs=2e-3)
