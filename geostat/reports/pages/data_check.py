"""The report of an import: what is wrong with the data, and what was read."""

from __future__ import annotations

import numpy as np

from ....language import tr
from ...data.importing import Boreholes, Findings
from ...monitor import Monitor
from ...rounding import counted
from .. import drawing
from ..drawing import BLUE, GREY
from .page import Page

# Faults that misplace or misscale data come before those that only lose some.
_FIRST = (
    tr("Holes with no collar"),
    tr("Swapped X and Y"),
    tr("Collars far from the rest"),
    tr("Collars that coincide"),
    tr("Mixed units"),
)


def data_check_report(boreholes: Boreholes, findings: Findings, crs: str | None) -> str:
    """Write the faults that an import found, the range of each property, and a map and table of the collars."""
    collars, samples, strata = boreholes.collars, boreholes.samples, boreholes.strata
    notes = Monitor()
    notes.messages = [(text, is_warning) for text, is_warning in findings.monitor.messages if not is_warning]
    counts = (
        f"{counted(len(collars), 'hole')}, {counted(len(samples), 'sample')}, {counted(len(strata), 'logged interval')}"
    )
    page = Page(tr("Data check"), f"{counts} · {crs or tr('no CRS')}", notes)
    page.heading(tr("To look into"))
    if not findings.faults:
        page.finding(tr("Nothing: every hole has a collar, and no odd position, overlap or mixed unit was found."))
    page.table(
        [tr("Topic"), tr("Finding")], sorted(findings.faults, key=lambda fault: (*_FIRST, fault[0]).index(fault[0]))
    )
    if boreholes.units:
        page.heading(tr("Properties"))
        rows = []
        for name, unit in boreholes.units.items():
            measured = samples[samples[name].notna()]
            spread = measured[name].min(), measured[name].median(), measured[name].max()
            rows.append([name, unit or tr("not stated"), len(measured), measured["hole_id"].nunique(), *spread])
        header = [tr("Field"), tr("Unit"), tr("Values"), tr("Holes"), tr("Minimum"), tr("Median"), tr("Maximum")]
        page.table(header, rows, digits=4)
    page.heading(tr("Collars"))
    points = collars[["x", "y"]].to_numpy(dtype=float)
    sampled = collars["hole_id"].isin(samples["hole_id"]).to_numpy()
    with page.figure(tr("Holes with samples are blue, and the others grey."), 5.5) as figure:
        axes = figure.subplots()
        for chosen, colour in ((~sampled, GREY), (sampled, BLUE)):
            axes.plot(*points[chosen].T, "o", ms=4, mew=0, color=colour)
        if len(points) <= 30:
            drawing.name_points(axes, collars["hole_id"], points, longest=20, size=7)
        drawing.frame_points(axes, points)
        drawing.map_axes(axes)
        axes.set(xlabel="x", ylabel="y")
    columns = [collars[name].to_numpy(dtype=float) for name in ("ground_elevation", "total_depth")]
    columns += [
        collars["hole_id"].map(table["hole_id"].value_counts()).fillna(0).to_numpy().astype(np.int64)
        for table in (samples, strata)
    ]
    header = [tr("Hole"), tr("Ground (m)"), tr("Total depth (m)"), tr("Samples"), tr("Intervals")]
    page.table(header, zip(collars["hole_id"], *columns), digits=6)
    return page.html()
