"""What an engineer would want to know about a site's data before using them. Nothing here changes a value."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ....language import tr
from ...rounding import listed, readable
from .boreholes import Boreholes
from .parts import CrsFacts, Findings

_COINCIDENT_METRES = 0.1
_UNIT_JUMP = 200
_METRES_PER_DEGREE = 111_000.0
# A site may lie this many degrees outside the area that its CRS is meant for.
_AREA_MARGIN = 3


def check_boreholes(boreholes: Boreholes, findings: Findings, crs: CrsFacts | None) -> None:
    """Add to the findings whatever looks wrong in the positions, the strata and the samples."""
    metres = (crs.metres_per_unit or _METRES_PER_DEGREE) if crs else 1.0
    _check_positions(boreholes.collars, metres, findings)
    _check_strata(boreholes.strata, findings)
    _check_samples(boreholes, metres, findings)
    if crs:
        _check_axis_order(boreholes, crs, findings)


def _check_axis_order(boreholes: Boreholes, crs: CrsFacts, findings: Findings) -> None:
    """Check the site against the area that its CRS is meant for, which alone shows x and y swapped throughout."""
    if crs.area is None or crs.area[0] >= crs.area[2]:
        return
    low, high = np.array(crs.area[:2]) - _AREA_MARGIN, np.array(crs.area[2:]) + _AREA_MARGIN

    def is_inside(x: float, y: float) -> bool:
        degrees = np.array(crs.to_degrees(x, y))
        return bool(((low <= degrees) & (degrees <= high)).all())

    x, y = boreholes.collars[["x", "y"]].median()
    if is_inside(x, y):
        return
    outside = tr("The site lies outside the area of {0}", boreholes.crs)
    if is_inside(y, x):
        findings.fault(tr("Swapped X and Y"), outside + tr(", but inside it if x and y change places."))
    else:
        findings.fault(tr("Positions"), outside + tr(". Check the CRS."))


def _check_positions(collars: pd.DataFrame, metres: float, findings: Findings) -> None:
    names = collars["hole_id"].to_numpy()
    points = collars[["x", "y"]].to_numpy(dtype=float) * metres
    if len(points) > 1:
        distance, nearest = cKDTree(points).query(points, k=2)
        close = np.flatnonzero(distance[:, 1] <= _COINCIDENT_METRES)
        pairs = sorted({tr("{0} and {1}", *sorted(names[nearest[index]])) for index in close})
        if pairs:
            findings.fault(tr("Collars that coincide"), f"{listed(pairs)}.")
    if len(points) > 2:
        centre = np.median(points, axis=0)
        distance = np.hypot(*(points - centre).T)
        reach = max(10 * float(np.median(distance)), 500.0)
        swapped = (distance > reach) & (np.hypot(*(points[:, ::-1] - centre).T) <= reach)
        if swapped.any():
            findings.fault(
                tr("Swapped X and Y"),
                tr("{0} would lie with the rest if x and y changed places.", listed(names[swapped].tolist())),
            )
        far = [
            f"{names[index]} ({readable(distance[index] / 1000)} km)"
            for index in np.flatnonzero((distance > reach) & ~swapped)
        ]
        if far:
            findings.fault(tr("Collars far from the rest"), f"{listed(far)}.")
    unknown = collars["ground_elevation"].isna()
    if unknown.any():
        findings.fault(tr("Collars"), tr("No ground elevation for {0}.", listed(names[unknown].tolist())))


def _check_strata(strata: pd.DataFrame, findings: Findings) -> None:
    if not len(strata):
        return
    top, base = ("top_along", "base_along") if "top_along" in strata else ("top", "base")
    table = strata.sort_values(["hole_id", top, base])
    above = table.groupby("hole_id")[base].cummax().groupby(table["hole_id"]).shift()
    for topic, faulty in (
        (tr("Overlapping strata"), table[top] < above - 0.005),
        (tr("Strata upside down"), table[base] < table[top]),
        (tr("Gaps between strata"), table[top] > above + 0.005),
    ):
        if faulty.any():
            places = [
                tr("{0} at {1:g} m", hole, depth)
                for hole, depth in zip(table.loc[faulty, "hole_id"], table.loc[faulty, top])
            ]
            findings.fault(topic, f"{listed(places)}.")


def _check_samples(boreholes: Boreholes, metres: float, findings: Findings) -> None:
    samples = boreholes.samples
    if not len(samples):
        return
    length = samples["along_hole" if "along_hole" in samples else "depth"]
    collars = boreholes.collars.set_index("hole_id")
    total = samples["hole_id"].map(collars["total_depth"]).astype(float)
    for faulty, words in ((length > total + 0.5, tr("below the end of")), (length < 0, tr("above the collar of"))):
        if faulty.any():
            findings.fault(
                tr("Depths"),
                tr("Samples lie {0} {1}.", words, listed(samples.loc[faulty, "hole_id"].unique().tolist())),
            )
    away = np.hypot(*((samples[axis] - samples["hole_id"].map(collars[axis])).astype(float) for axis in "xy")) * metres
    astray = samples.loc[away > 2 * length.abs().fillna(0) + 5, "hole_id"].unique().tolist()
    if astray:
        findings.fault(
            tr("Positions"), tr("Samples of {0} lie far from the collar. Do two holes share the id?", listed(astray))
        )
    for name in boreholes.units:
        values = samples[name]
        medians = values[values > 0].groupby(samples["hole_id"]).median()
        # A thousandfold step, as from MPa to kPa, shows as a wide gap among the holes' medians.
        ordered = medians.sort_values()
        steps = np.diff(np.log(ordered.to_numpy(dtype=float)))
        if len(steps) and steps.max() > np.log(_UNIT_JUMP):
            cut = int(steps.argmax()) + 1
            odd = min(ordered.index[:cut], ordered.index[cut:], key=len).tolist()
            findings.fault(
                tr("Mixed units"),
                tr("'{0}' in {1} differs from the other holes by a factor of over {2}.", name, listed(odd), _UNIT_JUMP),
            )
        negative = values < 0
        if 0 < negative.sum() < 0.05 * values.notna().sum() and values.min() < -values.median():
            holes = listed(samples.loc[negative, "hole_id"].unique().tolist())
            findings.fault(
                tr("Negative values"),
                tr("'{0}' goes down to {1}, in {2}. They were kept.", name, readable(values.min()), holes),
            )
