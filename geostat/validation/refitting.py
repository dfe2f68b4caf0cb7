"""Predicting each hidden hole with a model that was fitted without it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...language import tr
from ..data import Estimates, Samples, Transform, prepare
from ..errors import InputError
from ..kriging import Kriger, KrigingOptions, estimates_from, gaussian_slices, slice_moments
from ..models import Model
from ..monitor import Monitor
from .automatic_model import fit_model
from .calibrating import errors_at
from .hidden_samples import folds_of, leaves_with, predict_hidden
from .scored_samples import HiddenPredictions

# Takes the samples of each variable that remain, the primary's first, and fits a model to them.
Fitter = Callable[[Sequence[Samples], Monitor], Model]
REFIT_FOLDS = 5
_FEWEST_GROUPS = 3


def automatic_fitter(model: Model, options: KrigingOptions) -> Fitter:
    """Make the fitter that keeps a model's transforms and measurement error, and chooses all else from the samples."""
    return lambda variables, monitor: fit_model(
        variables[0],
        variables[1:],
        transform=[variable.transform for variable in model.variables],
        measurement_error=model.variables[0].measurement_error,
        drift=options.drift,
        ground=options.ground,
        monitor=monitor,
    )


def refitted_predictions(kriger: Kriger, fitter: Fitter, monitor: Monitor, threads: int | None) -> HiddenPredictions:
    """Fit a model without each fold of the kriger's holes, and predict the fold's holes with it.

    Each hole is still predicted from all the others, so the scores differ from the plain ones only through the fit.
    """
    groups = kriger.groups[kriger.prepared[0].merged_index]
    if len(np.unique(groups)) < _FEWEST_GROUPS:
        raise InputError(tr("Refitting in folds needs at least {0} holes. Validate without it.", _FEWEST_GROUPS))
    folds = folds_of(groups, REFIT_FOLDS)[groups]
    count, parts = int(folds.max()) + 1, []
    monitor.note(
        tr("The model is fitted again {0} times, each time without the samples that it is then tested on.", count)
    )
    for fold in range(count):
        part, hidden = monitor.silent().part(fold / count, (fold + 1) / count), folds == fold
        training = _without(kriger, hidden)
        try:
            model = fitter(training, part.part(0, 0.9))
        except InputError as error:
            raise InputError(
                tr("The model cannot be fitted once a fold is left out, so validate without refitting. {0}", str(error))
            ) from error
        parts.append(_fold_predictions(kriger, model, training, hidden, part.part(0.9, 1), threads))
    return _joined(parts, np.argsort(np.argsort(folds, kind="stable")))


def _without(kriger: Kriger, hidden: np.ndarray) -> list[Samples]:
    """Leave out the ``hidden`` samples of the primary, and the secondary samples that are hidden with them."""
    primary, *secondary = (prepared.given for prepared in kriger.prepared)
    if kriger.options.hide_secondary:
        secondary = [samples.take(~leaves_with(samples, primary, hidden)) for samples in secondary]
    return [primary.take(~hidden), *secondary]


def _fold_predictions(
    whole: Kriger, model: Model, training: list[Samples], hidden: np.ndarray, monitor: Monitor, threads: int | None
) -> HiddenPredictions:
    """Predict the ``hidden`` samples of the ``whole`` site with a model that was fitted to the ``training`` ones."""
    if model.variables[0].transform != whole.model.variables[0].transform:
        raise InputError(tr("A refitted model has another transform than the model itself. Give both the same one."))
    kriger, transform = _fold_kriger(whole, model, training, monitor)
    rows, merged = np.unique(kriger.prepared[0].merged_index[hidden], return_inverse=True)
    mean, variance = predict_hidden(kriger, monitor, rows, threads)
    errors, threshold = errors_at(kriger, rows, mean, variance).take(merged), kriger.options.threshold
    centre, deviation, is_known = errors.mean, errors.deviation, np.isfinite(errors.mean)
    slices, is_gaussian = gaussian_slices(centre, deviation**2), model.calibration is None
    if model.calibration is None:
        estimates = transform.estimates(centre, deviation**2, threshold=threshold)
    else:
        slices[is_known] = errors.take(is_known).slices_under(model.calibration)
        estimates = estimates_from(lambda rows: slices[rows], is_known, transform, threshold)
    if model.variables[0].transform == "normal_score":
        # Each fold has normal scores of its own. Those of the whole site are the unit that they all share.
        values = np.unique(training[0].values)
        in_fold, in_whole = transform.forward(values), whole.prepared[0].transform.forward(values)
        slices, is_gaussian = slices + np.interp(slices, in_fold, in_whole - in_fold), False
    if not is_gaussian:
        centre, deviation = slice_moments(slices)
    estimates = replace(estimates, information=kriger.information(variance[merged]))
    return HiddenPredictions(estimates, slices, centre, deviation, np.full(len(centre), is_gaussian))


def _fold_kriger(whole: Kriger, model: Model, training: list[Samples], monitor: Monitor) -> tuple[Kriger, Transform]:
    """Join all the samples to a fold's model. Give the primary's transform too, as the ``training`` samples set it."""
    variables, described, transforms = [], [], []
    for prepared, kept, variable in zip(whole.prepared, training, model.variables):
        samples, fitted = prepared.given, prepare(kept, variable.transform, monitor)
        if variable.transform == "normal_score":
            # A kriger would rank the hidden samples too. The limits keep an outlier from getting a wild score.
            limits = fitted.scores.values.min() - 1, fitted.scores.values.max() + 1
            samples = samples.changed(values=np.clip(fitted.transform.forward(samples.values), *limits))
        variables.append(samples)
        described.append(replace(variable, transform="none") if variable.transform == "normal_score" else variable)
        transforms.append(fitted.transform)
    gaussian = replace(model, variables=described, calibration=None)
    return Kriger(variables, gaussian, monitor, whole.options), transforms[0]


def _joined(parts: list[HiddenPredictions], order: np.ndarray) -> HiddenPredictions:
    """Put the predictions of the folds end to end, and then in the given ``order``."""

    def columns(records: Sequence[object]) -> dict[str, np.ndarray]:
        names = [name for name, value in vars(records[0]).items() if isinstance(value, np.ndarray)]
        return {name: np.concatenate([getattr(record, name) for record in records])[order] for name in names}

    return HiddenPredictions(Estimates(**columns([part.estimates for part in parts])), **columns(parts))
