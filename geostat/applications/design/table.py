"""The table of design values, with its evidence and warnings, that both the algorithm and scripts get."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ....language import tr
from ...data import Samples, Surface
from ...errors import InputError
from ...kriging import Kriger, warn_of_one_hole
from ...monitor import Monitor
from ...rounding import counted
from ...targets import Domain
from .averages import DesignValue, footprint_averages
from .evidence import Evidence, EvidenceFinder, warn_of_doubts

_COLUMNS = (
    *("z_from", "z_to", "estimate", "std", "variance_reduction", "characteristic", "variance", "confidence"),
    *("depth_from", "depth_to", "slice_min", "slice_max", "nearest_hole", "hole_distance", "caution"),
)
_VERTICAL_COLUMNS = ("z_from", "z_to", "depth_from", "depth_to", "slice_min", "slice_max")


def result_columns(samples: Samples) -> list[str]:
    """Name the columns that users get, in order. Those about levels are left out for 2D samples."""
    return [name for name in _COLUMNS if samples.vertical or name not in _VERTICAL_COLUMNS]


def design_table(
    kriger: Kriger,
    samples: Samples,
    table: pd.DataFrame,
    polygons: Mapping[int, Any],
    *,
    confidence: float,
    side: str,
    ground: Surface | None,
    domain: Domain | None,
    monitor: Monitor,
) -> pd.DataFrame:
    """Add the design values and their evidence to a table of footprints, and warn of the doubtful ones.

    ``table`` has the columns name, z_from and z_to, and ``polygons`` are keyed by its index. A row with no polygon,
    or with no ground in the ``domain``, gets no results. The ``samples`` are as given, and not flattened.
    """
    warn_of_one_hole(kriger, monitor)
    spans = table.loc[list(polygons), ["z_from", "z_to"]].itertuples(index=False, name=None)
    levels = [span if samples.vertical else None for span in spans]
    probability = confidence if side == "high" else 1 - confidence
    averages = footprint_averages(kriger, list(polygons.values()), levels, probability, domain, monitor)
    found = {row: value for row, value in zip(polygons, averages) if value is not None}
    if not found:
        raise InputError(
            tr(
                "No footprint has any ground in the part worked on. Check the polygons and the unit, and that the "
                "levels lie below the surface."
            )
        )
    if missing := len(table) - len(found):
        monitor.warn(tr("{0} with no ground in the part worked on: left empty.", counted(missing, "footprint")))
    finder = EvidenceFinder(samples, kriger.model, ground)
    evidence = [finder.of(polygons[row], value) for row, value in found.items()]
    warn_of_doubts(list(table["name"][list(found)]), list(found.values()), evidence, monitor)
    results = pd.DataFrame(map(_row, found.values(), evidence), index=list(found))
    if results["characteristic"].min() < 0 <= samples.values.min():
        monitor.warn(tr("A characteristic value is below zero, though no sample is. Use the log transform."))
    return table.join(results).assign(confidence=100 * confidence)


def _row(value: DesignValue, evidence: Evidence) -> dict[str, Any]:
    return {
        "estimate": value.mean,
        "std": value.std,
        "variance": value.std**2,
        "variance_reduction": value.variance_reduction,
        "characteristic": value.characteristic,
        "slice_min": value.lowest_slice,
        "slice_max": value.highest_slice,
        **vars(evidence),
        "caution": "; ".join(evidence.cautions),
    }
