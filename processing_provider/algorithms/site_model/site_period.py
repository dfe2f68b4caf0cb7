"""Vs30, the fundamental period and the site class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....geostat.applications.shear_waves import (
    SITE_CLASSES,
    HoleResults,
    periods_of_profiles,
    response_of_kriged,
    results_of_holes,
    softest_likely_class,
)
from ....geostat.data import Samples
from ....geostat.errors import InputError
from ....geostat.reports.pages.applications import PeriodMaps, period_report
from ....geostat.targets import Grid
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import extent_and_cells_of, grid_parameters, hole_parameter, stand_in_site
from ...readers import (
    VS_UNITS,
    VelocityProfiles,
    WorkingCrs,
    read_velocity_profiles,
    read_velocity_volume,
    require_crs,
    z_mode_parameter,
)
from ...styles import point_style, raster_style
from ...writers import Outputs, placed_layer, placement_of
from ..base import Algorithm

_CELLS_ACROSS = 200
_MAPS = ("OUTPUT_PERIOD", "OUTPUT_VS30", "OUTPUT_CLASS")


class SitePeriod(Algorithm):
    title = tr("Site period and Vs30")
    keywords = translatable("vs30 fundamental period seismic site class microzonation")
    help_text = tr("""
        Gives Vs30 and the fundamental period T = 4·Σ(h/Vs), from profiles of shear-wave velocity or from a kriged
        volume of it. Profiles may be measured, from Vs from CPT, or from Invert dispersion.

        Both come from the expected slowness, with 90 % bounds and the probability of each NEHRP site class. Profiles
        at three places or more give maps directly. With a volume, give its standard deviation too.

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
            "VOLUME_STD",
            tr("Standard deviation of the volume"),
            tr("From the same run. Without it Vs30 is too high, and has no bounds."),
        )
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
                    [tr("Automatic"), *VS_UNITS],
                ),
                z_mode_parameter(tr("What z means.")),
                declare.field("GROUND_FIELD", tr("Ground elevation (m)"), tr("For profiles in elevation.")),
                declare.field(
                    "TOP_FIELD", tr("Top of the layer (m)"), tr("By default the field called top, if there is one.")
                ),
                declare.field(
                    "BASE_FIELD", tr("Base of the layer (m)"), tr("By default the field called base, if there is one.")
                ),
                declare.field(
                    "STD_FIELD",
                    tr("Standard deviation of Vs"),
                    tr("For kriged profiles. By default the field called std, if Vs is the field called estimate."),
                ),
                declare.number(
                    "CORRELATION_LENGTH",
                    tr("Vertical correlation length (m)"),
                    tr("Of the errors of kriged velocities. By default a cautious one, which the log states."),
                ),
                *grid_parameters(),
            ]
        )
        yield declare.layer_output("OUTPUT", tr("Site periods"), tr("From profiles: a point for each."))
        yield declare.raster_output(
            "OUTPUT_PERIOD", tr("Period map"), tr("Bands: the period, its gap, and its 90 % bounds.")
        )
        yield declare.raster_output("OUTPUT_VS30", tr("Vs30 map"), tr("Bands: Vs30, its gap, and its 90 % bounds."))
        yield declare.raster_output(
            "OUTPUT_CLASS", tr("Site class map"), tr("A band for the probability of each class, from E to A.")
        )
        yield declare.report_output(tr("The maps with the holes on them, and a table of the profiles."))

    def implied_outputs(self, run: Run) -> Iterable[str]:
        return ["OUTPUT_PERIOD", "OUTPUT_VS30"] if run.given("VOLUME") else []

    def execute(self, run: Run, outputs: Outputs) -> None:
        if not (run.given("VOLUME") or run.given("INPUT")):
            raise InputError(tr("Choose either {0} or {1}.", run.label("INPUT"), run.label("VOLUME")))
        _warn_of_unused(run)
        profiles = read_velocity_profiles(run) if run.given("INPUT") else None
        holes = None if profiles is None else _write_holes(run, outputs, profiles)
        maps = None
        if run.given("VOLUME"):
            maps = _map_volume(run, outputs, profiles, holes)
        elif profiles is not None and holes is not None and any(map(outputs.wants, (*_MAPS, "REPORT"))):
            maps = _map_holes(run, outputs, profiles, holes)
        table = None if profiles is None or holes is None else {"hole_id": profiles.hole_ids, **holes.fields()}
        outputs.text("REPORT", lambda: period_report(table, maps, run.monitor))


def _warn_of_unused(run: Run) -> None:
    """Name the parameters that belong to the other kind of input."""
    if run.given("VOLUME"):
        for name in filter(run.given, ("EXTENT", "PIXEL_SIZE", "MASK", "MASK_DISTANCE")):
            run.monitor.warn(tr("{0} is not used: the maps have the cells of the volume.", run.label(name)))
        return
    if run.given("DEM"):
        run.monitor.warn(tr("{0} is used only for a volume in elevation.", run.label("DEM")))
    if run.given("VOLUME_STD"):
        run.monitor.warn(tr("{0} is used only with a volume.", run.label("VOLUME_STD")))


