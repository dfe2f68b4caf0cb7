"""The parameters that choose the samples, and the one place where their layers become a site."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...geostat.data import Samples, clean_samples
from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...geostat.rounding import counted
from ...language import tr
from ..framework import READING, Run
from ..framework import declarations as declare
from ..readers import (
    PointTable,
    WorkingCrs,
    crs_name,
    read_points,
    read_stack,
    vertical_of,
    with_holes,
    z_is_in_geometry,
    z_mode_parameter,
)
from .domain import restricted
from .ground import dem_parameter, read_ground
from .site import Site


def hole_parameter() -> Any:
    return declare.field(
        "HOLE_FIELD", tr("Hole id"), tr("Without it, samples at one x, y are one hole."), usual="hole_id"
    )


def ground_parameter() -> Any:
    return declare.field(
        "GROUND_FIELD",
        tr("Ground elevation (m)"),
        tr("The collar's level. With it, results are drawn in elevation."),
        usual="ground_elevation",
    )


def sample_parameters(required: bool = True, dem: bool = True) -> list[Any]:
    """Declare the layer of samples and its fields, and a DEM unless ``dem`` is off."""
    return [
        declare.layer("INPUT", tr("Samples"), tr("A point layer with one feature for each sample."), required=required),
        declare.field(
            "FIELD", tr("Variable"), tr("The measured property. Empty values and -9999 are skipped."), required=required
        ),
        hole_parameter(),
        declare.field(
            "Z_FIELD",
            tr("Depth or elevation (m)"),
            tr("Leave empty for 2D data, such as the top of a layer."),
            usual="depth",
        ),
        z_mode_parameter(
            tr(
                "What z means. Ground is compared at equal depth, or at equal elevation, and every other z follows "
                "this."
            ),
            from_geometry=True,
        ),
        ground_parameter(),
        *([dem_parameter()] if dem else []),
        *declare.advanced(
            [declare.signed_number("CAP", tr("Cap the variable at"), tr("Higher values are lowered to this one."))]
        ),
    ]


def plan_sample_parameters() -> list[Any]:
    """Declare the layer and the variable alone, for an algorithm that works only in 2D."""
    return [parameter for parameter in sample_parameters() if parameter.name() in ("INPUT", "FIELD")]


def secondary_parameters(required: bool) -> list[Any]:
    """Declare the layer and fields of the secondary variables."""
    return [
        declare.layer(
            "SECONDARY",
            tr("Secondary samples"),
            tr("The layer of the cheap, dense variable. It may be the primary's layer, which is also the default."),
        ),
        # Not marked as required: the dialog has no fields to offer until a layer is chosen.
        declare.field(
            "SECONDARY_FIELD",
            tr("Secondary variables"),
            tr("One or more fields that are correlated with the variable.") + (tr(" Needed.") if required else ""),
            parent="SECONDARY",
            many=True,
        ),
        *declare.advanced(
            [
                declare.field(
                    "SECONDARY_HOLE_FIELD", tr("Secondary hole id"), tr("By default the primary's field."), "SECONDARY"
                ),
                declare.field(
                    "SECONDARY_Z_FIELD",
                    tr("Secondary depth or elevation (m)"),
                    tr("By default the primary's field."),
                    "SECONDARY",
                ),
            ]
        ),
    ]


@dataclass(frozen=True)
class _SampleLayer:
    """A layer parameter, and the names of the fields to read from it. Any but the ``variables`` may be None."""

    parameter: str
    variables: list[str]
    hole: str | None
    z: str | None
    ground: str | None

    @property
    def fields(self) -> list[str]:
        return [name for name in (*self.variables, self.hole, self.z, self.ground) if name]


def read_site(
    run: Run,
    later: Callable[[int], float],
    needs_secondary: bool = False,
    needs_z: bool = False,
    as_logged: bool = False,
) -> Site:
    """Read the samples of every variable, find the ground over them, and keep those in the run's domain.

    ``later`` guesses the seconds that the rest of the run takes for so many features, to pace the progress.
    Samples that are written out again are read ``as_logged``: with depths from the collar, and no ground.
    """
    counts = [max(run.source(name).featureCount(), 0) if run.given(name) else 0 for name in ("INPUT", "SECONDARY")]
    run.expect(READING * sum(counts) + later(counts[0]))
    first = _primary_layer(run, needs_secondary, needs_z)
    second = _secondary_layer(run, first)
    shares_layer = second.parameter == "INPUT"
    fields = first.fields + second.fields if shares_layer and second.variables else first.fields
    table = read_points(run, "INPUT", fields, run.stage(READING * counts[0]))
    frame = WorkingCrs(run, run.source("INPUT").sourceCrs(), table.coordinates[:, :2])
    samples = _capped(_samples_of(run, first, first.variables[0], table, frame), run.number("CAP"), run.monitor)
    second_table = (
        table if shares_layer else read_points(run, "SECONDARY", second.fields, run.stage(READING * counts[1]))
    )
    secondary = [_samples_of(run, second, name, second_table, frame) for name in second.variables]
    if as_logged:
        return Site(samples, secondary, frame, table)
    stack = read_stack(run, "STRATA", frame)
    ground = read_ground(run, frame, [samples, *secondary], stack)
    domain, (samples, *secondary) = restricted(run, stack, ground)
    return Site(samples, secondary, frame, table, stack, domain, ground.surface, ground.depth_datum)


def _primary_layer(run: Run, needs_secondary: bool, needs_z: bool) -> _SampleLayer:
    """Check the choice of fields, and give those of the primary variable."""
    name = run.text("FIELD")
    in_geometry = z_is_in_geometry(run)
    z_field = None if in_geometry else run.text("Z_FIELD")
    if not name:
        raise InputError(tr("{0} is empty. Choose the field to work on.", run.label("FIELD")))
    if not run.field_names("SECONDARY_FIELD") and (needs_secondary or run.given("SECONDARY")):
        raise InputError(
            tr("{0} is empty. Choose the secondary layer, and then its field.", run.label("SECONDARY_FIELD"))
        )
    if needs_z and not (z_field or in_geometry):
        raise InputError(
            tr("This algorithm needs 3D samples. Choose {0}, or krige a map instead.", run.label("Z_FIELD"))
        )
    if in_geometry and not QgsWkbTypes.hasZ(run.source("INPUT").wkbType()):
        raise InputError(
            tr("{0} has no Z in its geometry. Choose a depth or elevation field instead.", run.label("INPUT"))
        )
    if in_geometry and run.given("Z_FIELD"):
        run.monitor.warn(tr("{0} is not used, because z is taken from the geometry.", run.label("Z_FIELD")))
    if name.lower() in ("fid", "objectid"):
        run.monitor.warn(tr("The variable is '{0}', which only numbers the rows. Choose the measured property.", name))
    if z_field == name:
        run.monitor.warn(
            tr(
                "'{0}' is both the variable and the level of the samples. For a map of it, clear {1}.",
                name,
                run.label("Z_FIELD"),
            )
        )
    return _SampleLayer("INPUT", [name], run.text("HOLE_FIELD"), z_field, run.text("GROUND_FIELD"))


def _secondary_layer(run: Run, primary: _SampleLayer) -> _SampleLayer:
    """Give the layer and fields of the secondary variables, which by default are the primary's."""
    if run.given("SECONDARY_Z_FIELD") and not (primary.z or z_is_in_geometry(run)):
        raise InputError(tr("The secondary has a z field but the primary has none. Choose {0}.", run.label("Z_FIELD")))
    names = run.field_names("SECONDARY_FIELD")
    hole = run.text("SECONDARY_HOLE_FIELD") or primary.hole
    z_field = (run.text("SECONDARY_Z_FIELD") or primary.z) if primary.z else None
    if not run.given("SECONDARY"):
        return _SampleLayer("INPUT", names, hole, z_field, primary.ground)
    if hole and hole == primary.hole and not run.has_field("SECONDARY", hole):
        run.monitor.note(tr("The secondary layer has no field '{0}', so its samples at one x, y are one hole.", hole))
        hole = None
    ground = primary.ground if primary.ground and run.has_field("SECONDARY", primary.ground) else None
    return _SampleLayer("SECONDARY", names, hole, z_field, ground)


