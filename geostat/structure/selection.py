"""The choice among forms of model: each addition is kept only if the likelihood pays for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..monitor import Monitor
from .candidates import Candidate, Fitter

# Shape, smoothness, and the log-likelihood by which it must beat the exponential. The smoothest shapes are
# overconfident when they are wrong, so they must win clearly.
AUTOMATIC_SHAPES = (
    ("exponential", None, 0.0),
    ("spherical", None, 0.5),
    ("markov", None, 0.0),
    ("matern", 2.5, 0.5),
    ("gaussian", None, 1.0),
)
MATERN_SHAPES = tuple(("matern", smoothness, 0.0) for smoothness in (0.5, 1.0, 1.5, 2.5))
_ANISOTROPY_COST = 2.0
_STRUCTURE_COST = 3.0


@dataclass(frozen=True)
class Choices:
    """What may be varied. ``trends`` lists the options of each variable, the simplest first."""

    shapes: Sequence[tuple[str, float | None, float]]
    trends: Sequence[Sequence[str]]
    structures: int | None
    anisotropy: bool | None
    separable: bool
    zonal: bool


class Selection:
    """A greedy search: shape, anisotropy, further structures, then trend. ``steps`` records each decision."""

    def __init__(
        self,
        fitter: Fitter,
        choices: Choices,
        drift_of: Callable[[Sequence[str]], list[np.ndarray]],
        monitor: Monitor,
    ) -> None:
        self._fitter = fitter
        self._choices = choices
        self._drift_of = drift_of
        self._monitor = monitor
        self._fits = 0
        # Blocks are not truly independent, and real ground is not Gaussian, so large data overstate every gain.
        self._caution = 1.0 if fitter.likelihood.block_count == 1 else 3.0
        self.steps: list[dict[str, object]] = []

    def run(self, start: Candidate) -> Candidate:
        best = self._fit(start)
        nested = self._fitter.scales[0] and self._fitter.scales[1]
        if nested:
            # Layered ground nearly always has two scales, and one structure would pick its shape to mimic them.
            best = self._more_structures(best)
        best = self._shape(best)
        isotropic = best
        best = self._anisotropy(best)
        if not nested:
            best = self._more_structures(best if best is isotropic else self._shape(best))
        for variable in range(len(start.trends)):
            best = self._trend(best, variable)
        return self._special_forms(best)

    def _fit(self, start: Candidate) -> Candidate:
        self._fits += 1
        self._monitor.progress(1 - math.exp(-self._fits / 10))
        return self._fitter.fit(start, self._drift_of(start.trends))

    def _keep(self, what: str, gain: float, cost: float, forced: bool = False) -> bool:
        kept = math.isfinite(gain) and (forced or gain > cost)
        self.steps.append({"step": what, "gain": round(gain, 2), "needed": round(cost, 2), "kept": kept})
        return kept

    def _shape(self, best: Candidate) -> Candidate:
        current = (best.terms[0].shape, best.terms[0].smoothness)
        scores = {}
        for shape, smoothness, cost in self._choices.shapes:
            # Smoothness only rises along the list, so once it clearly loses the rest is not tried.
            if (
                shape in ("matern", "gaussian")
                and len(scores) > 2
                and list(scores.values())[-1] > min(scores.values()) + 3
            ):
                break
            trial = best
            if (shape, smoothness) != current:
                terms = tuple(replace(term, shape=shape, smoothness=smoothness) for term in best.terms)
                trial = self._fit(replace(best, terms=terms, nugget=_lifted(best.nugget)))
            scores[trial] = trial.restricted + cost * self._caution
        return min(scores, key=lambda trial: scores[trial])

    def _anisotropy(self, best: Candidate) -> Candidate:
        if self._choices.anisotropy is False or not self._fitter.scales[0]:
            return best
        trial = self._fit(replace(best, stretch=(0.0, 0.0)))
        gain, cost = best.restricted - trial.restricted, _ANISOTROPY_COST * self._caution
        return trial if self._keep("anisotropy in plan", gain, cost, bool(self._choices.anisotropy)) else best

    def _more_structures(self, best: Candidate) -> Candidate:
        wanted = self._choices.structures
        three_dimensional = all(self._fitter.scales)
        while len(best.terms) < (wanted or 2 + three_dimensional):
            index = max(range(len(best.terms)), key=lambda index: np.trace(best.terms[index].sill))
            term, others = best.terms[index], best.terms[:index] + best.terms[index + 1 :]
            # In 3D the second scale may be longer in both directions, or (an offset of each hole) only vertically.
            splits = [(3.0, 3.0), (0.3, 4.0)] if three_dimensional and len(best.terms) == 1 else [(3.0, 3.0)]
            trials = []
            for factors in splits:
                halves = [
                    replace(
                        term, sill=term.sill / 2, distances=tuple(np.array(term.distances) * np.array(factors) ** sign)
                    )
                    for sign in (-1, 1)
                ]
                trials.append(self._fit(replace(best, terms=(*others, *halves), nugget=_lifted(best.nugget))))
            trial = min(trials, key=lambda trial: trial.restricted)
            gain, cost = best.restricted - trial.restricted, _STRUCTURE_COST * self._caution
            if not self._keep(f"structure {len(trial.terms)}", gain, cost, wanted is not None):
                break
            best = trial
        return best

    def _trend(self, best: Candidate, variable: int) -> Candidate:
        """Restricted likelihoods cannot compare trends, so this is the plain one, with the Bayesian criterion."""
        cost_of_term = math.log(self._fitter.likelihood.size) / 2

        def width(candidate: Candidate) -> int:
            return self._drift_of(candidate.trends)[0].shape[1]

        for trend in self._choices.trends[variable]:
            start = replace(best, trends=(*best.trends[:variable], trend, *best.trends[variable + 1 :]))
            if trend == best.trends[variable]:
                continue
            cost = (width(start) - width(best)) * cost_of_term
            # A trend that explains almost nothing at the present covariance is not worth a fit.
            quick = best.unrestricted - self._fitter.score(start, self._drift_of(start.trends)).unrestricted
            if quick < cost - abs(cost) * 0.6 - 1:
                continue
            trial = self._fit(start)
            if self._keep(f"{trend} trend of variable {variable + 1}", best.unrestricted - trial.unrestricted, cost):
                best = trial
        return best

    def _special_forms(self, best: Candidate) -> Candidate:
        """Separable and zonal forms are made only on request, along the axes already found."""
        if not (self._choices.separable or self._choices.zonal):
            return best
        ratio, azimuth = best.anisotropy()
        terms = [replace(term, separable=self._choices.separable) for term in best.terms]
        if self._choices.zonal:
            terms.append(replace(terms[-1], sill=terms[-1].sill / 2, zonal=True, separable=False))
        stretch = best.stretch and (math.sinh(math.log(ratio)), 0.0)
        return self._fit(replace(best, terms=tuple(terms), stretch=stretch, azimuth=azimuth))


def _lifted(nugget: np.ndarray) -> np.ndarray:
    """A nugget near zero has almost no slope, so a new search starts from a little above it."""
    return nugget + np.diag(np.maximum(0.01 - np.diag(nugget), 0))
