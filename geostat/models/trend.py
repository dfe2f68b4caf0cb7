"""Polynomial trends: their drift columns, centred and scaled, and their least-squares fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...language import tr, translatable
from ..data import Samples, Surface, as_coordinates, is_constant, principal_axes, require_samples
from ..errors import InputError
from ..monitor import Monitor
from ..rounding import counted

# A term is the product of two of: 1, u (along the site), v (across it) and z. Earlier terms are kept first.
_ONE, _U, _V, _Z = range(4)
_DEPTH = ((_ONE, _ONE), (_ONE, _Z))
_LINEAR = (*_DEPTH, (_ONE, _U), (_ONE, _V))
TRENDS = {
    "constant": _DEPTH[:1],
    "linear": _LINEAR,
    "quadratic": (*_LINEAR, (_Z, _Z), (_U, _U), (_U, _V), (_V, _V), (_U, _Z), (_V, _Z)),
    "depth": _DEPTH,
    "depth_quadratic": (*_DEPTH, (_Z, _Z)),
    "linear_depth_quadratic": (*_LINEAR, (_Z, _Z)),
}
TREND_LABELS = {
    "constant": tr("constant"),
    "linear": tr("linear"),
    "quadratic": tr("quadratic"),
    "depth": tr("linear with depth"),
    "depth_quadratic": tr("curved with depth"),
    "linear_depth_quadratic": tr("linear in plan and curved with depth"),
}
# Holes that stray from a line by less than this share of its length cannot fix a slope across it.
_THINNEST_SITE = 0.01


class TrendBasis:
    """The drift columns that a set of samples can fix. The first is the constant."""

    def __init__(self, samples: Samples, trend: str, monitor: Monitor, drift: Surface | None = None) -> None:
        if trend not in TRENDS:
            raise InputError(tr("Unknown trend {0!r}. Use one of: {1}.", trend, ", ".join(TRENDS)))
        self._origin = samples.coordinates.mean(axis=0)
        self._axes = _scaled_axes(samples) if trend != "constant" else np.zeros((3, 3))
        self._drift: tuple[Surface, float, float] | None = None
        self.terms = [term for term in TRENDS[trend] if samples.vertical or _Z not in term]
        kept = _independent(self.columns(samples.coordinates))
        dropped = [term for term, keep in zip(self.terms, kept) if not keep]
        self.terms = [term for term in self.terms if term not in dropped]
        if dropped or (trend != "constant" and len(self.terms) == 1):
            reason = self._why_dropped(samples, dropped)
            monitor.note(tr("'{0}': trend terms that the data cannot fix were dropped ({1}).", samples.name, reason))
        if drift is not None:
            self._add_drift(samples, drift)

    @property
    def varies_in_plan(self) -> bool:
        return any(_U in term or _V in term for term in self.terms)

    def columns(self, coordinates: np.ndarray, held: np.ndarray | None = None) -> np.ndarray:
        """Evaluate the drift columns, one row a location. A row has NaN where the external drift is unknown.

        A polynomial that levels off is evaluated at the ``held`` coordinates instead.
        """
        count = len(self.terms) if self._drift is None else len(self.terms) + 1
        columns = np.ones((len(coordinates), count))
        if len(self.terms) > 1:
            factors = [1.0, *self._axes @ ((coordinates if held is None else held) - self._origin).T]
            for index, (first, second) in enumerate(self.terms):
                columns[:, index] = factors[first] * factors[second]
        if self._drift is not None:
            surface, mean, scale = self._drift
            columns[:, -1] = (surface(coordinates[:, :2]) - mean) / scale
        return columns

    def in_map_coordinates(self, coefficients: np.ndarray) -> dict[str, float]:
        """Rewrite the polynomial that has these coefficients in plain x, y and z."""
        factors = np.vstack([[1, 0, 0, 0], np.column_stack([-self._axes @ self._origin, self._axes])])
        form: np.ndarray = np.zeros((4, 4))
        for (first, second), coefficient in zip(self.terms, coefficients):
            form += coefficient * np.outer(factors[first], factors[second])
        form = np.triu(form + form.T) - np.diag(np.diag(form))
        names = [translatable("intercept"), "x", "y", "z", "x²", "xy", "xz", "y²", "yz", "z²"]
        entries = dict(zip(names, map(float, form[np.triu_indices(4)])))
        return {name: value for name, value in entries.items() if value or name == "intercept"}

    def _add_drift(self, samples: Samples, drift: Surface) -> None:
        values = drift(samples.coordinates[:, :2])
        if not np.isfinite(values).all():
            raise InputError(
                tr(
                    "The drift raster has no value at {0} of '{1}'. Use a raster that covers them, or filter those "
                    "samples out.",
                    counted(int((~np.isfinite(values)).sum()), "sample"),
                    samples.name,
                )
            )
        if not is_constant(values):
            self._drift = (drift, values.mean(), values.std())
        if self._drift is None or not _independent(self.columns(samples.coordinates))[-1]:
            raise InputError(
                tr(
                    "At the samples the drift raster is constant, or the same as the trend, so it explains nothing. "
                    "Choose a constant trend, or leave the drift out."
                )
            )

    def _why_dropped(self, samples: Samples, dropped: list[tuple[int, int]]) -> str:
        if not dropped:
            return tr("2D data have no depth")
        if not self._axes[0].any():
            return tr("a single hole has no horizontal slope")
        if not self._axes[1].any():
            return tr("the holes lie in a line, so there is no slope across it")
        if samples.vertical and not self._axes[2].any():
            return tr("all the samples lie at one level")
        return tr("{0}: too few distinct positions", counted(len(dropped), "term"))


def _scaled_axes(samples: Samples) -> np.ndarray:
    """Build the rows that turn an offset into u, v and z of unit spread. A missing axis has a row of zeros."""
    directions, spreads = principal_axes(samples.coordinates)
    axes = np.zeros((3, 3))
    for index in range(2):
        if spreads[index] > max(1e-3, _THINNEST_SITE * spreads[0]):
            axes[index, :2] = directions[index] / spreads[index]
    if samples.z.std() > 1e-6:
        axes[2, 2] = 1 / samples.z.std()
    return axes


def _independent(columns: np.ndarray) -> list[bool]:
    """Tell for each column whether it adds anything to those before it."""
    basis = np.empty((len(columns), 0))
    kept = []
    for column in columns.T:
        rest = column - basis @ (basis.T @ column)
        kept.append(bool(np.sqrt(np.mean(rest**2)) > 1e-4))
        if kept[-1]:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return kept


def least_squares(columns: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Find the coefficients by which the columns best fit the values."""
    return np.linalg.lstsq(columns, values, rcond=None)[0]


