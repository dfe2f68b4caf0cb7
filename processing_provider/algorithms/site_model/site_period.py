"""Vs30 and the fundamental period."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ....geostat.applications.site_period import (
    SitePeriods,
    check_periods,
    layers_about,
    profile_layers,
    site_periods,
)
from ....geostat.data.cleaning import clean_samples, to_numbers
from ....geostat.errors import InputError
from ....geostat.estimation.targets import Grid
from ....geostat.reports.shear_wave import period_report
from ....language import tr, translatable
from ... import declarations as declare
from ...algorithm import Algorithm
from ...layers_out import placed_layer
from ...outputs import Outputs
from ...point_table import read_profiles
from ...raster_styles import raster_style
from ...run import Run
from ...shapes_in import raster_layer, read_bands
from ...site import hole_parameter, z_mode_parameter
from ...vector_styles import point_style

_BAND = re.compile(r"(depth|elevation) (\S+) m")
_CELLS_AT_ONCE = 5000


class SitePeriod(Algorithm):
    title = tr("Site period and Vs30")
    keywords = translatable("vs30 fundamental period seismic site class microzonation")
    help_text = tr("""
        Gives Vs30 and the fundamental period T = 4·Σ(h/Vs), from profiles of shear-wave velocity or from a kriged
        volume of it. Profiles may be measured, from Vs from CPT, or from Invert dispersion.

        The period is that of the ground above a firm base, so give the base's depth or velocity. Where the data stop
        short, the nearest velocity is continued: the log says so, and the outputs give the metres with no data.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.layer(
            "INPUT",
            tr("Velocity profiles"),
            tr("A row for each reading or layer. Leave empty to use a volume."),
            declare.TABLE,
        )
        yield declare.field("FIELD", "Vs (m/s)", tr("By default the field called vs."))
        yield hole_parameter()
        yield declare.field(
            "Z_FIELD", tr("Depth or elevation (m)"), tr("By default the field called depth, or elevation.")
        )
        yield declare.raster("VOLUME", tr("Velocity volume"), tr("From Krige a volume, in m/s. It gives maps."))
        yield declare.number("DEPTH", tr("Depth of the firm base (m)"), tr("By default the end of the data."))
        yield declare.number(
            "BEDROCK_VS", tr("Velocity of the firm base (m/s)"), tr("The first layer so fast ends the period.")
        )
        yield from declare.advanced(
            [
                z_mode_parameter(tr("What z means.")),
                declare.field("GROUND_FIELD", tr("Ground elevation (m)"), tr("For profiles in elevation.")),
                declare.field(
                    "TOP_FIELD", tr("Top of the layer (m)"), tr("By default the field called top, if there is one.")
                ),
                declare.field(
                    "BASE_FIELD", tr("Base of the layer (m)"), tr("By default the field called base, if there is one.")
                ),
            ]
        )
        yield declare.layer_output("OUTPUT", tr("Site periods"), tr("From profiles: a point for each."))
        yield declare.raster_output(
            "OUTPUT_PERIOD", tr("Period map"), tr("From a volume. Bands: the period, and its gap.")
        )
        yield declare.raster_output("OUTPUT_VS30", tr("Vs30 map"), tr("From a volume. Bands: Vs30, and its gap."))
        yield declare.report_output(tr("A table of the profiles, or the two maps."))

    def implied_outputs(self, run: Run) -> Iterable[str]:
        return ["OUTPUT_PERIOD", "OUTPUT_VS30"] * run.given("VOLUME")

    def execute(self, run: Run, outputs: Outputs) -> None:
        if run.given("VOLUME") == run.given("INPUT"):
            raise InputError(tr("Choose either {0} or {1}.", run.label("INPUT"), run.label("VOLUME")))
        (_from_volume if run.given("VOLUME") else _from_profiles)(run, outputs)


