"""A stack of surfaces that never cross, and that honour the logs.

Each top is kriged as an elevation, a depth, or the thickness of the unit above, whichever the holes predict best.
It is then cut off by the top above it, which is how a unit pinches out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from ....language import tr
from ...data import Samples, Stack, Surface, as_coordinates, evenly
from ...data.logs import Log, contacts_of, layer_names, layer_order, layered_logs
from ...errors import InputError
from ...kriging import Bounds, Kriger, checked_dem, joint_posterior, square_root, transformed_at
from ...monitor import Monitor
from ...numerics import product
from ...targets import Points
from .horizons import Horizon, HorizonFitter
from .inclusions import fit_inclusions, unlisted_units

_DRAWS = 200
_VOLUME_NODES, _VOLUME_DRAWS = 600, 500

# Gives the values of a kriged quantity at some points: its estimates, or a row for each of many draws.
Reading = Callable[[Kriger], np.ndarray]


@dataclass(frozen=True, eq=False)
class StrataMaps:
    """Tops and thicknesses in metres, with one row for each unit. The last has a thickness only if it has a base."""

    top: np.ndarray
    top_std: np.ndarray
    thickness: np.ndarray
    thickness_std: np.ndarray


@dataclass(frozen=True, eq=False)
class Body:
    """A lens of the layer ``unit``, or unlisted ground if that is None, between two elevations at each point."""

    unit: int | None
    top: np.ndarray
    base: np.ndarray


class Strata:
    """The ground model of some logs. ``dem`` replaces the collars as the ground, and thicknesses stop at ``base``.

    ``units`` names the layers, and ``order`` gives the logged unit of each: they differ where a unit repeats.
    ``horizons`` has one for each layer, or None where that top is the ground.
    ``assumed_std`` is the least standard deviation, in metres, of a top that few holes reach.
    """

    def __init__(
        self,
        logs: Sequence[Log],
        units: Sequence[str],
        dem: Surface | None,
        base: float | None,
        monitor: Monitor,
        *,
        assumed_std: float | None = None,
    ) -> None:
        self._base = -np.inf if base is None else base
        self._monitor = monitor
        self.collars = Samples(
            [log.positions[0] for log in logs], [log.ground for log in logs], holes=[log.name for log in logs]
        )
        self.order = layer_order(logs, units, monitor)
        self.units = layer_names(self.order)
        holes = layered_logs(logs, self.order, monitor)
        self.unlisted = unlisted_units(holes, self.order)
        self.contacts = contacts_of(holes, len(self.order))
        fitter = HorizonFitter(self.collars, assumed_std, monitor)
        self._ground = fitter.ground(self.collars) if dem is None else self._checked_dem(dem)
        self.horizons: list[Horizon | None] = []
        tops_at_holes = []
        above_logged = np.ones(len(logs), dtype=bool)
        for index, name in enumerate(self.units):
            monitor.progress((index + 1) / (len(self.units) + 2))
            limits = Bounds(self.contacts.positions[index], self.contacts.low[index], self.contacts.high[index])
            levels = self._levels(limits.positions, self._estimates(limits.positions))
            is_ground = index == 0 and not self.contacts.has_cover
            self.horizons.append(None if is_ground else fitter.top(name, limits, levels[0], levels[-1], above_logged))
            above_logged = (limits.low == limits.high) | is_ground
            tops_at_holes.append(self.tops(limits.positions)[-1])
        self._floors, self._lenses = fit_inclusions(
            holes, self.order, self.contacts, np.array(tops_at_holes), fitter, monitor
        )

    def tops(self, points: np.ndarray) -> np.ndarray:
        """Give the elevations of the tops, with a row for each unit and a column for each row of x, y."""
        return self._levels(points, self._estimates(points))[1:]

    @property
    def stack(self) -> Stack:
        return Stack(self.units, [partial(self._top, index) for index in range(len(self.units))])

    def maps(self, points: np.ndarray) -> StrataMaps:
        """Estimate the tops and thicknesses at rows of x, y.

        Standard deviations are root mean square errors over stacks drawn at each point, cut off like the tops.
        """
        kriged = {kriger: self._mean_and_std(kriger, points) for kriger in self._krigers()}
        normals = dict(zip(kriged, _normals(len(kriged))))
        top, thickness = self._tops_and_thicknesses(points, lambda kriger: kriged[kriger][0][None])
        drawn_top, drawn_thickness = self._tops_and_thicknesses(
            points, lambda kriger: kriged[kriger][0] + normals[kriger][:, None] * kriged[kriger][1]
        )
        top_std = np.sqrt(np.mean((drawn_top - top) ** 2, axis=1))
        return StrataMaps(top[:, 0], top_std, thickness[:, 0], np.sqrt(np.mean((drawn_thickness - thickness) ** 2, 1)))

    def mean_thickness_errors(self, points: np.ndarray) -> np.ndarray:
        """What each unit's mean thickness over the points may exceed the mapped one by: one column a drawn stack."""
        points = points[evenly(len(points), _VOLUME_NODES)]
        generator = np.random.RandomState(0)
        estimates = self._estimates(points)

        def draws(kriger: Kriger) -> np.ndarray:
            covariance = joint_posterior(kriger, as_coordinates(points), self._monitor)[1]
            errors = product(generator.normal(size=(_VOLUME_DRAWS // 2, len(points))), square_root(covariance).T)
            return estimates(kriger) + np.vstack([errors, -errors])

        mapped = self._tops_and_thicknesses(points, lambda kriger: estimates(kriger)[None])[1]
        return (self._tops_and_thicknesses(points, draws)[1] - mapped).mean(axis=2)

    def bodies(self, points: np.ndarray, bottom: float) -> list[Body]:
        """The unlisted ground and the lenses at some points, down to the elevation ``bottom``."""
        estimates = self._estimates(points)
        levels = self._levels(points, estimates)
        tops = levels[1:]
        bases = np.array([*tops[1:], np.minimum(tops[-1], bottom)])
        bodies = [Body(None, levels[0], tops[0])] if self.contacts.has_cover else []
        for floor in self._floors:
            level = np.clip(tops[floor.layer] - estimates(floor.kriger), bases[floor.layer], tops[floor.layer])
            bodies.append(Body(None, level, bases[floor.layer].copy()))
            bases[floor.layer] = level
        for lens in self._lenses:
            thickness = np.clip(estimates(lens.kriger), 0, tops[lens.host] - bases[lens.host])
            top = np.maximum(tops[lens.host] - lens.offset_at(points), bases[lens.host] + thickness)
            bodies.append(Body(lens.unit, top, top - thickness))
        return bodies

    def _checked_dem(self, dem: Surface) -> Surface:
        """Check that the DEM covers the holes, and move it to pass through their collars."""
        plan = self.collars.coordinates[:, :2]
        if not np.isfinite(dem(plan)).all():
            raise InputError(tr("The DEM does not cover every hole. Use one that does, or none."))
        return checked_dem(dem, plan, self.collars.values, self._monitor)

    def _top(self, index: int, points: np.ndarray) -> np.ndarray:
        return self.tops(points)[index]

    def _krigers(self) -> list[Kriger]:
        horizons = [surface.kriger for surface in (self._ground, *self.horizons) if isinstance(surface, Horizon)]
        return horizons + [floor.kriger for floor in self._floors] + [lens.kriger for lens in self._lenses]

    def _mean_and_std(self, kriger: Kriger, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean, variance = transformed_at(kriger, Points(points), self._monitor.quiet(), threads=1)
        return mean, np.sqrt(variance)

    def _estimates(self, points: np.ndarray) -> Reading:
        return lambda kriger: self._mean_and_std(kriger, points)[0]

    def _levels(self, points: np.ndarray, read: Reading) -> np.ndarray:
        """The elevation of the ground, and of each top so far."""
        levels = [0.0 - read(self._ground.kriger) if isinstance(self._ground, Horizon) else self._ground(points)]
        for horizon in self.horizons:
            if horizon is None:
                levels.append(levels[0])
            else:
                datum = {"elevation": 0.0, "depth": levels[0], "thickness": levels[-1]}[horizon.form]
                levels.append(np.minimum(datum - read(horizon.kriger), levels[-1]))
        return np.array(np.broadcast_arrays(*levels))

    def _excesses(self, points: np.ndarray) -> list[np.ndarray]:
        """How far the estimate of each floor lies below the next top.

        Draws are raised by this, because cutting each at its own drawn top would thin the layer on average.
        """
        if not self._floors:
            return []
        room = -np.diff(self.tops(points), axis=0, append=-np.inf)
        estimates = self._estimates(points)
        return [np.maximum(estimates(floor.kriger) - room[floor.layer], 0) for floor in self._floors]

    def _tops_and_thicknesses(self, points: np.ndarray, read: Reading) -> tuple[np.ndarray, np.ndarray]:
        """Tops and thicknesses, by layer, by row of what is ``read``, and by point."""
        tops = self._levels(points, read)[1:].reshape(len(self.units), -1, len(points))
        bases = [*tops[1:], np.full(tops.shape[1:], -np.inf)]
        for floor, excess in zip(self._floors, self._excesses(points)):
            bases[floor.layer] = tops[floor.layer] - (read(floor.kriger) - excess)
        thickness = [np.maximum(top - np.maximum(base, self._base), 0) for top, base in zip(tops, bases)]
        gains = []
        for lens in self._lenses:
            above_base = np.maximum(tops[lens.host] - lens.offset_at(points) - self._base, 0)
            taken = np.clip(read(lens.kriger), 0, np.minimum(thickness[lens.host], above_base))
            thickness[lens.host] = thickness[lens.host] - taken
            gains.append((lens.unit, taken))
        for unit, taken in gains:
            if unit is not None:
                thickness[unit] = thickness[unit] + taken
        stacked = np.array(np.broadcast_arrays(*thickness))
        return tops, np.where(np.isfinite(stacked), stacked, np.nan)


def _normals(count: int) -> np.ndarray:
    """Rows of evenly spread normal scores, with no correlation between them."""
    generator, scores = np.random.RandomState(0), ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    basis = np.linalg.qr(np.column_stack([generator.permutation(scores) for _ in range(max(count, 1))]))[0]
    return basis.T * np.sqrt(_DRAWS)
