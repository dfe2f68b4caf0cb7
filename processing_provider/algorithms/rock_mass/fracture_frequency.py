"""A block model of fracture frequency."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.fractures import KrigedGroup, krige_groups, rock_quality, summed
from ....geostat.data import Samples, as_text, axis_of, hole_labels, pole_of, to_numbers
from ....geostat.errors import InputError
from ....geostat.kriging.search import Neighbourhood
from ....geostat.reports.drawing import coloured_spread, coloured_values
from ....geostat.reports.pages.applications import frequency_report
from ....geostat.rounding import readable, round_down
from ....geostat.targets import Volume
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    Site,
    extent_and_cells_of,
    grid_parameters,
    ground_over_composites,
    level_parameters,
    levels_of,
)
from ...readers import WorkingCrs, crs_name, read_points
from ...styles import point_style, raster_style
from ...writers import LayerContent, Outputs, level_names, placement_of, point_layer
from ..base import Algorithm

_KRIGING_SECONDS = 8.0
_SHARED_FIELDS = ("hole_id", "top_along", "base_along", "elevation", "max_angle")


class FractureFrequency(Algorithm):
    title = tr("Fracture frequency")
    keywords = translatable("rock rqd p32 block model joints tunnel direction")
    help_text = tr("""
        Kriges each set of fractures in blocks, from the output of Fracture composites. Their sum is the intrinsic
        frequency, which estimates the area of fracture in a cubic metre and does not depend on the drilling.

        With sets it also gives the frequency and the RQD along any direction, such as a tunnel's, whether or not it was
        drilled. Each raster has a band for each level.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.layer("INPUT", tr("Fracture composites"), tr("The output of Fracture composites."), required=True)
        yield declare.number(
            "AZIMUTH",
            tr("Direction: azimuth (degrees from north)"),
            tr("Of the hole or tunnel in mind."),
            0,
            (-360, 360),
        )
        yield declare.number(
            "PLUNGE", tr("Direction: plunge (degrees)"), tr("0 is horizontal, and 90 straight down."), 90, (-90, 90)
        )
        yield from grid_parameters()
        yield from declare.relabelled(
            level_parameters(),
            Z_FROM=(tr("From elevation (m)"), tr("By default the highest composite.")),
            Z_TO=(tr("To elevation (m)"), tr("By default the lowest composite.")),
            DEM=(tr("Ground surface (DEM)"), tr("Blocks above it are left empty. By default it follows the collars.")),
        )
        yield from declare.advanced(
            [
                declare.number(
                    "RADIUS",
                    tr("Search radius (m)"),
                    tr("Blocks with no composite so near are left empty. By default half the site."),
                ),
                declare.count(
                    "MAX_PER_SECTOR",
                    tr("Most composites from one octant"),
                    tr("Eight octants surround each block."),
                    3,
                    50,
                ),
            ]
        )
        yield declare.raster_output("OUTPUT", tr("Intrinsic frequency"), tr("The sum of the corrected groups, in 1/m."))
        yield declare.raster_output(
            "OUTPUT_STD", tr("Standard deviation"), tr("Of the intrinsic frequency of a block.")
        )
        yield declare.raster_output(
            "OUTPUT_DIRECTIONAL", tr("Frequency along the direction"), tr("In 1/m. It needs sets.")
        )
        yield declare.raster_output("OUTPUT_RQD", tr("RQD along the direction"), tr("In percent, from that frequency."))
        yield declare.layer_output(
            "OUTPUT_BLOCKS", tr("Blocks"), tr("A 3D point for each, with every group."), usual=False
        )
        yield declare.report_output(tr("A slice, and each group's variogram and validation."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        run.expect(_KRIGING_SECONDS + (2 * DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        site, poles, length, max_angle = _read_composites(run)
        span = float(np.ptp(site.samples.coordinates, axis=0).max())
        size = run.length("PIXEL_SIZE") or max(length, round_down(span / 30))
        run.parameters = {**run.parameters, "PIXEL_SIZE": size, "Z_STEP": run.length("Z_STEP") or size}
        extent, _, mask = extent_and_cells_of(run, site, 1, margin=0)
        radius = run.length("RADIUS") or float(f"{span / 2:.2g}")
        run.monitor.note(
            tr(
                "Blocks are {0} m wide, and take composites from each octant within {1} m.",
                readable(size),
                readable(radius),
            )
        )
        volume = Volume(extent, size, mask=mask, ground=site.ground, **levels_of(run, site, 1))
        search = Neighbourhood("nearest", radius=radius, sectors="octants", per_sector=run.integer("MAX_PER_SECTOR"))
        groups = krige_groups(
            list(zip(site.variables, poles)),
            volume,
            length,
            search,
            outputs.wants("REPORT"),
            run.stage(_KRIGING_SECONDS),
        )
        total, std = summed(groups, None, max_angle)
        results = {
            "OUTPUT": (tr("Intrinsic frequency"), coloured_values(total, "1/m")),
            "OUTPUT_STD": (tr("Standard deviation"), coloured_spread(std, label="1/m")),
        }
        columns = {"ff_total": total, "std": std}
        if any(pole is not None for pole in poles):
            azimuth, plunge = run.number("AZIMUTH") or 0.0, run.number("PLUNGE") or 0.0
            along, along_std = summed(groups, axis_of(azimuth, plunge), max_angle)
            columns.update(ff_along=along, std_along=along_std, rqd=rock_quality(along))
            direction = tr("azimuth {0:g}°, plunge {1:g}°", azimuth, plunge)
            results["OUTPUT_DIRECTIONAL"] = (tr("Frequency along {0}", direction), coloured_values(along, "1/m"))
            results["OUTPUT_RQD"] = (tr("RQD along {0}", direction), coloured_values(columns["rqd"], "%"))
        else:
            run.monitor.warn(
                tr(
                    "The composites have no sets, so there is no frequency or RQD along a direction. Make them by set "
                    "for those."
                )
            )
        for name, (title, field) in results.items():
            place = placement_of(volume.grid), site.frame.crs, level_names(volume)
            outputs.raster(name, title, field.values, *place, raster_style(name == "OUTPUT_STD"))
        outputs.layer(
            "OUTPUT_BLOCKS",
            tr("Fracture blocks"),
            lambda: _blocks(volume, groups, columns, site),
            point_style("ff_total", total),
        )
        outputs.text("REPORT", lambda: frequency_report(groups, volume, list(results.values()), run.monitor))


def _read_composites(run: Run) -> tuple[Site, list[np.ndarray | None], float, float]:
    """Read the output of Fracture composites.

    Returns a site with a variable for each group, the groups' poles, the length of a composite, and the greatest angle
    that was corrected for.
    """
    source, monitor = run.source("INPUT"), run.monitor
    present = source.fields().names()
    numbers = [match[1] for name in present if (match := re.fullmatch(r"ff_(\d+)", name))]
    if not numbers or not set(_SHARED_FIELDS) <= set(present):
        raise InputError(tr("{0} lacks the fields of Fracture composites. Run that first.", run.label("INPUT")))
    group_fields = [name for name in present if re.fullmatch(r"(ff|group|dip|dipdir)_\d+", name)]
    table = read_points(run, "INPUT", [*_SHARED_FIELDS, *group_fields], run.stage(0))
    frame = WorkingCrs(run, source.sourceCrs(), table.coordinates[:, :2])
    values = {
        name: to_numbers(cells, name, monitor)
        for name, cells in table.columns.items()
        if not name.startswith(("hole", "group"))
    }
    points = np.column_stack(
        [frame.into(table.coordinates[:, :2], source.sourceCrs(), run.label("INPUT")), values["elevation"]]
    )
    lengths = values["base_along"] - values["top_along"]
    must_be_constant = [lengths, *(values[name] for name in values if name.startswith("dip"))]
    if not np.isfinite([*points.T, *values.values()]).all() or np.ptp(must_be_constant, axis=1).max() > 1e-3:
        raise InputError(
            tr(
                "The composites have empty values, or differ in length or in their sets. Make them all in one run of "
                "Fracture composites."
            )
        )
    holes = hole_labels(table.columns["hole_id"], points, monitor)
    variables, poles = [], []
    for number in numbers:
        name = as_text(table.columns.get(f"group_{number}", [number]))[0]
        frequencies = values[f"ff_{number}"]
        variables.append(
            Samples(points, frequencies, holes=holes, vertical="elevation", name=name, crs=crs_name(frame.crs))
        )
        is_set = f"dipdir_{number}" in values
        poles.append(pole_of(values[f"dip_{number}"][0], values[f"dipdir_{number}"][0]) if is_set else None)
    ground = ground_over_composites(run, frame, variables[0], values["top_along"] + lengths / 2)
    site = Site(variables[0], variables[1:], frame, table, ground=ground)
    return site, poles, float(lengths[0]), float(values["max_angle"][0])


def _blocks(volume: Volume, groups: list[KrigedGroup], columns: dict[str, np.ndarray], site: Site) -> LayerContent:
    filled = np.isfinite(columns["ff_total"])
    points = volume.cells()[filled]
    fields = {"elevation": points[:, 2], **{name: values[filled] for name, values in columns.items()}}
    for number, group in enumerate(groups, start=1):
        fields[f"ff_{number}"] = np.broadcast_to(group.estimate, filled.shape)[filled]
    return point_layer(points, site.frame.crs, fields)
