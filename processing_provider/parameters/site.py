"""The one place where layers become samples, and the parameters that say how."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...geostat.data import Samples, Stack, Surface, clean_samples
from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...geostat.rounding import counted
from ...geostat.targets import Domain, Targets, Within
from ...language import tr
from ..framework import READING, Run
from ..framework import declarations as declare
from ..readers import PointTable, WorkingCrs, crs_name, read_points, read_stack, with_holes
from .domain import restricted
from .ground import dem_parameter, read_ground

Z_MODES = ("depth", "elevation", "geometry")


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


def z_mode_parameter(help_text: str, from_geometry: bool = False) -> Any:
    labels = [tr("Depth, positive down"), tr("Elevation"), *[tr("Elevation from the geometry's Z")] * from_geometry]
    return declare.choice("Z_MODE", tr("Vertical coordinate"), help_text, labels)


def sample_parameters(required: bool = True, dem: bool = True) -> list[Any]:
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
    return [parameter for parameter in sample_parameters() if parameter.name() in ("INPUT", "FIELD")]


def secondary_parameters(required: bool) -> list[Any]:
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
            tr("One or more fields that are correlated with the variable.") + tr(" Needed.") * required,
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


@dataclass(frozen=True, eq=False)
class Site:
    """The samples of a run, in the working CRS. Their ``rows`` are positions in ``table``, for the primary.

    ``ground`` is the run's one ground surface, if any is known. In 3D the ``domain`` leaves out what lies above it.
    ``depth_datum`` is the surface from which the depths of inclined holes were measured anew, if they were.
    """

    samples: Samples
    secondary: list[Samples]
    frame: WorkingCrs
    table: PointTable
    stack: Stack | None = None
    domain: Domain | None = None
    ground: Surface | None = None
    depth_datum: Surface | None = None

    @property
    def flattened(self) -> Site:
        """The samples in the coordinates that are modelled and kriged."""
        if self.domain is None or self.domain.flatten == "none":
            return self
        first, *others = map(self.domain.flattened, self.variables)
        return Site(first, others, self.frame, self.table)

    def within(self, targets: Targets) -> Targets:
        return targets if self.domain is None else Within(targets, self.domain)

    @property
    def variables(self) -> list[Samples]:
        return [self.samples, *self.secondary]

    @property
    def coordinates(self) -> np.ndarray:
        return np.concatenate([part.coordinates for part in self.variables])


def site_about(samples: Samples, frame: WorkingCrs) -> Site:
    """For points that are not a layer's samples, but set the default extent and levels as samples would."""
    unprojected = np.column_stack([frame.back(samples.coordinates[:, :2], frame.source_crs), samples.z])
    return Site(samples, [], frame, PointTable(samples.rows, unprojected, {}))


