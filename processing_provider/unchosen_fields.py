"""Fields that the user did not choose, but whose names say what they hold."""

from __future__ import annotations

from typing import Any

from ..geostat.data.importing.headers import find_roles
from ..geostat.data.importing.parts import Settings
from .point_table import read_points
from .run import Run


def unchosen_column(run: Run, layer: str, role: str) -> tuple[str, Any] | None:
    """The name and cells of the field that the importer would take for a ``role``, such as "hole_id", if any."""
    names = run.source(layer).fields().names()
    position, unit = find_roles(names, Settings()).get(role, (None, ""))
    if position is None or unit.lower() not in ("", "m"):
        return None
    name = names[position]
    return name, read_points(run, layer, [name], run.monitor.quiet()).columns[name]
