"""One term of a covariance: a shape with its sill, ranges and azimuth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...language import tr
from ..errors import InputError
from .checks import checked_list, checked_number, require_choice
from .shapes import (
    COVARIANCE_SHAPES,
    INTRINSIC_SHAPES,
    SMOOTHNESS_LIMITS,
    Shape,
    intrinsic_shape,
    is_valid_polynomial,
    shape_of,
)


@dataclass(frozen=True)
class Structure:
    """Describe one term of a covariance, ``sill`` × ρ(h), where h is the separation over the range. Immutable.

    Parameters
    ----------
    type
        ``"nugget"``; a shape such as ``"exponential"`` or ``"spherical"``; ``"separable"``; or a type with no true
        sill. Of those, the semivariance of ``"linear"`` is sill·h and that of ``"power"`` is sill·h^exponent, and
        ``"polynomial"`` is the generalized covariance sill·(C1·h + C2·h³ + C3·h⁵). Their range is 1 m by default.
    sill
        A variance in transformed units, or a positive semi-definite matrix with a row for each variable.
    ranges
        The *a* of the shape's formula along the major, minor and vertical axes, in metres. A single range serves
        every direction, and an infinite one (``None``) makes the structure zonal: constant along that axis.
    azimuth
        The major axis, in degrees clockwise from north.
    smoothness
        The ν of a ``"matern"`` shape, from 0.1 to 10.
    factors
        The shapes whose product is a ``"separable"`` structure, one for each range.
    exponent
        That of a ``"power"`` structure, between 0 and 2.
    coefficients
        C1, C2 and C3 of a ``"polynomial"`` structure.

    Examples
    --------
    >>> structure = Structure("exponential", 1.0, [100, 50], azimuth=90)
    >>> structure.correlation(np.array([[100.0, 0, 0]])).round(4).tolist()
    [0.3679]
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
        require_choice("type", self.type, ("nugget", *COVARIANCE_SHAPES, "separable", *INTRINSIC_SHAPES))
        ranges = [self.ranges] if isinstance(self.ranges, Real) else checked_list("ranges", self.ranges)
        self.__dict__.update(
            sill=_checked_sill(self.sill),
            azimuth=checked_number("azimuth", self.azimuth),
            factors=tuple(checked_list("factors", self.factors)),
            ranges=tuple(
                math.inf if a is None or a == math.inf else checked_number("ranges", a, low=1e-9) for a in ranges
            ),
        )
        self._check_intrinsic()
        if self.type == "nugget":
            self.__dict__.update(ranges=(), factors=())
            return
        if not 1 <= len(self.ranges) <= 3 or min(self.ranges) == math.inf:
            raise InputError(tr("'ranges' must list major, minor and (in 3D) vertical ranges, at least one finite."))
        for factor in self.factors:
            require_choice("factors", factor, COVARIANCE_SHAPES)
        if len(self.factors) != (len(self.ranges) if self.type == "separable" else 0) or len(self.factors) == 1:
            raise InputError(
                tr("'factors' belongs to a separable structure, and names a model for each of 2 or 3 ranges.")
            )
        names = [name for name in (self.type, *self.factors) if name in COVARIANCE_SHAPES]
        if any(shape_of(name).with_smoothness for name in names):
            self.__dict__["smoothness"] = checked_number("smoothness", self.smoothness, *SMOOTHNESS_LIMITS)
        if len(self.ranges) > 1:
            self.require_valid_in(len(self.ranges))

    def _check_intrinsic(self) -> None:
        coefficients = tuple(
            checked_number("coefficients", value) for value in checked_list("coefficients", self.coefficients)
        )
        self.__dict__["coefficients"] = coefficients
        if (self.exponent is not None) != (self.type == "power"):
            raise InputError(
                tr("'exponent' belongs to the type 'power', which needs one. Correct the type or the key.")
            )
        if len(coefficients) != (3 if self.type == "polynomial" else 0):
            raise InputError(tr("'coefficients' belongs to the type 'polynomial', which needs three: C1, C2 and C3."))
        if self.exponent is not None and not 0 < checked_number("exponent", self.exponent) < 2:
            raise InputError(
                tr("'exponent' holds {0!r}. A power variogram is valid only between 0 and 2.", self.exponent)
            )
        if self.type in INTRINSIC_SHAPES:
            self.__dict__["ranges"] = self.ranges or (1.0,)
            self.require_valid_in(2)

    @property
    def order(self) -> int | None:
        """The order of drift that has to be filtered; None for a true covariance."""
        if self.type != "polynomial":
            return 0 if self.type in INTRINSIC_SHAPES else None
        return 2 if self.coefficients[2] else 1 if self.coefficients[1] else 0

    @property
    def is_analytic(self) -> bool:
        """Whether it is smooth but for lag zero: no kink at the range, nor along a line through the sample."""
        if self.type not in COVARIANCE_SHAPES:
            return self.type == "nugget"
        return shape_of(self.type).is_analytic and math.inf not in self.ranges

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
        """Compute ρ for rows of easting, northing and vertical separation."""
        if self.type == "nugget":
            return (np.abs(separations).max(axis=1) == 0).astype(float)
        factors = [
            shape.correlation(np.linalg.norm(separations @ axes.T, axis=1)) for shape, axes in self.shapes_with_axes()
        ]
        return np.prod(factors, axis=0)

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
        if self.type in COVARIANCE_SHAPES:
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
        """Build the rows that turn a separation into scaled distances along the major, minor and vertical axes."""
        ranges = [self.ranges[0]] * 3 if len(self.ranges) == 1 else [*self.ranges, math.inf][:3]
        return rotation(self.azimuth) / np.array(ranges)[:, None]

    def shapes_with_axes(self) -> list[tuple[Shape, np.ndarray]]:
        """List the shapes to multiply, each with the rows of ``scaling_axes`` that it uses."""
        axes = self.scaling_axes()
        if self.type == "separable":
            return [(shape_of(name, self.smoothness), axes[[axis]]) for axis, name in enumerate(self.factors)]
        if self.type in INTRINSIC_SHAPES:
            return [(intrinsic_shape(self.type, self.exponent, self.coefficients), axes[axes.any(axis=1)])]
        return [(shape_of(self.type, self.smoothness), axes[axes.any(axis=1)])]


def rotation(azimuth: float) -> np.ndarray:
    """Build the unit vectors along an azimuth, across it and vertical, as rows."""
    sine, cosine = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
    return np.array([[sine, cosine, 0], [cosine, -sine, 0], [0, 0, 1]])


def _checked_sill(sill: Any) -> tuple[tuple[float, ...], ...]:
    rows = [[sill]] if isinstance(sill, Real) else [checked_list("sill", row) for row in checked_list("sill", sill)]
    if not rows or any(len(row) != len(rows) for row in rows):
        raise InputError(tr("'sill' must be a square matrix with a row for each variable, such as [[2.5]]."))
    matrix = np.array([[checked_number("sill", entry) for entry in row] for row in rows])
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
