"""Layered Vs from one dispersion curve, by smoothed and damped least squares on ln Vs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....language import tr
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import readable, round_down
from .rayleigh import Layers, dispersion_curve

FEWEST_PERIODS = 4
_MOST_PERIODS, _ROUNDS, _DAMPING = 40, 30, 0.01


@dataclass(frozen=True, eq=False)
class Inversion:
    """The layers that fit a dispersion curve, with the observed and the modelled velocities.

    ``misfit`` is the mean absolute error of the curve, in percent.
    """

    layers: Layers
    periods: np.ndarray
    observed: np.ndarray
    modelled: np.ndarray

    @property
    def misfit(self) -> float:
        return float(100 * np.mean(np.abs(self.modelled / self.observed - 1)))

    @property
    def tops(self) -> np.ndarray:
        return np.append(0, np.cumsum(self.layers.thicknesses))


def layer_thickness(wavelengths: np.ndarray, count: int, given: float | None, monitor: Monitor) -> float:
    """Choose and check the layers' thickness in metres. By default they reach half the longest wavelength."""
    thickness = given or round_down(wavelengths.max() / 2 / count, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
    monitor.note(tr("The model has {0} layers of {1} m over a half-space.", count, readable(thickness)))
    if thickness * count > 30 * wavelengths.max():
        raise InputError(
            tr(
                "The layers reach far below the longest wavelength of {0} m. Make them thinner.",
                readable(wavelengths.max()),
            )
        )
    if wavelengths.min() / 3 > 30:
        monitor.warn(
            tr(
                "The shortest wavelength is about {0} m, so the top {1} m are seen only as a whole. Do not take Vs30 "
                "from this profile.",
                readable(wavelengths.min(), 2),
                readable(wavelengths.min() / 3, 2),
            )
        )
    return thickness


def invert_dispersion(
    periods: np.ndarray, velocities: np.ndarray, start: Layers, group: bool, smoothing: float, monitor: Monitor
) -> Inversion:
    """Find the layered Vs whose dispersion curve fits the group or phase velocities.

    Periods ascend. ``start`` gives only the thicknesses and Vp/Vs: the better of two starting profiles is kept.
    """
    kept = np.unique(np.linspace(0, len(periods) - 1, _MOST_PERIODS).round().astype(int))
    periods, velocities = periods[kept], velocities[kept]
    depths = np.cumsum(np.append(0, start.thicknesses)) + start.thicknesses[0] / 2
    wavelengths = periods * velocities
    by_wavelength = 1.1 * np.maximum.accumulate(np.interp(2.5 * depths, np.maximum.accumulate(wavelengths), velocities))
    rise = np.linspace(1, 1.02, len(depths))
    fits = []
    for begun, profile in ((0.0, by_wavelength * rise), (0.5, 1.1 * velocities[0] * rise)):
        layers = replace(start, velocities=profile)
        fits.append(_refined(periods, velocities, layers, group, smoothing, monitor.part(begun, begun + 0.5)))
    objective, best = min(fits, key=lambda fit: fit[0])
    if not np.isfinite(objective):
        raise InputError(
            tr("No layered model gives a curve like this one. Check the periods, and the kind of velocity.")
        )
    return best


def _refined(
    periods: np.ndarray, observed: np.ndarray, layers: Layers, group: bool, smoothing: float, monitor: Monitor
) -> tuple[float, Inversion]:
    """Improve a starting profile by Gauss-Newton steps. Give the objective that it reaches, and the fit."""
    differences = np.diff(np.eye(len(layers.velocities)), axis=0)
    roughness = smoothing * differences.T @ differences

    def tried(logs: np.ndarray) -> tuple[float, Layers, np.ndarray, np.ndarray]:
        # A half-space slower than a layer would leave no trapped mode.
        logs = np.append(logs[:-1], logs.max())
        candidate = replace(layers, velocities=np.exp(logs))
        modelled, slopes = dispersion_curve(candidate, periods, group, with_slopes=True)
        if not ((modelled > 0).all() and np.isfinite(slopes).all()):
            return np.inf, candidate, modelled, slopes
        return float(np.sum(np.log(observed / modelled) ** 2) + logs @ roughness @ logs), candidate, modelled, slopes

    objective, layers, modelled, slopes = tried(np.log(layers.velocities))
    for done in range(_ROUNDS if np.isfinite(objective) else 0):
        monitor.progress(done / _ROUNDS)
        logs = np.log(layers.velocities)
        normal = slopes.T @ slopes + roughness + _DAMPING * np.eye(len(roughness))
        step = np.linalg.solve(normal, slopes.T @ np.log(observed / modelled) - roughness @ logs)
        step /= max(np.abs(step).max() / 0.4, 1)
        trials = (tried(logs + step / 2**halvings) for halvings in range(4))
        trial = next((trial for trial in trials if trial[0] < objective), None)
        if trial is None:
            break
        previous = objective
        objective, layers, modelled, slopes = trial
        if objective > 0.99 * previous:
            break
    return objective, Inversion(layers, periods, observed, modelled)
