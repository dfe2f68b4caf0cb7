"""Vs30 and the fundamental period T = 4·Σ(h/Vs) of layered profiles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, group_means, members
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import counted, readable

# A profile that misses less than this of its depth, in metres, is not reported as short.
_NEGLIGIBLE = 0.05


@dataclass(frozen=True, eq=False)
class SitePeriods:
    """One entry a profile. ``depth`` is the base of the period; the gaps are the metres with no data in each depth."""

    vs30: np.ndarray
    period: np.ndarray
    depth: np.ndarray
    data_depth: np.ndarray
    vs30_gap: np.ndarray
    period_gap: np.ndarray


def layers_about(depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tops and bases for readings at sorted, distinct depths. Each reaches halfway to the next, within reason."""
    steps = np.diff(depths)
    if not len(steps):
        return depths, depths
    halves = np.minimum(steps, 3 * np.median(steps)) / 2
    return depths - np.append(halves[0], halves), depths + np.append(halves, halves[-1])


def layer_limits(
    holes: np.ndarray, depths: np.ndarray, tops: np.ndarray | None, bases: np.ndarray | None, monitor: Monitor
) -> np.ndarray | None:
    """Complete the tops and bases of layers, all as depths. None means that the rows are readings, not layers.

    A layer with no base ends at the next top, and one with no top starts at the base above. Every row takes part, so
    that a layer with no velocity is left as a gap.
    """
    if tops is not None and bases is not None and np.isfinite(tops).any():
        if np.count_nonzero(bases < tops) > np.count_nonzero(bases > tops):
            raise InputError(
                tr("The layers' bases lie above their tops. If they are elevations, say so; or exchange the fields.")
            )
        return np.array([tops, np.where(np.isnan(bases), _next_in_hole(holes, tops), bases)])
    if tops is not None and _bounds_layers(holes, tops, depths):
        bases = _next_in_hole(holes, tops)
        monitor.note(tr("The layers have no bases, so each ends at the next top."))
        shallow = np.isnan(bases) & (tops < 30)
        if shallow.any():
            monitor.warn(
                tr(
                    "In {0} the last layer starts above 30 m and has no base, so it was continued downward.",
                    counted(len(set(holes[shallow])), "hole"),
                )
            )
        return np.array([tops, bases])
    if bases is not None and _bounds_layers(holes, bases, depths):
        monitor.note(tr("The layers have no tops, so each starts at the base above it, and the first at the ground."))
        return np.array([np.nan_to_num(-_next_in_hole(holes, -bases)), bases])
    return None


