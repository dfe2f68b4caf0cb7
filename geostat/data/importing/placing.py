"""Giving samples and strata their positions, from the collars and along inclined holes."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ....language import tr
from ...errors import InputError
from ...rounding import counted, listed
from .desurvey import offsets_along
from .parts import PLACE, Findings


class Placer:
    """Gives rows their positions, following inclined holes."""

    def __init__(
        self, collars: pd.DataFrame, survey: pd.DataFrame, metres_per_unit: float | None, findings: Findings
    ) -> None:
        self._collars = collars.set_index("hole_id")
        self._metres_per_unit = metres_per_unit
        self._findings = findings
        at_collar = collars.reindex(columns=["hole_id", "azimuth", "dip"]).assign(depth=0.0)
        stations = pd.DataFrame([*survey.to_dict("records"), *at_collar.to_dict("records")], columns=at_collar.columns)
        stations = stations.dropna(subset=["depth", "dip"]).astype({"azimuth": float, "dip": float, "depth": float})
        self._paths = {}
        for hole, path in stations.groupby("hole_id"):
            leaning = (path["dip"] - 90).abs() > 1e-6
            if (path["dip"].abs() > 90).any() or path.loc[leaning, "azimuth"].isna().any():
                findings.fault(
                    tr("Inclined holes"),
                    tr("'{0}' has no azimuth, or a dip beyond 90°, so it was taken as vertical.", hole),
                )
            elif leaning.any():
                self._paths[hole] = path[["depth", "azimuth", "dip"]].fillna(0).to_numpy().T
        if self._paths and metres_per_unit is None:
            raise InputError(
                tr("Inclined holes need projected coordinates, not degrees. Convert the collars to UTM first.")
            )
        if self._paths:
            count = counted(len(self._paths), "inclined hole")
            findings.note(tr("{0} followed by minimum curvature. Depths are vertical.", count))

    def _collar_positions(self, table: pd.DataFrame) -> np.ndarray:
        return np.column_stack([table["hole_id"].map(self._collars[axis]) for axis in "xy"]).astype(float)

    def _with_collars(self, table: pd.DataFrame, what: str, complete: pd.Series) -> pd.DataFrame:
        """Keep the ``complete`` rows of known holes, with their ground elevation, and report the rest."""
        known = table["hole_id"].isin(self._collars.index)
        if not known.all():
            holes = listed(table.loc[~known, "hole_id"].unique().tolist())
            self._findings.fault(
                tr("Holes with no collar"),
                tr("{0} of {1} left out, in {2}.", counted(int((~known).sum()), "row"), what, holes),
            )
        for file, skipped in table[known & ~complete].groupby("file"):
            self._findings.fault(
                tr("Skipped"),
                tr("{0}: {1} with no depth on line {2}.", file, what, listed(skipped["line"].astype(int).tolist())),
            )
        table = table[known & complete].reset_index(drop=True)
        return table.assign(ground_elevation=table["hole_id"].map(self._collars["ground_elevation"]).astype(float))

    def _along(self, table: pd.DataFrame, column: str, from_collar: np.ndarray) -> np.ndarray:
        """Find x, y and vertical depth. In rows placed ``from_collar``, ``column`` is a length along the hole."""
        result = np.column_stack([self._collar_positions(table), table[column]]).astype(float)
        for hole, rows in table.groupby("hole_id").indices.items():
            rows = rows[from_collar[rows] & np.isfinite(result[rows, 2])]
            if hole in self._paths and len(rows):
                stations, azimuths, dips = self._paths[hole]
                offsets = offsets_along(stations, azimuths, dips, result[rows, 2])
                result[rows, :2] += offsets[:, :2] / (self._metres_per_unit or math.nan)
                result[rows, 2] = offsets[:, 2]
        return result

    def samples(self, table: pd.DataFrame, properties: list[str]) -> pd.DataFrame:
        """Give each sample its x, y, depth and elevation, and sort the samples down each hole."""
        has_level = table["depth"].notna() | table["elevation"].notna()
        is_2d_file = ~has_level.groupby(table["file"]).transform("any").astype(bool)
        table = self._with_collars(table, tr("samples"), has_level | is_2d_file)
        # A row with its own x and y is already where it belongs, unless those are just the collar's.
        given = table[["x", "y"]].to_numpy(dtype=float)
        from_collar = ~np.isfinite(given).all(axis=1) | (given == self._collar_positions(table)).all(axis=1)
        placed = self._along(table, "depth", from_collar)
        extra = {"along_hole": table["depth"].astype(float)} if self._paths else {}
        depth = pd.Series(placed[:, 2]).fillna(table["ground_elevation"] - table["elevation"].astype(float))
        elevation = table["elevation"].astype(float).fillna(table["ground_elevation"] - depth)
        x, y = np.where(from_collar[:, None], placed[:, :2], given).T
        table = table.assign(x=x, y=y, depth=depth, elevation=elevation, **extra)
        others = [name for name in table if name not in (*PLACE, *properties, "file") and table[name].notna().any()]
        intervals = [name for name in ("top", "base") if name in table]
        table = table[["hole_id", "depth", "ground_elevation", *properties, *others, *intervals, "elevation", "x", "y"]]
        order = np.lexsort((table["depth"].to_numpy(), pd.factorize(table["hole_id"])[0]))
        return table.iloc[order].reset_index(drop=True)

    def strata(self, table: pd.DataFrame) -> pd.DataFrame:
        """Give each interval the x, y of its top, and vertical depths."""
        table = self._with_collars(table, tr("strata"), table["top"].notna() & table["base"].notna())
        top, base = (self._along(table, name, np.ones(len(table), dtype=bool)) for name in ("top", "base"))
        extra = {"top_along": table["top"], "base_along": table["base"]} if self._paths else {}
        table = table.assign(x=top[:, 0], y=top[:, 1], top=top[:, 2], base=base[:, 2], **extra)
        others = [name for name in table if name not in (*PLACE, "unit", "file")]
        return table[["hole_id", "top", "base", "unit", "ground_elevation", *others, "x", "y"]]
