"""A stack of surfaces that never cross, and that honour the logs.

Each top is kriged as an elevation, a depth, or the thickness of the unit above, whichever the holes predict best.
It is then cut off by the top above it, which is how a unit pinches out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from ...language import tr
from ..data.cleaning import is_constant
from ..data.logs import TOUCHING, Log, contacts_of
from ..data.samples import Samples, as_coordinates, group_means, location_keys
from ..data.spacing import evenly, plan_extent, plan_spacing
from ..data.surface import Stack, Surface
from ..errors import InputError
from ..estimation.bounds import Bounds, bounded_kriger
from ..estimation.kriger import Kriger
from ..estimation.posterior import joint_posterior, square_root
from ..estimation.validation import cross_validate
from ..monitor import Monitor
from ..products import product
from ..structure.fitting import FEWEST_SAMPLES, fit_model
from ..structure.model import Model, Structure, Variable

FORMS = {
    "elevation": tr("an elevation"),
    "depth": tr("a depth below the ground"),
    "thickness": tr("a thickness of the unit above"),
}
_DRAWS = 200
_VOLUME_NODES, _VOLUME_DRAWS = 900, 500


@dataclass(frozen=True, eq=False)
class Horizon:
    """One top. Its ``kriger`` gives a distance down from what its ``form`` names; ``rmse`` is that of hidden holes."""

    kriger: Kriger
    form: str
    contacts: int
    bounds: int
    absences: int
    rmse: float


@dataclass(frozen=True, eq=False)
class StrataMaps:
    """One row a unit. The last unit has a thickness only if the model has a base."""

    top: np.ndarray
    top_std: np.ndarray
    thickness: np.ndarray
    thickness_std: np.ndarray


class Strata:
    """``horizons`` has one for each unit, or None where that top is the ground. ``dem`` replaces the collars."""

    def __init__(
        self, logs: Sequence[Log], units: Sequence[str], dem: Surface | None, base: float | None, monitor: Monitor
    ) -> None:
        self.units, self._dem, self._base, self._monitor = list(units), dem, base, monitor
        self.collars = Samples(
            [log.positions[0] for log in logs], [log.ground for log in logs], holes=[log.name for log in logs]
        )
        if len(np.unique(location_keys(self.collars.coordinates))) < 3:
            raise InputError(tr("Too few holes: surfaces need at least 3 at different locations. Add data."))
        self.contacts = contacts_of(logs, units, monitor)
        self.horizons: list[Horizon | None] = []
        self._ground: Horizon | None = None
        if dem is None:
            plan, levels = self.collars.coordinates[:, :2], self.collars.values
            self._ground = self._horizon(tr("ground"), plan, levels, levels, {"elevation": 0 * levels}, np.inf + levels)
        elif not np.isfinite(dem(self.collars.coordinates[:, :2])).all():
            raise InputError(tr("The DEM does not cover every hole. Use one that does, or none."))
        for index, name in enumerate(units):
            monitor.progress((index + 1) / (len(units) + 1))
            if not index and not self.contacts.has_cover:
                self.horizons.append(None)
                continue
            plan = self.contacts.positions[index]
            ground, *tops = self._stacked([mean for mean, _ in self._scores(plan)])
            datums = {"elevation": 0 * ground, "depth": ground, "thickness": (ground, *tops)[-1]}
            limits = self.contacts.low[index], self.contacts.high[index]
            self.horizons.append(self._horizon(name, plan, *limits, datums, datums["thickness"]))

    def tops(self, points: np.ndarray) -> np.ndarray:
        """One row a unit, and one column for each row of x, y."""
        return self._stacked([mean for mean, _ in self._scores(points)])[1:]

    @property
    def stack(self) -> Stack:
        return Stack(self.units, [partial(self._top, index) for index in range(len(self.units))])

    def _top(self, index: int, points: np.ndarray) -> np.ndarray:
        return self.tops(points)[index]

    def maps(self, points: np.ndarray) -> StrataMaps:
        """Standard deviations are root mean square errors over stacks drawn at each point, cut off like the tops."""
        scores = self._scores(points)
        top = self._stacked([mean for mean, _ in scores])[1:]
        drawn = self._stacked(
            [mean + own[:, None] * spread for (mean, spread), own in zip(scores, _normals(len(scores)))]
        )
        top_std = np.sqrt(np.mean((drawn[1:] - top[:, None]) ** 2, axis=1))
        thickness = self._thickness(top)
        errors = self._thickness(drawn[1:]) - thickness[:, None]
        return StrataMaps(top, top_std, thickness, np.sqrt(np.mean(errors**2, axis=1)))

    def mean_thickness_errors(self, points: np.ndarray) -> np.ndarray:
        """What each unit's mean thickness over the points may exceed the mapped one by: one column a drawn stack."""
        points, generator = points[evenly(len(points), _VOLUME_NODES)], np.random.RandomState(0)
        drawn = []
        for horizon, (mean, _) in zip((self._ground, *self.horizons), self._scores(points)):
            errors: np.ndarray = np.zeros((_VOLUME_DRAWS, len(points)))
            if horizon is not None:
                covariance = joint_posterior(horizon.kriger, as_coordinates(points), self._monitor)[1]
                errors = product(generator.normal(size=(_VOLUME_DRAWS // 2, len(points))), square_root(covariance).T)
                errors = np.vstack([errors, -errors])
            drawn.append(mean + errors)
        return (self._thickness(self._stacked(drawn)[1:]) - self._thickness(self.tops(points))[:, None]).mean(axis=2)

    def _scores(self, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Mean and standard deviation of the distance down to the ground, and to each top so far."""
        scores = []
        for index, horizon in enumerate((self._ground, *self.horizons)):
            if horizon is None:
                known = -self._dem(points) if self._dem is not None and not index else np.zeros(len(points))
                scores.append((known, np.zeros(len(points))))
            else:
                mean, variance = horizon.kriger.scores(as_coordinates(points), 1, lambda count: self._monitor.check())
                scores.append((mean, np.sqrt(variance)))
        return scores

    def _stacked(self, distances: Sequence[np.ndarray]) -> np.ndarray:
        levels = [0.0 - distances[0]]
        for horizon, distance in zip(self.horizons, distances[1:]):
            datum = {"elevation": 0.0, "depth": levels[0], "thickness": levels[-1]}[
                horizon.form if horizon else "depth"
            ]
            levels.append(np.minimum(datum - distance, levels[-1]))
        return np.array(levels)

    def _thickness(self, tops: np.ndarray) -> np.ndarray:
        if self._base is None:
            return -np.diff(tops, axis=0, append=np.nan)
        return -np.diff(np.maximum(tops, self._base), axis=0, append=self._base)

    def _horizon(
        self,
        name: str,
        positions: np.ndarray,
        low: np.ndarray,
        high: np.ndarray,
        datums: dict[str, np.ndarray],
        above: np.ndarray,
    ) -> Horizon:
        """Where the unit above is absent, this top would have lain at its level or higher."""
        monitor, logged = self._monitor.quiet(), np.isfinite(low)
        absent, exact = low >= above - TOUCHING / 2, low == high
        # For fitting, a top in a gap of the log stands at the gap's middle.
        fitted = exact | absent if (exact | absent).sum() >= FEWEST_SAMPLES else logged
        levels = np.where(logged, (np.where(logged, low, 0) + high) / 2, np.nan)
        trials: dict[str, tuple[float, Samples]] = {}
        for form, datum in datums.items():
            if not any(np.allclose(np.diff(datum - datums[earlier]), 0) for earlier in trials):
                samples = _merged(positions[fitted], (datum - levels)[fitted], name)
                trials[form] = (_hidden_error(samples, monitor), samples)
        # Of forms that predict alike, the later keeps a thin unit in one piece.
        form = min(reversed(trials), key=lambda own: round(trials[own][0], 6))
        samples, datum = trials[form][1], datums[form]
        if len(samples) < FEWEST_SAMPLES:
            self._monitor.warn(
                tr(
                    "Fewer than {0} holes reach the top of '{1}', so its model and its standard deviation are guesses.",
                    FEWEST_SAMPLES,
                    name,
                )
            )
        known = exact & ~absent
        if len(np.unique(location_keys(positions[known]))) < 3:
            known = fitted
        values = _merged(positions[known], (datum - levels)[known], name)
        ceiling = np.where(high >= above - TOUCHING / 2, np.inf, high)
        bounds = _distinct(Bounds(positions, datum - ceiling, datum - low), ~known, values)
        model = _continuous(_model(samples, self.collars, monitor), self.collars)
        if model.variables[0].trend != "constant" and len(values) < 10:
            values, bounds = samples, _distinct(bounds, np.ones(len(bounds.low), dtype=bool), samples)
        if len(values) < 2:
            # The kriger needs two samples, and a twin a millimetre away changes nothing.
            values = Samples(values.coordinates[:, :2] + [[0, 0], [1e-3, 0]], [values.values[0]] * 2, name=name)
        kriger = bounded_kriger(values, bounds, model, monitor)
        counts = int((exact & ~absent).sum()), int((~exact & ~absent & (high < above)).sum()), int(absent.sum())
        return Horizon(kriger, form, *counts, trials[form][0] if len(samples) >= FEWEST_SAMPLES else np.nan)


def _normals(count: int) -> np.ndarray:
    """Rows of evenly spread normal scores, with no correlation between them."""
    generator, scores = np.random.RandomState(0), ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    basis = np.linalg.qr(np.column_stack([generator.permutation(scores) for _ in range(count)]))[0]
    return basis.T * np.sqrt(_DRAWS)


def _merged(positions: np.ndarray, values: np.ndarray, name: str) -> Samples:
    _, first, index = np.unique(location_keys(positions), return_index=True, return_inverse=True)
    return Samples(positions[first], group_means(index, values), name=name)


def _distinct(bounds: Bounds, wanted: np.ndarray, values: Samples) -> Bounds:
    """The tightest bound at each position that has no value."""
    keys = location_keys(bounds.positions)
    wanted = wanted & (np.isfinite(bounds.low) | np.isfinite(bounds.high))
    rows = np.flatnonzero(wanted & ~np.isin(keys, location_keys(values.coordinates[:, :2])))
    rows = rows[np.lexsort((bounds.high[rows], -bounds.low[rows], *bounds.positions[rows].T))]
    return bounds.take(rows[np.sort(np.unique(keys[rows], return_index=True)[1])])


def _hidden_error(samples: Samples, monitor: Monitor) -> float:
    if len(samples) < FEWEST_SAMPLES or is_constant(samples.values):
        return float(samples.values.std())
    model = fit_model(samples, shape="exponential", structures=1, anisotropy=False, monitor=monitor)
    return cross_validate(samples, model, monitor=monitor).rmse


def _model(samples: Samples, collars: Samples, monitor: Monitor) -> Model:
    if len(samples) >= FEWEST_SAMPLES and samples.values.std() > 1e-6:
        # A smooth model would swing between close holes whose logs disagree.
        return fit_model(samples, shape="exponential", monitor=monitor)
    variance = 1e-6 if len(samples) >= FEWEST_SAMPLES else max(2 * float(samples.values.var()), 1.0)
    return Model([Variable(samples.name)], [Structure("exponential", variance, [plan_extent(collars) / 3])])


def _continuous(model: Model, collars: Samples) -> Model:
    """A nugget would honour a log only at its very point, so it becomes variation that fades before the next hole."""
    reach = plan_spacing(collars)
    structures = [
        Structure("spherical", own.sill, [reach]) if own.type == "nugget" else own for own in model.structures
    ]
    return replace(model, structures=structures)
