"""What the ten kriging and cokriging algorithms share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..geostat.data.transforms import Estimates
from ..geostat.errors import InputError
from ..geostat.estimation.kriger import Kriger
from ..geostat.estimation.kriging import predict, predict_all
from ..geostat.estimation.targets import Grid, Targets
from ..geostat.reports.page import Page, data_in_words
from ..geostat.reports.results import add_summary
from ..geostat.reports.structure import add_model_tables
from ..geostat.structure.model_file import model_text
from . import declarations as declare
from .algorithm import Algorithm
from .cluster import cluster_executor
from .modelling import kriging_parameters, method_of, model_for, model_parameters, neighbourhood_of
from .outputs import Outputs
from .rasters_out import RasterWriter, contour_layer
from .regions import warn_if_far
from .run import DRAWING, FITTING, Run
from .shapes_in import read_surface
from .site import Site, read_site, sample_parameters, secondary_parameters
from .styles import line_style, raster_style

# Output, the attribute of Estimates that it holds, and the end of its layer's name.
_RASTERS = {
    "OUTPUT": ("estimate", "estimate"),
    "OUTPUT_STD": ("std", "standard deviation"),
    "OUTPUT_LOWER": ("lower", "lower 90 % bound"),
    "OUTPUT_UPPER": ("upper", "upper 90 % bound"),
    "OUTPUT_MEDIAN": ("median", "median"),
}
_COMMON_HELP = """
    With no model file, a model is fitted automatically and the log describes it. Under a transform, results come back
    in the data's units: the estimate is the mean, which for skewed data lies above the median. Run Cross-validate
    to see how far to trust it.
"""
_COKRIGING_HELP = """
    Cokriging lets a cheap, dense variable inform a scarce one, such as Cc from water content or Vs from cone
    resistance. Each variable has its own neighbourhood. Correlate tells whether it is likely to pay.
"""


def raster_outputs() -> list[Any]:
    bound = "With the other bound, holds the true value nine times in ten."
    return [
        declare.raster_output("OUTPUT", "Estimate", "A compressed GeoTIFF."),
        declare.raster_output(
            "OUTPUT_STD", "Standard deviation", "The uncertainty of the estimate, in the same units."
        ),
        *declare.advanced(
            [
                declare.raster_output("OUTPUT_LOWER", "Lower bound of the 90 % interval", bound, usual=False),
                declare.raster_output("OUTPUT_UPPER", "Upper bound of the 90 % interval", bound, usual=False),
                declare.raster_output(
                    "OUTPUT_MEDIAN", "Median", "Differs from the estimate under a transform.", usual=False
                ),
            ]
        ),
    ]


def contour_parameters() -> list[Any]:
    return [
        declare.layer_output("OUTPUT_CONTOURS", "Contours", "Lines of equal estimate.", declare.LINES, usual=False),
        *declare.advanced([declare.number("CONTOUR_INTERVAL", "Contour interval", "By default about ten levels.")]),
    ]


class KrigingAlgorithm(Algorithm):
    """A subclass gives the targets' parameters and outputs. Its cokriging twin only sets ``cokriging``."""

    cokriging = False
    product: str
    summary: str
    needs_z = False
    usually_reported = False

    def declare_targets(self) -> Iterable[Any]:
        raise NotImplementedError

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        raise NotImplementedError

    def displayName(self) -> str:
        return f"{'Cokrige' if self.cokriging else 'Krige'} {self.product}"

    @property
    def help_text(self) -> str:  # type: ignore[override]
        return "\n".join([self.summary, *[_COKRIGING_HELP] * self.cokriging, _COMMON_HELP])

    def tags(self) -> list[str]:
        return [*super().tags(), "kriging", "interpolate", *["cokriging"] * self.cokriging]

    def declare(self) -> Iterable[Any]:
        own = list(self.declare_targets())
        yield from sample_parameters()
        yield from secondary_parameters(required=True) if self.cokriging else ()
        yield from (parameter for parameter in own if not parameter.isDestination())
        yield from model_parameters(self.cokriging)
        yield from declare.advanced(
            [
                declare.choice(
                    "SUPPORT",
                    "Support",
                    "The value at each point, or the average over a block about it, which is less uncertain.",
                    ["Point", "Block"],
                ),
                declare.number(
                    "BLOCK_SIZE", "Block width (m)", "The side of the block in plan. By default the cell's."
                ),
                declare.number("BLOCK_HEIGHT", "Block height (m)", "By default the vertical step."),
                declare.flag(
                    "FILTER_NUGGET", "Filter the nugget", "Treats the nugget as noise, so samples are not honoured."
                ),
            ]
        )
        yield from kriging_parameters()
        yield from declare.advanced(
            [
                declare.text(
                    "DASK_SCHEDULER", "Dask scheduler address", "Sends the work to a cluster that you run and trust."
                )
            ]
        )
        results = [parameter for parameter in own if parameter.isDestination()]
        results.append(declare.report_output("The result, the model and the log.", usual=self.usually_reported))
        model = declare.file_output(
            "OUTPUT_MODEL", "Model used", "Give it as the model file to skip the fit.", declare.MODEL_FILES, False
        )
        # QGIS 3.22 does not fold advanced outputs away, so they go last.
        yield from sorted([*results, *declare.advanced([model])], key=declare.is_advanced)

    def execute(self, run: Run, outputs: Outputs) -> None:
        needs_z = self.product.split()[-1] if self.needs_z else None
        site = read_site(run, lambda count: sum(_seconds(run, outputs, count)), self.cokriging, needs_z)
        self.estimate(run, outputs, site)