def read_site(
    run: Run,
    later: Callable[[int], float],
    needs_secondary: bool = False,
    needs_z: bool = False,
    as_logged: bool = False,
) -> Site:
    """``later`` guesses the seconds that the rest of the run takes for so many features, to pace the progress.

    Samples that are written out again are read ``as_logged``: with depths from the collar, and no ground.
    """
    monitor = run.monitor
    counts = [max(run.source(name).featureCount(), 0) if run.given(name) else 0 for name in ("INPUT", "SECONDARY")]
    run.expect(READING * sum(counts) + later(counts[0]))
    mode = run.choice("Z_MODE", Z_MODES)
    name, hole, ground = (run.text(key) for key in ("FIELD", "HOLE_FIELD", "GROUND_FIELD"))
    z_field = None if mode == "geometry" else run.text("Z_FIELD")
    vertical = "elevation" if mode == "geometry" else mode if z_field else None
    others = run.field_names("SECONDARY_FIELD")
    if not name:
        raise InputError(tr("{0} is empty. Choose the field to work on.", run.label("FIELD")))
    if not others and (needs_secondary or run.given("SECONDARY")):
        raise InputError(
            tr("{0} is empty. Choose the secondary layer, and then its field.", run.label("SECONDARY_FIELD"))
        )
    if needs_z and vertical is None:
        raise InputError(
            tr("This algorithm needs 3D samples. Choose {0}, or krige a map instead.", run.label("Z_FIELD"))
        )
    if mode == "geometry" and not QgsWkbTypes.hasZ(run.source("INPUT").wkbType()):
        raise InputError(
            tr("{0} has no Z in its geometry. Choose a depth or elevation field instead.", run.label("INPUT"))
        )
    if mode == "geometry" and run.given("Z_FIELD"):
        monitor.warn(tr("{0} is not used, because z is taken from the geometry.", run.label("Z_FIELD")))

    if name.lower() in ("fid", "objectid"):
        monitor.warn(tr("The variable is '{0}', which only numbers the rows. Choose the measured property.", name))
    if z_field == name:
        monitor.warn(
            tr(
                "'{0}' is both the variable and the level of the samples. For a map of it, clear {1}.",
                name,
                run.label("Z_FIELD"),
            )
        )
    own_layer = run.given("SECONDARY")
    second_hole, second_z = (
        run.text("SECONDARY_HOLE_FIELD") or hole,
        z_field and (run.text("SECONDARY_Z_FIELD") or z_field),
    )
    if run.given("SECONDARY_Z_FIELD") and vertical is None:
        raise InputError(tr("The secondary has a z field but the primary has none. Choose {0}.", run.label("Z_FIELD")))
    if own_layer and hole and second_hole == hole and run.source("SECONDARY").fields().lookupField(hole) < 0:
        monitor.note(tr("The secondary layer has no field '{0}', so its samples at one x, y are one hole.", hole))
        second_hole = None
    shares_ground = own_layer and ground and run.source("SECONDARY").fields().lookupField(ground) >= 0
    second_ground = ground if shares_ground else None
    second_fields = [own for own in (*others, second_hole, second_z, second_ground) if own] if others else []
    first_fields = [own for own in (name, hole, z_field, ground) if own] + ([] if own_layer else second_fields)
    table = read_points(run, "INPUT", first_fields, run.stage(READING * counts[0]))
    frame = WorkingCrs(run, run.source("INPUT").sourceCrs(), table.coordinates[:, :2])

    def samples_of(own: PointTable, layer: str, field: str, hole_field: str | None, z: str | None) -> Samples:
        plan = frame.into(own.coordinates[:, :2], run.source(layer).sourceCrs(), run.label(layer))
        levels = [own.metres(z, monitor)] if z else [own.coordinates[:, 2]] * bool(vertical)
        samples = clean_samples(
            np.column_stack([plan, *levels]),
            own.columns[field],
            name=field,
            vertical=vertical,
            holes=own.columns[hole_field] if hole_field else None,
            ground=own.metres(ground, monitor) if ground and (own is table or second_ground) else None,
            crs=crs_name(frame.crs),
            unit=own.units.get(field),
            monitor=monitor,
        )
        samples = with_holes(run, layer, samples, monitor)
        holes = tr(" in {0}, by {1}", counted(samples.hole_count, "hole"), tr(vertical)) if vertical else tr(", in 2D")
        monitor.note(f"'{field}': {counted(len(samples), 'sample')}{holes}.")
        return samples

    samples = _capped(samples_of(table, "INPUT", name, hole, z_field), run.number("CAP"), monitor)
    second = read_points(run, "SECONDARY", second_fields, run.stage(READING * counts[1])) if own_layer else table
    secondary = [
        samples_of(second, "SECONDARY" if own_layer else "INPUT", own, second_hole, second_z) for own in others
    ]
    if as_logged:
        return Site(samples, secondary, frame, table)
    stack = read_stack(run, "STRATA", frame)
    found = read_ground(run, frame, [samples, *secondary], stack)
    domain, (samples, *secondary) = restricted(run, stack, found)
    return Site(samples, secondary, frame, table, stack, domain, found.surface, found.depth_datum)


def _capped(samples: Samples, cap: float | None, monitor: Monitor) -> Samples:
    if cap is None:
        return samples
    monitor.note(
        tr("'{0}': {1} capped at {2:g}.", samples.name, counted(int((samples.values > cap).sum()), "value"), cap)
    )
    return samples.changed(values=np.minimum(samples.values, cap))
