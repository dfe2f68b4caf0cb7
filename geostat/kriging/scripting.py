"""Kriging in one call, for scripts."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from ..data import Estimates, Samples, Surface
from ..models import Model
from ..monitor import Monitor
from ..targets import Targets
from .ground import below_ground, with_ground
from .kriger import Kriger
from .options import KrigingOptions, with_keywords
from .prediction import gather_estimates, predict
from .search import Neighbourhood


def krige(
    samples: Samples,
    model: Model,
    targets: Targets,
    secondary: Sequence[Samples] = (),
    *,
    neighbourhood: Neighbourhood | None = None,
    method: str = "model",
    block: Sequence[float] | None = None,
    filter_nugget: bool = False,
    drift: Surface | None = None,
    threshold: float | None = None,
    faults: Sequence[Any] = (),
    options: KrigingOptions | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    monitor: Monitor | None = None,
) -> Estimates:
    """Estimate a variable at the targets by kriging, or by cokriging if there are secondary samples.

    Parameters
    ----------
    samples
        The variable to estimate, which is the model's first.
    model
        From ``fit_model`` or ``load_model``, or typed.
    targets
        ``Points``, a ``Grid``, ``Profile``, ``Section`` or ``Volume``, in the samples' CRS and in metres.
        Those above a ground that the samples know are left empty.
    secondary
        One ``Samples`` for each further variable of the model.
    options
        A ``KrigingOptions``. The keywords from ``neighbourhood`` to ``faults`` are shorthand for its fields.
    threads, executor
        The work runs on so many threads, or on any ``concurrent.futures`` executor. Neither changes the result.
    monitor
        Receives the notes, warnings and progress.

    Returns
    -------
    Estimates
        Arrays of the targets' shape, in the data's units.

    Examples
    --------
    >>> from sitekrige.geostat import Points, Structure, Variable
    >>> model = Model([Variable()], [Structure("exponential", 4.0, [50])])
    >>> krige(Samples([[0, 0], [20, 0]], [1, 3]), model, Points([[10, 0], [0, 0]])).estimate.round(6).tolist()
    [2.0, 1.0]
    """
    monitor = monitor or Monitor()
    options = with_keywords(
        options,
        neighbourhood=neighbourhood,
        method=method,
        block=block,
        filter_nugget=filter_nugget,
        drift=drift,
        threshold=threshold,
        faults=faults,
    )
    kriger = Kriger([samples, *secondary], model, monitor, with_ground(options, [samples, *secondary]))
    targets = below_ground(targets, [samples, *secondary], monitor)
    return gather_estimates(predict(kriger, targets, monitor, threads, executor), targets)
