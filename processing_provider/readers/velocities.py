"""Shear-wave velocities in m/s below the ground, from a layer of profiles or from a kriged volume."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingFeedback

from ...geostat.applications.shear_waves import (
    Batch,
    correlation_length_of,
    ground_in_volume,
    layer_limits,
    layers_about,
    levels_as_depths,
)
from ...geostat.data import (
    RasterSurface,
    Samples,
    clean_samples,
    evenly,
    required_conversion,
    split_name,
    to_numbers,
    unit_symbol,
)
from ...geostat.errors import InputError
from ...geostat.targets import Grid
from ...language import tr
from ..framework import Run
from .points import field_in_any_unit, read_profile_table
from .rasters import raster_layer, read_bands, read_surface
from .working_crs import WorkingCrs, require_crs
from .z_mode import vertical_of

VS_UNITS = ("m/s", "ft/s", "km/s")
_BAND = re.compile(r"(depth|elevation) ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) (m|ft)")
_CELLS_AT_ONCE = 5000
# The rasters of one run are closed within this many seconds of each other.
_SAME_RUN_SECONDS = 60
Bands = list[tuple[str, RasterSurface]]


@dataclass(frozen=True, eq=False)
class VelocityProfiles:
    """Velocities by depth, with their tops and bases as ``limits`` and their standard ``deviations``, if any.

    ``hole_ids`` and ``collars`` have an entry for each hole. The collars are in the layer's CRS, and NaN in a table.
    """

    samples: Samples
    limits: np.ndarray | None
    deviations: np.ndarray | None
    hole_ids: np.ndarray
    collars: np.ndarray


@dataclass(frozen=True, eq=False)
class VelocityVolume:
    """The levels of a volume from the top down, each flattened, and those of its standard ``deviations``, if any.

    ``tops`` and ``bases`` become depths once a column's ``ground`` is added, and ``factor`` turns the cells into m/s.
    """

    first_band: RasterSurface
    crs: Any
    tops: np.ndarray
    bases: np.ndarray
    ground: np.ndarray
    levels: list[np.ndarray]
    deviations: list[np.ndarray] | None
    factor: float

    @property
    def placement(self) -> tuple[float, ...]:
        band = self.first_band
        return band.west, band.cell_width, 0, band.north, 0, -band.cell_height

    @property
    def grid(self) -> Grid:
        band = self.first_band
        height, width = np.array(band.values.shape) * band.cell_width
        return Grid((band.west, band.north - height, band.west + width, band.north), band.cell_width)

    def batches(self) -> Iterator[Batch]:
        """Give the tops, bases, velocities and any standard deviations of the columns, a few thousand at a time."""
        for start in range(0, len(self.ground), _CELLS_AT_ONCE):
            columns = slice(start, start + _CELLS_AT_ONCE)
            surface = np.nan_to_num(self.ground[columns, None])
            spread = [] if self.deviations is None else [self._cells(self.deviations, columns)]
            yield (self.tops + surface, self.bases + surface, self._cells(self.levels, columns), *spread)

    def correlation_length(self) -> float:
        """Find the vertical correlation length of the velocities, in metres, from some of the columns."""
        velocities = self._cells(self.levels, evenly(len(self.ground), _CELLS_AT_ONCE))
        return correlation_length_of(velocities, float(np.median(self.bases - self.tops)))

    def _cells(self, levels: list[np.ndarray], columns: Any) -> np.ndarray:
        cells = np.column_stack([level[columns] for level in levels]) * self.factor
        cells[np.isnan(self.ground[columns])] = np.nan
        return cells


def read_velocity_profiles(run: Run) -> VelocityProfiles:
    """Read the layer ``INPUT`` as readings or layers of velocity."""
    monitor, vertical = run.monitor, vertical_of(run)
    fields = _profile_fields(run, vertical)
    holes, table = read_profile_table(run, list(fields.values()), fields["z"])
    velocity, spread = fields.pop("vs"), fields.pop("std", None)
    levels = {role: table.metres(name, monitor) for role, name in fields.items()}
    if vertical == "elevation":
        levels = levels_as_depths(holes, levels, monitor)
    factor = _to_metres_per_second(run, velocity, table.units.get(velocity))
    samples = clean_samples(
        np.column_stack([np.zeros((len(holes), 2)), levels["z"]]),
        to_numbers(table.columns[velocity], velocity, monitor) * factor,
        name=split_name(velocity)[0],
        vertical="depth",
        holes=holes,
        ground=None,
        crs=None,
        monitor=monitor,
    )
    limits = layer_limits(holes, levels["z"], levels.get("top"), levels.get("base"), monitor)
    deviations = None
    if spread:
        monitor.note(tr("The velocities are taken as kriged means, with the standard deviations of '{0}'.", spread))
        deviations = to_numbers(table.columns[spread], spread, monitor)[samples.rows] * factor
    first = samples.rows[np.unique(samples.hole_index, return_index=True)[1]]
    limits = None if limits is None else limits[:, samples.rows]
    return VelocityProfiles(samples, limits, deviations, holes[first], table.coordinates[first, :2])


def read_velocity_volume(run: Run) -> VelocityVolume:
    """Read the raster ``VOLUME``, with its standard deviation if that is given or lies beside it."""
    bands = read_bands(run, "VOLUME", None)
    matches = [match for name, _ in bands if (match := _BAND.fullmatch(name))]
    if len(matches) < max(len(bands), 2):
        raise InputError(
            tr(
                "{0} needs bands with names such as 'depth 1.25 m'. Use an output of Krige a volume.",
                run.label("VOLUME"),
            )
        )
    heights = np.array([float(match[2]) * required_conversion(match[0], match[3], "m") for match in matches])
    in_elevation = matches[0][1] == "elevation"
    downward = -heights if in_elevation else heights
    order = np.argsort(downward)
    first_band = bands[0][1]
    cells = [bands[index][1].values.ravel() for index in order]
    tops, bases = layers_about(downward[order])
    factor = _to_metres_per_second(run, raster_layer(run, "VOLUME").name(), _unit_of_volume(run))
    ground = np.zeros(first_band.values.size)
    if in_elevation and run.given("DEM"):
        ground = _ground_from_dem(run, first_band, -bases[-1], -tops[0])
    elif in_elevation:
        ground = ground_in_volume(-tops, np.array([np.isfinite(level) for level in cells]), run.monitor)
    elif run.given("DEM"):
        run.monitor.warn(tr("{0} is used only for a volume in elevation.", run.label("DEM")))

    if any((level <= 0).any() for level in cells):
        run.monitor.warn(tr("Cells with a velocity of zero or less count as gaps. Krige Vs with the log transform."))
    spreads = _deviation_bands(run, bands)
    deviations = None if spreads is None else [spreads[index][1].values.ravel() for index in order]
    return VelocityVolume(first_band, raster_layer(run, "VOLUME").crs(), tops, bases, ground, cells, deviations, factor)


def _deviation_bands(run: Run, bands: Bands) -> Bands | None:
    """Read the volume's standard deviation: the one given, or else a file of the same run whose name ends in _std."""
    if run.given("VOLUME_STD"):
        spreads = read_bands(run, "VOLUME_STD", None)
        if not _are_deviations_of(spreads, bands):
            raise InputError(
                tr(
                    "{0} is not the standard deviation of {1}, cell for cell. Take both from one run.",
                    run.label("VOLUME_STD"),
                    run.label("VOLUME"),
                )
            )
        return spreads
    path = Path(raster_layer(run, "VOLUME").source())
    beside = path.with_name(f"{path.stem}_std{path.suffix}")
    if not (path.is_file() and beside.is_file()):
        return None
    if abs(beside.stat().st_mtime - path.stat().st_mtime) > _SAME_RUN_SECONDS:
        return None
    with_it = Run(run.algorithm, {"VOLUME_STD": str(beside)}, run.context, QgsProcessingFeedback())
    try:
        spreads = read_bands(with_it, "VOLUME_STD", None)
    except InputError:
        return None
    if not _are_deviations_of(spreads, bands):
        return None
    run.monitor.note(tr("The standard deviation of the volume was read from {0}.", beside.name))
    return spreads


