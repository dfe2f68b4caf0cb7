"""A site made ready to krige, and its results written out."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..geostat.data.transforms import Estimates
from ..geostat.errors import InputError
from ..geostat.estimation.indicator import indicator_kriger, probabilities
from ..geostat.estimation.kriger import Kriger
from ..geostat.estimation.kriging import evaluate, gathered, predict
from ..geostat.estimation.screening import Screens, faults_of
from ..geostat.estimation.targets import Grid, Targets, Window
from ..geostat.reports.model import add_model_tables
from ..geostat.reports.page import Page, data_in_words
from ..geostat.reports.panel import Panel, estimate_panels
from ..geostat.reports.results import add_summary
from ..geostat.structure.model_file import model_text
from ..language import tr
from .cluster import cluster_executor
from .loading import Style, layer_title
from .modelling import method_of, model_for
from .outputs import Outputs
from .raster_styles import raster_style
from .rasters_out import RasterWriter, contour_layer, placement_of
from .regions import warn_if_far
from .run import DRAWING, FITTING, Run
from .searching import neighbourhood_of
from .shapes_in import read_faults, read_surface
from .site import Site
from .vector_styles import line_style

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


class Job:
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
        self._options: dict[str, Any] = {
            "neighbourhood": neighbourhood_of(run),
            "method": method_of(run),
            "block": block,
            "filter_nugget": run.flag("FILTER_NUGGET"),
            "drift": drift,
            "screens": Screens(faults_of(read_faults(run, site.frame))),
        }
        self._variables = site.flattened.variables
        self.kriger = Kriger(self._variables, self.model, run.monitor, threshold=self.threshold, **self._options)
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
        return indicator_kriger(
            self._variables[0], self.threshold, self._options["neighbourhood"], self._options["screens"], run.monitor
        )

    def _windows(self, targets: Targets) -> Generator[tuple[Window, Estimates], None, None]:
        run, threads = self._run, self._run.integer("THREADS")
        with ExitStack() as stack:
            executor = stack.enter_context(cluster_executor(run.text("DASK_SCHEDULER"), run.monitor))
            windows = stack.enter_context(
                closing(predict(self.kriger, self._site.within(targets), self._monitor, threads, executor))
            )
            if self._indicator is None:
                yield from windows
                return
            shares = stack.enter_context(closing(self._evaluated(partial(probabilities, self._indicator), targets)))
            for (window, estimates), (_, share) in zip(windows, shares):
                yield window, replace(estimates, probability=share)

    def _evaluated(self, function: Any, targets: Targets) -> Generator[tuple[Window, np.ndarray], None, None]:
        return evaluate(function, self._site.within(targets), self._run.monitor.quiet(), self._run.integer("THREADS"))

    def kriger_with(self, **changes: Any) -> Kriger:
        """The same kriging of points, with some options changed."""
        options = {**self._options, "block": None, **changes}
        return Kriger(self._variables, self.kriger.model, self._run.monitor.quiet(), **options)

    def write_derived(self, function: Any, grid: Grid, layers: Mapping[str, tuple[str, Style]]) -> None:
        """``function`` gives a row for each of the outputs in ``layers``, which has their words and styles."""
        place = (1, *grid.shape), placement_of(grid), self._site.frame.crs
        with ExitStack() as stack:
            writers = {
                row: stack.enter_context(
                    RasterWriter(self._outputs.path(name, self.title(tr(words)), style), *place, [words], 128)
                )
                for row, (name, (words, style)) in enumerate(layers.items())
                if self._outputs.wants(name)
            }
            for window, values in stack.enter_context(closing(self._evaluated(function, grid))):
                for row, writer in writers.items():
                    writer.write((0, window[0].start, window[1].start), values[row : row + 1])

    def in_memory(self, targets: Targets) -> Estimates:
        return gathered(self._windows(targets), targets)

    def to_rasters(self, targets: Targets, grid: Grid, band_names: Sequence[str]) -> dict[str, Path]:
        """Krige a grid or volume straight to its files, and give their paths by quantity."""
        shape, block = (len(band_names), *grid.shape), targets._window_shape[-1]
        with closing(self._windows(targets)) as windows:
            return self.write_rasters(windows, shape, placement_of(grid), self._site.frame.crs, band_names, block)

    def panels(self, values: Mapping[str, Any]) -> list[Panel]:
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
