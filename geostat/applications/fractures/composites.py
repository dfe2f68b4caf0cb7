"""Fractures counted over equal lengths of hole, and corrected for the angle at which the hole meets them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....language import tr
from ...data import attitude_of, direction_of, mean_pole, pole_of
from ...data.importing import offsets_along
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import counted, listed, readable
from .sets import MOST_SETS, cluster_poles

METHODS = ("sets", "angles", "uncorrected")
_MOST_COMPOSITES = 1_000_000


@dataclass(frozen=True, eq=False)
class Hole:
    """The path of one hole.

    ``collar`` is x, y and elevation. ``survey`` has rows of length along the hole, azimuth and downward plunge.
    """

    name: str
    collar: np.ndarray
    length: float
    survey: np.ndarray

    def positions(self, along: np.ndarray) -> np.ndarray:
        """Give the x, y and elevation at lengths along the hole."""
        stations, azimuths, plunges = self.survey.T
        return self.collar + offsets_along(stations, azimuths, plunges, along) * np.array([1, 1, -1])

    def axes(self, along: np.ndarray) -> np.ndarray:
        """Give the hole's direction at lengths along it, as unit vectors east, north and up."""
        stations, azimuths, plunges = self.survey.T
        ahead, behind = (offsets_along(stations, azimuths, plunges, along + step) for step in (0.01, -0.01))
        return (ahead - behind) * np.array([1, 1, -1]) / np.linalg.norm(ahead - behind, axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Group:
    """A set with its mean ``pole``, or a class of fractures with none. ``recovery`` is the share that holes can see."""

    name: str
    count: int
    pole: np.ndarray | None = None
    recovery: float = np.nan


@dataclass(frozen=True, eq=False)
class FractureComposites:
    """The fracture frequencies of equal lengths of hole, and the groups that they were counted in.

    ``table`` has a row for each composite. ``poles`` and ``members`` are each fracture's pole and group.
    """

    table: pd.DataFrame
    positions: np.ndarray
    axes: np.ndarray
    groups: list[Group]
    poles: np.ndarray
    members: np.ndarray


def terzaghi_weight(cosine: np.ndarray, cap: float) -> np.ndarray:
    """Give the weight that makes up for the fractures that a hole misses by meeting them at a slant.

    It is 1/cos δ, where δ lies between the pole and the hole, and counts as no more than ``cap`` degrees.
    """
    return 1 / np.maximum(np.abs(cosine), np.cos(np.radians(cap)))


def fracture_composites(
    holes: Sequence[Hole],
    fractures: pd.DataFrame,
    *,
    method: str | None,
    length: float,
    cap: float,
    set_count: int | None = None,
    monitor: Monitor,
) -> FractureComposites:
    """Count the fractures of each group in composites of ``length`` metres, and correct their frequencies.

    ``fractures`` has hole_id and depth along the hole; dip, dip_direction and alpha, NaN if unknown; and set.
    """
    if not 0 < cap < 90:
        raise InputError(tr("The greatest angle is {0:g}°. Give one below 90, such as 80.", cap))
    table, positions, axes, first_rows = _intervals(holes, length, monitor)
    fractures = _placed(fractures, holes, first_rows, length, monitor)
    composite = fractures["composite"].to_numpy()
    poles = pole_of(fractures["dip"].to_numpy(), fractures["dip_direction"].to_numpy())
    oriented = np.isfinite(poles).all(axis=1)
    cosines = np.abs((poles * axes[composite]).sum(axis=1))
    cosines = np.where(np.isfinite(fractures["alpha"]), np.sin(np.radians(fractures["alpha"])), cosines)
    if method is None:
        method = "sets" if oriented.mean() > 0.5 else "angles" if np.isfinite(cosines).mean() > 0.5 else "uncorrected"
    if method == "sets":
        members, groups, weights = _by_set(fractures, poles, axes, cap, set_count, monitor)
    elif method == "angles":
        members, groups, weights = _by_angle(cosines, cap, monitor)
    else:
        monitor.warn(
            tr("Frequencies are uncorrected, so they hold only along the holes, and miss fractures parallel to them.")
        )
        members = np.zeros(len(fractures), dtype=np.int64)
        groups, weights = [Group("all", len(fractures))], [np.ones(1)]
    if unoriented := int((members < 0).sum()):
        monitor.warn(tr("{0} with no orientation: kept as a group, uncorrected.", counted(unoriented, "fracture")))
        groups.append(Group("unoriented", unoriented))
        weights.append(np.ones(1))
        members = np.where(members < 0, len(groups) - 1, members)
    counts = np.array([np.bincount(composite[members == index], minlength=len(table)) for index in range(len(groups))])
    corrected = [count * weight / length for count, weight in zip(counts, weights)]
    table = table.assign(count=counts.sum(axis=0), ff=counts.sum(axis=0) / length, ff_total=np.sum(corrected, axis=0))
    for number, (group, frequency) in enumerate(zip(groups, corrected), start=1):
        table[f"ff_{number}"], table[f"group_{number}"] = frequency, group.name
        if group.pole is not None:
            table[f"dip_{number}"], table[f"dipdir_{number}"] = map(float, attitude_of(group.pole))
    monitor.note(
        tr(
            "{0} of {1} m, of which {2:,} have no fracture.",
            counted(len(table), "composite"),
            readable(length),
            int((table["count"] == 0).sum()),
        )
    )
    return FractureComposites(table.assign(max_angle=float(cap)), positions, axes, groups, poles, members)


def _intervals(
    holes: Sequence[Hole], length: float, monitor: Monitor
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
    """Cut the holes into composites. Give their table, positions and axes, and each hole's first row."""
    counts = np.array([hole.length / length + 1e-9 for hole in holes]).astype(np.int64)
    if not 0 < counts.sum() <= _MOST_COMPOSITES:
        raise InputError(
            tr("A composite length of {0:g} m makes {1:,} composites. Give another length.", length, counts.sum())
        )
    rest = sum(hole.length for hole in holes) - counts.sum() * length
    if rest > 1e-6:
        monitor.note(
            tr("The ends of the holes, {0} m in all, are shorter than a composite and were left out.", readable(rest))
        )
    middles = [(np.arange(count) + 0.5) * length for count in counts]
    positions = np.vstack([hole.positions(along) for hole, along in zip(holes, middles)])
    axes = np.vstack([hole.axes(along) for hole, along in zip(holes, middles)])
    along = np.concatenate(middles)
    azimuths, plunges = direction_of(axes.round(9) + 0.0)
    table = pd.DataFrame({"hole_id": np.repeat([hole.name for hole in holes], counts).astype(object)})
    table = table.assign(top_along=along - length / 2, base_along=along + length / 2, elevation=positions[:, 2])
    return table.assign(azimuth=azimuths, plunge=plunges), positions, axes, np.append(0, np.cumsum(counts))


def _placed(
    fractures: pd.DataFrame, holes: Sequence[Hole], first_rows: np.ndarray, length: float, monitor: Monitor
) -> pd.DataFrame:
    """Keep the fractures that fall in a composite, and add its number."""
    for name, limit in (("dip", 90), ("alpha", 90), ("dip_direction", 360)):
        if ((fractures[name] < 0) | (fractures[name] > limit)).any():
            raise InputError(
                tr("Some values of {0} lie outside 0 to {1}°. Check the field, and its convention.", name, limit)
            )
    hole_numbers = fractures["hole_id"].map({hole.name: number for number, hole in enumerate(holes)})
    if strays := list(fractures["hole_id"][hole_numbers.isna()]):
        skipped = counted(len(strays), "fracture")
        monitor.warn(tr("Skipped {0} in holes with no collar: {1}.", skipped, listed(sorted(set(strays)))))
    fractures = fractures[hole_numbers.notna()]
    hole_index = hole_numbers.dropna().to_numpy(dtype=np.int64)
    depth = fractures["depth"].to_numpy()
    ends = np.array([hole.length for hole in holes])[hole_index]
    inside = (depth >= 0) & (depth <= ends + 1e-6)
    if not inside.all():
        monitor.warn(
            tr("Skipped {0} with no depth, or beyond the end of the hole.", counted(int((~inside).sum()), "fracture"))
        )
    # A fracture at the very end belongs to the last composite.
    steps = np.where(inside, np.minimum(depth, ends - 1e-6) / length + 1e-9, 0).astype(np.int64)
    kept = inside & (first_rows[hole_index] + steps < first_rows[hole_index + 1])
    if not kept.any():
        raise InputError(tr("No fracture lies in a composite. Check that the hole ids match, and the depths."))
    unlogged = [holes[index].name for index in np.setdiff1d(np.arange(len(holes)), hole_index)]
    if unlogged:
        monitor.warn(
            tr(
                "These holes have no fracture, and count as intact rock. If they were not logged, filter them out of "
                "the collars: {0}.",
                listed(unlogged),
            )
        )
    return fractures[kept].assign(composite=(first_rows[hole_index] + steps)[kept])


def _by_set(
    fractures: pd.DataFrame, poles: np.ndarray, axes: np.ndarray, cap: float, count: int | None, monitor: Monitor
) -> tuple[np.ndarray, list[Group], list[np.ndarray]]:
    """Group the fractures into sets. Give each one's set, the sets, and each set's weight in each composite."""
    oriented = np.isfinite(poles).all(axis=1)
    labels = fractures["set"].to_numpy(dtype=object).copy()
    if not oriented.any():
        raise InputError(tr("Sets need each fracture's dip and dip direction. Choose those fields, or another method."))
    if (labels == "").all():
        labels[oriented] = cluster_poles(poles[oriented], count, monitor).astype(str)
        monitor.note(tr("The sets come from clustering the poles. Check them on the report's stereonet."))
    names = sorted(set(labels[oriented]) - {""}, key=lambda name: (len(name), name))
    if not 0 < len(names) <= 3 * MOST_SETS:
        raise InputError(
            tr("The set field has {0:,} values on oriented fractures. Choose another, or none.", len(names))
        )
    members = np.array([names.index(label) if label in names else -1 for label in labels])
    means = np.array([mean_pole(poles[oriented & (members == index)]) for index in range(len(names))])
    loose = oriented & (members < 0)
    if loose.any():
        monitor.note(tr("{0} with no set: each was given to the nearest.", counted(int(loose.sum()), "fracture")))
        members[loose] = np.abs(poles[loose] @ means.T).argmax(axis=1)
    groups, weights = [], []
    for index, (name, pole) in enumerate(zip(names, means)):
        cosines = np.abs(axes @ pole)
        weights.append(terzaghi_weight(cosines, cap))
        groups.append(Group(name, int((members == index).sum()), pole, float(np.mean(cosines * weights[-1]))))
        if np.mean((poles[oriented & (members == index)] @ pole) ** 2) < 0.75:
            monitor.warn(
                tr(
                    "Set {0} is widely scattered, so its mean plane stands for it poorly, and its correction is rough.",
                    name,
                )
            )
        if np.mean(cosines < np.cos(np.radians(min(cap, 80)))) > 0.5:
            monitor.warn(
                tr(
                    "The holes barely see set {0}: most of their length is nearly parallel to it. Its frequency is "
                    "uncertain, and may be only about {1:.0%} of the true one. Drill across it.",
                    name,
                    groups[-1].recovery,
                )
            )
    return members, groups, weights


def _by_angle(cosines: np.ndarray, cap: float, monitor: Monitor) -> tuple[np.ndarray, list[Group], list[np.ndarray]]:
    """Group the fractures by their angle to the hole. Give each one's class, the classes, and their weights."""
    known = np.isfinite(cosines)
    if not known.any():
        raise InputError(tr("Classes need each fracture's core angle, or its orientation. Choose those fields."))
    angles = np.degrees(np.arccos(np.clip(np.nan_to_num(cosines), 0, 1)))
    members = np.where(known, np.minimum((angles + 1e-6) // 30, 2), -1).astype(np.int64)
    monitor.note(
        tr("Fractures are classed by the angle between their pole and the hole, and weighted at each class's middle.")
    )
    groups = [Group(f"{start}-{start + 30}°", int((members == index).sum())) for index, start in enumerate((0, 30, 60))]
    return members, groups, [terzaghi_weight(np.cos(np.radians([middle])), cap) for middle in (15, 45, 75)]
