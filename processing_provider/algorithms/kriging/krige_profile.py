"""Virtual boreholes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.errors import InputError
from ....geostat.reports.pages import add_profiles
from ....geostat.rounding import counted
from ....geostat.targets import Profile
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import Site, ground_of, level_parameters, levels_of, note_air, profile_ground, stated_ground
from ...readers import read_points
from ...styles import point_style
from ...writers import LayerContent, Outputs, estimate_columns, level_columns, repeated_layer
from ..kriging_base import KrigingAlgorithm
from ..kriging_job import KrigingJob


class KrigeProfile(KrigingAlgorithm):
    product = tr("a profile")
    keywords = translatable("virtual log")
    needs_z = True
    usually_reported = True
    summary = tr("""
        Estimates a virtual borehole at each point of a layer. The output has a 3D point for each level, with the
        target's fields, the depth and elevation, the estimate and its uncertainty. The report draws the profiles.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield declare.layer(
            "TARGETS", tr("Profile positions"), tr("One virtual borehole for each point."), required=True
        )
        yield from level_parameters(dem=False)
        yield declare.layer_output("OUTPUT", tr("Profiles"), tr("A point for each level of each virtual borehole."))

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        source, table = run.source("TARGETS"), read_points(run, "TARGETS", [], run.stage(0))
        placed = np.flatnonzero(np.isfinite(table.coordinates[:, :2]).all(axis=1))
        if not len(placed):
            raise InputError(tr("No feature of {0} has a position. Choose another layer.", run.label("TARGETS")))
        if len(placed) < len(table.ids):
            run.monitor.warn(tr("Skipped {0} with no position.", counted(len(table.ids) - len(placed), "target")))
        plan = site.frame.into(table.coordinates[:, :2], source.sourceCrs(), run.label("TARGETS"))
        positions, stated = plan[placed], stated_ground(run, site, plan)[placed]
        levels = levels_of(run, site, count=100)
        profile = Profile(
            positions, ground=profile_ground(stated, positions, ground_of(run, site, positions)), **levels
        )
        note_air(run, site, profile)
        job = KrigingJob(run, outputs, site, positions, (0, next(iter(levels.values()))[2]))
        estimates = job.in_memory(profile)

        def content() -> LayerContent:
            target, level = np.indices(profile.shape).reshape(2, -1)
            ground = None if profile.ground is None else profile.ground[target]
            columns, height = level_columns(profile.levels[level], site.samples.vertical, ground)
            points = np.column_stack([table.coordinates[placed[target], :2], height])
            columns.update(estimate_columns(estimates, (target, level), site.samples.unit))
            return repeated_layer(source, table.ids[placed[target]], points, columns, run.monitor)

        outputs.layer("OUTPUT", job.title(tr("profiles")), content, point_style("estimate", estimates.estimate))
        if outputs.wants("REPORT"):
            with job.report(tr("Profiles"), estimates.estimate, estimates.std) as page:
                add_profiles(page, profile, estimates, job.samples, job.logarithmic)