def _samples_of(run: Run, layer: _SampleLayer, name: str, table: PointTable, frame: WorkingCrs) -> Samples:
    """Turn the field ``name`` of a layer's table into clean samples in the working CRS."""
    monitor = run.monitor
    vertical = vertical_of(run) if layer.z or z_is_in_geometry(run) else None
    points = frame.into(table.coordinates[:, :2], run.source(layer.parameter).sourceCrs(), run.label(layer.parameter))
    if vertical:
        points = np.column_stack([points, table.metres(layer.z, monitor) if layer.z else table.coordinates[:, 2]])
    samples = clean_samples(
        points,
        table.columns[name],
        name=name,
        vertical=vertical,
        holes=table.columns[layer.hole] if layer.hole else None,
        ground=table.metres(layer.ground, monitor) if layer.ground else None,
        crs=crs_name(frame.crs),
        unit=table.units.get(name),
        monitor=monitor,
    )
    samples = with_holes(run, layer.parameter, samples, monitor)
    holes = tr(" in {0}, by {1}", counted(samples.hole_count, "hole"), tr(vertical)) if vertical else tr(", in 2D")
    monitor.note(f"'{name}': {counted(len(samples), 'sample')}{holes}.")
    return samples


def _capped(samples: Samples, cap: float | None, monitor: Monitor) -> Samples:
    if cap is None:
        return samples
    monitor.note(
        tr("'{0}': {1} capped at {2:g}.", samples.name, counted(int((samples.values > cap).sum()), "value"), cap)
    )
    return samples.changed(values=np.minimum(samples.values, cap))