def _are_deviations_of(spreads: Bands, bands: Bands) -> bool:
    """Whether a raster has the volume's cells, a value of zero or more in each filled one, and is not the volume."""

    def layout(raster: Bands) -> list[Any]:
        return [(name, band.values.shape, band.west, band.north, band.cell_width) for name, band in raster]

    if layout(spreads) != layout(bands):
        return False
    pairs = [(spread.values, band.values) for (_, spread), (_, band) in zip(spreads, bands)]
    is_filled = all((spread[cells > 0] >= 0).all() for spread, cells in pairs)
    return is_filled and not all(np.array_equal(spread, cells, equal_nan=True) for spread, cells in pairs)


def _to_metres_per_second(run: Run, name: str, stated: str | None) -> float:
    """The factor for velocities that are in the chosen unit, or else in the stated one, or else in m/s."""
    chosen = run.choice("VS_UNIT", (None, *VS_UNITS))
    if chosen and stated and chosen != stated:
        run.monitor.warn(tr("'{0}' is taken to be in {1} as chosen, though it states {2}.", name, chosen, stated))
    unit = chosen or stated
    factor = required_conversion(name, unit, "m/s")
    if unit is None:
        run.monitor.note(tr("'{0}' states no unit, so it is taken to be in m/s.", name))
    elif factor != 1:
        run.monitor.note(tr("'{0}' was converted from {1} to {2}.", name, unit, "m/s"))
    return factor


