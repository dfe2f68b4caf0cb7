"""Every choice about how to krige that is not part of the model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...language import tr
from ..data import Surface
from ..errors import InputError
from .search import Neighbourhood, Screens, fault_segments
from .solver import Support

METHODS = ("model", "simple", "residual")


@dataclass(frozen=True, eq=False)
class KrigingOptions:
    """Choose how to krige. Algorithms, the panel and scripts all pass one of these. Immutable.

    Parameters
    ----------
    neighbourhood
        Which samples inform each target.
    method
        ``"model"`` is simple, ordinary or universal kriging, as the model's mean and trend say. ``"residual"`` fixes
        the trend by least squares and kriges its residuals with ordinary kriging; ``"simple"`` does so with simple
        kriging. The trend is always added back.
    block
        The sides of a box to average over, in metres: east, north and vertical. By default targets are points.
    filter_nugget
        Whether to treat the nugget as noise, so that samples are not honoured.
    drift
        An external drift, as a function of rows of x, y.
    threshold
        A value in the data's units. The estimates then have the probability of exceeding it.
    faults
        Shapely lines, or rows of x, y in metres. No sample informs a target across one.
    exclusion_radius
        Samples within this many metres of a target in plan are not used. It is meant for validation.
    hide_secondary
        Whether validation also hides the secondary samples of the hole that it leaves out.
    extra_variances
        A variance that each sample of the first variable has beyond the model's, in transformed units.
    support
        For the engine's own use: weighted nodes that replace the block.
    ground
        The ground elevation in metres, as a function of rows of x, y. By default it passes through the collars.

    Examples
    --------
    >>> from sitekrige.geostat import Model, Points, Samples, Structure, Variable, krige
    >>> samples, model = Samples([[0, 0], [20, 0]], [1, 3]), Model([Variable()], [Structure("exponential", 4.0, [50])])
    >>> options = KrigingOptions(block=(5, 5), threshold=2.0)
    >>> krige(samples, model, Points([[10, 0]]), options=options).probability.round(3).tolist()
    [0.5]
    """

    neighbourhood: Neighbourhood = field(default_factory=Neighbourhood)
    method: str = "model"
    block: Sequence[float] | None = None
    filter_nugget: bool = False
    drift: Surface | None = None
    threshold: float | None = None
    faults: Sequence[Any] = ()
    exclusion_radius: float = 0.0
    hide_secondary: bool = False
    extra_variances: np.ndarray | None = None
    support: Support | None = None
    ground: Surface | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(tr("Unknown method {0!r}. Use one of: {1}.", self.method, ", ".join(METHODS)))
        if self.threshold is not None and not math.isfinite(self.threshold):
            raise InputError(tr("The threshold is {0}. Give a finite number.", self.threshold))

    @property
    def screens(self) -> Screens:
        """What hides samples from a target: the faults and the exclusion radius."""
        return Screens(fault_segments(self.faults), self.exclusion_radius)


def with_keywords(options: KrigingOptions | None, **keywords: Any) -> KrigingOptions:
    """Lay the shorthand keywords of ``krige`` or ``cross_validate`` over the options, where they are not defaults."""
    defaults = KrigingOptions()
    given = {}
    for name, value in keywords.items():
        # Only plain values are compared with their defaults: an array would be compared item by item.
        is_default = isinstance(value, (str, float, bool, tuple)) and value == getattr(defaults, name)
        if value is not None and not is_default:
            given[name] = value
    return replace(options or defaults, **given)