def _periods(run: Run, parts: Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> SitePeriods:
    depth, bedrock, found = run.length("DEPTH"), run.length("BEDROCK_VS"), []
    for part in parts:
        run.monitor.check()
        found.append(vars(site_periods(*part, depth, bedrock)).values())
    result = SitePeriods(*map(np.concatenate, zip(*found)))
    check_periods(result, depth is not None, run.monitor)
    return result


def _from_profiles(run: Run, outputs: Outputs) -> None:
    top, base = run.field("TOP_FIELD", "INPUT", "top"), run.field("BASE_FIELD", "INPUT", "base")
    velocity, ground = run.needed_field("FIELD", "INPUT", "vs"), run.text("GROUND_FIELD")
    vertical = run.choice("Z_MODE", ("depth", "elevation"))
    z = run.needed_field("Z_FIELD", "INPUT", vertical, *filter(None, [top]))
    names = [own for own in (velocity, z, ground, top, base) if own]
    holes, positions, columns = read_profiles(run, names)
    numbers = {name: to_numbers(columns[name], name, run.monitor) for name in names}
    samples = clean_samples(
        np.column_stack([np.zeros((len(holes), 2)), numbers[z]]),
        numbers[velocity],
        name=velocity,
        vertical=vertical,
        holes=holes,
        ground=numbers[ground] if ground else None,
        crs=None,
        monitor=run.monitor,
    )
    limits = np.array([numbers[top], numbers[base]])[:, samples.rows] if top and base else None
    result = _periods(run, profile_layers(samples, limits, run.monitor))
    first = samples.rows[np.unique(samples.hole_index, return_index=True)[1]]
    table, places = {"hole_id": holes[first], **vars(result)}, None if positions is None else positions[first]
    layer = partial(placed_layer, places, run.source("INPUT").sourceCrs(), table)
    outputs.layer(
        "OUTPUT", tr("Site period (s)"), layer, None if places is None else point_style("period", result.period)
    )
    outputs.text("REPORT", lambda: period_report(result, samples.hole_names, run.monitor))


def _from_volume(run: Run, outputs: Outputs) -> None:
    bands = read_bands(run, "VOLUME", None)
    matches = [match for name, _ in bands if (match := _BAND.fullmatch(name))]
    if len(matches) < max(len(bands), 2):
        raise InputError(
            tr(
                "{0} needs bands with names such as 'depth 1.25 m'. Use an output of Krige a volume.",
                run.label("VOLUME"),
            )
        )
    downward = np.array([float(match[2]) * (1 if match[1] == "depth" else -1) for match in matches])
    order, first = np.argsort(downward), bands[0][1]
    cells = [bands[index][1].values.ravel() for index in order]
    tops, bases = layers_about(downward[order])
    if matches[0][1] == "elevation":
        run.monitor.note(
            tr("The volume is in elevation, so the ground is taken to be the top of its highest filled cell.")
        )

    def columns(start: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        velocities = np.column_stack([level[start : start + _CELLS_AT_ONCE] for level in cells])
        ground = tops[np.isfinite(velocities).argmax(axis=1), None] * (matches[0][1] == "elevation")
        return tops - ground, bases - ground, velocities

    if any((level <= 0).any() for level in cells):
        run.monitor.warn(tr("Cells with a velocity of zero or less count as gaps. Krige Vs with the log transform."))
    result = _periods(run, map(columns, range(0, first.values.size, _CELLS_AT_ONCE)))
    result = SitePeriods(*(own.reshape(first.values.shape) for own in vars(result).values()))
    placement = (first.west, first.cell_width, 0, first.north, 0, -first.cell_height)
    crs = raster_layer(run, "VOLUME").crs()
    for name, title, key in (("OUTPUT_PERIOD", tr("Site period (s)"), "period"), ("OUTPUT_VS30", "Vs30 (m/s)", "vs30")):
        values = np.array([getattr(result, key), getattr(result, f"{key}_gap")])
        outputs.raster(name, title, values, placement, crs, [key, f"{key}_gap"], raster_style(band=1))
    height, width = np.array(first.values.shape) * first.cell_width
    grid = Grid((first.west, first.north - height, first.west + width, first.north), first.cell_width)
    outputs.text("REPORT", lambda: period_report(result, grid, run.monitor))
