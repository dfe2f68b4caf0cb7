"""Realizations: an unconditional field, less its own kriged estimate, added to the kriged data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...language import tr
from ..data import LogTransform, Samples, Transform, location_keys
from ..errors import InputError
from ..kriging import Kriger, Prediction, Tick, below_ground, predict, require_same_space, run_windows, square_root
from ..kriging.search import Nearest, Request
from ..kriging.solver import BATCH
from ..models import Model, suited_to
from ..monitor import Monitor
from ..numerics import product
from ..targets import Targets, Window
from .waves import Waves

MOST_VALUES = 250_000_000
# A cell also takes about 60 bytes whatever the number of realizations: its coordinates, and later its statistics.
MOST_CELLS = 25_000_000
# Realizations are kept in single precision. Quantiles, and realizations at the samples, take twice the room.
_MOST_DOUBLES = MOST_VALUES // 2
_CELLS_AT_ONCE = 100_000
_VALUES_AT_ONCE = 4_000_000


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
    targets = targets if samples is None else below_ground(targets, [samples], monitor)
    cells = np.empty((*targets.shape, 3))
    for window in targets.windows():
        monitor.check()
        cells[window] = targets.coordinates_in(window)
    wanted = np.isfinite(cells).all(axis=-1)
    if not wanted.any():
        raise InputError(tr("The output would be empty: every cell is masked or above the ground. Check the extent."))
    kriger = None
    if samples is not None:
        require_same_space(samples, targets)
        model = suited_to(model, [samples], monitor)
        kriger = Kriger([samples], model, monitor if conditional else monitor.quiet())
    source = _Source(kriger.model if kriger else model, cells, wanted, kriger if conditional else None, seed)
    _require_room_at_data(source.data_count, realizations)
    fields = np.zeros((realizations, *targets.shape), dtype=np.float32)
    at_data, terms = np.empty((source.data_count, realizations)), np.empty((realizations, source.term_count))

    def draw(number: int, tick: Callable[[int], object]) -> None:
        at_data[:, number], terms[number] = source.draw(number, fields[number], tick)

    for _ in run_windows(draw, range(realizations), realizations, monitor.part(0, 0.6), threads, None):
        monitor.check()
    transform = kriger.prepared[0].transform if kriger else _transform_without_samples(model)

    def finish(window: Window, tick: Tick, prediction: Prediction | None = None) -> None:
        """Turn a window of the drawn fields into realizations, in place."""
        drawn, inside = fields[(slice(None), *window)], wanted[window]
        rows, columns = np.nonzero(inside)
        for part in _slices(len(rows), 2 * _VALUES_AT_ONCE // realizations):
            cell = rows[part], columns[part]
            points, values = cells[window][cell], drawn[(slice(None), *cell)]
            if kriger and prediction:
                variance = prediction.variance[cell]
                errors = _kriging_errors(kriger, targets.columns, at_data, terms, points, values, variance, tick)
                scores = prediction.mean[cell] + errors
            else:
                scores = values + np.asarray(kriger.trend_at(points)[0] if kriger else model.variables[0].mean, float)
            drawn[(slice(None), *cell)] = transform.backward(scores)
        drawn[:, ~inside] = np.nan
        tick(0 if prediction else inside.size)

    step = monitor.part(0.6, 1)
    finished: Iterator[object]
    if kriger and conditional:
        finished = predict(
            kriger, targets, step, threads, then=lambda result, tick: finish(result.window, tick, result)
        )
    else:
        finished = run_windows(finish, targets.windows(), targets.size, step, threads, None)
    for _ in finished:
        monitor.check()
    if any(np.isinf(field).any() for field in fields):
        raise InputError(
            tr("The realizations overflow. Check that the model's sills and mean are in transformed units.")
        )
    return fields


def _slices(count: int, step: int) -> Iterator[slice]:
    step = max(step, 1)
    return (slice(start, start + step) for start in range(0, count, step))


def summarised(fields: np.ndarray, quantiles: Sequence[float], monitor: Monitor) -> tuple[np.ndarray, ...]:
    """The mean, standard deviation and quantiles (in percent) of realizations, at each cell."""
    count, by_cell = len(fields), fields.reshape(len(fields), -1)
    if count * min(min(own, 100 - own) for own in quantiles) < 100:
        monitor.warn(
            tr("{0:,} realizations are too few for the outer quantiles, which come out too narrow. Draw more.", count)
        )
    result = np.empty((2 + len(quantiles), by_cell.shape[1]))
    for part in _slices(by_cell.shape[1], _VALUES_AT_ONCE // max(count, len(result))):
        monitor.progress(part.start / by_cell.shape[1])
        own = np.sort(by_cell[:, part], axis=0).astype(float)
        # At these ranks a quantile is unbiased in probability: a new realization falls below it just that often.
        ranks = np.clip(np.array(quantiles) / 100 * (count + 1) - 1, 0, count - 1)
        lower, share = ranks.astype(int), (ranks % 1)[:, None]
        between = own[lower] * (1 - share) + own[np.minimum(lower + 1, count - 1)] * share
        result[:, part] = [own.mean(axis=0), own.std(axis=0, ddof=int(count > 1)), *between]
    result = result.reshape(-1, *fields.shape[1:])
    return result[0], result[1], result[2:]


def require_room(targets: Targets, realizations: int, quantiles: int = 0) -> None:
    """Refuse a simulation that would not fit in memory. It costs nothing, so call it before any other work."""
    if targets.size > MOST_CELLS:
        raise InputError(
            tr(
                "A simulation is held in memory, so it can have {0:,} cells at most, and this one has {1:,}. Use "
                "larger cells, or a smaller extent.",
                MOST_CELLS,
                targets.size,
            )
        )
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
    if quantiles * targets.size > _MOST_DOUBLES:
        raise InputError(
            tr(
                "{0:,} quantiles of {1:,} cells make more than the limit of {2:,} values. Ask for fewer, or use "
                "larger cells.",
                quantiles,
                targets.size,
                _MOST_DOUBLES,
            )
        )


def _require_room_at_data(data_count: int, realizations: int) -> None:
    if realizations * data_count > _MOST_DOUBLES:
        raise InputError(
            tr(
                "{0:,} realizations are too many to pass through {1:,} samples. Ask for {2:,} or fewer.",
                realizations,
                data_count,
                _MOST_DOUBLES // data_count,
            )
        )


def _require_possible(model: Model, targets: Targets, realizations: int, seed: int) -> None:
    if len(targets.shape) != 2 or len(model.variables) != 1:
        raise InputError(tr("Simulation takes a model of one variable, on a grid or a section. Use those."))
    if model.order is not None:
        raise InputError(tr("A generalized covariance has no variance of its own to simulate. Use Fit model instead."))
    if realizations < 1 or not 0 <= seed < 2**32:
        raise InputError(tr("Give one realization or more, and a seed of zero or more."))
    require_room(targets, realizations)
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
        self._model, self._kriger, self._seed = model, kriger, seed
        self._points, self._wanted = cells.reshape(-1, 3), wanted.ravel()
        self._origin = self._points[self._wanted.argmax()]
        self._sheet = _as_sheet(cells, wanted, self._origin)
        self.data_count = self.term_count = 0
        if kriger is not None:
            sites, prior = kriger.plan.pool.sites, kriger.plan.prior
            self.data_count, self.term_count = len(sites), len(prior) if prior.any() else 0
            single, pairs = np.flatnonzero(sites.count == 1), []
            for batch in self._batches():
                shared = np.intersect1d(location_keys(self._points[batch]), sites.keys[single], return_indices=True)
                pairs.append([batch[shared[1]], single[shared[2]]])
            self._cells_at_data, self._data_at_cells = np.hstack(pairs)

    def _batches(self) -> Iterator[np.ndarray]:
        """The numbers of the wanted cells, in order."""
        for part in _slices(len(self._wanted), _CELLS_AT_ONCE):
            if self._wanted[part].any():
                yield part.start + np.flatnonzero(self._wanted[part])

    def draw(self, number: int, field: np.ndarray, tick: Callable[[int], object]) -> tuple[np.ndarray, np.ndarray]:
        """Fill ``field``. Give its values at the data, and the terms of a drift that is still to be added to it."""
        # numpy never changes the legacy generator's stream, so a seed keeps its meaning.
        generator = np.random.RandomState([self._seed, number])
        waves, nugget = Waves(self._model, generator), float(self._model.nugget[0, 0])
        by_cell = field.reshape(-1)
        if self._sheet:
            waves.fill_sheet(field, *self._sheet, partial(tick, 0))
        else:
            for batch in self._batches():
                tick(0)
                by_cell[batch] = waves.at(self._points[batch] - self._origin)
        without_noise = by_cell[self._cells_at_data] if self._kriger else None
        for batch in self._batches():
            by_cell[batch] += np.sqrt(nugget) * generator.normal(size=len(batch))
        at_data, terms = np.zeros(0), np.zeros(0)
        if self._kriger is not None:
            pool, error = self._kriger.plan.pool, self._model.variables[0].measurement_error
            noise, errors = generator.normal(size=(2, len(pool))) * [[np.sqrt(nugget)], [error]]
            by_cell[self._cells_at_data] = without_noise + noise[self._data_at_cells]
            at_data = np.mean([waves.at(nodes - self._origin) for nodes in pool.sites.nodes()], axis=0)
            at_data = at_data + (noise + errors) / np.sqrt(pool.sites.count)
            if self.term_count:
                # Tiles take the site's drift as a prior, so the field has to be as unsure of it as they are.
                terms = square_root(np.linalg.inv(self._kriger.plan.prior)) @ generator.normal(size=self.term_count)
                at_data = at_data + pool.table[:, :-1] @ terms
        tick(1)
        return at_data, terms


def _as_sheet(cells: np.ndarray, wanted: np.ndarray, origin: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Find offsets for the rows and the columns such that each cell is the origin plus its two, if any do."""
    strips = list(_slices(len(cells), _CELLS_AT_ONCE // cells.shape[1]))
    both = wanted[1:] & wanted[:-1]
    total_step = sum((cells[1:][strip] - cells[:-1][strip])[both[strip]].sum(axis=0) for strip in strips)
    rows = np.outer(np.arange(len(cells)), total_step / max(np.count_nonzero(both), 1))
    first = wanted.argmax(axis=0)
    columns = np.nan_to_num(cells[first, np.arange(cells.shape[1])] - origin - rows[first])
    misses = (np.abs(cells[strip] - origin - rows[strip, None] - columns)[wanted[strip]] for strip in strips)
    return (rows, columns) if all((miss < 1e-6).all() for miss in misses) else None


def _kriging_errors(
    kriger: Kriger,
    columns: int,
    at_data: np.ndarray,
    terms: np.ndarray,
    points: np.ndarray,
    fields: np.ndarray,
    variance: np.ndarray,
    tick: Tick,
) -> np.ndarray:
    """Each unconditional field less its own kriged estimate: an error of the kind that kriging makes."""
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
    if terms.size:
        errors += product(terms, request.drift)
    in_hole = np.flatnonzero(kriger.plan.lies_in_hole(points))
    if len(in_hole):
        # Kriging knows a sounding from its readings, but the fields were conditioned on its composites.
        rest = kriger.plan.strategy.predict(
            Request(points[in_hole], request.drift[:, in_hole], None, columns, request.tick)
        )
        errors[:, in_hole] *= np.sqrt(variance[in_hole] / np.maximum(rest[1], 1e-300))
    return errors * (variance > 0)
