"""Straight-ray map migration of reflection times.

With T the two-way time and v half the velocity, the ray leaves at sin α = v·|∇T|. It meets the reflector at the
depth v·T·cos α, and v²·T·∇T back from the shot.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....language import tr
from ...data import Estimates, Samples, required_conversion
from ...errors import InputError
from ...kriging import Gradient, Kriger, evaluate, gather_estimates, predict
from ...monitor import Monitor
from ...rounding import counted, readable
from ...targets import Points


@dataclass(frozen=True, eq=False)
class Migration:
    """Reflection points, NaN where no ray fits. ``std`` is the depth's, from the errors of time and velocity."""

    positions: np.ndarray
    depth: np.ndarray
    std: np.ndarray
    dip: np.ndarray
    dip_direction: np.ndarray
    shift: np.ndarray
    velocity: np.ndarray


def seconds_in_unit(times: Samples, given: float | None, monitor: Monitor) -> float:
    """Give the seconds in one unit of the times: as given, else as they state, else judged by their size."""
    if (times.values < 0).any():
        raise InputError(tr("'{0}' has negative times. Give times below the datum as positive numbers.", times.name))
    if given is not None:
        return given
    if times.unit:
        return required_conversion(times.name, times.unit, "s")
    median = float(np.median(times.values))
    size = readable(median)
    if median > 10:
        monitor.warn(tr("With a median of {0}, the times are taken as milliseconds. Choose the unit to be sure.", size))
        return 1e-3
    monitor.warn(tr("With a median of {0}, the times are taken as seconds. Choose the unit to be sure.", size))
    return 1.0


def migrate(
    kriger: Kriger,
    shots: np.ndarray,
    one_way_seconds: float,
    velocity: float | Kriger,
    monitor: Monitor,
) -> Migration:
    """Migrate the times that ``kriger`` holds, each unit of which is ``one_way_seconds``. Velocities are in m/s."""
    gradient = Gradient(kriger)
    targets = Points(shots)
    times = gather_estimates(predict(gradient.surface, targets, monitor.part(0, 0.2)), targets)
    slopes = np.empty((2, len(shots)))
    for window, gradients in evaluate(gradient, targets, monitor.part(0.2, 0.8)):
        slopes[:, window] = gradients * one_way_seconds
    speed: np.ndarray = np.full(len(shots), velocity if isinstance(velocity, float) else 0.0)
    speed_std = np.zeros_like(speed)
    if isinstance(velocity, Kriger):
        kriged: Estimates = gather_estimates(predict(velocity, targets, monitor.part(0.8, 1)), targets)
        speed, speed_std = kriged.estimate, kriged.std
    if not np.nanmedian(speed) >= 50:
        raise InputError(tr("The velocity is under 50, so it is not in m/s. Convert it first."))
    time = times.estimate * one_way_seconds
    sine = speed * np.hypot(*slopes)
    possible = (sine < 1) & (speed > 0) & (time >= 0)
    if not possible.any():
        raise InputError(
            tr(
                "The times change faster than a wave of that velocity allows, so no ray fits. Check the unit of the "
                "times, and the velocity."
            )
        )
    if not possible.all():
        monitor.warn(
            tr(
                "No ray fits at {0}, where the times change too fast for the velocity or are unknown. They are left "
                "out.",
                counted(int((~possible).sum()), "point"),
            )
        )
    speed, sine = np.where(possible, speed, np.nan), np.where(possible, sine, np.nan)
    cosine = np.sqrt(1 - sine**2)
    # The velocity also sets the angle, which is why it weighs less on the depth of a steep reflector.
    std = np.hypot(speed * cosine * times.std * one_way_seconds, time * (cosine - sine**2 / cosine) * speed_std)
    return Migration(
        shots - (speed**2 * time * slopes).T,
        speed * time * cosine,
        std,
        np.degrees(np.arcsin(sine)),
        np.degrees(np.arctan2(*slopes)) % 360,
        speed * time * sine,
        speed,
    )
