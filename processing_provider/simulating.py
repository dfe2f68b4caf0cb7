"""What the two simulation algorithms share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..geostat.data.samples import Samples
from ..geostat.errors import InputError
from ..geostat.estimation.simulation import simulate, summarised
from ..geostat.estimation.targets import Grid, Section
from ..geostat.reports.page import Page, data_in_words
from ..geostat.reports.panel import Panel, spread_panel, value_panel
from ..geostat.reports.results import add_spread_of_realizations
from ..geostat.reports.structure import add_model_tables
from ..geostat.structure.model import with_first_variable
from . import declarations as declare
from .algorithm import Algorithm
from .domain import domain_parameters
from .frame import Frame, require_crs
from .modelling import model_for, model_parameters, threads_parameter
from .outputs import Outputs
from .rasters_out import placement_of
from .run import DRAWING, FITTING, Run
from .site import Site, read_site, sample_parameters, site_about
from .styles import raster_style

SIMULATION_HELP = """
    Kriging is smoother than the ground. Realizations have its true roughness, so they suit anything that depends on
    extremes or on several places at once. Conditional ones pass through the samples. The same seed gives the same
    realizations, whatever their number.

    With no samples, give a model file with a mean, and say where to simulate.
"""
_SIMULATING = 6.0


class SimulationAlgorithm(Algorithm):
    keywords = "simulation realization random field monte carlo conditional"

    def declare_targets(self) -> Iterable[Any]:
        raise NotImplementedError

    def targets_of(self, run: Run, site: Site) -> Grid | Section:
        raise NotImplementedError

    def outline(self, run: Run) -> tuple[Any, np.ndarray]:
        """With no samples: a CRS, and rows of x, y and perhaps z that bound the targets."""
        raise NotImplementedError

    def draw(self, run: Run, page: Page, targets: Any, maps: list[tuple[str, Panel]], site: Site) -> None:
        raise NotImplementedError

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters(required=False)
        yield from self.declare_targets()
        yield declare.count("REALIZATIONS", "Realizations", "One band each. Quantiles need about 100.", 20, most=10_000)
        yield declare.number("SEED", "Seed", "Another seed gives other realizations.", 1, whole=True)
        yield declare.flag(
            "UNCONDITIONAL", "Unconditional", "Takes only the statistics from the samples, and does not honour them."
        )
        yield from model_parameters(secondary=False)
        yield from domain_parameters()
        yield from declare.advanced(
            [
                declare.text("QUANTILES", "Quantiles (%)", "Separated by commas.", "5,50,95"),
                declare.signed_number("MEAN", "Known mean", "Makes it simple kriging. In transformed units."),
                threads_parameter(),
            ]
        )
        yield declare.raster_output("OUTPUT", "Realizations", "One band for each.")
        yield declare.raster_output("OUTPUT_STD", "Standard deviation", "Of the realizations, at each cell.")
        yield declare.raster_output(
            "OUTPUT_MEAN", "Mean", "Of the realizations. It tends to the kriged estimate.", False
        )
        yield declare.raster_output("OUTPUT_QUANTILES", "Quantiles", "One band for each, in the order given.")
        yield declare.report_output("Some realizations, and their spread beside the samples'.")

    def execute(self, run: Run, outputs: Outputs) -> None:
        quantiles = run.numbers("QUANTILES", "5,50,95", (0, 100))
        fitting, has_samples = FITTING * (not run.given("MODEL")), run.given("INPUT")
        later = fitting + _SIMULATING + 1 + DRAWING * outputs.wants("REPORT")
        site = read_site(run, lambda count: later) if has_samples else self._without_samples(run, later)
        targets, model = self.targets_of(run, site), model_for(run, site, None, run.stage(fitting))
        if not has_samples and model.variables[0].mean is None:
            raise InputError(f"With no samples, the mean is unknown. Give {run.label('MEAN')}.")
        if not has_samples:
            site = replace(site, samples=site.samples.changed(name=model.variables[0].name))
            model = with_first_variable(model, measurement_error=0.0)
        count, seed = run.integer("REALIZATIONS") or 1, run.integer("SEED") or 0
        conditional = has_samples and not run.flag("UNCONDITIONAL")
        fields = simulate(
            site.flattened.samples if has_samples else None,
            model,
            site.within(targets),
            realizations=count,
            seed=seed,
            conditional=conditional,
            threads=run.integer("THREADS"),
            monitor=run.stage(_SIMULATING),
        )
        kind = "Conditional realizations" if conditional else "Unconditional realizations"
        run.monitor.note(f"{kind}: {count:,}, from the seed {seed}.")
        mean, std, levels = summarised(fields, quantiles, run.stage(1))
        name, logarithmic = site.samples.name, model.variables[0].transform == "log"
        if np.nanmin(fields) < 0 <= site.samples.values.min() and has_samples:
            run.monitor.warn("Some realizations go below zero, though no sample does. Use a log or normal scores.")
        placement, crs = placement_of(targets), site.frame.crs if isinstance(targets, Grid) else None
        for output, words, values, bands in (
            ("OUTPUT", "realizations", fields, [f"realization {number + 1}" for number in range(count)]),
            ("OUTPUT_STD", "standard deviation", std[None], [name]),
            ("OUTPUT_MEAN", "mean", mean[None], [name]),
            ("OUTPUT_QUANTILES", "quantiles", levels, [f"quantile {own:g} %" for own in quantiles]),
        ):
            style = raster_style(output == "OUTPUT_STD", logarithmic)
            outputs.raster(output, f"{name} {words}", values, placement, crs, bands, style)
        if outputs.wants("REPORT"):
            page = Page(
                f"Simulation of {name}", f"{kind} · {data_in_words(site.samples)}" if has_samples else kind, run.monitor
            )
            shared = value_panel(fields[:4], name, logarithmic)
            maps = [(f"Realization {number + 1}", replace(shared, values=own)) for number, own in enumerate(fields[:2])]
            maps += [("Mean", replace(shared, values=mean)), ("Standard deviation", spread_panel(std, logarithmic))]
            self.draw(run, page, targets, maps[: 4 if count > 1 else 1], site)
            add_spread_of_realizations(page, fields, site.samples if has_samples else None, name, logarithmic)
            add_model_tables(page, model)
            outputs.text("REPORT", page.html)

    def _without_samples(self, run: Run, seconds: float) -> Site:
        """The corners of the targets stand in for samples, wherever a default is drawn from those."""
        if not run.given("MODEL"):
            raise InputError(f"Choose {run.label('INPUT')}, or else {run.label('MODEL')}.")
        if any(run.given(name) for name in ("STRATA", "UNIT", "SAMPLES_FROM", "SAMPLES_TO")):
            raise InputError(f"A unit or a range of levels needs {run.label('INPUT')}. Choose it, or clear those.")
        run.expect(seconds)
        crs, corners = self.outline(run)
        require_crs(crs, "The area to simulate")
        frame = Frame(run, crs, corners[:, :2])
        placed = np.column_stack([frame.into(corners[:, :2], crs, "The area to simulate"), corners[:, 2:]])
        vertical = run.choice("Z_MODE", ("depth", "elevation", "elevation")) if corners.shape[1] == 3 else None
        return site_about(Samples(placed, np.zeros(len(placed)), vertical=vertical), frame)
