"""What the two simulation algorithms share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...geostat.data import Samples
from ...geostat.errors import InputError
from ...geostat.models import Layering, with_first_variable
from ...geostat.reports.drawing import ColourField, Reach, cautions_of, coloured_spread, coloured_values
from ...geostat.reports.pages import Page, add_model_tables, add_spread_of_realizations, data_in_words
from ...geostat.simulation import require_room, simulate, summarise_realizations
from ...geostat.targets import Grid, Section
from ...language import tr, translatable
from ..framework import DRAWING_SECONDS, Run, fitting_seconds
from ..framework import declarations as declare
from ..parameters import (
    Site,
    domain_parameters,
    model_for,
    model_parameters,
    read_site,
    sample_parameters,
    stand_in_site,
    threads_parameter,
)
from ..readers import WorkingCrs, require_crs, vertical_of
from ..styles import raster_style
from ..writers import Outputs, layer_title, placement_of
from .base import Algorithm

_COMMON_HELP = tr("""
    Kriging is smoother than the ground. Realizations have its true roughness, so they suit anything that depends on
    extremes or on several places at once. Conditional ones pass through the samples. The same seed gives the same
    realizations, whatever their number.

    With no samples, give a model file with a mean, and say where to simulate.
""")
# Rough seconds, to pace the progress bar.
_SIMULATING = 6.0


class SimulationAlgorithm(Algorithm):
    """The base of the simulation algorithms. A subclass gives its targets, and draws them in the report."""

    keywords = translatable("simulation realization random field monte carlo conditional")
    summary: str

    def shortHelpString(self) -> str:
        return f"{self.summary}\n{_COMMON_HELP}"

    def declare_targets(self) -> Iterable[Any]:
        raise NotImplementedError

    def targets_of(self, run: Run, site: Site) -> Grid | Section:
        raise NotImplementedError

    def outline(self, run: Run) -> tuple[Any, np.ndarray]:
        """Say where to simulate when there are no samples: a CRS, and rows of x, y and perhaps z around the targets."""
        raise NotImplementedError

    def draw(self, run: Run, page: Page, targets: Any, maps: list[tuple[str, ColourField]], site: Site) -> None:
        raise NotImplementedError

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters(required=False)
        yield from self.declare_targets()
        yield declare.count(
            "REALIZATIONS", tr("Realizations"), tr("One band each. Quantiles need about 100."), 20, most=10_000
        )
        yield declare.number("SEED", tr("Seed"), tr("Another seed gives other realizations."), 1, whole=True)
        yield declare.flag(
            "UNCONDITIONAL",
            tr("Unconditional"),
            tr("Takes only the statistics from the samples, and does not honour them."),
        )
        yield from model_parameters(secondary=False)
        yield from domain_parameters()
        yield from declare.advanced(
            [
                declare.text("QUANTILES", tr("Quantiles (%)"), tr("Separated by commas."), "5,50,95"),
                declare.signed_number("MEAN", tr("Known mean"), tr("Makes it simple kriging. In transformed units.")),
                threads_parameter(),
            ]
        )
        yield declare.raster_output("OUTPUT", tr("Realizations"), tr("One band for each."))
        yield declare.raster_output("OUTPUT_STD", tr("Standard deviation"), tr("Of the realizations, at each cell."))
        yield declare.raster_output(
            "OUTPUT_MEAN", tr("Mean"), tr("Of the realizations. It tends to the kriged estimate."), False
        )
        yield declare.raster_output("OUTPUT_QUANTILES", tr("Quantiles"), tr("One band for each, in the order given."))
        yield declare.report_output(tr("Some realizations, and their spread beside the samples'."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        # What was said of the destinations is in the log, and does not belong on a drawing.
        run.monitor.messages.clear()
        quantiles = run.numbers("QUANTILES", "5,50,95", (0, 100))
        has_samples = run.given("INPUT")
        later = fitting_seconds(run) + _SIMULATING + 1 + (DRAWING_SECONDS if outputs.wants("REPORT") else 0)
        site = read_site(run, lambda count: later) if has_samples else self._without_samples(run, later)
        count = run.integer("REALIZATIONS") or 1
        seed = run.integer("SEED") or 0
        targets = self.targets_of(run, site)
        require_room(targets, count, len(quantiles))
        model = model_for(run, site, None, run.stage(fitting_seconds(run)))
        if not has_samples:
            if model.variables[0].mean is None:
                raise InputError(tr("With no samples, the mean is unknown. Give {0}.", run.label("MEAN")))
            site = replace(site, samples=site.samples.changed(name=model.variables[0].label))
            model = with_first_variable(model, measurement_error=0.0)
        conditional = has_samples and not run.flag("UNCONDITIONAL")
        realizations = simulate(
            site.flattened.samples if has_samples else None,
            model,
            site.within(targets),
            realizations=count,
            seed=seed,
            conditional=conditional,
            ground=site.flattened.ground,
            threads=run.integer("THREADS"),
            monitor=run.stage(_SIMULATING),
        )
        kind = tr("Conditional realizations") if conditional else tr("Unconditional realizations")
        run.monitor.note(tr("{0}: {1:,}, from the seed {2}.", kind, count, seed))
        mean, std, at_quantiles = summarise_realizations(realizations, quantiles, run.stage(1))
        name = site.samples.label
        logarithmic = model.variables[0].transform == "log"
        if np.nanmin(realizations) < 0 <= site.samples.values.min() and has_samples:
            run.monitor.warn(tr("Some realizations go below zero, though no sample does. Use a log or normal scores."))
        crs = site.frame.crs if isinstance(targets, Grid) else None
        for output, words, values, bands in (
            ("OUTPUT", tr("realizations"), realizations, [f"realization {number + 1}" for number in range(count)]),
            ("OUTPUT_STD", tr("standard deviation"), std[None], [site.samples.name]),
            ("OUTPUT_MEAN", tr("mean"), mean[None], [site.samples.name]),
            ("OUTPUT_QUANTILES", tr("quantiles"), at_quantiles, [f"quantile {percent:g} %" for percent in quantiles]),
        ):
            style = raster_style(output == "OUTPUT_STD", logarithmic)
            outputs.raster(output, layer_title(name, words), values, placement_of(targets), crs, bands, style)
        if outputs.wants("REPORT"):
            subtitle = f"{kind} · {data_in_words(site.samples)}" if has_samples else kind
            page = Page(tr("Simulation of {0}", name), subtitle, run.monitor, cautions_of([], model))
            maps = _maps(realizations, mean, std, name, logarithmic)
            if conditional:
                layering = Layering.for_samples(model.follows, [site.samples], site.flattened.ground)
                fading = np.where(np.isnan(mean), np.nan, Reach([site.samples], layering).fading_of(targets))
                maps = [(title, replace(field, fading=fading)) for title, field in maps]
            self.draw(run, page, targets, maps, site)
            add_spread_of_realizations(page, realizations, site.samples if has_samples else None, name, logarithmic)
            add_model_tables(page, model)
            outputs.text("REPORT", page.html)

    def _without_samples(self, run: Run, seconds: float) -> Site:
        """Make a site from the corners of the targets, which stand in for samples wherever those set a default."""
        if not run.given("MODEL"):
            raise InputError(tr("Choose {0}, or else {1}.", run.label("INPUT"), run.label("MODEL")))
        if any(run.given(name) for name in ("STRATA", "UNIT", "SAMPLES_FROM", "SAMPLES_TO")):
            raise InputError(
                tr("A unit or a range of levels needs {0}. Choose it, or clear those.", run.label("INPUT"))
            )
        run.expect(seconds)
        crs, corners = self.outline(run)
        require_crs(crs, tr("The area to simulate"))
        frame = WorkingCrs(run, crs, corners[:, :2])
        placed = np.column_stack([frame.into(corners[:, :2], crs, tr("The area to simulate")), corners[:, 2:]])
        vertical = vertical_of(run) if corners.shape[1] == 3 else None
        return stand_in_site(Samples(placed, np.zeros(len(placed)), vertical=vertical), frame)


def _maps(
    realizations: np.ndarray, mean: np.ndarray, std: np.ndarray, name: str, logarithmic: bool
) -> list[tuple[str, ColourField]]:
    """Describe the report's titled maps: two realizations, the mean and the deviation, or a lone realization."""
    scale = coloured_values(realizations[:4], name, logarithmic)
    maps = [
        (tr("Realization {0}", number), replace(scale, values=values))
        for number, values in enumerate(realizations[:2], start=1)
    ]
    if len(realizations) > 1:
        maps += [
            (tr("Mean"), replace(scale, values=mean)),
            (tr("Standard deviation"), coloured_spread(std, logarithmic)),
        ]
    return maps