def _write_holes(run: Run, outputs: Outputs, profiles: VelocityProfiles) -> HoleResults:
    """Write a point with Vs30 and the period for each profile of the layer."""
    holes = results_of_holes(
        profiles.samples,
        profiles.limits,
        run.length("DEPTH"),
        run.length("BEDROCK_VS"),
        run.monitor,
        profiles.deviations,
        run.length("CORRELATION_LENGTH"),
    )
    places = profiles.collars if np.isfinite(profiles.collars).any() else None
    table = {"hole_id": profiles.hole_ids, **holes.fields()}
    layer = partial(placed_layer, places, run.source("INPUT").sourceCrs(), table)
    style = None if places is None else point_style("period", holes.periods.period)
    outputs.layer("OUTPUT", tr("Site period (s)"), layer, style)
    return holes


def _map_holes(run: Run, outputs: Outputs, profiles: VelocityProfiles, holes: HoleResults) -> PeriodMaps | None:
    """Krige the holes' travel times to maps. Dialogs ask for maps by default, so holes that give none are no error."""
    crs = run.source("INPUT").sourceCrs()
    try:
        holes.require_mappable(profiles.collars)
        require_crs(crs, run.label("INPUT"))
        frame = WorkingCrs(run, crs, profiles.collars)
        collars = frame.into(profiles.collars, crs, run.label("INPUT"))
    except InputError as error:
        say = run.monitor.warn if any(map(outputs.wants, _MAPS)) else run.monitor.note
        say(tr("No map was made. {0}", error))
        return None
    placed = collars[np.isfinite(collars).all(axis=1)]
    site = stand_in_site(Samples(placed, np.zeros(len(placed))), frame)
    extent, size, mask = extent_and_cells_of(run, site, _CELLS_ACROSS)
    grid = Grid(extent, size, mask=mask)
    mapped = holes.mapped(collars, grid, run.stage(2))
    cells = {"vs30": mapped.response.vs30, "period": mapped.response.period, **mapped.gaps, **mapped.response.fields()}
    cells["information"] = mapped.information
    _write_maps(outputs, cells, placement_of(grid), frame.crs)
    return PeriodMaps(grid, cells, collars, mapped.at_holes.fields())


def _map_volume(run: Run, outputs: Outputs, profiles: VelocityProfiles | None, holes: HoleResults | None) -> PeriodMaps:
    """Write maps from a kriged volume of velocity. Any profiles are only drawn over them."""
    volume = read_velocity_volume(run)
    depth, bedrock = run.length("DEPTH"), run.length("BEDROCK_VS")
    if volume.deviations is None:
        run.monitor.warn(
            tr(
                "Without the volume's standard deviation, Vs30 is too high and the period too short, and they have no "
                "bounds or site classes: a wave averages slowness, not velocity. Give {0}, or map the measured "
                "profiles directly.",
                run.label("VOLUME_STD"),
            )
        )
        fields = vars(periods_of_profiles(volume.batches(), depth, bedrock, run.monitor))
    else:
        length = run.length("CORRELATION_LENGTH") or volume.correlation_length()
        periods, response = response_of_kriged(volume.batches, depth, bedrock, length, run.monitor)
        fields = {**vars(periods), **response.fields()}
    cells = {name: values.reshape(volume.first_band.values.shape) for name, values in fields.items()}
    _write_maps(outputs, cells, volume.placement, volume.crs)
    if profiles is None or holes is None or not np.isfinite(profiles.collars).any():
        return PeriodMaps(volume.grid, cells)
    crs = run.source("INPUT").sourceCrs()
    require_crs(crs, run.label("INPUT"))
    frame = WorkingCrs(run, crs, profiles.collars)
    collars = frame.back(frame.into(profiles.collars, crs, run.label("INPUT")), volume.crs)
    # The holes' periods are taken to the volume's base, so that the two can share a scale.
    base = depth or float(np.nanmax(cells["data_depth"]))
    at_holes = results_of_holes(
        profiles.samples, profiles.limits, base, bedrock, run.monitor.quiet(), profiles.deviations
    )
    return PeriodMaps(volume.grid, cells, collars, at_holes.response.fields())


def _write_maps(outputs: Outputs, cells: Mapping[str, np.ndarray], placement: Sequence[float], crs: Any) -> None:
    """Write each raster, with those of its bands that ``cells`` has."""

    def write(name: str, title: str, wanted: Sequence[str], style: Any) -> None:
        bands = [band for band in wanted if band in cells]
        outputs.raster(name, title, np.array([cells[band] for band in bands]), placement, crs, bands, style)

    for name, title, key in (("OUTPUT_PERIOD", tr("Site period (s)"), "period"), ("OUTPUT_VS30", "Vs30 (m/s)", "vs30")):
        more = ["information"] if key == "vs30" else []
        write(name, title, [key, f"{key}_gap", f"{key}_lower", f"{key}_upper", *more], raster_style(band=1))
    if "site_class" in cells:
        letter = softest_likely_class(cells)
        bands = [f"p_{other.lower()}" for other in SITE_CLASSES]
        style = raster_style(probability=True, band=list(SITE_CLASSES).index(letter) + 1)
        write("OUTPUT_CLASS", tr("Probability of the site classes"), bands, style)
