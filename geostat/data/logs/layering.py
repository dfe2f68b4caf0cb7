"""Logs read as a stack of layers: the order of the layers, and the layer that holds each logged interval.

A layer is one place in the stack. A unit has one layer, or several if it repeats across the site.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ....language import tr
from ...monitor import Monitor
from ...rounding import listed
from .intervals import MOST_UNITS, TOUCHING, Log

# The layer number of whatever lies above the first layer.
COVER = -1
# A hole that ends less than this far into a unit, in metres, may have stopped in a lens or on a boulder.
_PROVING_LENGTH = 3.0
# The number of deeper holes nearby that must all disagree with such a hole.
_WITNESSES = 3


@dataclass(frozen=True, eq=False)
class LayeredLog:
    """A log whose intervals have each been given a layer.

    ``layers`` numbers the layer that holds each interval. An interval is ``native`` if it is of that layer's unit. It
    ``may_underlie`` its layer, and not be part of it, if its unit is not listed.
    """

    log: Log
    layers: np.ndarray
    native: np.ndarray
    may_underlie: np.ndarray

    @property
    def lengths(self) -> np.ndarray:
        return self.log.tops - self.log.bases

    def underlying(self, layer: int) -> np.ndarray:
        """Mark the intervals of a layer that are unlisted, and lie below all of its listed ones."""
        inside = self.layers == layer
        return inside & ~np.maximum.accumulate((inside & ~self.may_underlie)[::-1])[::-1]


@dataclass(frozen=True, eq=False)
class Contacts:
    """What the holes say about the top of each layer.

    The top lies from ``low`` to ``high`` at ``positions``. Each has one row a layer, and one column a hole.

    ``has_cover`` says that some hole has other ground above the first layer.
    """

    positions: np.ndarray
    low: np.ndarray
    high: np.ndarray
    has_cover: bool


def layer_order(logs: Sequence[Log], units: Sequence[str], monitor: Monitor) -> list[str]:
    """List the unit of each layer from the top: ``units``, with a further layer wherever one repeats in most holes."""
    order = [unit for unit, _ in groupby(units)]
    while len(order) < MOST_UNITS and (repeat := _next_repeat(logs, order)):
        unit, between = repeat
        last = {name: index for index, name in enumerate(order)}
        order.insert(last[between] + 1 if last[between] > last[unit] else last[between], unit)
    for _ in range(len(order) - 1):
        if any((_in_order(log, order) == len(order) - 1).any() for log in logs):
            break
        # Nothing would fix the top of a lowest unit that is only ever a lens. Higher up it has no thickness of its own.
        lowest_reached = max(int(_in_order(log, order).max()) for log in logs)
        order.insert(lowest_reached, order.pop())
    if order != list(units):
        monitor.warn(
            tr(
                "A unit that repeats in most holes has a band for each time, and one that is only a lens has its band "
                "above the lowest unit. From the top, the bands are: {0}.",
                ", ".join(layer_names(order)),
            )
        )
    return order


def layer_names(order: Sequence[str]) -> list[str]:
    """Give each layer a distinct name, such as sand, clay, sand (2)."""
    names: list[str] = []
    for unit in order:
        name, number = unit, 1
        while name in names or (number > 1 and name in order):
            number += 1
            name = f"{unit} ({number})"
        names.append(name)
    return names


def layered_logs(logs: Sequence[Log], order: Sequence[str], monitor: Monitor) -> list[LayeredLog]:
    """Give each interval its layer. One that is out of order, or unlisted, lies in the layer above it."""
    layered = [_layered(log, _in_order(log, order), order) for log in logs]
    lens_units = {unit for hole in layered for unit, native in zip(hole.log.units, hole.native) if not native}
    ends = np.array([[*log.positions[0], log.bases[-1]] for log in logs])
    unproven = [index for index, hole in enumerate(layered) if _ends_far_too_high(hole, layered, ends)]
    doubtful = [index for index in unproven if logs[index].units[-1] in lens_units]
    if honoured := [logs[index].name for index in unproven if index not in doubtful]:
        monitor.warn(
            tr(
                "These holes end just inside a unit, far above its top in the holes around them, so the surface peaks "
                "there: {0}. If one stopped on a boulder or in a lens, remove its last interval.",
                listed(honoured),
            )
        )
    for index in doubtful:
        hole = layered[index]
        layered[index] = _layered(
            hole.log, np.where(hole.native & (hole.layers < hole.layers[-1]), hole.layers, -1), order
        )
    if doubtful:
        monitor.warn(
            tr(
                "These holes end just inside a unit that forms lenses elsewhere, far above its top in the holes around "
                "them. That interval is read as a lens, and not as the top of the unit: {0}.",
                listed([logs[index].name for index in doubtful]),
            )
        )
    enclosed = {
        (hole.layers[row], hole.log.units[row])
        for hole in layered
        for row in np.flatnonzero(hole.may_underlie)
        if not hole.underlying(hole.layers[row])[row]
    }
    return [_with_unproven_end_as_lens(hole, enclosed) for hole in layered]


def layers_on_unlisted(holes: Sequence[LayeredLog], count: int) -> list[int]:
    """List the layers whose own thickness is to be kriged, and not that of the unlisted ground under them.

    They are those whose thickness varies less than the amount of unlisted ground under them, or in their place.
    Under the lowest layer the unlisted ground has no base, so it is enough that the holes prove it to be there.
    """
    below = np.array([hole.lengths[hole.underlying(count - 1)].sum() for hole in holes if hole.layers[-1] == count - 1])
    layers = [count - 1] if (below >= _PROVING_LENGTH).any() or 2 * np.count_nonzero(below) > len(below) else []
    for layer in range(count - 1):
        proper = [hole.lengths[(hole.layers == layer) & ~hole.underlying(layer)].sum() for hole in holes]
        hosts = [hole.layers[hole.layers <= layer].max(initial=COVER) for hole in holes]
        unlisted = np.array([hole.lengths[hole.underlying(host)].sum() for hole, host in zip(holes, hosts)])
        if np.sqrt(np.mean(unlisted**2)) > np.std(proper) + 1e-6:
            layers.append(layer)
    return sorted(layers)


def contacts_of(holes: Sequence[LayeredLog], count: int) -> Contacts:
    """Bound each layer's top in each hole: below all that is logged of the layers above it, and above the rest."""
    positions = np.empty((count, len(holes), 2))
    low, high = np.empty((2, count, len(holes)))
    floored = layers_on_unlisted(holes, count)
    found_under = {
        layer: {hole.log.units[row] for hole in holes for row in np.flatnonzero(hole.underlying(layer))}
        for layer in floored
    }
    for column, hole in enumerate(holes):
        log = hole.log
        first = np.searchsorted(hole.layers, np.arange(count))
        positions[:, column] = log.positions[np.minimum(first, len(log.tops) - 1)]
        low[:, column] = np.append(log.tops, -np.inf)[first]
        high[:, column] = np.append(log.ground, log.bases)[first]
        # A layer that is missing from unlisted ground keeps its level through it, and does not dive to its base.
        for host in (COVER, *floored):
            rows = np.flatnonzero(hole.underlying(host))
            layer = host + 1
            while len(rows) and layer in floored and layer not in hole.layers:
                if hole.layers[-1] < layer:
                    # The layer may yet lie below the hole, unless the hole is in ground that is found under it.
                    rows = rows[np.maximum.accumulate([log.units[row] in found_under[layer] for row in rows]) > 0]
                if len(rows):
                    high[layer, column] = log.tops[rows[0]]
                layer += 1
    has_cover = any(hole.layers[0] == COVER for hole in holes)
    return Contacts(positions, low, np.where(high - low < TOUCHING, low, high), has_cover)


