"""Readings, layers and volumes of velocity, turned into layered profiles below the ground."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, group_means, members
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import counted, readable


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

    A layer with no base ends at the next top, and one with no top starts at the base above. Every row takes role, so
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
    """Whether each depth has a separate limit. One that many readings share belongs to their hole or stratum."""
    rows = pd.DataFrame({"hole": holes, "limit": limits, "depth": depths}).dropna().drop_duplicates()
    return len(rows) > 0 and not rows.duplicated(["hole", "limit"]).any()


def levels_as_depths(holes: np.ndarray, levels: dict[str, np.ndarray], monitor: Monitor) -> dict[str, np.ndarray]:
    """Turn the elevations of each row into depths below its hole's ground.

    ``levels`` has z, and any of top, base and ground. The importer writes tops and bases as depths even beside an
    elevation, and those are left as they are.
    """
    elevations = {"z": levels["z"]}
    for role in ("top", "base"):
        if role in levels and not _are_depths(holes, levels, role):
            elevations[role] = levels[role]
    highest = np.fmax.reduce(list(elevations.values()))
    ground = _ground_of_rows(holes, levels.get("ground"), highest, monitor)
    return {**levels, **{role: ground - values for role, values in elevations.items()}}


def _are_depths(holes: np.ndarray, levels: dict[str, np.ndarray], role: str) -> bool:
    """Whether the tops or the bases grow as the elevation falls."""
    if "top" in levels and "base" in levels and np.isfinite(levels["base"] - levels["top"]).any():
        return bool(np.nansum(levels["base"] - levels["top"]) > 0)
    order = np.lexsort((levels["z"], holes.astype(str)))
    same_hole = holes[order][1:] == holes[order][:-1]
    return bool(np.nansum(np.diff(levels[role][order])[same_hole]) < 0)


def _ground_of_rows(holes: np.ndarray, ground: np.ndarray | None, highest: np.ndarray, monitor: Monitor) -> np.ndarray:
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
    """Give each hole's tops, bases and velocities as a batch of one profile, for ``periods_of_profiles``.

    The samples are in depth, and ``limits`` are their tops and bases if they are layers.
    """
    if (samples.values <= 0).any():
        monitor.warn(tr("{0} of zero or less: counted as gaps.", counted(int((samples.values <= 0).sum()), "value")))
    for rows in members(samples.hole_index):
        levels = np.vstack([samples.z[rows], *([] if limits is None else limits[:, rows])])
        depths, index = np.unique(levels[0], return_inverse=True)
        with np.errstate(divide="ignore"):
            velocities = 1 / group_means(index, 1 / np.maximum(samples.values[rows], 0))
        tops, bases = layers_about(depths)
        if limits is not None and np.isfinite(levels[1]).all():
            tops, bases = group_means(index, levels[1]), group_means(index, levels[2])
            # A layer with no base is a half-space.
            bases = np.fmin(np.where(np.isnan(bases), np.inf, bases), np.append(tops[1:], np.inf))
        yield tops[None], bases[None], velocities[None]
