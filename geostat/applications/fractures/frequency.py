"""Block kriging of each group of fractures, their sum, and their frequency along any direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....language import tr
from ...data import Samples, is_constant, location_keys, plan_spacing, require_samples
from ...errors import InputError
from ...exploration import Curve, variogram
from ...fitting import fit_variogram
from ...kriging import Kriger, KrigingOptions, gather_estimates, predict
from ...kriging.search import Neighbourhood
from ...kriging.solver import block_support
from ...models import Model, Structure, Variable
from ...monitor import Monitor
from ...rounding import readable
from ...targets import Volume
from ...validation import Validation, cross_validate
from .composites import terzaghi_weight

_MOST_VALUES = 30_000_000


@dataclass(frozen=True, eq=False)
class KrigedGroup:
    """One group of fractures, kriged. ``model`` and ``curve`` are None if every composite has the same frequency."""

    samples: Samples
    pole: np.ndarray | None
    declustered_mean: float
    curve: Curve | None
    model: Model | None
    validation: Validation | None
    estimate: np.ndarray
    variance: np.ndarray


def declustering_weights(coordinates: np.ndarray, values: np.ndarray, start: float) -> tuple[np.ndarray, float]:
    """Weigh samples inversely to the count in their cell, growing the cells from ``start`` until the mean settles.

    Return the weights, whose mean is 1, and the size of the cells in metres.
    """
    extent = float(np.ptp(coordinates, axis=0).max())
    previous = np.nan
    for size in start * 1.5 ** np.arange(12):
        weights = np.zeros(len(values))
        for shift in (np.arange(4) + 0.37) / 4:
            cells = np.floor((coordinates - coordinates.min(axis=0)) / size + shift)
            _, index, counts = np.unique(location_keys(cells), return_inverse=True, return_counts=True)
            weights += len(values) / len(counts) / counts[index] / 4
        mean = float(np.mean(weights * values))
        if abs(mean - previous) <= 0.01 * abs(mean) or size > extent / 6:
            break
        previous = mean
    return weights, float(size)


def krige_groups(
    groups: Sequence[tuple[Samples, np.ndarray | None]],
    volume: Volume,
    composite_length: float,
    search: Neighbourhood,
    validate: bool,
    monitor: Monitor,
) -> list[KrigedGroup]:
    """Fit a model to each group of fractures, and krige its frequency in the blocks of a volume.

    A group is given as its corrected frequencies, at the same composites as the others, and its pole if it is a set.
    """
    first = groups[0][0]
    require_samples(first, 10, tr("kriging fracture frequency"))
    if volume.size * len(groups) > _MOST_VALUES:
        raise InputError(tr("{0:,} blocks are too many for {1} groups. Use larger blocks.", volume.size, len(groups)))
    total = np.sum([samples.values for samples, _ in groups], axis=0)
    weights, cell = declustering_weights(first.coordinates, total, max(composite_length, plan_spacing(first) / 2))
    monitor.note(tr("Composites were declustered in cells of {0} m.", readable(cell)))
    reach = float(np.linalg.norm(np.ptp(first.coordinates, axis=0))) / 2.5
    quiet = monitor.quiet()
    results = []
    for index, (samples, pole) in enumerate(groups):
        mean = float(np.mean(weights * samples.values))
        if is_constant(samples.values):
            results.append(KrigedGroup(samples, pole, mean, None, None, None, np.array(mean), np.array(0.0)))
            continue
        width = max(composite_length, reach / 25)
        curve = variogram(samples, width, max(int(reach / width), 3), weights)
        model = _fitted(curve, samples)
        support = block_support([volume.grid.pixel_size] * 2 + [volume.layers.step], model, nodes=2)
        kriger = Kriger([samples], model, quiet, KrigingOptions(search, support=support))
        group_monitor = monitor.part(index / len(groups), (index + 1) / len(groups)).silent()
        kriged = gather_estimates(predict(kriger, volume, group_monitor), volume)
        validation = None
        if validate and samples.hole_count > 1:
            validation = cross_validate(samples, model, neighbourhood=search, monitor=quiet)
        results.append(
            KrigedGroup(samples, pole, mean, curve, model, validation, np.maximum(kriged.estimate, 0), kriged.variance)
        )
    if all(group.model is None for group in results):
        raise InputError(
            tr("The frequency is the same in every composite, so there is nothing to map. Check the layer.")
        )
    monitor.note(tr("Each group was kriged in blocks by ordinary kriging, and negative estimates were set to zero."))
    return results


def _fitted(curve: Curve, samples: Samples) -> Model:
    """Fit a nugget and the best two spherical structures."""
    trials = fit_variogram(curve, "spherical", np.geomspace(1.5 * curve.lag[0], 2 * curve.lag[-1], 14), structures=2)
    # Ranges that end between the same two lags can fit equally well. The longest wins, whatever the round-off.
    best = np.flatnonzero(trials.misfits <= trials.misfits.min() * (1 + 1e-9))[-1]
    sills = trials.sills[best, 0]
    # Counts always carry counting noise, however the first lag happens to fall.
    nugget = max(sills[0], 0.05 * sills.sum(), 1e-3 * samples.values.var())
    terms = zip(sills[1:], trials.ranges[best])
    structures = [Structure("spherical", sill, [reach]) for sill, reach in terms if sill > 0]
    return Model([Variable(samples.name)], [Structure("nugget", nugget), *structures])


def projection_factor(pole: np.ndarray | None, axis: np.ndarray, cap: float) -> float:
    """Compute the share of a group's frequency that a hole along an axis meets. With no pole it meets all."""
    return 1.0 if pole is None else float(1 / terzaghi_weight(pole @ axis, cap))


def summed(groups: Sequence[KrigedGroup], axis: np.ndarray | None, cap: float) -> tuple[np.ndarray, np.ndarray]:
    """Sum the groups' frequencies, along an axis if one is given. The standard deviation takes them as independent."""
    factors = [1.0 if axis is None else projection_factor(group.pole, axis, cap) for group in groups]
    variance = np.asarray(sum(factor**2 * group.variance for factor, group in zip(factors, groups)))
    return np.asarray(sum(factor * group.estimate for factor, group in zip(factors, groups))), np.sqrt(variance)


def rock_quality(frequency: np.ndarray) -> np.ndarray:
    """Convert fractures per metre to RQD in percent, for exponential spacings (Priest and Hudson, 1976)."""
    return 100 * np.exp(-0.1 * frequency) * (1 + 0.1 * frequency)
