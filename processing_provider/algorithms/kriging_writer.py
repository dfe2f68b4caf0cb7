"""The outputs that the kriging algorithms share: rasters, contours, points, the model and the report."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...geostat.data import Estimates
from ...geostat.models import model_text
from ...geostat.reports.pages import Page, add_model_tables, add_summary, data_in_words
from ...geostat.targets import Grid, Targets
from ...language import tr
from ..styles import Style, line_style, point_style, raster_style
from ..writers import LayerContent, Outputs, RasterWriter, contour_layer, layer_title, placement_of
from .kriging_job import KrigingJob, Windows

# Output, the attribute of Estimates that it holds, and the end of its layer's name.
_RASTERS = {
    "OUTPUT": ("estimate", tr("estimate")),
    "OUTPUT_STD": ("std", tr("standard deviation")),
    "OUTPUT_LOWER": ("lower", tr("lower 90 % bound")),
    "OUTPUT_UPPER": ("upper", tr("upper 90 % bound")),
    "OUTPUT_MEDIAN": ("median", tr("median")),
    "OUTPUT_PROBABILITY": ("probability", tr("probability of exceeding")),
    "OUTPUT_INFORMATION": ("information", tr("information")),
}


class KrigingWriter:
    """Writes the results of a job to the outputs that were asked for. The model is written at once."""

    def __init__(self, job: KrigingJob, outputs: Outputs) -> None:
        self._job, self._outputs = job, outputs
        outputs.text("OUTPUT_MODEL", lambda: model_text(job.model))

    def write_points(self, name: str, words: str, make: Callable[[], LayerContent], estimates: Estimates) -> None:
        """Write a layer of points that is coloured by their estimates. ``words`` end its title."""
        self._outputs.layer(name, self._title(words), make, point_style("estimate", estimates.estimate))

    def krige_to_rasters(self, targets: Targets, grid: Grid, band_names: Sequence[str]) -> dict[str, Path]:
        """Krige a grid or volume straight to its files, and give their paths by quantity."""
        shape = (len(band_names), *grid.shape)
        crs = self._job.site.frame.crs
        with closing(self._job.predictions(targets)) as predictions:
            windows = ((prediction.window, prediction.estimates) for prediction in predictions)
            return self.write_rasters(windows, shape, placement_of(grid), crs, band_names, targets.window_shape[-1])

    def _title(self, words: str) -> str:
        return layer_title(self._job.samples.label, words)

    def write_rasters(
        self,
        windows: Iterable[tuple[Sequence[slice], Estimates]],
        shape: Sequence[int],
        placement: Sequence[float],
        crs: Any,
        band_names: Sequence[str],
        tile_size: int = 128,
    ) -> dict[str, Path]:
        """Write windows of estimates to each raster that is wanted, and then the contours. Give paths by quantity."""
        job = self._job
        paths, writers = {}, {}
        with ExitStack() as stack:
            for name, (quantity, words) in _RASTERS.items():
                if not self._outputs.wants(name):
                    continue
                is_probability = quantity == "probability"
                title = self._title(f"{words} {job.threshold:g}" if is_probability else words)
                is_share = quantity in ("probability", "information")
                style = raster_style(quantity == "std", job.logarithmic, is_share)
                path = paths[quantity] = self._outputs.path(name, title, style)
                writer = RasterWriter(path, shape, placement, crs, band_names, tile_size)
                writers[quantity] = stack.enter_context(writer)
                if job.samples.unit and not is_share:
                    writer.set_unit(job.samples.unit)
            for window, estimates in windows:
                # A window of a map has no band, and starts in the first.
                corner = [0, *(span.start for span in window)][-3:]
                for quantity, writer in writers.items():
                    values = getattr(estimates, quantity)
                    writer.write(corner, values.reshape(-1, *values.shape[-2:]))
        interval = job.run.length("CONTOUR_INTERVAL")
        contours = partial(contour_layer, paths["estimate"], crs, interval, job.run.monitor)
        self._outputs.layer("OUTPUT_CONTOURS", self._title(tr("contours")), contours, line_style("estimate"))
        return paths

    def write_derived(self, windows: Windows, grid: Grid, layers: Mapping[str, tuple[str, Style]]) -> None:
        """Write each row of the ``windows`` to its output in ``layers``, which has their words and styles."""
        layout = (1, *grid.shape), placement_of(grid), self._job.site.frame.crs
        with ExitStack() as stack:
            writers = {}
            for row, (name, (words, style)) in enumerate(layers.items()):
                if self._outputs.wants(name):
                    path = self._outputs.path(name, self._title(tr(words)), style)
                    writers[row] = stack.enter_context(RasterWriter(path, *layout, [words], 128))
            for window, values in stack.enter_context(closing(windows)):
                for row, writer in writers.items():
                    writer.write((0, window[0].start, window[1].start), values[row : row + 1])

    @contextmanager
    def report(self, product: str, estimate: np.ndarray, std: np.ndarray) -> Iterator[Page]:
        """Start the report, yield its page for the figures, and then finish and write it."""
        job = self._job
        title = tr("{0} of {1}", product, job.samples.label)
        page = Page(title, f"{job.kriger.description} · {data_in_words(job.samples)}", job.run.monitor)
        page.heading(tr("Result"))
        add_summary(page, estimate, std, job.samples)
        yield page
        add_model_tables(page, job.model)
        self._outputs.text("REPORT", page.html)
