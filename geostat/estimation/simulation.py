"""Realizations: an unconditional field, less its own kriged estimate, added to the kriged data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...language import tr
from ..data.samples import Samples, location_keys
from ..data.transforms import LogTransform, Transform
from ..errors import InputError
from ..monitor import Monitor
from ..structure.model import Model
from .covariance import BATCH
from .execution import run_windows
from .kriger import Kriger
from .kriging import require_same_space
from .posterior import square_root
from .strategies import Nearest, Request
from .targets import Targets, Window
from .waves import Waves

MOST_VALUES = 250_000_000


def simulate(
    samples: Samples | None,
    model: Model,
    targets: Targets,
    *,
    realizations: int = 20,
    seed: int = 1,
    conditional: bool = True,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> np.ndarray:
    """Equally likely fields on a ``Grid`` or ``Section``, in the data's units, with one first index a realization.

    Conditional ones pass through the samples. Unconditional ones take only the trend and the transform from them,
    and need none if the model has a ``mean``. A realization depends on the seed and its own number alone.

    >>> from sitekrige.geostat import Grid, Structure, Variable
    >>> model = Model([Variable()], [Structure("exponential", 4.0, [50])])
    >>> simulate(Samples([[5, 5], [25, 5]], [1, 3]), model, Grid((0, 0, 30, 10), 10), realizations=2)[:, 0, 2].tolist()
    [3.0, 3.0]
    """
    monitor = monitor or Monitor()
    _require_possible(model, targets, realizations, seed)
    cells = targets._cells()
    wanted = np.isfinite(cells).all(axis=-1)
    if not wanted.any():
        raise InputError(tr("The output would be empty: every cell is masked or above the ground. Check the extent."))
    kriger = None
    if samples is not None:
        require_same_space(samples, targets)
        kriger = Kriger([samples], model, monitor if conditional else monitor.quiet())
    source = _Source(kriger.model if kriger else model, cells, wanted, kriger if conditional else None, seed)
    fields = np.empty((realizations, *targets.shape), dtype=np.float32)
    at_data = []
    numbers = range(realizations)
    for number, (field, own) in run_windows(source.draw, numbers, realizations, monitor.part(0, 0.6), threads, None):
        fields[number] = field
        at_data.append(own)
    if kriger and conditional:
        scores = partial(_conditioned, kriger, targets.columns, np.column_stack(at_data))
    else:
        scores = partial(_about_trend, kriger, model.variables[0].mean)
    transform = kriger.prepared[0].transform if kriger else _transform_without_samples(model)

    def finish(window: Window, tick: Callable[[int], object]) -> None:
        own, inside = fields[(slice(None), *window)], wanted[window]
        tick(np.count_nonzero(~inside))
        if inside.any():
            own[:, inside] = transform.backward(scores(cells[window][inside], own[:, inside], tick))
        own[:, ~inside] = np.nan

    for _ in run_windows(finish, targets._windows(), targets.size, monitor.part(0.6, 1), threads, None):
        monitor.check()
    if np.isinf(fields).any():
        raise InputError(
            tr("The realizations overflow. Check that the model's sills and mean are in transformed units.")
        )
    return fields


def summarised(fields: np.ndarray, quantiles: Sequence[float], monitor: Monitor) -> tuple[np.ndarray, ...]:
    """The mean, standard deviation and quantiles (in percent) of realizations, at each cell."""
    count, step = len(fields), max(1, 4_000_000 // fields[:, 0].size)
    if count * min(min(own, 100 - own) for own in quantiles) < 100:
        monitor.warn(
            tr("{0:,} realizations are too few for the outer quantiles, which come out too narrow. Draw more.", count)
        )
    result = np.empty((2 + len(quantiles), *fields.shape[1:]))
    for row in range(0, fields.shape[1], step):
        monitor.progress(row / fields.shape[1])
        own = np.sort(fields[:, row : row + step], axis=0).astype(float)
        # At these ranks a quantile is unbiased in probability: a new realization falls below it just that often.
        ranks = np.clip(np.array(quantiles) / 100 * (count + 1) - 1, 0, count - 1)
        lower, share = ranks.astype(int), (ranks % 1)[:, None, None]
        between = own[lower] * (1 - share) + own[np.minimum(lower + 1, count - 1)] * share
        result[:, row : row + step] = [own.mean(axis=0), own.std(axis=0, ddof=int(count > 1)), *between]
    return result[0], result[1], result[2:]


def _require_possible(model: Model, targets: Targets, realizations: int, seed: int) -> None:
    if len(targets.shape) != 2 or len(model.variables) != 1:
        raise InputError(tr("Simulation takes a model of one variable, on a grid or a section. Use those."))
    if model.order is not None:
        raise InputError(tr("A generalized covariance has no variance of its own to simulate. Use Fit model instead."))
    if realizations < 1 or not 0 <= seed < 2**32:
        raise InputError(tr("Give one realization or more, and a seed of zero or more."))
    if realizations * targets.size > MOST_VALUES:
        raise InputError(
            tr(
                "{0:,} realizations of {1:,} cells make more than the limit of {2:,} values. Ask for fewer, or use "
                "larger cells.",
                realizations,
                targets.size,
                MOST_VALUES,
            )
        )
    for structure in model.structures:
        structure.require_valid_in(3 if targets.has_z else 2)


def _transform_without_samples(model: Model) -> Transform:
    variable = model.variables[0]
    if variable.mean is None or variable.transform == "normal_score":
        raise InputError(
            tr(
                "Without samples, the model must give the mean, and cannot use normal scores. Give the samples, or a "
                "known mean."
            )
        )
    return LogTransform() if variable.transform == "log" else Transform()


class _Source:
    """Draws a field of zero mean at the cells, and as the kriger's data would have measured it."""

    def __init__(self, model: Model, cells: np.ndarray, wanted: np.ndarray, kriger: Kriger | None, seed: int) -> None:
        self._model, self._wanted, self._kriger, self._seed = model, wanted, kriger, seed
        self._origin = cells[wanted][0]
        self._points = cells[wanted] - self._origin
        self._sheet = _as_sheet(cells - self._origin, wanted)
        if kriger is not None:
            sites = kriger.plan.pool.sites
            single = np.flatnonzero(sites.count == 1)
            shared = np.intersect1d(location_keys(cells[wanted]), sites.keys[single], return_indices=True)
            self._cells_at_data, self._data_at_cells = shared[1], single[shared[2]]
            self._drift = kriger.trend_at(cells[wanted])[1] if kriger.plan.prior.any() else None

    def draw(self, number: int, tick: Callable[[int], object]) -> tuple[np.ndarray, np.ndarray | None]:
        # numpy never changes the legacy generator's stream, so a seed keeps its meaning.
        generator = np.random.RandomState([self._seed, number])
        waves, nugget = Waves(self._model, generator), float(self._model.nugget[0, 0])
        values = waves.on_sheet(*self._sheet)[self._wanted] if self._sheet else waves.at(self._points)
        noise = np.sqrt(nugget) * generator.normal(size=len(values))
        at_data = None
        if self._kriger is not None:
            pool, error = self._kriger.plan.pool, self._model.variables[0].measurement_error
            own_noise, errors = generator.normal(size=(2, len(pool))) * [[np.sqrt(nugget)], [error]]
            noise[self._cells_at_data] = own_noise[self._data_at_cells]
            at_data = np.mean([waves.at(nodes - self._origin) for nodes in pool.sites.nodes()], axis=0)
            at_data = at_data + (own_noise + errors) / np.sqrt(pool.sites.count)
            if self._drift is not None:
                # Tiles take the site's drift as a prior, so the field has to be as unsure of it as they are.
                terms = square_root(np.linalg.inv(self._kriger.plan.prior)) @ generator.normal(size=len(self._drift))
                values, at_data = values + terms @ self._drift, at_data + pool.table[:, :-1] @ terms
        field = np.zeros(self._wanted.shape, dtype=np.float32)
        field[self._wanted] = values + noise
        tick(1)
        return field, at_data


