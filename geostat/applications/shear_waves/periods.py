"""Vs30 and the fundamental period T = 4·Σ(h/Vs) of layered profiles."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....language import tr
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import readable

# A profile that misses less than this of its depth, in metres, is not reported as short.
_NEGLIGIBLE = 0.05
# The tops, bases and velocities of some profiles, with a row for each profile and a column for each layer.
Batch = tuple[np.ndarray, ...]


@dataclass(frozen=True, eq=False)
class SitePeriods:
    """Vs30 in m/s and the period in seconds, with one entry for each profile.

    ``depth`` is the base of the period, and ``data_depth`` the end of the data. The gaps are the metres with no
    velocity in the top 30 m, and above the base.
    """

    vs30: np.ndarray
    period: np.ndarray
    depth: np.ndarray
    data_depth: np.ndarray
    vs30_gap: np.ndarray
    period_gap: np.ndarray


def periods_of_profiles(
    batches: Iterable[Batch], depth: float | None, bedrock: float | None, monitor: Monitor
) -> SitePeriods:
    """Work out Vs30 and the period of profiles, and warn where their data stop short.

    Each batch holds the tops, bases and velocities of some profiles, as ``_periods`` takes them.
    """
    found = []
    for tops, bases, velocities in batches:
        monitor.check()
        found.append(vars(_periods(tops, bases, velocities, depth, bedrock)).values())
    result = SitePeriods(*map(np.concatenate, zip(*found)))
    _check_periods(result, depth is not None, monitor)
    return result


def known_layers_first(tops: np.ndarray, bases: np.ndarray, velocities: np.ndarray, *more: np.ndarray) -> Batch:
    """Move the layers that are below the ground and have a velocity to the front of each profile, in every array."""
    in_air = (bases <= 0) & (tops < 0)
    velocities = np.where(in_air, np.nan, velocities)
    order = np.argsort(~(velocities > 0), axis=1, kind="stable")
    return tuple(
        np.take_along_axis(np.broadcast_to(array, velocities.shape), order, axis=1)
        for array in (np.maximum(tops, 0), bases, velocities, *more)
    )


def edges_without_gaps(tops: np.ndarray, bases: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Give the depths between layers once each gap is shared by its neighbours, from zero to infinity."""
    joins = np.where(known[:, 1:], (bases[:, :-1] + tops[:, 1:]) / 2, np.inf)
    return np.pad(joins, ((0, 0), (1, 1)), constant_values=(0, np.inf))


def _periods(
    tops: np.ndarray, bases: np.ndarray, velocities: np.ndarray, depth: float | None, bedrock: float | None
) -> SitePeriods:
    """Work out Vs30 and the period of one batch of profiles.

    Rows are profiles and columns are layers from the top down, with NaN for no velocity.

    The period is taken down to ``depth``, or to the first layer as fast as ``bedrock`` if that is higher, or else to
    the end of the data. A gap is shared between the layers beside it, and the end layers are continued. Whatever
    lies above a depth of zero is left out.
    """
    tops, bases, velocities = known_layers_first(tops, bases, velocities)
    known = velocities > 0
    data_depth = np.where(known, bases, -np.inf).max(axis=1)
    data_depth = np.where(np.isinf(data_depth), np.where(known, tops, -np.inf).max(axis=1), data_depth)
    wanted = data_depth if depth is None else np.full(len(tops), depth)
    if bedrock is not None:
        wanted = np.minimum(wanted, np.where(known & (velocities >= bedrock), tops, np.inf).min(axis=1))
    edges = edges_without_gaps(tops, bases, known)
    slowness = 1 / np.where(known, velocities, np.inf)

    def down_to(limit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each profile's travel time down to a depth, and the metres above it with no velocity."""
        limit = np.where(known[:, 0], limit, np.nan)[:, None]
        covered = np.where(known, np.clip(bases, 0, limit) - np.clip(tops, 0, limit), 0).sum(axis=1)
        gap = limit[:, 0] - covered
        return (np.diff(np.clip(edges, 0, limit), axis=1) * slowness).sum(axis=1), np.where(gap < _NEGLIGIBLE, 0, gap)

    time_30, gap_30 = down_to(np.full(len(tops), 30.0))
    time, gap = down_to(wanted)
    wanted, data_depth = (np.where(known[:, 0], array, np.nan) for array in (wanted, data_depth))
    return SitePeriods(30 / time_30, 4 * time, wanted, data_depth, gap_30, gap)


def _check_periods(result: SitePeriods, has_base: bool, monitor: Monitor) -> None:
    """Say where the data stop short. ``has_base`` is whether a depth was given."""
    known = np.isfinite(result.vs30)
    if not known.any():
        raise InputError(tr("No profile has a velocity above zero. Check the field or the volume."))
    if np.median(result.vs30[known]) < 10:
        raise InputError(tr("The velocities are under 10, so they are not in m/s. Convert them first."))
    total = int(known.sum())
    short = result.vs30_gap[known]
    if short.any():
        monitor.warn(
            tr(
                "The data stop short in {0:,} of {1:,} profiles, leaving up to {2} m of the top 30 m without a "
                "velocity. The nearest velocity was continued there, so that Vs30 is an extrapolation: see vs30_gap.",
                np.count_nonzero(short),
                total,
                readable(short.max()),
            )
        )
    short = result.period_gap[known]
    if short.any():
        monitor.warn(
            tr(
                "The data stop short of the period's depth in {0:,} of {1:,} profiles, by up to {2} m. The nearest "
                "velocity was continued there: see period_gap.",
                np.count_nonzero(short),
                total,
                readable(short.max()),
            )
        )
    unbased = int((result.depth[known] == result.data_depth[known]).sum())
    if unbased and not has_base:
        monitor.warn(
            tr(
                "In {0:,} of {1:,} profiles the period is that of the ground down to the end of the data ({2} to {3} "
                "m). If firm ground lies deeper, the true period is longer: give its depth.",
                unbased,
                total,
                readable(np.nanmin(result.depth)),
                readable(np.nanmax(result.depth)),
            )
        )
