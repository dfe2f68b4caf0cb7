"""Samples and a model made ready to predict anywhere. Kriging is cokriging with one variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ...language import tr
from ..data.cleaning import linked_holes, require_samples
from ..data.samples import Samples, location_keys
from ..data.surface import Surface
from ..data.transforms import Estimates, PreparedSamples, prepare
from ..errors import InputError
from ..monitor import Monitor
from ..rounding import readable
from ..structure.compatibility import joint_dimension, require_fit_for
from ..structure.model import Model
from ..structure.pair_sums import matching_holes
from ..structure.scaling import suited_to
from ..structure.trend import TREND_LABELS, TrendBasis, least_squares
from ..threads import single_threaded_blas
from .cautions import check_model, sampled_levels
from .covariance import Covariance, Sites, Support, block_support, typical_variances
from .neighbourhood import Neighbourhood
from .planning import FEW_SAMPLES, Plan
from .pool import Pool
from .screening import Screens
from .stability import stabilised
from .strategies import Request

METHODS = ("model", "simple", "residual")


class Kriger:
    """Holds no monitor and no open file, so that it can be sent to another process.

    A least-squares trend is taken out of the data and put back into every estimate. The solver then adjusts
    whichever of its terms the method leaves free, which gives the same answer as the textbook systems.
    ``errors`` are variances that the first variable's samples have beyond the model's. ``support`` replaces a block.
    """

    def __init__(
        self,
        variables: Sequence[Samples],
        model: Model,
        monitor: Monitor,
        *,
        neighbourhood: Neighbourhood | None = None,
        method: str = "model",
        block: Sequence[float] | None = None,
        filter_nugget: bool = False,
        drift: Surface | None = None,
        hide_secondary: bool = False,
        threshold: float | None = None,
        errors: np.ndarray | None = None,
        screens: Screens | None = None,
        support: Support | None = None,
    ) -> None:
        require_fit_for(model, variables)
        _require_method_and_drift(model, method, drift)
        model = suited_to(model, variables, monitor, drift)
        limits, screens = neighbourhood or Neighbourhood(), screens or Screens()
        if screens.faults is not None and method != "model" and model.variables[0].mean is None:
            raise InputError(
                tr(
                    "Simple and residual kriging take their trend from all the samples, on both sides of the faults. "
                    "Use ordinary or universal kriging."
                )
            )
        # A threaded BLAS helps only one large system. Otherwise its idle threads spin, and slow the work that follows.
        large = limits.mode == "all" and sum(map(len, variables)) > FEW_SAMPLES
        with nullcontext() if large else single_threaded_blas():
            self.prepared = [
                prepare(part, variable.transform, monitor) for part, variable in zip(variables, model.variables)
            ]
            scores = [part.scores for part in self.prepared]
            for part in scores:
                require_samples(part, 2 if part is scores[0] else 1, tr("kriging"))
            if block is not None:
                block = tuple(block if scores[0].vertical else block[:2])
            self.block = block
            self.sampled_levels = sampled_levels(scores[0])
            has_one_range = all(len(structure.ranges) <= 1 for structure in model.structures)
            self.is_one_dimensional = has_one_range and joint_dimension(scores) == 1
            self.groups = validation_groups(self.prepared[0])
            monitor.check()
            check_model(model, scores, monitor)
            monitor.check()
            pool = self._detrended(scores, model, method, drift, hide_secondary, monitor)
            if errors is not None:
                pool.sites.error[self.prepared[0].merged_index] = errors
            monitor.check()
            self.model = stabilised(model, pool.sites, pool.table, monitor)
            sills = typical_variances(self.model, pool.sites)
            self.covariance = Covariance(self.model, support or block_support(block, model), filter_nugget, sills)
            self.plan = Plan(pool, scores, self.model, self.covariance, limits, screens, monitor)
            self._coefficients[: self._free] += self.plan.shift[: self._free]
        self._threshold = threshold
        self._point_options: dict[str, Any] = {
            "neighbourhood": neighbourhood,
            "method": method,
            "filter_nugget": filter_nugget,
            "drift": drift,
            "screens": screens,
        }
        if threshold is not None and not math.isfinite(threshold):
            raise InputError(tr("The threshold is {0}. Give a finite number.", threshold))

    def scores(
        self, targets: np.ndarray, columns: int, tick: Callable[[int], object], hidden: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Mean and variance in transformed units, NaN where a coordinate or the drift is, or the search fails."""
        result = np.full((2, len(targets)), np.nan)
        usable = np.flatnonzero(np.isfinite(targets @ np.ones(3)))
        points = targets if len(usable) == len(targets) else targets[usable]
        trend, free = self.trend_at(points)
        route = np.isfinite(trend) * 1
        if self.plan.in_hole is not None and hidden is None:
            route *= 1 + self.plan.lies_in_hole(points)
        tick(len(targets) - np.count_nonzero(route))
        for number, strategy in enumerate((self.plan.strategy, self.plan.in_hole), start=1):
            chosen = route == number
            if strategy is not None and chosen.any():
                own = slice(None) if chosen.all() else chosen
                request = Request(
                    points[own], free[:, own], None if hidden is None else hidden[usable[own]], columns, tick
                )
                estimate, variance = strategy.predict(request)
                result[0, usable[own]], result[1, usable[own]] = estimate + trend[own], variance
        sill = self.covariance.sills[0]
        # The powers of a generalized covariance leave more round-off, and a slope's variance is not used.
        tolerance = 1e-2 if self.covariance.is_intrinsic else 1e-5
        if (result[1] < -tolerance * sill).any() and self.covariance.support.weights.min() > 0:
            raise InputError(
                tr(
                    "Kriging gave a negative variance, so the model is not a valid covariance for these positions. Use "
                    "another model type, or add a nugget."
                )
            )
        result[1, result[1] < 1e-12 * sill] = 0
        return result[0], result[1]

    def estimates(self, mean: np.ndarray, variance: np.ndarray) -> Estimates:
        return self.prepared[0].transform.estimates(mean, variance, self.covariance.dispersion, self._threshold)

    def moments(self, mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Just the estimate and its standard deviation, in the data's units."""
        return self.prepared[0].transform.moments(mean, np.sqrt(variance), self.covariance.dispersion)

    @cached_property
    def at_points(self) -> Kriger:
        """The same kriging, of points instead of blocks."""
        return Kriger([part.given for part in self.prepared], self.model, Monitor().quiet(), **self._point_options)

    def trend_at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The trend that was taken out of the data, and the solver's f₀ with one column a point."""
        drift = self._drift_columns(points)
        free = np.zeros((self._free_total, len(points)))
        free[: self._free] = drift[:, : self._free].T
        return drift @ self._coefficients, free

    def _drift_columns(self, points: np.ndarray) -> np.ndarray:
        support = self.covariance.support
        if support.is_point:
            return self._basis.columns(points)
        total = np.zeros((len(points), len(self._coefficients)))
        for offset, weight in zip(support.offsets, support.weights):
            total += weight * self._basis.columns(points + offset)
        return total

    def _detrended(
        self,
        scores: list[Samples],
        model: Model,
        method: str,
        drift: Surface | None,
        hide_secondary: bool,
        monitor: Monitor,
    ) -> Pool:
        free, residuals, groups = [], [], []
        for index, (part, variable) in enumerate(zip(scores, model.variables)):
            # A fitted curve describes the sampled levels alone. Continued as a parabola, it soon turns back on itself.
            levels_off = "fit" in model.details and part.vertical and variable.trend.endswith("depth_quadratic")
            z_limits = sampled_levels(part) if levels_off else None
            basis = TrendBasis(part, variable.trend, monitor, drift if variable.external_drift else None, z_limits)
            columns = basis.columns(part.coordinates)
            if model.order and len(basis.terms) < (3, 6, 4, 10)[model.order - 1 + 2 * bool(part.vertical)]:
                raise InputError(
                    tr(
                        "The positions of '{0}' cannot fix a drift of order {1}, which the model needs: they are too "
                        "few, or lie in a line. Use a model of lower order.",
                        part.name,
                        model.order,
                    )
                )
            known = variable.mean is not None
            coefficients = np.array([variable.mean]) if known else least_squares(columns, part.values)
            free.append(columns[:, : 0 if known or method == "simple" else 1 if method == "residual" else None])
            residuals.append(part.values - columns @ coefficients)
            groups.append(self.groups if not index else self._groups_of(part, hide_secondary))
            if not index:
                self._basis, self._coefficients, self._free = basis, coefficients, free[0].shape[1]
                words = _method_in_words(model, method, columns.shape[1], coefficients[0])
                self.description = words[0].upper() + words[1:]
                monitor.note(self.description + ".")
        table = np.column_stack([block_diag(*free), np.concatenate(residuals)])
        self._free_total = table.shape[1] - 1
        sites = Sites.joined([Sites.of_points(part.coordinates, index) for index, part in enumerate(scores)])
        return Pool(sites, table, np.concatenate([part.hole_index for part in scores]), np.concatenate(groups))

    def _groups_of(self, secondary: Samples, hide: bool) -> np.ndarray:
        """The primary's validation group that each secondary sample leaves with, or -1 if it always stays."""
        primary = self.prepared[0].scores
        if not hide:
            return np.full(len(secondary), -1)
        if primary.dimension != 3:
            at = dict(zip(location_keys(primary.coordinates).tolist(), self.groups.tolist()))
            return np.array([at.get(key, -1) for key in location_keys(secondary.coordinates).tolist()])
        group_of_hole = np.full(primary.hole_count + 1, -1)
        group_of_hole[primary.hole_index] = self.groups
        return group_of_hole[matching_holes(secondary, primary)][secondary.hole_index]


def _require_method_and_drift(model: Model, method: str, drift: Surface | None) -> None:
    if method not in METHODS:
        raise InputError(tr("Unknown method {0!r}. Use one of: {1}.", method, ", ".join(METHODS)))
    if model.order is not None and (method == "simple" or (method == "residual" and model.order)):
        raise InputError(
            tr("A generalized covariance needs the drift to be filtered. Leave the kind of kriging to the model.")
        )
    if drift is None and any(variable.external_drift for variable in model.variables):
        raise InputError(tr("The model was made with an external drift. Give the same drift raster here."))
    if drift is not None and not any(variable.external_drift for variable in model.variables):
        raise InputError(
            tr("A drift was given, but no variable of the model has 'external_drift'. Fit it with the drift.")
        )


def validation_groups(primary: PreparedSamples) -> np.ndarray:
    """What validation leaves out together: a hole in 3D, and otherwise a point."""
    if primary.scores.dimension != 3:
        return np.arange(len(primary.scores))
    if len(primary.given) == len(primary.scores):
        return primary.scores.hole_index
    groups = np.empty(len(primary.scores), dtype=np.int64)
    groups[primary.merged_index] = linked_holes(primary.given, primary.merged_index)
    return groups


def _method_in_words(model: Model, method: str, terms: int, mean: float) -> str:
    variable = model.variables[0]
    kind = tr("cokriging") if len(model.variables) > 1 else tr("kriging")
    if model.order:
        return tr("Intrinsic {0} of order {1}", kind, model.order)
    if terms == 1:
        simple = variable.mean is not None or method == "simple"
        return tr("Simple {0} with a mean of {1}", kind, readable(mean, 4)) if simple else tr("Ordinary {0}", kind)
    drift = tr("an external drift")
    if variable.trend != "constant":
        trend = tr("a trend that is {0}", TREND_LABELS[variable.trend])
        drift = tr("{0} and {1}", trend, drift) if variable.external_drift else trend
    return {
        "model": tr("Universal {0} with {1}", kind, drift),
        "simple": tr("Simple {0} with {1}", kind, drift),
        "residual": tr("Residual {0} with {1}", kind, drift),
    }[method]
