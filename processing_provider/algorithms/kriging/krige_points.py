"""Estimates at given points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.data.cleaning import to_numbers
from ....geostat.errors import InputError
from ....geostat.estimation.targets import Points
from ....geostat.reports.results import add_points
from ....geostat.rounding import counted
from ... import declarations as declare
from ...job import Job
from ...kriging import KrigingAlgorithm
from ...layers_out import estimate_columns, extended_layer
from ...outputs import Outputs
from ...point_table import read_points
from ...run import Run
from ...site import Z_MODES, Site
from ...styles import point_style


class KrigePoints(KrigingAlgorithm):
    product = "at points"
    summary = """
        Estimates a variable at the points of a layer. The output keeps their fields and order, and adds the estimate,
        its variance and standard deviation, the median and the 90 % interval.
    """

    def declare_targets(self) -> Iterable[Any]:
        yield declare.layer("TARGETS", "Target points", "Where to estimate.", required=True)
        yield declare.field(
            "TARGET_Z_FIELD",
            "Target depth or elevation (m)",
            "For 3D samples. By default a field named like the samples', or the geometry's Z if they use theirs.",
            parent="TARGETS",
        )
        yield declare.layer_output("OUTPUT", "Estimates", "The target points with their results.")

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        source, z_field = run.source("TARGETS"), self._z_field(run, site)
        table = read_points(run, "TARGETS", [z_field] if z_field else [], run.stage(0))
        plan = site.frame.into(table.coordinates[:, :2], source.sourceCrs(), run.label("TARGETS"))
        levels = [to_numbers(table.columns[z_field], z_field, run.monitor)] if z_field else [table.coordinates[:, 2]]
        points = np.column_stack([plan, *levels * bool(site.samples.vertical)])
        unplaced = int((~np.isfinite(points).all(axis=1)).sum())
        if unplaced == len(points):
            raise InputError(
                f"No target has a position{' and a z' * bool(site.samples.vertical)}. Check "
                f"{run.label('TARGET_Z_FIELD')}."
            )
        if unplaced:
            run.monitor.warn(
                f"{counted(unplaced, 'target')} with no position or no z kept in the output, with no estimate."
            )
        job = Job(run, outputs, site, plan, (0, 0))
        estimates = job.in_memory(Points(points))
        outputs.layer(
            "OUTPUT",
            job.title("estimates"),
            lambda: extended_layer(source, table.ids, estimate_columns(estimates), run.monitor),
            point_style("estimate", estimates.estimate),
        )
        if outputs.wants("REPORT"):
            with job.report("Estimates", estimates.estimate, estimates.std) as page:
                add_points(page, points, estimates, job.samples, job.logarithmic)

    @staticmethod
    def _z_field(run: Run, site: Site) -> str | None:
        name = run.text("TARGET_Z_FIELD")
        if site.samples.vertical is None:
            if name:
                raise InputError(
                    f"The targets have a z field, but the samples are 2D. Choose {run.label('Z_FIELD')} too."
                )
            return None
        if name or run.choice("Z_MODE", Z_MODES) == "geometry":
            return name
        name = run.text("Z_FIELD")
        if run.source("TARGETS").fields().lookupField(name) < 0:
            raise InputError(
                f"The samples are 3D, so each target needs its {site.samples.vertical}. Choose "
                f"{run.label('TARGET_Z_FIELD')}."
            )
        run.monitor.note(f"The targets' {site.samples.vertical} is taken from their field '{name}'.")
        return name