def _as_sheet(cells: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Rows and columns whose sums are the cells, if there are such."""
    steps = np.diff(cells, axis=0)[wanted[1:] & wanted[:-1]]
    rows = np.outer(np.arange(len(cells)), steps.mean(axis=0) if len(steps) else np.zeros(3))
    rest = cells - rows[:, None]
    columns = np.nan_to_num(rest[wanted.argmax(axis=0), np.arange(cells.shape[1])])
    return (rows, columns) if np.abs(rest - columns)[wanted].max() < 1e-6 else None


def _about_trend(
    kriger: Kriger | None, mean: float | None, points: np.ndarray, fields: np.ndarray, tick: Callable[[int], object]
) -> np.ndarray:
    tick(len(points))
    return fields + np.asarray(mean if kriger is None else kriger.trend_at(points)[0], dtype=float)


def _conditioned(
    kriger: Kriger,
    columns: int,
    at_data: np.ndarray,
    points: np.ndarray,
    fields: np.ndarray,
    tick: Callable[[int], object],
) -> np.ndarray:
    if isinstance(kriger.plan.strategy, Nearest):
        raise TypeError(tr("Simulation needs neighbourhoods that targets share."))
    request = Request(points, kriger.trend_at(points)[1], None, columns, lambda count: tick(0))
    kriged, weights = np.zeros(fields.shape), np.zeros(len(points))
    for tile, system in kriger.plan.strategy.systems(request):
        sites, interpolate = kriger.plan.pool.sites.take(tile.data), system.interpolator(at_data[tile.data])
        for batch in np.array_split(np.arange(len(tile.targets)), -(-len(tile.targets) * len(sites) // (4 * BATCH))):
            tick(0)
            own = tile.targets[batch]
            covariances = kriger.covariance.to_targets(sites, points[own])
            kriged[:, own] += tile.weights[batch] * interpolate(covariances, request.drift[:, own])
            weights[own] += tile.weights[batch]
    errors = fields - kriged / weights
    mean, variance = kriger.scores(points, columns, tick)
    in_hole = np.flatnonzero(kriger.plan.lies_in_hole(points))
    if len(in_hole):
        # Kriging knows a sounding from its readings, but the fields were conditioned on its composites.
        rest = kriger.plan.strategy.predict(
            Request(points[in_hole], request.drift[:, in_hole], None, columns, request.tick)
        )
        errors[:, in_hole] *= np.sqrt(variance[in_hole] / np.maximum(rest[1], 1e-300))
    return mean + errors * (variance > 0)
