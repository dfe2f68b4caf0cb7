"""How far the variogram of least-squares residuals falls from the true one.

With Q an orthonormal basis of the trend, B = C·Q and U = Q·(QᵀB)/2 − B, the semivariance of a pair of residuals is
the true one plus ΔQ·ΔU. That product is averaged over the very pairs of the experimental curve.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...language import tr
from ..data import Samples, evenly, prepare
from ..errors import InputError
from ..exploration import Correlograms, Curve, along, usual_trend
from ..fitting import fit_by_likelihood
from ..kriging.solver import Covariance, Locations, block_support
from ..models import Model, TrendBasis, first_variable_only, require_fit_for
from ..monitor import Monitor

_MOST_SUMMED = 1500


@dataclass(frozen=True, eq=False)
class Bias:
    """For each of the ``curves``: the model's semivariance at its lags, and what residuals shift that by."""

    model: Model
    curves: list[Curve]
    modelled: list[np.ndarray]
    shifts: list[np.ndarray]

    def table(self) -> pd.DataFrame:
        """Give the rows to set beside the first of ``Correlograms.table``."""
        modelled, shifts = np.concatenate(self.modelled), np.concatenate(self.shifts)
        experimental = np.concatenate([curve.semivariance for curve in self.curves])
        return pd.DataFrame({"model": modelled, "expected": modelled + shifts, "corrected": experimental - shifts})


def residual_bias(
    samples: Samples,
    transform: str,
    trend: str,
    model: Model | None,
    curves_of: Callable[..., Correlograms],
    monitor: Monitor,
) -> Bias:
    """Work out how far removing a least-squares ``trend`` shifts the experimental variograms.

    ``curves_of`` is ``correlogram`` with its lags set. With no ``model``, one is fitted by restricted likelihood.
    """
    quiet = monitor.quiet()
    scores = prepare(samples, transform, quiet).scores
    trend = usual_trend(scores) if trend == "auto" else trend
    model = first_variable_only(model or fit_by_likelihood(samples, transform=transform, trend=trend, monitor=monitor))
    require_fit_for(model, [scores])
    if model.order:
        raise InputError(
            tr(
                "A generalized covariance of order {0} has no variogram to compare with. Use a linear or power "
                "variogram, or leave the model empty.",
                model.order,
            )
        )
    basis = np.linalg.qr(TrendBasis(scores, trend, quiet).columns(scores.coordinates))[0]
    covariance, summed = Covariance(model, block_support(None, model)), evenly(len(scores), _MOST_SUMMED)
    locations, product = Locations.of_points(scores.coordinates[summed], 0), covariance.noise[0] * basis
    for start in range(0, len(scores), 2000):
        monitor.check()
        among = covariance.without_nugget(locations, scores.coordinates[start : start + 2000]).T
        product[start : start + 2000] += among @ basis[summed] * (len(scores) / len(summed))
    partners = basis @ (basis.T @ product) / 2 - product
    curves = curves_of(scores, trend=trend, monitor=quiet).curves
    shifts = [np.zeros(len(curve.lag)) for curve in curves]
    for column, partner in zip(basis.T[1:], partners.T[1:]):
        # A product is a quarter of the difference between two squares, and a semivariance is half a square.
        scale = column.std() / 2 / max(partner.std(), 1e-300)
        for sign in (1, -1):
            mixed = curves_of(scores.changed(values=column + sign * scale * partner), trend="constant", monitor=quiet)
            for shift, curve in zip(shifts, mixed.curves):
                shift += sign * curve.semivariance / (2 * scale)
    total = model.covariance(np.zeros((1, 3)))[0] + model.variables[0].measurement_error ** 2
    return Bias(model, curves, [total - along(model, curve, curve.lag) for curve in curves], shifts)
