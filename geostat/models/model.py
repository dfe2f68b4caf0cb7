"""The model of one or more variables: transform, trend and nested covariance structures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...language import tr
from ..data import TRANSFORMS, label, unit_of, unit_symbol
from ..errors import InputError
from ..rounding import counted
from .calibration import Calibration
from .checks import checked_number, require_choice
from .layering import VERTICAL_OF
from .structure import Structure, rotation
from .trend import TRENDS

# The trends that filter each order of drift. The first is the simplest.
TRENDS_OF_ORDER = (tuple(TRENDS), ("linear", "quadratic", "linear_depth_quadratic"), ("quadratic",))


@dataclass(frozen=True)
class Variable:
    """Describe one variable of a model: its transform, its trend and its errors. Immutable.

    Parameters
    ----------
    name
        What the variable is called in logs and figures.
    transform
        ``"none"``, ``"log"`` or ``"normal_score"``.
    trend
        ``"constant"`` for ordinary kriging. For universal kriging ``"linear"``, ``"quadratic"``, ``"depth"``,
        ``"depth_quadratic"`` or ``"linear_depth_quadratic"``.
    mean
        A known mean in transformed units, which makes it simple kriging.
    measurement_error
        The standard deviation of a reading, in transformed units.
    external_drift
        Whether the mean also follows a surface, which is given when kriging.
    unit
        That of the data before any transform. The model is converted when it is used on data in another.
    levels_off
        Whether the trend stops changing beyond the samples, where the uncertainty then grows. A fit sets it.

    Examples
    --------
    >>> Variable("qc", transform="log", trend="depth", unit="MPa").label
    'qc (MPa)'
    """

    name: str = "value"
    transform: str = "none"
    trend: str = "constant"
    mean: float | None = None
    measurement_error: float = 0.0
    external_drift: bool = False
    unit: str | None = None
    levels_off: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(tr("'name' holds {0!r}. Give text in quotation marks.", self.name))
        if not isinstance(self.unit, (str, type(None))):
            raise InputError(tr("'unit' holds {0!r}. Give text in quotation marks.", self.unit))
        require_choice("transform", self.transform, TRANSFORMS)
        require_choice("trend", self.trend, TRENDS)
        self.__dict__["measurement_error"] = checked_number("measurement_error", self.measurement_error, low=0)
        for key in ("external_drift", "levels_off"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(tr("'{0}' holds {1!r}. Give true or false.", key, getattr(self, key)))
        if self.mean is not None:
            self.__dict__["mean"] = checked_number("mean", self.mean)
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
class Model:
    """Describe how one or more variables vary in the ground, for kriging and simulation. Immutable.

    Parameters
    ----------
    variables
        The variable to estimate, and then any secondary ones.
    structures
        The terms whose sum is the covariance.
    details
        What a fit recorded, and any other keys of a model file. It does not change an estimate.
    follows
        What the layers follow: ``"ground"`` or ``"level"``. None takes the samples' own depth or elevation.
    calibration
        The shape of the errors, which a fit takes from hidden holes. None is the Gaussian of textbook kriging.

    Examples
    --------
    >>> model = Model([Variable("qc")], [Structure("nugget", 1.0), Structure("exponential", 3.0, [50])])
    >>> model.sill.tolist(), round(model.correlation_distance(azimuth=0))
    ([[4.0]], 100)
    """

    variables: Sequence[Variable]
    structures: Sequence[Structure]
    details: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    follows: str | None = None
    calibration: Calibration | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.__dict__.update(variables=tuple(self.variables), structures=tuple(self.structures))
        if self.follows is not None:
            require_choice("follows", self.follows, VERTICAL_OF)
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
        """The order of drift to filter: 0, 1 or 2 if ``sill`` is only a scale, and None for a true covariance."""
        return max((structure.order for structure in self.structures if structure.order is not None), default=None)

    @property
    def sill(self) -> np.ndarray:
        """The covariance of the variables at one location."""
        return np.sum([structure.sill_matrix for structure in self.structures], axis=0)

    @property
    def nugget(self) -> np.ndarray:
        """The part of the sill that belongs to nugget structures."""
        nuggets = [structure.sill_matrix for structure in self.structures if structure.type == "nugget"]
        return sum(nuggets, np.zeros((len(self.variables), len(self.variables))))

    def covariance(self, separations: np.ndarray, first: int = 0, second: int = 0) -> np.ndarray:
        """Compute the covariance of two variables, for rows of easting, northing and vertical separation."""
        return np.sum(
            [structure.sill[first][second] * structure.correlation(separations) for structure in self.structures],
            axis=0,
        )

    def correlation_distance(self, azimuth: float | None, first: int = 0, second: int = 0) -> float:
        """Compute δ along an azimuth, or vertically for ``None``, as the structures' mean weighted by sill.

        The nugget, and structures that do not vary in that direction, are left out.
        """
        direction = np.array([0.0, 0.0, 1.0]) if azimuth is None else rotation(azimuth)[0]
        total = weights = 0.0
        for structure in self.structures:
            weight = structure.sill[first][second]
            distance = _distance_along(structure, direction) if structure.type != "nugget" else math.inf
            if weight and math.isfinite(distance):
                total += weight * distance
                weights += weight
        if weights:
            return total / weights
        return math.inf if (self.sill - self.nugget)[first, second] else 0.0

    @property
    def azimuth(self) -> float:
        """The major axis of the structure that holds most of the first variable's variance."""
        correlated = [structure for structure in self.structures if structure.type != "nugget"]
        return max(correlated, key=lambda structure: structure.sill[0][0]).azimuth if correlated else 0.0


def _distance_along(structure: Structure, direction: np.ndarray) -> float:
    """Compute a structure's δ along a unit vector. A product of several shapes is integrated numerically."""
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
    """Reduce a joint model to that of the estimated variable alone."""
    structures = [replace(structure, sill=structure.sill[0][0]) for structure in model.structures]
    return Model(model.variables[:1], structures, follows=model.follows)


def with_first_variable(model: Model, **changes: Any) -> Model:
    """Copy a model, with some fields of the estimated variable changed."""
    return replace(model, variables=[replace(model.variables[0], **changes), *model.variables[1:]])
