"""The whole automatic model: its transform, what its layers follow, its covariance and its calibration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..data import Samples, Surface
from ..exploration import chosen_transform
from ..fitting import fit_by_likelihood
from ..kriging import KrigingOptions, ground_surface
from ..models import Layering, Model, each_variable, require_compatible
from ..monitor import Monitor
from .calibrating import calibrated
from .follow import chosen_layering


def fit_model(
    samples: Samples,
    secondary: Sequence[Samples] = (),
    *,
    transform: str | Sequence[str] = "none",
    trend: str | Sequence[str] = "auto",
    shape: str = "auto",
    smoothness: float | None = None,
    structures: int | None = None,
    anisotropy: bool | None = None,
    separable: bool = False,
    zonal: bool = False,
    measurement_error: float = 0.0,
    drift: Surface | None = None,
    between_holes: float | None = None,
    horizontal_delta: float | None = None,
    follow: str = "auto",
    ground: Surface | None = None,
    calibrate: bool = True,
    monitor: Monitor | None = None,
) -> Model:
    """Fit a model to the samples by restricted likelihood. The same samples always give the same model.

    Whatever is ``"auto"`` or ``None`` is chosen from the data. With fewer than 18 holes, a cautious variation between
    them is added to the fit. The trend levels off beyond the samples.

    Parameters
    ----------
    samples, secondary
        The variable to estimate, and up to five others. With others it fits a linear model of coregionalization.
    transform, trend
        As in ``Variable``, or ``"auto"``: one for all the variables, or a list with one for each.
    shape, smoothness
        The type of the structures, such as ``"spherical"``, and the ν of a ``"matern"`` one.
    structures
        How many nested structures to fit beside the nugget.
    anisotropy
        Whether the ranges in plan differ with direction. The vertical range is always fitted apart.
    separable
        Whether each structure is a product of one shape for each axis.
    zonal
        Whether to add level layering across the site in 3D, or stripes along the major axis in 2D.
    measurement_error
        A known standard deviation in transformed units, which is taken out of the first variable's nugget.
    drift
        An external drift for the first variable, as a function of rows of x, y.
    between_holes, horizontal_delta
        The standard deviation between holes in transformed units, and its δ in metres, in place of those assumed.
    follow
        Whether the layers follow the ``"ground"`` or lie ``"level"``. Samples and targets stay in their own z.
    ground
        The ground elevation in metres, as a function of rows of x, y. By default it passes through the collars.
    calibrate
        Whether the shape of the errors is taken from hidden holes, where that helps. Otherwise it is Gaussian.
    monitor
        Receives the model in words, cautions and progress, and can cancel.

    Returns
    -------
    Model
        The model, whose ``details`` hold each δ with its interval, the steps of the search and the cautions.

    Examples
    --------
    >>> import numpy as np
    >>> places = np.array([[x, y] for x in range(0, 60, 10) for y in range(0, 60, 10)])
    >>> samples = Samples(places, np.sin(places[:, 0] / 15) + np.cos(places[:, 1] / 20))
    >>> model = fit_model(samples, trend="constant", shape="spherical", structures=1)
    >>> [structure.type for structure in model.structures]
    ['nugget', 'spherical']
    """
    monitor = monitor or Monitor()
    variables = [samples, *secondary]
    require_compatible(variables)
    wanted = each_variable(transform, len(variables))
    transforms = [chosen_transform(variable, name, monitor) for variable, name in zip(variables, wanted)]
    if ground is None and samples.vertical:
        ground = ground_surface(samples, secondary, monitor=monitor.quiet())
    follows = chosen_layering(variables, transforms, follow, ground, monitor)
    first, *others = map(Layering.for_samples(follows, variables, ground).mapped_samples, variables)
    model = fit_by_likelihood(
        first,
        others,
        transform=transforms,
        trend=trend,
        shape=shape,
        smoothness=smoothness,
        structures=structures,
        anisotropy=anisotropy,
        separable=separable,
        zonal=zonal,
        measurement_error=measurement_error,
        drift=drift,
        between_holes=between_holes,
        horizontal_delta=horizontal_delta,
        monitor=monitor.part(0, 0.8 if calibrate else 1),
    )
    levelled = [replace(variable, levels_off=True) for variable in model.variables]
    model = replace(model, variables=levelled, follows=follows)
    if not calibrate:
        return model
    return calibrated(model, variables, KrigingOptions(drift=drift, ground=ground), monitor.part(0.8, 1))
