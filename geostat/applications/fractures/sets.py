"""Sets of fractures from their poles, as a mixture of Watson distributions."""

from __future__ import annotations

import numpy as np
from scipy.special import dawsn, logsumexp

from ....language import tr
from ...data import evenly, mean_pole
from ...errors import InputError
from ...monitor import Monitor

MOST_SETS = 8
_AUTOMATIC_SETS, _FEWEST_IN_SET, _MOST_POLES = 6, 15, 3000
_CONCENTRATIONS = np.geomspace(0.05, 1000, 400)
# The mean of cos² about the axis, at each concentration.
_MEAN_SQUARES = 1 / (2 * np.sqrt(_CONCENTRATIONS) * dawsn(np.sqrt(_CONCENTRATIONS))) - 1 / (2 * _CONCENTRATIONS)


def cluster_poles(poles: np.ndarray, count: int | None, monitor: Monitor) -> np.ndarray:
    """The set of each pole, numbered from 1 by size. Without a ``count``, the information criterion chooses one."""
    if count is not None and not 1 <= count <= min(MOST_SETS, len(poles)):
        raise InputError(
            tr("{0} sets cannot be made of {1:,} fractures. Ask for 1 to {2}.", count, len(poles), MOST_SETS)
        )
    upward = np.where(poles[:, 2:] < 0, -poles, poles)
    subset = upward[np.lexsort(upward.round(9).T)][evenly(len(poles), _MOST_POLES)]
    counts = [count] if count else range(1, int(np.clip(len(poles) // _FEWEST_IN_SET, 1, _AUTOMATIC_SETS)) + 1)
    fits = []
    for set_count in counts:
        monitor.check()
        likelihood, mixture = max((_fitted(subset, set_count, start) for start in range(4)), key=lambda fit: fit[0])
        # Twice the usual penalty, because real sets are not quite Watson's and would otherwise be split.
        fits.append((likelihood - 4 * set_count * np.log(len(subset)), mixture))
    labels = _log_densities(poles, *max(fits, key=lambda fit: fit[0])[1]).argmax(axis=1)
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels] + 1


def _log_densities(poles: np.ndarray, axes: np.ndarray, concentrations: np.ndarray, shares: np.ndarray) -> np.ndarray:
    root = np.sqrt(concentrations)
    return concentrations * ((poles @ axes.T) ** 2 - 1) - np.log(dawsn(root) / root) + np.log(shares)


def _fitted(poles: np.ndarray, count: int, start: int) -> tuple[float, tuple[np.ndarray, ...]]:
    """Fit a mixture of ``count`` sets from one random start. Give its log-likelihood, and its parameters."""
    generator = np.random.RandomState(start)
    axes = poles[[generator.randint(len(poles))]]
    while len(axes) < count:
        gaps = np.maximum(1 - ((poles @ axes.T) ** 2).max(axis=1), 1e-12)
        axes = np.vstack([axes, poles[generator.choice(len(poles), p=gaps / gaps.sum())]])
    mixture = (axes, np.full(count, 30.0), np.full(count, 1 / count))
    previous = -np.inf
    for _ in range(100):
        densities = _log_densities(poles, *mixture)
        totals = logsumexp(densities, axis=1, keepdims=True)
        if totals.sum() < previous + 0.01:
            break
        previous = totals.sum()
        belonging = np.exp(densities - totals) + 1e-12
        axes = np.array([mean_pole(poles, weights) for weights in belonging.T])
        squares = ((poles @ axes.T) ** 2 * belonging).sum(axis=0) / belonging.sum(axis=0)
        mixture = (axes, np.interp(squares, _MEAN_SQUARES, _CONCENTRATIONS), belonging.mean(axis=0))
    return float(totals.sum()), mixture
