"""The report of an import: what is wrong with the data, and what was read."""

from __future__ import annotations

import numpy as np

from ..data.importing.assembly import Boreholes
from ..data.importing.parts import Findings
from ..monitor import Monitor
from ..rounding import counted
from . import drawing
from .drawing import BLUE, GREY, INK, plain
from .page import Page

# Faults that misplace or misscale data come before those that only lose some.
_FIRST = (
    "Holes with no collar",
    "Swapped X and Y",
    "Collars far from the rest",
    "Collars that coincide",
    "Mixed units",
)


def data_check_report(boreholes: Boreholes, findings: Findings, crs: str | None) -> str:
    collars, samples, strata = boreholes.collars, boreholes.samples, boreholes.strata
    notes = Monitor()
    notes.messages = [message for message in findings.monitor.messages if not message[1]]
    counts = (
        f"{counted(len(collars), 'hole')}, {counted(len(samples), 'sample')}, {counted(len(strata), 'logged interval')}"
    )
    page = Page("Data check", f"{counts} · {crs or 'no CRS'}", notes)
    page.heading("To look into")
    if not findings.faults:
        page.paragraph(
            "Nothing: every hole has a collar, and no odd position, overlap or mixed unit was found.", "finding"
        )
    page.table(["Topic", "Finding"], sorted(findings.faults, key=lambda fault: (*_FIRST, fault[0]).index(fault[0])))
    if boreholes.units:
        page.heading("Properties")
        rows = []
        for name, unit in boreholes.units.items():
            own = samples[samples[name].notna()]
            rows.append(
                [
                    name,
                    unit or "not stated",
                    len(own),
                    own["hole_id"].nunique(),
                    own[name].min(),
                    own[name].median(),
                    own[name].max(),
                ]
            )
        page.table(["Field", "Unit", "Values", "Holes", "Minimum", "Median", "Maximum"], rows, digits=4)
    page.heading("Collars")
    points = collars[["x", "y"]].to_numpy(dtype=float)
    sampled = collars["hole_id"].isin(samples["hole_id"]).to_numpy()
    with page.figure("Holes with samples are blue, and the others grey.", 5.5) as figure:
        axes = figure.subplots()
        for chosen, colour in ((~sampled, GREY), (sampled, BLUE)):
            axes.plot(*points[chosen].T, "o", ms=4, mew=0, color=colour)
        for name, point in zip(collars["hole_id"], points if len(points) <= 30 else []):
            axes.annotate(plain(name, 20), point, xytext=(4, 3), textcoords="offset points", fontsize=7, color=INK)
        drawing.frame_points(axes, points)
        drawing.map_axes(axes)
        axes.set(xlabel="x", ylabel="y")
    columns = [collars[name].to_numpy(dtype=float) for name in ("ground_elevation", "total_depth")]
    columns += [
        collars["hole_id"].map(own["hole_id"].value_counts()).fillna(0).to_numpy().astype(np.int64)
        for own in (samples, strata)
    ]
    page.table(
        ["Hole", "Ground (m)", "Total depth (m)", "Samples", "Intervals"], zip(collars["hole_id"], *columns), digits=6
    )
    return page.html()
