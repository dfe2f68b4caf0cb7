"""The order of drift and the generalized covariance, found from the errors of kriging at hidden samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ...language import tr
from ..data import Samples, evenly, lies_on_lines, plan_spacing, prepare, require_samples, require_variation
from ..errors import InputError
from ..kriging import Kriger
from ..kriging.search import FEW_SAMPLES, Neighbourhood, Pool, ScreenedSearch, Screens, faults_of
from ..kriging.solver import Increments, Locations, weights_each
from ..models import (
    TRENDS_OF_ORDER,
    Model,
    Structure,
    Variable,
    is_valid_polynomial,
    least_squares,
    model_in_words,
    with_first_variable,
)
from ..monitor import Monitor
from ..numerics import single_threaded_blas
from ..rounding import readable
from .hidden_samples import predict_hidden

_FEWEST_SAMPLES = (10, 15, 30)
_MOST_TESTED = 600
_ROUNDS = 4
# Mean square errors this close count as a tie.
_TIE = 0.03
_POWERS = np.array([0, 1, 3, 5])
_MONOMIALS = (1, 3, 6)


@dataclass(frozen=True, eq=False)
class _Candidate:
    """``coefficients`` are C0 to C3. ``terms`` has each one's share of each test sample's variance, for C = 1."""

    order: int
    round: int
    coefficients: np.ndarray
    errors: np.ndarray
    variances: np.ndarray
    terms: np.ndarray

    @property
    def mse(self) -> float:
        return float(np.mean(self.errors**2))

    @property
    def msse(self) -> float:
        return float(np.mean(self.errors**2 / self.variances))


def identify_irf(
    samples: Samples,
    *,
    transform: str = "none",
    order: int | None = None,
    exclusion_radius: float | None = None,
    anisotropy: float = 1.0,
    azimuth: float = 0.0,
    faults: Sequence[Any] = (),
    monitor: Monitor | None = None,
) -> Model:
    """A model for 2D data that drift: K(h) = C0·δ(h) + C1·h + C2·h³ + C3·h⁵, with a drift of ``order`` 0, 1 or 2.

    Every permitted set of terms is fitted to the squared errors at hidden samples, and tested on them in turn. The
    best seen wins, and ``details["identification"]`` ranks them all. ``anisotropy`` is how many times faster the
    variable changes across the ``azimuth``. For data on lines, ``exclusion_radius`` defaults to twice their spacing.
    """
    monitor = monitor or Monitor()
    if samples.vertical or order not in (None, 0, 1, 2) or not 0 < anisotropy < np.inf:
        raise InputError(
            tr("Identification takes 2D data, an order of 0, 1 or 2, and an anisotropy above zero. Correct them.")
        )
    scores = prepare(samples, transform, monitor).scores
    require_samples(scores, _FEWEST_SAMPLES[order or 0], tr("identifying a model"))
    require_variation(scores)
    if exclusion_radius is None and lies_on_lines(scores):
        exclusion_radius = 2.1 * plan_spacing(scores)
        monitor.note(
            tr(
                "The samples lie along lines, so those within {0} m of a hidden one are hidden too.",
                readable(exclusion_radius),
            )
        )
    geometry: dict[str, Any] = {"ranges": [1.0] if anisotropy == 1 else [1.0, 1 / anisotropy], "azimuth": azimuth}
    screens = Screens(faults_of(faults), exclusion_radius or 0.0)
    orders = [own for own in range(3) if len(scores) >= _FEWEST_SAMPLES[own] and order in (None, own)]
    with single_threaded_blas():
        tests = _Tests(scores, Structure("linear", 1.0, **geometry).scaling_axes(), screens, orders)
        ranks, seen = tests.ring_ranks(), []
        for done, own in enumerate(tests.orders):
            seen += _search(tests, own, monitor.part(done / len(tests.orders), (done + 1) / len(tests.orders)))

        def model_of(candidate: _Candidate, factor: float = 1.0) -> Model:
            nugget, *powers = map(float, candidate.coefficients * factor / tests.unit**_POWERS)
            structures = [Structure("nugget", nugget)] if nugget else []
            structures += [Structure("polynomial", 1.0, coefficients=powers, **geometry)] if any(powers) else []
            return Model(
                [Variable(samples.name, transform, TRENDS_OF_ORDER[candidate.order][0], unit=samples.unit)], structures
            )

        # So few samples are kriged all at once, where no local drift makes up for a poor model.
        with_all = len(scores) <= FEW_SAMPLES and not screens
        if with_all:
            seen = [_with_all_data(own, model_of(own), scores, tests.tested, monitor) for own in seen]
    best = _best(seen, min(tests.orders, key=ranks.__getitem__), float(scores.values.var()))
    factor = max(best.msse, 1e-20 * scores.values.var() / best.variances.mean())
    record = {
        "tested": len(best.errors),
        "exclusion_radius": screens.exclusion,
        "all_data": with_all,
        "ring_ranks": ranks,
        "order": best.order,
        "scaled_by": factor,
        "candidates": [_row(own, own is best, tests) for own in sorted(seen, key=lambda own: own.mse)],
    }
    details = {"dimension": 2, "crs": samples.crs, "identification": record}
    model = replace(model_of(best, factor), details=details)
    monitor.note(model_in_words(model)[0])
    if len(best.errors) < 40:
        monitor.warn(
            tr("Only {0} samples could be tested, so the model and its uncertainty are rough.", len(best.errors))
        )
    return model


class _Tests:
    """Well spread samples, each last in a row of its neighbours. Lengths are in a ``unit`` of their own size."""

    def __init__(self, scores: Samples, axes: np.ndarray, screens: Screens, orders: list[int]) -> None:
        tested, own = evenly(len(scores), _MOST_TESTED), np.arange(len(scores))
        points = (scores.coordinates - scores.coordinates[0]) @ axes.T
        pool = Pool(Locations.of_points(scores.coordinates, 0), scores.values[:, None], own, own)
        search = ScreenedSearch(pool, points, Neighbourhood("nearest", 24, sectors="eighths", per_sector=3), screens)
        rows = np.column_stack([search.find(points[tested], scores.coordinates[tested], tested), tested])
        present = rows >= 0
        offsets = (points[rows] - points[tested, None])[..., :2] * present[..., None]
        self.unit = float(np.abs(offsets).sum() / present.sum()) or 1.0
        x, y = offsets.transpose(2, 0, 1) / self.unit
        columns = np.stack([x * 0 + 1, x, y, x * x, x * y, y * y], axis=-1) * present[..., None]
        fixed = {k: np.linalg.matrix_rank(columns[:, :-1, : _MONOMIALS[k]], 1e-6) == _MONOMIALS[k] for k in orders}
        self.orders = [k for k in orders if fixed[k].mean() > 0.7]
        if not self.orders:
            raise InputError(
                tr(
                    "Too few samples have neighbours on enough sides to fix the drift. Lower the order or the "
                    "exclusion radius."
                )
            )
        kept = fixed[self.orders[-1]]
        self.tested, self._present, self._columns = tested[kept], present[kept], columns[kept]
        self._values = (scores.values[rows[kept]] - scores.values[self.tested, None]) * self._present
        distances = np.hypot(x[kept, :, None] - x[kept, None], y[kept, :, None] - y[kept, None])
        self._identity = np.eye(rows.shape[1])
        pairs = self._present[:, :, None] & self._present[:, None]
        self._powers = np.array([self._identity + 0 * distances, distances, distances**3, distances**5]) * pairs
        self._increments = {k: Increments(self._columns[:, :-1, : _MONOMIALS[k]]) for k in self.orders}

    def krige(self, order: int, round_number: int, coefficients: np.ndarray) -> _Candidate:
        matrix = np.tensordot(coefficients / np.abs(coefficients).max(), self._powers, 1)
        matrix += self._identity * ~self._present[:, None]
        drift = self._columns[:, -1, : _MONOMIALS[order], None]
        weights = weights_each(matrix[:, :-1, :-1], matrix[:, :-1, -1:], drift, self._increments[order])
        weights = np.column_stack([weights, -np.ones(len(weights))])
        terms = ((self._powers @ weights[..., None])[..., 0] * weights).sum(axis=-1).T
        errors, variances = (weights * self._values).sum(axis=1), np.maximum(terms @ coefficients, 1e-300)
        return _Candidate(order, round_number, coefficients, errors, variances, terms)

    def ring_ranks(self) -> list[float]:
        """Each order's mean rank, when least squares predicts the nearer neighbours from the farther, and back."""
        present, values = self._present[:, :-1], self._values[:, :-1, None]
        inner = np.arange(present.shape[1]) < present.sum(axis=1, keepdims=True) / 2
        errors = np.zeros((3, len(values)))
        for order, count in enumerate(_MONOMIALS):
            columns = self._columns[:, :-1, :count]
            for ring in (inner, present & ~inner):
                misses = (columns @ (np.linalg.pinv(columns * ring[..., None]) @ values) - values)[..., 0]
                errors[order] += (misses**2 * (present & ~ring)).sum(axis=1)
        return (1 + np.argsort(np.argsort(errors, axis=0), axis=0).mean(axis=1)).tolist()