def _profile_fields(run: Run, vertical: str) -> dict[str, str]:
    """The name of each field in use, by its role: vs and z, and any of top, base, ground and std."""
    top, base = field_in_any_unit(run, "TOP_FIELD", "top"), field_in_any_unit(run, "BASE_FIELD", "base")
    velocity = field_in_any_unit(run, "FIELD", "vs") or run.needed_field("FIELD", "INPUT", "vs")
    z = field_in_any_unit(run, "Z_FIELD", vertical) or top or base or run.needed_field("Z_FIELD", "INPUT", vertical)
    if vertical == "depth" and split_name(z)[0].lower() == "elevation":
        raise InputError(tr("'{0}' would be read as a depth. Set {1} to elevation.", z, run.label("Z_MODE")))
    ground = field_in_any_unit(run, "GROUND_FIELD", "ground_elevation") if vertical == "elevation" else None
    spread = run.field("STD_FIELD", "INPUT", *(["std"] if velocity == "estimate" else []))
    fields = {"vs": velocity, "z": z, "top": top, "base": base, "ground": ground, "std": spread}
    return {role: name for role, name in fields.items() if name}


def _unit_of_volume(run: Run) -> str | None:
    dataset = gdal.Open(raster_layer(run, "VOLUME").source())
    stated = dataset.GetRasterBand(1).GetUnitType()
    return unit_symbol(stated) or stated or None


def _ground_from_dem(run: Run, level: RasterSurface, lowest: float, highest: float) -> np.ndarray:
    """The DEM at the centre of each cell of a level, NaN where it has no value."""
    rows, columns = np.indices(level.values.shape).reshape(2, -1) + 0.5
    centres = np.column_stack([level.west + columns * level.cell_width, level.north - rows * level.cell_height])
    crs = raster_layer(run, "VOLUME").crs()
    require_crs(crs, run.label("VOLUME"))
    frame = WorkingCrs(run, crs, centres)
    centres = frame.into(centres, crs, run.label("VOLUME"))
    surface = read_surface(run, "DEM", frame, centres)
    ground = np.full(len(centres), np.nan) if surface is None else surface(centres)
    if not ((ground > lowest) & (ground < highest + 30)).any():
        raise InputError(
            tr(
                "{0} does not meet the volume, which lies from {1:g} to {2:g} m. Check its extent, datum and unit.",
                run.label("DEM"),
                lowest,
                highest,
            )
        )
    if np.isnan(ground).any():
        run.monitor.warn(tr("The maps are empty where {0} has no value.", run.label("DEM")))
    return ground
