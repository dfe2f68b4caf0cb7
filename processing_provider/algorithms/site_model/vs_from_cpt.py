"""Shear-wave velocity from cone resistance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications import shear_wave
from ....geostat.applications.shear_wave import QC_UNITS, SOILS
from ....geostat.data.transforms import Z_90
from ....geostat.errors import InputError
from ....geostat.reports.shear_wave import velocity_report
from ....geostat.rounding import counted, readable
from ... import declarations as declare
from ...algorithm import Algorithm
from ...layers_out import extended_layer
from ...outputs import Outputs
from ...run import DRAWING, FITTING, WRITING, Run
from ...site import read_site, sample_parameters, secondary_parameters
from ...styles import point_style


class VsFromCpt(Algorithm):
    title = "Vs from CPT"
    keywords = "shear-wave velocity cone resistance ovando romo seismic"
    help_text = """
        Estimates the shear-wave velocity from cone resistance, by the formula of Ovando and Romo (1991):
        Vs = η·√(qc / (Nkh·γs)), with Vs in m/s, qc in t/m² and γs in t/m³.

        The presets are for the soils of Mexico City. Anywhere else, give measured velocities: Nkh is then calibrated
        to them, and the report compares the formula with kriging and cokriging on hidden holes.
    """

    def declare(self) -> Iterable[Any]:
        yield from declare.relabelled(
            [*sample_parameters(), *secondary_parameters(required=False)],
            INPUT=("Soundings", "A point layer with one feature for each reading."),
            FIELD=("Cone resistance qc", "Readings of zero or less get no velocity."),
            SECONDARY=("Measured velocities", "A layer with Vs. It may be the soundings' own, which is the default."),
            SECONDARY_FIELD=("Measured Vs (m/s)", "With it, Nkh is calibrated."),
        )
        yield declare.choice(
            "QC_UNIT",
            "Unit of qc",
            "By default from the field's name, or else from its size.",
            ["Automatic", *QC_UNITS],
        )
        yield declare.choice("SOIL", "Soil", "Sets η, γs and the range of Nkh.", [soil.label for soil in SOILS])
        yield from declare.advanced(
            [
                declare.number("NKH", "Nkh", "By default calibrated, or else the soil's mean."),
                declare.number("UNIT_WEIGHT", "Unit weight γs (t/m³)", "By default the soil's."),
                declare.number("ETA", "η", "By default the soil's."),
                declare.number(
                    "PAIRING_DISTANCE",
                    "Pair Vs with qc within (m)",
                    "In plan. By default the same hole, or one nearby.",
                ),
                declare.flag("NO_COMPARISON", "Skip the comparison with cokriging", "Saves fitting two models."),
            ]
        )
        yield declare.layer_output("OUTPUT", "Velocities", "The readings with vs, vs_low and vs_high, in m/s.")
        yield declare.report_output("The formula over the measurements, and the comparison.")
        yield from declare.number_results(
            NKH_USED="Nkh used",
            RMSE_FORMULA="Error of ln Vs by the calibrated formula",
            RMSE_COKRIGING="Error of ln Vs by cokriging",
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        monitor, comparing = run.monitor, 3 * FITTING * run.given("SECONDARY_FIELD")
        site = read_site(run, lambda count: comparing + WRITING * count + DRAWING, needs_z="velocity profile")
        if len(site.secondary) > 1:
            raise InputError(f"{run.label('SECONDARY_FIELD')} has several fields. Choose one.")
        soil = shear_wave.with_overrides(run.choice("SOIL", SOILS), run.length("UNIT_WEIGHT"), run.length("ETA"))
        unit = shear_wave.qc_unit(site.samples, run.choice("QC_UNIT", [None, *QC_UNITS]), monitor)
        qc = site.samples.changed(values=site.samples.values * QC_UNITS[unit])
        if not (qc.values > 0).any():
            raise InputError(f"'{qc.name}' has no value above zero. Choose the field of cone resistance.")
        if (qc.values <= 0).any():
            monitor.warn(f"No velocity for {counted(int((qc.values <= 0).sum()), 'reading')} of zero or less.")
        factor, calibration, estimates = run.length("NKH"), None, {}
        if site.secondary:
            measured = site.secondary[0]
            calibration = shear_wave.calibrate(qc, measured, soil, run.number("PAIRING_DISTANCE"), monitor)
            if not run.flag("NO_COMPARISON"):
                estimates = shear_wave.compare_with_cokriging(qc, measured, calibration, soil, run.stage(comparing))
        elif factor is None:
            monitor.warn(f"No measured Vs was given, so the result holds only if the ground is like {soil.label}.")
        if calibration is not None and factor is None:
            factor, ratios = calibration.factor, np.exp(np.array([-1, 1]) * Z_90 * calibration.scatter)
            monitor.note("vs_low and vs_high hold nine in ten of the measured velocities.")
        else:
            factor = factor or soil.factors[1]
            ratios = np.sqrt(soil.factors[1] / np.array(soil.factors)[[2, 0]])
            monitor.note("vs_low and vs_high follow the spread of Nkh in the soil's preset.")
        monitor.note(f"{soil.label}: η = {soil.eta:g}, γs = {soil.unit_weight:g} t/m³, Nkh = {readable(factor)}.")
        velocities = soil.velocity(qc.values, factor)
        errors = shear_wave.log_errors(estimates, calibration)
        outputs.results.update(
            NKH_USED=factor,
            RMSE_FORMULA=errors.get(shear_wave.CALIBRATED),
            RMSE_COKRIGING=errors.get(shear_wave.COKRIGING),
        )
        columns = {"vs": velocities, "vs_low": velocities * ratios[0], "vs_high": velocities * ratios[1]}
        outputs.layer(
            "OUTPUT",
            "Vs from CPT (m/s)",
            lambda: extended_layer(run.source("INPUT"), site.table.ids[qc.rows], columns, monitor),
            point_style("vs", velocities),
        )
        outputs.text("REPORT", lambda: velocity_report(qc, unit, soil, factor, calibration, estimates, monitor))
