"""Targets that stand upright: a section along a line, and virtual boreholes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...geostat.rounding import readable, round_down
from ...geostat.targets import Profile, Section
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from ..readers import read_line
from .levels import levels_of
from .site import Site
from .target_ground import ground_of, note_air


def line_parameters(required: bool = True) -> list[Any]:
    """Declare the line of a section, and the step along it."""
    return [
        declare.layer(
            "LINE", tr("Section line"), tr("Chainage runs from its first vertex."), declare.LINES, required=required
        ),
        *declare.advanced(
            [
                declare.number(
                    "STEP", tr("Step along the line (m)"), tr("The width of a cell. By default 300 to 600 cells.")
                ),
                declare.count("LINE_NUMBER", tr("Which line"), tr("If the layer has several. By default the first.")),
            ]
        ),
    ]


def section_of(run: Run, site: Site, vertices: np.ndarray | None = None) -> Section:
    """Build the section along ``vertices``, or else along the chosen line, hung from the ground."""
    vertices = read_line(run, site.frame) if vertices is None else vertices
    step = step_along(run, vertices)
    # Holes drilled from a tunnel have ground above their collars, which a section hung from those would cut off.
    underground = site.domain is not None and site.domain.air is None
    ground = None if underground else ground_of(run, site, np.vstack([vertices - step, vertices + step]))
    section = Section(vertices, step, ground=ground, **levels_of(run, site, count=120))
    if section.ground is not None and not np.isfinite(section.ground).all():
        run.monitor.warn(tr("The DEM does not cover the whole line. The section has no ground surface there."))
    note_air(run, site, section)
    return section


def step_along(run: Run, vertices: np.ndarray, count: int = 300) -> float:
    """Choose the step along a line, in metres. By default it makes at least ``count`` cells."""
    step = run.length("STEP")
    if step is None:
        step = round_down(np.hypot(*np.diff(vertices, axis=0).T).sum() / count or 1.0)
        run.monitor.note(tr("Step along the line: {0} m.", readable(step)))
    return step


def profile_of(run: Run, site: Site, positions: np.ndarray, stated: np.ndarray, count: int) -> tuple[Profile, float]:
    """Build virtual boreholes at rows of x, y, with at least ``count`` levels by default. Give their step too.

    ``stated`` is the ground elevation that each one gives for itself. Where that is NaN, it takes the site's.
    """
    levels = levels_of(run, site, count)
    surface = ground_of(run, site, positions)
    if surface is None:
        ground = stated if np.isfinite(stated).any() else None
    else:
        ground = np.where(np.isfinite(stated), stated, surface(positions))
    profile = Profile(positions, ground=ground, **levels)
    note_air(run, site, profile)
    _, _, step = levels[f"{profile.vertical}s"]
    return profile, step