def _seconds(run: Run, outputs: Outputs, sample_count: int) -> tuple[float, float, float]:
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
        fitting, kriging, _ = _seconds(run, outputs, len(site.table.ids))
        self.model = model_for(run, site, drift, run.stage(fitting))
        self._monitor = run.stage(kriging)
        self.kriger = Kriger(
            site.variables,
            self.model,
            run.monitor,
            neighbourhood=neighbourhood_of(run),
            method=method_of(run),
            block=block,
            filter_nugget=run.flag("FILTER_NUGGET"),
            drift=drift,
        )
        self.samples = self.kriger.prepared[0].given
        self.logarithmic = self.model.variables[0].transform == "log"
        if self.model.variables[0].transform != "none":
            run.monitor.note(
                "Results are transformed back to the data's units. The estimate is the mean, not the median."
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
            raise InputError(f"Block support needs a size. Give {run.label('BLOCK_SIZE')}.")
        run.monitor.note(
            f"Estimates are averages over blocks of {width:g} × {width:g}" + f" × {height:g}" * bool(height) + " m."
        )
        return width, width, height

    @contextmanager
    def _workers(self) -> Iterator[tuple[int | None, Executor | None]]:
        with cluster_executor(self._run.text("DASK_SCHEDULER"), self._run.monitor) as executor:
            yield self._run.integer("THREADS"), executor

    def in_memory(self, targets: Targets) -> Estimates:
        with self._workers() as workers:
            return predict_all(self.kriger, targets, self._monitor, *workers)

    def to_rasters(self, targets: Targets, grid: Grid, band_names: Sequence[str]) -> dict[str, Path]:
        """Krige a grid or volume straight to its files, and give their paths by quantity."""
        placement = (grid.west, grid.pixel_size, 0, grid.north, 0, -grid.pixel_size)
        shape, block = (len(band_names), *grid.shape), targets._window_shape[-1]
        with self._workers() as workers, closing(predict(self.kriger, targets, self._monitor, *workers)) as windows:
            return self.write_rasters(windows, shape, placement, self._site.frame.crs, band_names, block)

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
            quantity: self._outputs.path(name, self.title(words), raster_style(quantity == "std", self.logarithmic))
            for name, (quantity, words) in _RASTERS.items()
            if self._outputs.wants(name)
        }
        with ExitStack() as stack:
            writers = {
                key: stack.enter_context(RasterWriter(path, shape, placement, crs, band_names, block))
                for key, path in paths.items()
            }
            for window, estimates in windows:
                corner = [0, *(part.start for part in window)][-3:]
                for quantity, writer in writers.items():
                    values = getattr(estimates, quantity)
                    writer.write(corner, values.reshape(-1, *values.shape[-2:]))
        interval = self._run.length("CONTOUR_INTERVAL")
        contours = partial(contour_layer, paths["estimate"], crs, interval, self._run.monitor)
        self._outputs.layer("OUTPUT_CONTOURS", self.title("contours"), contours, line_style("estimate"))
        return paths

    def title(self, words: str) -> str:
        return f"{self.samples.name} {words}"

    @contextmanager
    def report(self, product: str, estimate: np.ndarray, std: np.ndarray) -> Iterator[Page]:
        """Add the figures inside the block."""
        page = Page(
            f"{product} of {self.samples.name}",
            f"{self.kriger.description} · {data_in_words(self.samples)}",
            self._run.monitor,
        )
        page.heading("Result")
        add_summary(page, estimate, std, self.samples)
        yield page
        add_model_tables(page, self.model)
        self._outputs.text("REPORT", page.html)
