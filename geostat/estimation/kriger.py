"""Samples and a model made ready to predict anywhere. Kriging is cokriging with one variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ...language import tr
from ..data.cleaning import linked_holes, require_samples
from ..data.samples import Samples, location_keys
from ..data.spacing import evenly, plan_spacing, vertical_spacing
from ..data.surface import Surface
from ..data.transforms import Estimates, PreparedSamples, prepare
from ..errors import InputError
from ..monitor import Monitor
from ..rounding import counted, readable
from ..structure.model import Model, require_fit_for
from ..structure.pair_sums import matching_holes
from ..structure.trend import TREND_LABELS, TrendBasis, least_squares
from ..threads import single_threaded_blas
from .cautions import check_model
from .covariance import Covariance, Sites, Support, block_support, model_axes, typical_variances
from .neighbourhood import DEFAULT_POINTS, MOST_FOR_ALL_DATA, MOST_POINTS, SECTORS, Neighbourhood
from .pool import Pool, composite_length, composited, vertical_strings
from .screening import Screens
from .stability import stabilised
from .strategies import AllData, Nearest, Request, Tiled, factored
from .tiles import TilePlanner

METHODS = ("model", "simple", "residual")
FEW_SAMPLES = 1000
_DRIFT_SAMPLES = 600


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
        limits, self._screens = neighbourhood or Neighbourhood(), screens or Screens()
        if self._screens.faults is not None and method != "model" and model.variables[0].mean is None:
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
            if block and scores[0].vertical is None:
                block = block[:2]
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
            self._in_hole: Nearest | None = None
            # What the strategy draws on, and what the rest of the site says of the drift where it takes only a part.
            self.pool, self.prior = pool, np.zeros((self._free_total, self._free_total))
            self.strategy = self._choose(pool, scores, limits, monitor)
        self._threshold = threshold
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
        if self._in_hole is not None and hidden is None:
            route *= 1 + self.lies_in_hole(points)
        tick(len(targets) - np.count_nonzero(route))
        for number, strategy in enumerate((self.strategy, self._in_hole), start=1):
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
            basis = TrendBasis(part, variable.trend, monitor, drift if variable.external_drift else None)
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

    def _choose(
        self, pool: Pool, scores: list[Samples], limits: Neighbourhood, monitor: Monitor
    ) -> AllData | Tiled | Nearest:
        if self._screens:
            if limits.mode == "all":
                monitor.warn(
                    tr("Faults and an exclusion radius need a search for each target, so not all data are used.")
                )
            return self._choose_nearest(pool, scores, limits, monitor)
        if limits.mode == "all" and (limits.has_limits or limits.min_points):
            monitor.warn(tr("The neighbourhood is all data, so its limits on samples and radius are not used."))
        elif (limits.min_points or 0) > len(scores[0]):
            raise InputError(tr("The minimum of {0} samples is more than there are. Lower it.", limits.min_points))
        if limits.mode == "nearest" or (limits.mode == "automatic" and limits.has_limits):
            return self._choose_nearest(pool, scores, limits, monitor)
        if limits.mode == "all" and len(pool) > MOST_FOR_ALL_DATA:
            raise InputError(
                tr(
                    "The all-data neighbourhood takes up to {0:,} samples, and there are {1:,}. Use the automatic "
                    "neighbourhood.",
                    MOST_FOR_ALL_DATA,
                    len(pool),
                )
            )
        if limits.mode == "all" or len(pool) <= FEW_SAMPLES:
            monitor.note(tr("Neighbourhood: all {0:,} samples.", len(pool)))
            return AllData(pool, self.covariance, monitor.check)
        return self._choose_automatic(pool, scores, monitor)

    def _choose_nearest(
        self, pool: Pool, scores: list[Samples], limits: Neighbourhood, monitor: Monitor
    ) -> AllData | Tiled | Nearest:
        sectors = SECTORS.get(limits.sectors or "", 1)
        most = limits.max_points or max(sectors * (limits.per_sector or 0) or DEFAULT_POINTS, limits.min_points or 0)
        per_sector = (limits.per_sector or -(-most // sectors)) if limits.sectors else None
        per_hole = limits.max_per_hole
        if limits.mode == "automatic" and per_hole is None and scores[0].dimension == 3 and scores[0].hole_count > 1:
            per_hole = max(1, -(-most // min(6, scores[0].hole_count)))
        if most >= max(map(len, scores)) and not (
            per_hole or limits.radius or limits.min_points or per_sector or self._screens
        ):
            return self._choose(pool, scores, Neighbourhood("all"), monitor)
        if sum(min(most, len(part)) for part in scores) > MOST_POINTS:
            raise InputError(
                tr(
                    "A search for each target takes up to {0:,} samples in all, not {1:,} of each variable. Ask for "
                    "fewer, or use the automatic neighbourhood.",
                    MOST_POINTS,
                    most,
                )
            )
        monitor.note(
            tr("Neighbourhood: the nearest {0} of each target", counted(most, "sample"))
            + (tr(", at most {0} from a hole", per_hole) if per_hole else "")
            + (tr(", at most {0} from each of {1} sectors", per_sector, sectors) if per_sector else "")
            + (tr(", within {0} m", readable(limits.radius)) if limits.radius else "")
            + (tr(", along the correlation ellipse.") if limits.ellipse else ".")
        )
        if per_hole is None and scores[0].dimension == 3 and len(scores[0]) > most * scores[0].hole_count > most:
            monitor.warn(
                tr(
                    "The nearest samples of a dense sounding all lie in one hole, so the result will jump between "
                    "holes. Limit the samples from each hole, or use the automatic neighbourhood."
                )
            )
        prior = self.prior = self._site_drift(pool, [pool], monitor)
        limits = replace(limits, max_points=most, max_per_hole=per_hole, per_sector=per_sector)
        return Nearest(pool, self.covariance, limits, model_axes(self.model), prior, False, self._screens)

    def _choose_automatic(self, readings: Pool, scores: list[Samples], monitor: Monitor) -> AllData | Tiled | Nearest:
        axes, pool, strings = model_axes(self.model), readings, None
        if scores[0].vertical:
            self._length = composite_length(
                self.model, min(filter(None, map(plan_spacing, scores)), default=math.inf) / axes[2, 2]
            )
            strings = vertical_strings(pool, self._length * axes[2, 2] / np.linalg.norm(axes[1]))
            several_holes = scores[0].dimension == 3
            dense = np.array([0 < 2 * vertical_spacing(part) <= self._length for part in scores])
            dense &= [several_holes or part is not scores[0] for part in scores]
            if dense.any():
                pool, strings = composited(pool, strings, self._length, dense)
                monitor.note(
                    tr(
                        "Dense readings were composited to {0} m ({1:,} samples became {2:,}). The covariances allow "
                        "for the averaging, so the results are for the support asked.",
                        readable(self._length),
                        len(readings),
                        len(pool),
                    )
                )
        monitor.check()
        prior = self._site_drift(pool, list({id(part): part for part in (pool, readings)}.values()), monitor)
        if pool.sites.count[pool.of_variable(0)].max() > 1 and self.covariance.support.is_point:
            self._readings = scores[0]
            self._hole_keys = np.unique(location_keys(scores[0].coordinates[:, :2]))
            self._in_hole = Nearest(
                readings, self.covariance, Neighbourhood(ellipse=True), axes, prior, trust_prior=True
            )
        self.pool = pool
        if len(pool) <= FEW_SAMPLES:
            monitor.note(tr("Neighbourhood: all {0:,} composites.", len(pool)))
            return AllData(pool, self.covariance, monitor.check)
        self.prior = prior
        monitor.note(
            tr("Neighbourhood: shared by nearby targets")
            + (tr(", and balanced over the holes.") if scores[0].vertical else ".")
        )
        half_block = np.abs(self.covariance.support.offsets).max(axis=0)
        return Tiled(
            pool,
            self.covariance,
            TilePlanner(
                pool,
                strings,
                axes,
                half_block,
                self.covariance.noise / self.covariance.sills,
                self.covariance.is_intrinsic,
            ),
            prior,
        )

    def _site_drift(self, pool: Pool, tables: list[Pool], monitor: Monitor) -> np.ndarray:
        """Refit the free terms over the whole site, shift the ``tables`` to them, and give their precision."""
        if not self._free_total or self.covariance.is_intrinsic:
            return np.zeros((self._free_total, self._free_total))
        variables = pool.by_variable()
        data = np.concatenate([own[evenly(len(own), _DRIFT_SAMPLES // min(len(variables), 2))] for own in variables])
        ridge = 1e-9 * np.eye(self._free_total) / self.covariance.sills.max()
        drift = factored(pool.take(data), self.covariance, ridge, monitor.check).drift
        for part in tables:
            part.table[:, -1] -= part.table[:, :-1] @ drift.coefficients[:, 0]
        self._coefficients[: self._free] += drift.coefficients[: self._free, 0]
        return drift.precision

    def lies_in_hole(self, points: np.ndarray) -> np.ndarray:
        """Targets among the readings of a composited hole. They use the readings, so that the data are honoured."""
        if self._in_hole is None:
            return np.zeros(len(points), dtype=bool)
        keys = location_keys(points[:, :2])
        inside = self._hole_keys.take(np.searchsorted(self._hole_keys, keys), mode="clip") == keys
        if inside.any():
            readings = self._readings.coordinates
            cells = location_keys(np.floor(readings / [1, 1, self._length]) * [0, 0, 1] + readings * [1, 1, 0])
            own = np.floor(points[inside] / [1, 1, self._length]) * [0, 0, 1] + points[inside] * [1, 1, 0]
            inside[inside] = np.isin(location_keys(own), cells)
        return inside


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
