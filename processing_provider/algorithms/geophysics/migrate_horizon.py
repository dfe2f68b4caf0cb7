"""From reflection times to the reflector."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....geostat.applications.geophysics import Migration, migrate, seconds_in_unit
from ....geostat.data import Estimates, Samples, is_constant
from ....geostat.errors import InputError
from ....geostat.fitting import fit_by_likelihood
from ....geostat.kriging import Kriger, KrigingOptions, krige
from ....geostat.models import Model, Structure, Variable, load_model
from ....geostat.reports.pages.applications import migration_report
from ....geostat.targets import Grid
from ....geostat.validation import identify_irf
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, FITTING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    Site,
    faults_parameter,
    grid_of,
    grid_parameters,
    plan_sample_parameters,
    read_site,
    secondary_parameters,
)
from ...readers import read_faults
from ...styles import point_style
from ...writers import LayerContent, Outputs, placement_of, repeated_layer
from ..base import Algorithm

# The depth map is kriged in memory, at about 60 bytes a cell.
_MOST_CELLS = 25_000_000


class MigrateHorizon(Algorithm):
    title = tr("Migrate a horizon")
    keywords = translatable("seismic reflection time depth conversion map migration")
    help_text = tr("""
        Moves reflection times to where they were reflected, along straight rays. The gradient of the times is kriged,
        and gives the dip; each point then moves up the dip, and gets its depth.

        Give unmigrated times, and the average velocity down to the horizon: one figure, or scattered values, which
        are kriged without their noise. Times that were already migrated must not be migrated again.
    """)

    def declare(self) -> Iterable[Any]:
        yield from declare.relabelled(
            [*plan_sample_parameters(), *secondary_parameters(required=False)[:2]],
            INPUT=(tr("Picks"), tr("A point layer, with each pick where it was recorded.")),
            FIELD=(tr("Reflection time"), tr("Two-way, unless you say otherwise.")),
            SECONDARY=(tr("Velocity points"), tr("By default the picks' own layer.")),
            SECONDARY_FIELD=(tr("Velocity field (m/s)"), tr("The average down to the horizon.")),
        )
        yield declare.number("VELOCITY", tr("Or one velocity (m/s)"), tr("The average down to the horizon."))
        yield declare.choice(
            "TIME_UNIT",
            tr("Unit of time"),
            tr("By default from their size."),
            [tr("Automatic"), tr("Milliseconds"), tr("Seconds")],
        )
        yield from declare.advanced(
            [
                declare.flag("ONE_WAY", tr("The times are one-way"), tr("Down to the horizon, and not back.")),
                declare.model_file("MODEL", tr("Model of the times"), tr("By default a drifting model is identified.")),
                faults_parameter(),
                *(parameter for parameter in grid_parameters() if parameter.name() != "MASK_HULL"),
            ]
        )
        yield declare.layer_output("OUTPUT", tr("Migrated points"), tr("The picks in 3D, with depth, dip and shift."))
        yield declare.raster_output(
            "OUTPUT_DEPTH", tr("Depth map"), tr("Kriged from the migrated points, within their hull.")
        )
        yield declare.report_output(tr("The times beside the depths."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        if run.given("VELOCITY") == run.given("SECONDARY_FIELD") or len(run.field_names("SECONDARY_FIELD")) > 1:
            raise InputError(tr("Give either {0}, or one {1}.", run.label("VELOCITY"), run.label("SECONDARY_FIELD")))
        site = read_site(run, lambda count: 3 * FITTING_SECONDS + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        times, monitor = site.samples, run.monitor
        faults = read_faults(run, site.frame)
        seconds = seconds_in_unit(times, run.choice("TIME_UNIT", (None, 1e-3, 1.0)), monitor)
        model = (
            load_model(run.get("File", "MODEL"))
            if run.given("MODEL")
            else _drifting_model(times, faults, run.stage(FITTING_SECONDS))
        )
        kriger = Kriger([times], model, monitor, KrigingOptions(faults=faults))
        one_way = seconds if run.flag("ONE_WAY") else seconds / 2
        result = migrate(kriger, times.coordinates[:, :2], one_way, _velocity(run, site), run.stage(FITTING_SECONDS))
        layer = partial(_migrated_points, run, site, result)
        outputs.layer("OUTPUT", tr("Migrated horizon"), layer, point_style("depth", result.depth))
        depths = _depth_map(run, site, result, faults) if outputs.wants("OUTPUT_DEPTH") else None
        if depths is not None:
            place = placement_of(depths[0]), site.frame.crs
            outputs.raster("OUTPUT_DEPTH", tr("Horizon depth (m)"), depths[1].estimate[None], *place, ["depth"])
        outputs.text("REPORT", lambda: migration_report(times, result, depths, model, monitor))


def _drifting_model(samples: Samples, faults: list[np.ndarray], monitor: Any) -> Model:
    if is_constant(samples.values):
        return Model([Variable(samples.name)], [Structure("linear", 1e-20)])
    return identify_irf(samples, faults=faults, monitor=monitor)


def _velocity(run: Run, site: Site) -> float | Kriger:
    """Give one velocity in m/s, or a kriger of the scattered velocities that filters their noise."""
    if not site.secondary:
        return float(run.length("VELOCITY") or 0)
    samples = site.secondary[0].in_unit("m/s", run.monitor)
    if len(samples) < 5 or is_constant(samples.values):
        run.monitor.note(
            tr("The velocities are few or alike, so their mean is used: {0:,.0f} m/s.", samples.values.mean())
        )
        return float(samples.values.mean())
    return Kriger(
        [samples], fit_by_likelihood(samples, monitor=run.monitor), run.monitor, KrigingOptions(filter_nugget=True)
    )


def _migrated_points(run: Run, site: Site, result: Migration) -> LayerContent:
    kept = np.isfinite(result.depth)
    plan = site.frame.back(result.positions[kept], site.frame.source_crs)
    columns = {name: values[kept] for name, values in vars(result).items() if name != "positions"}
    points = np.column_stack([plan, -result.depth[kept]])
    return repeated_layer(run.source("INPUT"), site.table.ids[site.samples.rows[kept]], points, columns, run.monitor)


def _depth_map(run: Run, site: Site, result: Migration, faults: list[np.ndarray]) -> tuple[Grid, Estimates]:
    kept = np.isfinite(result.depth)
    depths = Samples(result.positions[kept], result.depth[kept], name="depth")
    grid = grid_of(run, replace(site, samples=depths, secondary=[]), hull=True)[0]
    monitor = run.stage(FITTING_SECONDS)
    if grid.size > _MOST_CELLS:
        raise InputError(
            tr("The depth map has {0:,} cells, and the limit is {1:,}. Use larger cells.", grid.size, _MOST_CELLS)
        )
    return grid, krige(
        depths, _drifting_model(depths, faults, monitor.quiet()), grid, faults=faults, monitor=monitor.quiet()
    )