def _next_repeat(logs: Sequence[Log], order: list[str]) -> tuple[str, str] | None:
    """Find the shallowest unit that comes back more often than ``order`` allows, and the unit that it comes under.

    It must do so in more than two thirds of the holes that have the unit and go deep enough to tell.
    """
    runs = [_runs(log, order) for log in logs]
    found = []
    for unit, allowed in Counter(order).items():
        depths, above, other_ends = [], [], []
        for log, (names, tops) in zip(logs, runs):
            places = [index for index, name in enumerate(names) if name == unit]
            if len(places) > allowed:
                depths.append(log.ground - tops[places[allowed]])
                above.append(names[places[allowed] - 1])
            elif places:
                other_ends.append(log.ground - log.bases[-1])
        if len(depths) >= max(min(2, len(logs)), len(logs) / 5):
            depth = float(np.median(depths))
            if len(depths) > 2 * np.count_nonzero(np.array(other_ends) > depth):
                found.append((depth, unit, max(sorted(set(above)), key=above.count)))
    return min(found)[1:] if found else None


def _runs(log: Log, order: Sequence[str]) -> tuple[list[str], list[float]]:
    """Give the listed units down a hole and their tops, with successive intervals of one unit joined."""
    names: list[str] = []
    tops = []
    for unit, top in zip(log.units, log.tops):
        if unit in order and names[-1:] != [unit]:
            names.append(unit)
            tops.append(top)
    return names, tops


