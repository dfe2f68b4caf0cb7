"""Vs30 and the fundamental period."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal

from ....geostat.applications.shear_waves import (
    SitePeriods,
    ground_in_volume,
    layer_limits,
    layers_about,
    levels_as_depths,
    periods_of_profiles,
    profile_layers,
)
from ....geostat.data import (
    RasterSurface,
    Samples,
    clean_samples,
    required_conversion,
    split_name,
    to_numbers,
    unit_symbol,
)
from ....geostat.errors import InputError
from ....geostat.reports.pages.applications import period_report
from ....geostat.targets import Grid
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import hole_parameter
from ...readers import (
    PointTable,
    WorkingCrs,
    field_in_any_unit,
    raster_layer,
    read_bands,
    read_profile_table,
    read_surface,
    require_crs,
    vertical_of,
    z_mode_parameter,
)
from ...styles import point_style, raster_style
from ...writers import Outputs, placed_layer
from ..base import Algorithm

_BAND = re.compile(r"(depth|elevation) ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) (m|ft)")
_VS_UNITS = ("m/s", "ft/s", "km/s")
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
        yield declare.field("FIELD", "Vs", tr("By default the field called vs."))
        yield hole_parameter()
        yield declare.field(
            "Z_FIELD", tr("Depth or elevation (m)"), tr("By default the field called depth, or elevation.")
        )
        yield declare.raster("VOLUME", tr("Velocity volume"), tr("From Krige a volume. It gives maps."))
        yield declare.raster(
            "DEM", tr("Ground surface (DEM)"), tr("For a volume in elevation that is not empty above the ground.")
        )
        yield declare.number("DEPTH", tr("Depth of the firm base (m)"), tr("By default the end of the data."))
        yield declare.number(
            "BEDROCK_VS", tr("Velocity of the firm base (m/s)"), tr("The first layer so fast ends the period.")
        )
        yield from declare.advanced(
            [
                declare.choice(
                    "VS_UNIT",
                    tr("Unit of Vs"),
                    tr("By default the one that the field or the volume states, or else m/s. Results are in m/s."),
                    [tr("Automatic"), *_VS_UNITS],
                ),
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
        return ["OUTPUT_PERIOD", "OUTPUT_VS30"] if run.given("VOLUME") else []

    def execute(self, run: Run, outputs: Outputs) -> None:
        if run.given("VOLUME") == run.given("INPUT"):
            raise InputError(tr("Choose either {0} or {1}.", run.label("INPUT"), run.label("VOLUME")))
        write_periods = _from_volume if run.given("VOLUME") else _from_profiles
        write_periods(run, outputs)


def _periods(run: Run, batches: Iterable[tuple[np.ndarray, ...]]) -> SitePeriods:
    return periods_of_profiles(batches, run.length("DEPTH"), run.length("BEDROCK_VS"), run.monitor)


def _to_metres_per_second(run: Run, name: str, stated: str | None) -> float:
    """The factor for velocities that are in the chosen unit, or else in the stated one, or else in m/s."""
    chosen = run.choice("VS_UNIT", (None, *_VS_UNITS))
    if chosen and stated and chosen != stated:
        run.monitor.warn(tr("'{0}' is taken to be in {1} as chosen, though it states {2}.", name, chosen, stated))
    unit = chosen or stated
    factor = required_conversion(name, unit, "m/s")
    if unit is None:
        run.monitor.note(tr("'{0}' states no unit, so it is taken to be in m/s.", name))
    elif factor != 1:
        run.monitor.note(tr("'{0}' was converted from {1} to {2}.", name, unit, "m/s"))
    return factor


def _profile_fields(run: Run, vertical: str) -> dict[str, str]:
    """The name of each field in use, by its role: vs and z, and any of top, base and ground."""
    top, base = field_in_any_unit(run, "TOP_FIELD", "top"), field_in_any_unit(run, "BASE_FIELD", "base")
    velocity = field_in_any_unit(run, "FIELD", "vs") or run.needed_field("FIELD", "INPUT", "vs")
    z = field_in_any_unit(run, "Z_FIELD", vertical) or top or base or run.needed_field("Z_FIELD", "INPUT", vertical)
    if vertical == "depth" and split_name(z)[0].lower() == "elevation":
        raise InputError(tr("'{0}' would be read as a depth. Set {1} to elevation.", z, run.label("Z_MODE")))
    ground = field_in_any_unit(run, "GROUND_FIELD", "ground_elevation") if vertical == "elevation" else None
    fields = {"vs": velocity, "z": z, "top": top, "base": base, "ground": ground}
    return {role: name for role, name in fields.items() if name}


def _samples_in_depth(
    run: Run, holes: np.ndarray, table: PointTable, fields: dict[str, str], vertical: str
) -> tuple[Samples, np.ndarray | None]:
    """The velocities in m/s by depth, and their tops and bases if they are layers."""
    monitor = run.monitor
    velocity = fields["vs"]
    levels = {role: table.metres(name, monitor) for role, name in fields.items() if role != "vs"}
    if vertical == "elevation":
        levels = levels_as_depths(holes, levels, monitor)
    factor = _to_metres_per_second(run, velocity, table.units.get(velocity))
    samples = clean_samples(
        np.column_stack([np.zeros((len(holes), 2)), levels["z"]]),
        to_numbers(table.columns[velocity], velocity, monitor) * factor,
        name=split_name(velocity)[0],
        vertical="depth",
        holes=holes,
        ground=None,
        crs=None,
        monitor=monitor,
    )
    limits = layer_limits(holes, levels["z"], levels.get("top"), levels.get("base"), monitor)
    return samples, None if limits is None else limits[:, samples.rows]


def _from_profiles(run: Run, outputs: Outputs) -> None:
    """Write a point with Vs30 and the period for each profile of a layer."""
    if run.given("DEM"):
        run.monitor.warn(tr("{0} is used only for a volume in elevation.", run.label("DEM")))
    vertical = vertical_of(run)
    fields = _profile_fields(run, vertical)
    holes, rows = read_profile_table(run, list(fields.values()), fields["z"])
    samples, limits = _samples_in_depth(run, holes, rows, fields, vertical)
    result = _periods(run, profile_layers(samples, limits, run.monitor))
    first = samples.rows[np.unique(samples.hole_index, return_index=True)[1]]
    table = {"hole_id": holes[first], **vars(result)}
    places = rows.coordinates[first, :2] if np.isfinite(rows.coordinates).any() else None
    layer = partial(placed_layer, places, run.source("INPUT").sourceCrs(), table)
    outputs.layer(
        "OUTPUT", tr("Site period (s)"), layer, None if places is None else point_style("period", result.period)
    )
    outputs.text("REPORT", lambda: period_report(result, samples.hole_names, run.monitor))


def _unit_of_volume(run: Run) -> str | None:
    dataset = gdal.Open(raster_layer(run, "VOLUME").source())
    stated = dataset.GetRasterBand(1).GetUnitType()
    return unit_symbol(stated) or stated or None


def _ground_from_dem(run: Run, level: RasterSurface, lowest: float, highest: float) -> np.ndarray:
    """The DEM at the centre of each cell of a level, NaN where it has no value."""
    rows, columns = np.indices(level.values.shape).reshape(2, -1) + 0.5
    centres = np.column_stack([level.west + columns * level.cell_width, level.north - rows * level.cell_height])
    crs = raster_layer(run, "VOLUME").crs()
    require_crs(crs, run.label("VOLUME"))
    frame = WorkingCrs(run, crs, centres)
    centres = frame.into(centres, crs, run.label("VOLUME"))
    surface = read_surface(run, "DEM", frame, centres)
    ground = np.full(len(centres), np.nan) if surface is None else surface(centres)
    if not ((ground > lowest) & (ground < highest + 30)).any():
        raise InputError(
            tr(
                "{0} does not meet the volume, which lies from {1:g} to {2:g} m. Check its extent, datum and unit.",
                run.label("DEM"),
                lowest,
                highest,
            )
        )
    if np.isnan(ground).any():
        run.monitor.warn(tr("The maps are empty where {0} has no value.", run.label("DEM")))
    return ground


def _from_volume(run: Run, outputs: Outputs) -> None:
    """Write maps of Vs30 and the period from a kriged volume of velocity."""
    bands = read_bands(run, "VOLUME", None)
    matches = [match for name, _ in bands if (match := _BAND.fullmatch(name))]
    if len(matches) < max(len(bands), 2):
        raise InputError(
            tr(
                "{0} needs bands with names such as 'depth 1.25 m'. Use an output of Krige a volume.",
                run.label("VOLUME"),
            )
        )
    heights = np.array([float(match[2]) * required_conversion(match[0], match[3], "m") for match in matches])
    in_elevation = matches[0][1] == "elevation"
    downward = -heights if in_elevation else heights
    order = np.argsort(downward)
    first_band = bands[0][1]
    cells = [bands[index][1].values.ravel() for index in order]
    tops, bases = layers_about(downward[order])
    factor = _to_metres_per_second(run, raster_layer(run, "VOLUME").name(), _unit_of_volume(run))
    ground = np.zeros(first_band.values.size)
    if in_elevation and run.given("DEM"):
        ground = _ground_from_dem(run, first_band, -bases[-1], -tops[0])
    elif in_elevation:
        ground = ground_in_volume(-tops, np.array([np.isfinite(level) for level in cells]), run.monitor)
    elif run.given("DEM"):
        run.monitor.warn(tr("{0} is used only for a volume in elevation.", run.label("DEM")))

    def columns(start: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        batch = slice(start, start + _CELLS_AT_ONCE)
        velocities = np.column_stack([level[batch] for level in cells]) * factor
        velocities[np.isnan(ground[batch])] = np.nan
        surface = np.nan_to_num(ground[batch, None])
        return tops + surface, bases + surface, velocities

    if any((level <= 0).any() for level in cells):
        run.monitor.warn(tr("Cells with a velocity of zero or less count as gaps. Krige Vs with the log transform."))
    result = _periods(run, map(columns, range(0, first_band.values.size, _CELLS_AT_ONCE)))
    result = SitePeriods(*(values.reshape(first_band.values.shape) for values in vars(result).values()))
    placement = (first_band.west, first_band.cell_width, 0, first_band.north, 0, -first_band.cell_height)
    crs = raster_layer(run, "VOLUME").crs()
    for name, title, key in (("OUTPUT_PERIOD", tr("Site period (s)"), "period"), ("OUTPUT_VS30", "Vs30 (m/s)", "vs30")):
        values = np.array([getattr(result, key), getattr(result, f"{key}_gap")])
        outputs.raster(name, title, values, placement, crs, [key, f"{key}_gap"], raster_style(band=1))
    height, width = np.array(first_band.values.shape) * first_band.cell_width
    grid = Grid(
        (first_band.west, first_band.north - height, first_band.west + width, first_band.north), first_band.cell_width
    )
    outputs.text("REPORT", lambda: period_report(result, grid, run.monitor))
