"""Fields that the user did not choose, but whose names say what they hold."""

from __future__ import annotations

from ...geostat.data.importing import Settings, find_roles
from ..framework import Run
from .points import PointTable, read_points


def unchosen_column(run: Run, layer: str, role: str) -> tuple[str, PointTable] | None:
    """Find the field that the importer would take for a ``role``, such as "hole_id". Give its name and its table."""
    names = run.source(layer).fields().names()
    position = find_roles(names, Settings()).get(role, (None, ""))[0]
    if position is None:
        return None
    name = names[position]
    return name, read_points(run, layer, [name], run.monitor.quiet())
