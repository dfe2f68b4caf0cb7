"""A site made ready to krige, and its results written out."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...geostat.data import Estimates
from ...geostat.errors import InputError
from ...geostat.kriging import Kriger, Prediction, evaluate, gathered, indicator_kriger, predict
from ...geostat.models import model_text
from ...geostat.reports.drawing import ColourField, estimate_panels
from ...geostat.reports.pages import Page, add_model_tables, add_summary, data_in_words
from ...geostat.targets import Grid, Targets, Window
from ...language import tr
from ..framework import DRAWING, FITTING, Run, cluster_executor
from ..parameters import Site, kriging_options_of, model_for, warn_if_far
from ..readers import read_surface
from ..styles import Style, line_style, raster_style
from ..writers import Outputs, RasterWriter, contour_layer, layer_title, placement_of

Windows = Generator[tuple[Window, np.ndarray], None, None]

# Output, the attribute of Estimates that it holds, and the end of its layer's name.
_RASTERS = {
    "OUTPUT": ("estimate", tr("estimate")),
    "OUTPUT_STD": ("std", tr("standard deviation")),
    "OUTPUT_LOWER": ("lower", tr("lower 90 % bound")),
    "OUTPUT_UPPER": ("upper", tr("upper 90 % bound")),
    "OUTPUT_MEDIAN": ("median", tr("median")),
    "OUTPUT_PROBABILITY": ("probability", tr("probability of exceeding")),
}


def expected_seconds(run: Run, outputs: Outputs, sample_count: int) -> tuple[float, float, float]:
    """A guess at the time to fit, to krige and to finish. Larger sites are usually given more cells."""
    drawing = DRAWING * (outputs.wants("REPORT") + outputs.wants("PLATE"))
    return FITTING * (not run.given("MODEL")), 1 + 1.5e-5 * sample_count, 0.02 + drawing


class KrigingJob:
    """A site made ready to krige. ``bounds`` are rows of x, y around the targets; ``cell`` is a width and height."""

    def __init__(self, run: Run, outputs: Outputs, site: Site, bounds: np.ndarray, cell: tuple[float, float]) -> None:
        self._run, self._outputs, self._site = run, outputs, site
        warn_if_far(run, site, bounds)
        block = self._block(cell)
        reach = np.array([-1, 1])[:, None] * (block[0] if block else 0)
        around = np.vstack([site.coordinates[:, :2], [np.nanmin(bounds, axis=0), np.nanmax(bounds, axis=0)] + reach])
        drift = read_surface(run, "DRIFT", site.frame, around)
        fitting, kriging, _ = expected_seconds(run, outputs, len(site.table.ids))
        self.model = model_for(run, site, drift, run.stage(fitting))
        self._monitor = run.stage(kriging)
        self.threshold = run.number("THRESHOLD")
        options = replace(
            kriging_options_of(run, site, drift),
            block=block,
            filter_nugget=run.flag("FILTER_NUGGET"),
            threshold=self.threshold,
        )
        self._variables = site.flattened.variables
        self.kriger = Kriger(self._variables, self.model, run.monitor, options)
        self._indicator = self._indicator_kriger(block)
        self.samples = site.samples.take(np.isin(site.samples.rows, self.kriger.prepared[0].given.rows))
        self.logarithmic = self.model.variables[0].transform == "log"
        if self.model.variables[0].transform != "none":
            run.monitor.note(
                tr("Results are transformed back to the data's units. The estimate is the mean, not the median.")
            )
        outputs.text("OUTPUT_MODEL", lambda: model_text(self.model))

    def _block(self, cell: tuple[float, float]) -> tuple[float, float, float] | None:
        run = self._run
        width, height = run.number("BLOCK_SIZE"), run.number("BLOCK_HEIGHT")
        if not (run.choice("SUPPORT", (False, True)) or width or height):
            return None
        width = cell[0] if width is None else width
        height = (cell[1] if height is None else height) * bool(self._site.samples.vertical)
        if not (width or height):
            raise InputError(tr("Block support needs a size. Give {0}.", run.label("BLOCK_SIZE")))
        sides = f"{width:g} × {width:g}" + f" × {height:g}" * bool(height)
        run.monitor.note(tr("Estimates are averages over blocks of {0} m.", sides))
        return width, width, height

    def _indicator_kriger(self, block: Sequence[float] | None) -> Kriger | None:
        run = self._run
        if not run.choice("PROBABILITY_METHOD", (False, True)):
            return None
        if self.threshold is None or block:
            raise InputError(
                tr(
                    "Indicator kriging needs {0}, and point support. Give those, or use the Gaussian model.",
                    run.label("THRESHOLD"),
                )
            )
        if self._site.secondary:
            run.monitor.warn(tr("Indicator kriging does not use the secondary variables. The Gaussian model does."))
        return indicator_kriger(self._variables[0], self.threshold, self.kriger.options, run.monitor)

    def _predictions(self, targets: Targets) -> Generator[Prediction, None, None]:
        run = self._run
        with ExitStack() as stack:
            executor = stack.enter_context(cluster_executor(run.text("DASK_SCHEDULER"), run.monitor))
            predictions = predict(
                self.kriger, self._site.within(targets), self._monitor, run.integer("THREADS"), executor
            )
            stack.enter_context(closing(predictions))
            if self._indicator is None:
                yield from predictions
                return
            shares = stack.enter_context(closing(self.estimated_by(self._indicator, targets)))
            for prediction, (_, share) in zip(predictions, shares):
                estimates = replace(prediction.estimates, probability=np.clip(share[0], 0, 1))
                yield replace(prediction, estimates=estimates)

    def estimated_by(self, kriger: Kriger, targets: Targets) -> Windows:
        """Predict with another kriger, whose warnings would only repeat or confuse those of the job's own."""
        quiet, threads = self._run.monitor.quiet(), self._run.integer("THREADS")
        with closing(predict(kriger, self._site.within(targets), quiet, threads, allow_gaps=True)) as predictions:
            yield from ((prediction.window, prediction.estimates.estimate[None]) for prediction in predictions)

    def evaluated(self, function: Any, targets: Targets) -> Windows:
        """Run a function of points, such as a drift or a gradient, on the targets."""
        return evaluate(function, self._site.within(targets), self._run.monitor.quiet(), self._run.integer("THREADS"))

    def write_derived(self, windows: Windows, grid: Grid, layers: Mapping[str, tuple[str, Style]]) -> None:
        """Write each row of the ``windows`` to its output in ``layers``, which has their words and styles."""
        place = (1, *grid.shape), placement_of(grid), self._site.frame.crs
        with ExitStack() as stack:
            writers = {
                row: stack.enter_context(
                    RasterWriter(self._outputs.path(name, self.title(tr(words)), style), *place, [words], 128)
                )
                for row, (name, (words, style)) in enumerate(layers.items())
                if self._outputs.wants(name)
            }
            for window, values in stack.enter_context(closing(windows)):
                for row, writer in writers.items():
                    writer.write((0, window[0].start, window[1].start), values[row : row + 1])

    def in_memory(self, targets: Targets) -> Estimates:
        return gathered(self._predictions(targets), targets)

    def to_rasters(self, targets: Targets, grid: Grid, band_names: Sequence[str]) -> dict[str, Path]:
        """Krige a grid or volume straight to its files, and give their paths by quantity."""
        shape, block = (len(band_names), *grid.shape), targets.window_shape[-1]
        with closing(self._predictions(targets)) as predictions:
            windows = ((prediction.window, prediction.estimates) for prediction in predictions)
            return self.write_rasters(windows, shape, placement_of(grid), self._site.frame.crs, band_names, block)

    def panels(self, values: Mapping[str, Any]) -> list[ColourField]:
        return estimate_panels(values, self.samples.label, self.logarithmic, self.threshold)

    def write_rasters(
        self,
        windows: Iterable[tuple[Sequence[slice], Estimates]],
        shape: Sequence[int],
        placement: Sequence[float],
        crs: Any,
        band_names: Sequence[str],
        block: int = 128,
    ) -> dict[str, Path]:
        paths = {
            quantity: self._outputs.path(
                name,
                self.title(f"{words} {self.threshold:g}" if quantity == "probability" else words),
                raster_style(quantity == "std", self.logarithmic, quantity == "probability"),
            )
            for name, (quantity, words) in _RASTERS.items()
            if self._outputs.wants(name)
        }
        with ExitStack() as stack:
            writers = {
                key: stack.enter_context(RasterWriter(path, shape, placement, crs, band_names, block))
                for key, path in paths.items()
            }
            for quantity, writer in writers.items():
                if self.samples.unit and quantity != "probability":
                    writer.set_unit(self.samples.unit)
            for window, estimates in windows:
                corner = [0, *(part.start for part in window)][-3:]
                for quantity, writer in writers.items():
                    values = getattr(estimates, quantity)
                    writer.write(corner, values.reshape(-1, *values.shape[-2:]))
        interval = self._run.length("CONTOUR_INTERVAL")
        contours = partial(contour_layer, paths["estimate"], crs, interval, self._run.monitor)
        self._outputs.layer("OUTPUT_CONTOURS", self.title(tr("contours")), contours, line_style("estimate"))
        return paths

    def title(self, words: str) -> str:
        return layer_title(self.samples.label, words)

    @contextmanager
    def report(self, product: str, estimate: np.ndarray, std: np.ndarray) -> Iterator[Page]:
        """Add the figures inside the block."""
        page = Page(
            tr("{0} of {1}", product, self.samples.label),
            f"{self.kriger.description} · {data_in_words(self.samples)}",
            self._run.monitor,
        )
        page.heading(tr("Result"))
        add_summary(page, estimate, std, self.samples)
        yield page
        add_model_tables(page, self.model)
        self._outputs.text("REPORT", page.html)