def _in_order(log: Log, order: Sequence[str]) -> np.ndarray:
    """Give each interval a layer, so that the greatest length of log is in order. The other intervals get -1."""
    matches = np.array(log.units, dtype=object)[:, None] == np.array(order, dtype=object)
    # Whole millimetres make ties exact, so that they fall the same way on any datum.
    lengths = np.rint(1000 * (log.tops - log.bases)) + 1
    best = np.zeros((len(lengths) + 1, len(order)))
    for row, length in enumerate(lengths):
        best[row + 1] = np.maximum.accumulate(best[row] + length * matches[row])
    layers = np.full(len(lengths), -1)
    layer = len(order) - 1
    for row in reversed(range(len(lengths))):
        layer = int(best[row + 1, : layer + 1].argmax())
        if matches[row, layer]:
            layers[row] = layer
    return layers


def _layered(log: Log, in_order: np.ndarray, order: Sequence[str]) -> LayeredLog:
    layers = np.maximum.accumulate(in_order)
    is_listed = np.array([unit in order for unit in log.units])
    # A lens at the top of a hole is not cover.
    leading_lens = (layers == COVER) & np.maximum.accumulate(is_listed)
    if leading_lens.any():
        layers = np.where(leading_lens, layers[layers != COVER].min(), layers)
    return LayeredLog(log, layers, in_order >= 0, ~is_listed)


def _with_unproven_end_as_lens(hole: LayeredLog, enclosed: set[tuple[int, str]]) -> LayeredLog:
    """Read a hole's short end in an unlisted unit as a lens, if its layer encloses that unit in other holes."""
    end = hole.underlying(hole.layers[-1])
    if hole.lengths[end].sum() >= _PROVING_LENGTH:
        return hole
    if any((hole.layers[-1], hole.log.units[row]) not in enclosed for row in np.flatnonzero(end)):
        return hole
    return replace(hole, may_underlie=hole.may_underlie & ~end)


def _ends_far_too_high(hole: LayeredLog, holes: Sequence[LayeredLog], ends: np.ndarray) -> bool:
    """Say whether a hole barely enters its last layer, where the nearest deeper holes stay in higher ones far below.

    ``ends`` has the x, y and lowest elevation of each of the ``holes``.
    """
    log, layer = hole.log, hole.layers[-1]
    if not (hole.native & (hole.layers < layer)).any() or hole.lengths[hole.layers == layer].sum() >= _PROVING_LENGTH:
        return False
    deeper = np.flatnonzero(ends[:, 2] < log.bases[-1] - _PROVING_LENGTH)
    if len(deeper) < _WITNESSES:
        return False
    distances = np.hypot(*(ends[deeper, :2] - log.positions[0]).T)
    for index in deeper[np.argsort(distances, kind="stable")[:_WITNESSES]]:
        other = holes[index]
        highest_top = other.log.bases[other.layers < layer].min(initial=other.log.ground)
        lower_by = log.bases[-1] - highest_top
        if min(lower_by, lower_by + other.log.ground - log.ground) < _PROVING_LENGTH:
            return False
    return True