def _search(tests: _Tests, order: int, monitor: Monitor) -> list[_Candidate]:
    """The best fit seen of each set of terms. Each round fits to the weights of the round before's best."""
    current = tests.krige(order, 0, np.array([0.0, 0, 1, 0] if order else [0.0, -1, 0, 0]))
    if not current.errors.any():
        return [current]
    # A nugget alone under a local drift is a moving least-squares surface, which a larger neighbourhood would change.
    subsets = [own for size in range(1, 5) for own in combinations(range(order + 2), size) if own != (0,) or not order]
    best: dict[tuple[int, ...], _Candidate] = {}
    for number in range(1, _ROUNDS + 1):
        fitted = {}
        for subset in subsets:
            monitor.progress((number - 1 + subsets.index(subset) / len(subsets)) / _ROUNDS)
            coefficients, scale = np.zeros(4), current.variances
            coefficients[list(subset)] = least_squares(
                current.terms[:, subset] / scale[:, None], current.errors**2 / scale
            )
            if coefficients[0] >= 0 and (is_valid_polynomial(list(coefficients[1:]), 2) or subset == (0,)):
                fitted[subset] = tests.krige(order, number, coefficients)
        for subset, own in fitted.items():
            best[subset] = _best([best.get(subset, own), own], order, 0.0)
        previous, current = current, _best(list(fitted.values()), order, 0.0)
        if np.allclose(previous.coefficients, current.coefficients, rtol=0.02, atol=0):
            break
    return list(best.values())