def _next_in_hole(holes: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """For each row, the next greater depth in its hole, or NaN."""
    rows = pd.DataFrame({"hole": holes, "depth": depths})
    distinct = rows.dropna().drop_duplicates().sort_values("depth")
    distinct["next"] = distinct.groupby("hole")["depth"].shift(-1)
    return rows.merge(distinct, how="left", on=["hole", "depth"])["next"].to_numpy(dtype=float)


def _bounds_layers(holes: np.ndarray, limits: np.ndarray, depths: np.ndarray) -> bool:
    """Whether each depth has a limit of its own. One that many readings share belongs to their hole or stratum."""
    rows = pd.DataFrame({"hole": holes, "limit": limits, "depth": depths}).dropna().drop_duplicates()
    return len(rows) > 0 and not rows.duplicated(["hole", "limit"]).any()


def ground_of_rows(holes: np.ndarray, ground: np.ndarray | None, highest: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Give each row the ground elevation of its hole. Where that is unknown, the hole's ``highest`` level stands in."""
    given = pd.Series(np.full(len(holes), np.nan) if ground is None else ground).groupby(holes).transform("mean")
    if given.isna().any():
        monitor.warn(tr("Where a hole has no ground elevation, its highest velocity is taken to lie at the ground."))
    return given.fillna(pd.Series(highest).groupby(holes).transform("max")).to_numpy()


def ground_in_volume(tops: np.ndarray, filled: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Find the ground in a volume in elevation, as the top of the highest filled cell of each column.

    ``tops`` are the elevations of the tops of the levels, from the highest down, and ``filled`` has a row for each.
    """
    monitor.note(tr("The volume is in elevation, so the ground is taken to be the top of its highest filled cell."))
    columns, open_topped = np.count_nonzero(filled.any(axis=0)), np.count_nonzero(filled[0])
    # A volume that is cut at the ground reaches its top level only under the highest ground.
    if open_topped > columns / 10:
        monitor.warn(
            tr(
                "{0:,} of the volume's {1:,} columns are filled up to its top, so they do not show where the ground "
                "is. It was taken to be level there, at {2} m. If it is lower, Vs30 and the period are those of the "
                "air; if it is higher, they miss the top layers. Give the ground surface (DEM), or use a volume in "
                "depth.",
                open_topped,
                columns,
                readable(tops[0], 5),
            )
        )
    return tops[filled.argmax(axis=0)]


def profile_layers(
    samples: Samples, limits: np.ndarray | None, monitor: Monitor
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Each hole as one row for ``site_periods``. The samples are in depth, and ``limits`` are their tops and bases."""
    if (samples.values <= 0).any():
        monitor.warn(tr("{0} of zero or less: counted as gaps.", counted(int((samples.values <= 0).sum()), "value")))
    for own in members(samples.hole_index):
        levels = np.vstack([samples.z[own], *([] if limits is None else limits[:, own])])
        depths, index = np.unique(levels[0], return_inverse=True)
        with np.errstate(divide="ignore"):
            velocities = 1 / group_means(index, 1 / np.maximum(samples.values[own], 0))
        tops, bases = layers_about(depths)
        if limits is not None and np.isfinite(levels[1]).all():
            tops, bases = group_means(index, levels[1]), group_means(index, levels[2])
            # A layer with no base is a half-space.
            bases = np.fmin(np.where(np.isnan(bases), np.inf, bases), np.append(tops[1:], np.inf))
        yield tops[None], bases[None], velocities[None]


def site_periods(
    tops: np.ndarray, bases: np.ndarray, velocities: np.ndarray, depth: float | None, bedrock: float | None
) -> SitePeriods:
    """Rows are profiles and columns are layers from the top down, with NaN for no velocity.

    The period is taken down to ``depth``, or to the first layer as fast as ``bedrock`` if that is higher, or else to
    the end of the data. A gap is shared between the layers beside it, and the end layers are continued. Whatever
    lies above a depth of zero is left out.
    """
    in_air = (bases <= 0) & (tops < 0)
    tops, velocities = np.maximum(tops, 0), np.where(in_air, np.nan, velocities)
    order = np.argsort(~(velocities > 0), axis=1, kind="stable")
    tops, bases, velocities = (
        np.take_along_axis(np.broadcast_to(part, velocities.shape), order, axis=1) for part in (tops, bases, velocities)
    )
    known = velocities > 0
    data_depth = np.where(known, bases, -np.inf).max(axis=1)
    data_depth = np.where(np.isinf(data_depth), np.where(known, tops, -np.inf).max(axis=1), data_depth)
    wanted = data_depth if depth is None else np.full(len(tops), depth)
    if bedrock is not None:
        wanted = np.minimum(wanted, np.where(known & (velocities >= bedrock), tops, np.inf).min(axis=1))
    joins = np.where(known[:, 1:], (bases[:, :-1] + tops[:, 1:]) / 2, np.inf)
    edges = np.pad(joins, ((0, 0), (1, 1)), constant_values=(0, np.inf))
    slowness = 1 / np.where(known, velocities, np.inf)

    def down_to(limit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        limit = np.where(known[:, 0], limit, np.nan)[:, None]
        covered = np.where(known, np.clip(bases, 0, limit) - np.clip(tops, 0, limit), 0).sum(axis=1)
        gap = limit[:, 0] - covered
        return (np.diff(np.clip(edges, 0, limit), axis=1) * slowness).sum(axis=1), np.where(gap < _NEGLIGIBLE, 0, gap)

    (time_30, gap_30), (time, gap) = down_to(np.full(len(tops), 30.0)), down_to(wanted)
    wanted, data_depth = (np.where(known[:, 0], part, np.nan) for part in (wanted, data_depth))
    return SitePeriods(30 / time_30, 4 * time, wanted, data_depth, gap_30, gap)


def check_periods(result: SitePeriods, has_base: bool, monitor: Monitor) -> None:
    """Say where the data stop short. ``has_base`` is whether a depth was given."""
    known = np.isfinite(result.vs30)
    if not known.any():
        raise InputError(tr("No profile has a velocity above zero. Check the field or the volume."))
    if np.median(result.vs30[known]) < 10:
        raise InputError(tr("The velocities are under 10, so they are not in m/s. Convert them first."))
    total, short = int(known.sum()), result.vs30_gap[known]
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
