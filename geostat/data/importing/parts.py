"""What every reader gives: tables with agreed column names, and findings for the data check."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ...monitor import Monitor

# Columns with a fixed meaning. Lengths are metres, and dip is degrees down from the horizontal.
PLACE = ("hole_id", "x", "y", "ground_elevation", "depth", "elevation", "top", "base", "line")


@dataclass(frozen=True)
class Settings:
    """What the user says about the files. ``columns`` maps a role, such as "depth", to the name of its column."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    z_meaning: str | None = None
    angles: str | None = None
    limits: str = "substitute"


@dataclass(eq=False)
class Part:
    """One table of one file. ``kind`` is "collars", "samples", "strata" or "survey"; ``units`` are by column."""

    kind: str
    file: str
    table: pd.DataFrame
    units: dict[str, str] = field(default_factory=dict)
    crs: str | None = None


class Findings:
    """The data check, by topic. Faults are also warnings in the log."""

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self.faults: list[tuple[str, str]] = []

    def fault(self, topic: str, text: str) -> None:
        if (topic, text) not in self.faults:
            self.faults.append((topic, text))
            self.monitor.warn(f"{topic}: {text}")

    def note(self, text: str) -> None:
        self.monitor.note(text)