def _with_all_data(
    candidate: _Candidate, model: Model, scores: Samples, tested: np.ndarray, monitor: Monitor
) -> _Candidate:
    kriger = Kriger([scores], with_first_variable(model, transform="none"), monitor.quiet())
    mean, variance = predict_hidden(kriger, monitor.quiet(), tested, threads=1)
    return replace(candidate, errors=mean - scores.values[tested], variances=np.maximum(variance, 1e-300))


def _best(candidates: list[_Candidate], favoured_order: int, variance: float) -> _Candidate:
    """The least mean square error. Ties go to the favoured order, and then to the MSSE nearest 1."""
    exact = [own for own in candidates if own.mse <= 1e-14 * variance]
    if exact:
        return min(exact, key=lambda own: (own.order, tuple(own.coefficients != 0) != (False, True, False, False)))
    least = min(own.mse for own in candidates)
    tied = [own for own in candidates if own.mse <= (1 + _TIE) * least]
    return min(tied, key=lambda own: (own.order != favoured_order, abs(np.log(max(own.msse, 1e-300)))))


def _row(candidate: _Candidate, chosen: bool, tests: _Tests) -> dict[str, Any]:
    return {
        "order": candidate.order,
        "round": candidate.round,
        "coefficients": [float(f"{own:.4g}") for own in candidate.coefficients / tests.unit**_POWERS],
        "mae": float(np.abs(candidate.errors).mean()),
        "mse": candidate.mse,
        "msse": candidate.msse,
        "chosen": chosen,
    }
