"""The model of one or more variables: transform, trend and nested covariance structures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from ...language import tr
from ..data import TRANSFORMS, label, unit_of, unit_symbol
from ..errors import InputError
from ..rounding import counted
from .shapes import (
    INTRINSIC_NAMES,
    SHAPE_NAMES,
    SMOOTHNESS_LIMITS,
    Shape,
    intrinsic_shape,
    is_valid_polynomial,
    shape_of,
)
from .trend import TRENDS

STRUCTURE_TYPES = ("nugget", *SHAPE_NAMES, "separable", *INTRINSIC_NAMES)
# The trends that filter each order of drift. The first is the simplest.
TRENDS_OF_ORDER = (tuple(TRENDS), ("linear", "quadratic", "linear_depth_quadratic"), ("quadratic",))


def _choice(key: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(tr("'{0}' is {1!r}. Use one of: {2}.", key, value, ", ".join(choices)))


def _number(key: str, value: Any, low: float = -1e100, high: float = 1e100) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        limits = tr(" from {0:g}", low) * (low > -1e100) + tr(" up to {0:g}", high) * (high < 1e100)
        raise InputError(tr("'{0}' holds {1!r}. Give a finite number{2}.", key, value, limits))
    return float(value)


def _items(key: str, value: Any) -> Sequence[Any]:
    if not isinstance(value, (list, tuple, np.ndarray)):
        raise InputError(tr("'{0}' holds {1!r}. Give a list in square brackets.", key, value))
    return list(value)


@dataclass(frozen=True)
class Variable:
    """One variable of a model. ``mean`` and ``measurement_error`` (a standard deviation) are in transformed units.

    A ``mean`` makes it simple kriging, a constant trend ordinary kriging, and any other trend universal kriging.
    ``unit`` is that of the data before any transform. The model is converted when it is used on data in another.
    """

    name: str = "value"
    transform: str = "none"
    trend: str = "constant"
    mean: float | None = None
    measurement_error: float = 0.0
    external_drift: bool = False
    unit: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(tr("'name' holds {0!r}. Give text in quotation marks.", self.name))
        if not isinstance(self.unit, (str, type(None))):
            raise InputError(tr("'unit' holds {0!r}. Give text in quotation marks.", self.unit))
        _choice("transform", self.transform, TRANSFORMS)
        _choice("trend", self.trend, tuple(TRENDS))
        self.__dict__["measurement_error"] = _number("measurement_error", self.measurement_error, low=0)
        if not isinstance(self.external_drift, bool):
            raise InputError(tr("'external_drift' holds {0!r}. Give true or false.", self.external_drift))
        if self.mean is not None:
            self.__dict__["mean"] = _number("mean", self.mean)
            if self.trend != "constant" or self.external_drift:
                raise InputError(tr("'mean' fixes a constant mean, so it cannot go with a trend or drift. Remove one."))

    @property
    def known_unit(self) -> str | None:
        """The symbol of ``unit`` if it is a known one, or else of the unit in the name."""
        return unit_symbol(self.unit) or unit_of(self.name)

    @property
    def label(self) -> str:
        """The name for a figure or a table, such as "qc (MPa)"."""
        return label(self.name, self.known_unit)


@dataclass(frozen=True)
class Structure:
    """One term of the covariance: ``sill`` × ρ(h).

    ``sill`` is a number, or a positive semi-definite matrix with a row for each variable. ``ranges`` are the *a* of
    the formula along the major, minor and vertical axes; a single range serves every direction, and an infinite
    one (``None``) makes the structure zonal. ``azimuth`` is the major axis, in degrees clockwise from north.
    A ``"separable"`` structure is the product of its ``factors``, one for each range.

    Three types have no true sill. With r the scaled distance, and a range of 1 m by default, the semivariance of
    ``"linear"`` is sill·r, and that of ``"power"`` is sill·r^``exponent``. A ``"polynomial"`` is the generalized
    covariance sill·(C1·r + C2·r³ + C3·r⁵), with those three ``coefficients``.

    >>> float(Structure("exponential", 1.0, [100, 50], azimuth=90).correlation(np.array([[100.0, 0, 0]]))[0].round(4))
    0.3679
    """

    type: str
    sill: Any
    ranges: Sequence[Any] = ()
    azimuth: float = 0.0
    smoothness: float | None = None
    factors: Sequence[str] = ()
    exponent: float | None = None
    coefficients: Sequence[float] = ()

    def __post_init__(self) -> None:
        _choice("type", self.type, STRUCTURE_TYPES)
        ranges = [self.ranges] if isinstance(self.ranges, Real) else _items("ranges", self.ranges)
        self.__dict__.update(
            sill=_checked_sill(self.sill),
            azimuth=_number("azimuth", self.azimuth),
            factors=tuple(_items("factors", self.factors)),
            ranges=tuple(math.inf if a is None or a == math.inf else _number("ranges", a, low=1e-9) for a in ranges),
        )
        self._check_intrinsic()
        if self.type == "nugget":
            self.__dict__.update(ranges=(), factors=())
            return
        if not 1 <= len(self.ranges) <= 3 or min(self.ranges) == math.inf:
            raise InputError(tr("'ranges' must list major, minor and (in 3D) vertical ranges, at least one finite."))
        for factor in self.factors:
            _choice("factors", factor, SHAPE_NAMES)
        if len(self.factors) != (len(self.ranges) if self.type == "separable" else 0) or len(self.factors) == 1:
            raise InputError(
                tr("'factors' belongs to a separable structure, and names a model for each of 2 or 3 ranges.")
            )
        if "matern" in (self.type, *self.factors):
            self.__dict__["smoothness"] = _number("smoothness", self.smoothness, *SMOOTHNESS_LIMITS)
        if len(self.ranges) > 1:
            self.require_valid_in(len(self.ranges))

    def _check_intrinsic(self) -> None:
        coefficients = tuple(_number("coefficients", own) for own in _items("coefficients", self.coefficients))
        self.__dict__["coefficients"] = coefficients
        if (self.exponent is not None) != (self.type == "power"):
            raise InputError(
                tr("'exponent' belongs to the type 'power', which needs one. Correct the type or the key.")
            )
        if len(coefficients) != (3 if self.type == "polynomial" else 0):
            raise InputError(tr("'coefficients' belongs to the type 'polynomial', which needs three: C1, C2 and C3."))
        if self.exponent is not None and not 0 < _number("exponent", self.exponent) < 2:
            raise InputError(
                tr("'exponent' holds {0!r}. A power variogram is valid only between 0 and 2.", self.exponent)
            )
        if self.type in INTRINSIC_NAMES:
            self.__dict__["ranges"] = self.ranges or (1.0,)
            self.require_valid_in(2)

    @property
    def order(self) -> int | None:
        """The order of drift that has to be filtered; None for a true covariance."""
        if self.type != "polynomial":
            return 0 if self.type in INTRINSIC_NAMES else None
        return 2 if self.coefficients[2] else 1 if self.coefficients[1] else 0

    @property
    def sill_matrix(self) -> np.ndarray:
        return np.array(self.sill)

    @property
    def label(self) -> str:
        """The type in words."""
        if self.type == "nugget":
            return tr("nugget")
        labels = dict.fromkeys(shape.label for shape, _ in self.shapes_with_axes())
        label = tr("zonal {0}", " × ".join(labels)) if math.inf in self.ranges else " × ".join(labels)
        return tr("separable {0}", label) if self.type == "separable" else label

    @property
    def distances(self) -> tuple[float, ...]:
        """The correlation distance δ that goes with each range."""
        if self.order is not None:
            return (math.inf,) * len(self.ranges)
        names = self.factors or [self.type] * len(self.ranges)
        return tuple(a * shape_of(name, self.smoothness).fluctuation for a, name in zip(self.ranges, names))

    def correlation(self, separations: np.ndarray) -> np.ndarray:
        """ρ for rows of easting, northing and vertical separation."""
        if self.type == "nugget":
            return (np.abs(separations).max(axis=1) == 0).astype(float)
        return np.prod(
            [
                shape.correlation(np.linalg.norm(separations @ axes.T, axis=1))
                for shape, axes in self.shapes_with_axes()
            ],
            axis=0,
        )

    def require_valid_in(self, dimension: int) -> None:
        """Refuse a shape that is not a covariance in so many dimensions."""
        if self.type == "polynomial" and not is_valid_polynomial(self.coefficients, dimension):
            raise InputError(
                tr(
                    "'coefficients' {0} are not a generalized covariance in {1}D. C1 and C3 cannot be positive, nor "
                    "all three zero, and C2 cannot be below −(10/3)·√(C1·C3), or −√10·√(C1·C3) in 3D.",
                    list(self.coefficients),
                    dimension,
                )
            )
        if self.type in SHAPE_NAMES:
            shape = shape_of(self.type, self.smoothness)
            if dimension - self.ranges.count(math.inf) > shape.dimensions:
                raise InputError(
                    tr(
                        "The {0} model is a valid covariance only up to {1}D, not in {2}D. Make it separable, or "
                        "choose another 'type'.",
                        shape.label,
                        shape.dimensions,
                        dimension,
                    )
                )

    def scaling_axes(self) -> np.ndarray:
        """Rows that turn a separation into scaled distances along the major, minor and vertical axes."""
        ranges = [self.ranges[0]] * 3 if len(self.ranges) == 1 else [*self.ranges, math.inf][:3]
        return rotation(self.azimuth) / np.array(ranges)[:, None]

    def shapes_with_axes(self) -> list[tuple[Shape, np.ndarray]]:
        """The shapes to multiply, each with the rows of ``scaling_axes`` that it uses."""
        axes = self.scaling_axes()
        if self.type == "separable":
            return [(shape_of(name, self.smoothness), axes[[axis]]) for axis, name in enumerate(self.factors)]
        if self.type in INTRINSIC_NAMES:
            return [(intrinsic_shape(self.type, self.exponent, self.coefficients), axes[axes.any(axis=1)])]
        return [(shape_of(self.type, self.smoothness), axes[axes.any(axis=1)])]


def rotation(azimuth: float) -> np.ndarray:
    """Unit vectors along an azimuth, across it and vertical, as rows."""
    sine, cosine = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
    return np.array([[sine, cosine, 0], [cosine, -sine, 0], [0, 0, 1]])


def _checked_sill(sill: Any) -> tuple[tuple[float, ...], ...]:
    rows = [[sill]] if isinstance(sill, Real) else [_items("sill", row) for row in _items("sill", sill)]
    if not rows or any(len(row) != len(rows) for row in rows):
        raise InputError(tr("'sill' must be a square matrix with a row for each variable, such as [[2.5]]."))
    matrix = np.array([[_number("sill", entry) for entry in row] for row in rows])
    scale = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-200))
    scaled = np.clip(matrix / scale[:, None], -1e100, 1e100) / scale
    if np.abs(scaled - scaled.T).max() > 1e-8:
        raise InputError(
            tr("'sill' {0} is not symmetric. Give each cross-sill twice, the same both times.", matrix.tolist())
        )
    if np.linalg.eigvalsh(scaled)[0] < -1e-8:
        raise InputError(
            tr(
                "'sill' {0} is not positive semi-definite, so it is not a covariance. Sills cannot be negative, and a "
                "cross-sill cannot exceed the square root of the product of its two sills.",
                matrix.tolist(),
            )
        )
    return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))


@dataclass(frozen=True)
class Model:
    """Variables, the first of which is estimated, and the structures whose sum is their covariance. Immutable.

    ``details`` holds what a fit recorded, and any other keys of a model file. It does not change an estimate.
    """

    variables: Sequence[Variable]
    structures: Sequence[Structure]
    details: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        self.__dict__.update(variables=tuple(self.variables), structures=tuple(self.structures))
        for key in ("variables", "structures"):
            if not getattr(self, key):
                raise InputError(tr("'{0}' is empty. A model needs at least one.", key))
        for index, structure in enumerate(self.structures):
            if len(structure.sill) != len(self.variables):
                raise InputError(
                    tr(
                        "structures[{0}]: 'sill' has {1}, but 'variables' lists {2}. Give a row and a column for each "
                        "variable.",
                        index,
                        counted(len(structure.sill), "row"),
                        len(self.variables),
                    )
                )
        if {2, 3} <= {len(structure.ranges) for structure in self.structures}:
            raise InputError(tr("Some structures have 2 'ranges' and others 3. Give all of them the same number."))
        for variable, sill in zip(self.variables, np.diag(self.sill)):
            if sill <= 0:
                raise InputError(tr("Every 'sill' of '{0}' is zero. Give it a variance above zero.", variable.name))
            if self.order is not None and (
                variable.mean is not None or variable.trend not in TRENDS_OF_ORDER[self.order]
            ):
                raise InputError(
                    tr(
                        "A generalized covariance of order {0} holds only if kriging filters a drift of that order. "
                        "Give '{1}' no mean, and the trend '{2}'.",
                        self.order,
                        variable.name,
                        TRENDS_OF_ORDER[self.order][0],
                    )
                )

    @property
    def order(self) -> int | None:
        """0, 1 or 2 for a generalized covariance, whose ``sill`` is only a scale; None for a true covariance."""
        return max((part.order for part in self.structures if part.order is not None), default=None)

    @property
    def sill(self) -> np.ndarray:
        """The covariance of the variables at one location."""
        return np.sum([structure.sill_matrix for structure in self.structures], axis=0)

    @property
    def nugget(self) -> np.ndarray:
        return np.sum([part.sill_matrix * (part.type == "nugget") for part in self.structures], axis=0)

    def covariance(self, separations: np.ndarray, first: int = 0, second: int = 0) -> np.ndarray:
        """The covariance of two variables, for rows of easting, northing and vertical separation."""
        return np.sum([part.sill[first][second] * part.correlation(separations) for part in self.structures], axis=0)

    def correlation_distance(self, azimuth: float | None, first: int = 0, second: int = 0) -> float:
        """δ along an azimuth, or vertically for ``None``: the mean over the structures, weighted by sill.

        The nugget, and structures that do not vary in that direction, are left out.
        """
        direction = np.array([0.0, 0.0, 1.0]) if azimuth is None else rotation(azimuth)[0]
        total = weights = 0.0
        for structure in self.structures:
            weight = structure.sill[first][second]
            distance = _distance_along(structure, direction) if structure.type != "nugget" else math.inf
            if weight and math.isfinite(distance):
                total, weights = total + weight * distance, weights + weight
        if weights:
            return total / weights
        return math.inf if (self.sill - self.nugget)[first, second] else 0.0

    @property
    def azimuth(self) -> float:
        """The major axis of the structure that holds most of the first variable's variance."""
        correlated = [structure for structure in self.structures if structure.type != "nugget"]
        return max(correlated, key=lambda structure: structure.sill[0][0]).azimuth if correlated else 0.0


def _distance_along(structure: Structure, direction: np.ndarray) -> float:
    rates = [(shape, float(np.linalg.norm(axes @ direction))) for shape, axes in structure.shapes_with_axes()]
    varying = [(shape, rate) for shape, rate in rates if rate * min(structure.ranges) > 1e-12]
    if not varying:
        return math.inf
    shortest = min(shape.fluctuation / rate for shape, rate in varying)
    if len(varying) == 1:
        return shortest
    steps = (np.arange(2000) + 0.5) * shortest / 100
    return float(2 * structure.correlation(steps[:, None] * direction).sum() * shortest / 100)


def first_variable_only(model: Model) -> Model:
    """The model of the estimated variable alone."""
    return Model(model.variables[:1], [replace(part, sill=part.sill[0][0]) for part in model.structures])


def with_first_variable(model: Model, **changes: Any) -> Model:
    return replace(model, variables=[replace(model.variables[0], **changes), *model.variables[1:]])
