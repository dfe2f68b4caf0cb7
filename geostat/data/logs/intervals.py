"""Logged intervals, and the order of their units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ....language import tr
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import counted, listed
from .. import members

MOST_UNITS = 40
# Logs are written to the centimetre, so intervals closer than this touch.
TOUCHING = 0.011


@dataclass(frozen=True, eq=False)
class Log:
    """One hole from the top down, in elevation. ``positions`` has the x, y of each interval."""

    name: str
    ground: float
    positions: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    units: list[str]


def logs_from(
    positions: np.ndarray,
    holes: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    units: np.ndarray,
    ground: np.ndarray,
    monitor: Monitor,
) -> list[Log]:
    """Group rows into holes. Tops and bases are elevations; a missing base is the next top, and ground the first."""
    usable = np.isfinite(positions).all(axis=1) & np.isfinite(tops) & (units != "")
    if not usable.all():
        monitor.warn(tr("Skipped {0} with no position, top or unit.", counted(int((~usable).sum()), "interval")))
    upside_down = usable & (bases > tops)
    if not usable.any() or upside_down.sum() > usable.sum() / 2:
        raise InputError(
            tr(
                "No interval can be used, or most have their base above their top. Check the fields, and whether they "
                "hold depths or elevations."
            )
        )
    if upside_down.any():
        monitor.warn(tr("Skipped {0} with the base above the top.", counted(int(upside_down.sum()), "interval")))
    # An interval of no length says that the unit is absent, as leaving it out does.
    rows = np.flatnonzero(usable & ~upside_down & (bases != tops))
    names, index = np.unique(holes[rows].astype(str), return_inverse=True)
    logs, overlapping = [], []
    for name, own in zip(names, members(index)):
        own = rows[own]
        own = own[np.lexsort((units[own].astype(str), bases[own], -tops[own]))]
        following = np.append(tops[own][1:], -np.inf)
        ends = np.where(np.isnan(bases[own]), np.append(following[:-1], tops[own[-1]]), bases[own])
        if (ends < following - TOUCHING).any():
            overlapping.append(str(name))
        known = ground[own][np.isfinite(ground[own])]
        level = float(max(known.mean() if len(known) else -np.inf, tops[own[0]]))
        logs.append(Log(str(name), level, positions[own], tops[own], np.maximum(ends, following), list(units[own])))
    if overlapping:
        monitor.warn(
            tr("Intervals overlap in these holes, and each was cut at the next one's top: {0}.", listed(overlapping))
        )
    return logs


def unit_order(logs: Sequence[Log], given: Sequence[str], monitor: Monitor) -> list[str]:
    """The ``given`` units as the logs spell them; or all of them, in the order that the logs agree on most."""
    names = sorted({unit for log in logs for unit in log.units})
    if given:
        spelling = {name.casefold(): name for name in names}
        order = [name if name in names else spelling.get(name.casefold(), name) for name in given]
        unknown = [name for name in order if name not in names]
        if unknown:
            raise InputError(tr("The unit '{0}' is in no log. Choose from: {1}.", unknown[0], listed(names, 30)))
        return order
    if len(names) > MOST_UNITS:
        raise InputError(
            tr(
                "The logs have {0:,} different units, and the limit is {1}. Choose a field of unit codes, or list the "
                "units to model.",
                len(names),
                MOST_UNITS,
            )
        )
    above, depths = np.zeros((len(names), len(names))), np.zeros((2, len(names)))
    for log in logs:
        numbers = [names.index(unit) for unit in log.units]
        for upper, lower in combinations(dict.fromkeys(numbers), 2):
            above[upper, lower] += 1
        np.add.at(depths.T, numbers, np.column_stack([log.ground - log.tops, np.ones(len(numbers))]))
    lead, left, order = np.maximum(above - above.T, 0), list(range(len(names))), []
    while left:
        uppermost = min(left, key=lambda unit: (lead[left, unit].sum(), depths[0, unit] / depths[1, unit]))
        left.remove(uppermost)
        order.append(names[uppermost])
    monitor.note(tr("The order of the units was taken from the logs. From the top: {0}.", ", ".join(order)))
    return order
