"""The probability of exceeding a threshold by indicator kriging, which assumes no distribution."""

from __future__ import annotations

from dataclasses import replace

from ...language import tr
from ..data import Samples
from ..errors import InputError
from ..fitting import fit_by_likelihood
from ..models import model_in_words
from ..monitor import Monitor
from .kriger import Kriger
from .options import KrigingOptions


def indicator_kriger(kriger: Kriger, samples: Samples, threshold: float, monitor: Monitor) -> Kriger:
    """Make a kriger of 1 above the threshold and 0 elsewhere, by ordinary kriging with a model fitted to those.

    It has the search and the layering of the ``kriger`` of the values.
    """
    above = samples.values > threshold
    fewest = int(min(above.sum(), (~above).sum()))
    if not fewest:
        raise InputError(
            tr(
                "All the samples lie on one side of the threshold {0:g}, so indicator kriging has nothing to work "
                "with. Use the Gaussian model, or another threshold.",
                threshold,
            )
        )
    if fewest < 10:
        monitor.warn(
            tr(
                "Only {0} of the samples lie on one side of the threshold, so indicator kriging is rough. The Gaussian "
                "model makes better use of few samples.",
                fewest,
            )
        )
    indicators = samples.changed(values=above.astype(float), name=f"{samples.name} > {threshold:g}")
    in_layers = kriger.layering.mapped_samples(indicators)
    model = fit_by_likelihood(in_layers, trend="constant", shape="exponential", monitor=monitor.quiet())
    model, options = replace(model, follows=kriger.model.follows), kriger.options
    monitor.note(tr("The probability is from indicator kriging, held between 0 and 1. {0}", model_in_words(model)[0]))
    search = KrigingOptions(options.neighbourhood, faults=options.faults, ground=options.ground)
    return Kriger([indicators], model, monitor.quiet(), search)