def detrended(columns: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Subtract from the values their least-squares fit by the columns."""
    return values - columns @ least_squares(columns, values)


@dataclass(frozen=True, eq=False)
class Trend:
    """A least-squares trend. ``coefficients`` are in map coordinates, keyed "intercept", "x", "y", "z", "x²"..."""

    kind: str
    coefficients: dict[str, float]
    r_squared: float
    fitted: np.ndarray
    residuals: np.ndarray
    _basis: TrendBasis
    _weights: np.ndarray

    def at(self, coordinates: np.ndarray) -> np.ndarray:
        """Evaluate the trend at rows of x, y or x, y, z."""
        return self._basis.columns(as_coordinates(coordinates)) @ self._weights


def fit_trend(samples: Samples, trend: str = "auto", *, monitor: Monitor | None = None) -> Trend:
    """Fit V = ax + by + cz + d, or another polynomial, by least squares.

    Parameters
    ----------
    samples
        At least three, with coordinates in metres.
    trend
        One of the trends of ``Variable``. ``"auto"`` is linear in every coordinate that varies.
    monitor
        Is told of terms that the samples cannot fix, which are dropped.

    Returns
    -------
    Trend
        The coefficients, R², and the fitted value and residual of each sample.

    Examples
    --------
    >>> plane = Samples([[0, 0], [10, 0], [0, 10], [10, 10]], [1, 21, 1, 21])
    >>> round(fit_trend(plane).coefficients["x"], 9)
    2.0
    """
    monitor = monitor or Monitor()
    require_samples(samples, 3, tr("a trend"))
    if trend == "auto":
        trend = "depth" if samples.dimension == 1 else "linear"
        monitor.note(tr("'{0}': the trend is taken as {1}.", samples.name, TREND_LABELS[trend]))
    basis = TrendBasis(samples, trend, monitor)
    columns = basis.columns(samples.coordinates)
    if len(samples) <= columns.shape[1]:
        monitor.warn(
            tr("The trend has as many terms as there are samples, so it passes through all and R² means nothing.")
        )
    coefficients = least_squares(columns, samples.values)
    fitted = columns @ coefficients
    residuals = samples.values - fitted
    r_squared = np.nan if is_constant(samples.values) else max(1 - residuals.var() / samples.values.var(), 0.0)
    return Trend(
        trend, basis.in_map_coordinates(coefficients), float(r_squared), fitted, residuals, basis, coefficients
    )
