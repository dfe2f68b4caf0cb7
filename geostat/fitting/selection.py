"""The choice among forms of model: each addition is kept only if the likelihood pays for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...language import tr
from ..models import TREND_LABELS
from ..monitor import Monitor
from .candidates import Candidate, Fitter

# Shape, smoothness, and the log-likelihood by which it must beat the exponential. The smoothest shapes are
# overconfident when they are wrong, so they must win clearly.
AUTOMATIC_SHAPES = (
    ("exponential", None, 0.0),
    ("spherical", None, 1.5),
    ("markov", None, 1.0),
    ("matern", 2.5, 2.0),
    ("gaussian", None, 3.0),
)
# Anisotropy starts to count at the first gain in log-likelihood, and counts in full at the second.
_ANISOTROPY_GAINS = (1.0, 5.0)
_STRUCTURE_COST = 1.5
_TERM_COST = 1.0
_BOWL_COST = 8.0
_PLAIN_TREND = 10.0


@dataclass(frozen=True)
class Choices:
    """What may be varied. ``trends`` lists the options of each variable, the simplest first."""

    shapes: Sequence[tuple[str, float | None, float]]
    trends: Sequence[Sequence[str]]
    structures: int | None
    anisotropy: bool | None
    separable: bool
    zonal: bool


class ModelSearch:
    """A greedy search over shape, anisotropy, structures and trend. ``steps`` records each decision."""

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
        # A large data set is fitted in blocks taken as independent. They are not, and real ground is not Gaussian,
        # so each gain in likelihood looks larger than it is, and more is asked of it.
        self._caution = 1.0 if fitter.likelihood.block_count == 1 else 3.0
        self.steps: list[dict[str, object]] = []

    def run(self, start: Candidate) -> Candidate:
        """Improve on a first candidate one choice at a time, and return the best."""
        best = self._plain_trends(self._fit(start))
        if all(self._fitter.scales) and self._choices.structures is None:
            best = self._anisotropy(self._layered(best))
        else:
            isotropic = self._shape(best)
            best = self._anisotropy(isotropic)
            best = self._more_structures(best if best is isotropic else self._shape(best))
        for variable in range(len(start.trends)):
            best = self._trend(best, variable)
        return self._special_forms(self._pruned(best))

    def _plain_trends(self, best: Candidate) -> Candidate:
        """Adopt any unmistakable trend first, or the structures would be bent to imitate it."""
        for variable, options in enumerate(self._choices.trends):
            trials = [self._with_trend(best, variable, trend) for trend in options]
            scores = [
                self._fitter.score(trial, self._drift_of(trial.trends)) + self._price(trial, variable)
                for trial in trials
            ]
            gain = best.objective + self._price(best, variable) - min(scores)
            trial = trials[int(np.argmin(scores))]
            if gain > _PLAIN_TREND and self._keep(_trend_step(trial, variable), gain, _PLAIN_TREND):
                best = self._fit(trial)
        return best

    @staticmethod
    def _with_trend(best: Candidate, variable: int, trend: str) -> Candidate:
        return replace(best, trends=(*best.trends[:variable], trend, *best.trends[variable + 1 :]))

    def _price(self, candidate: Candidate, variable: int) -> float:
        """Compute the log-likelihood that the candidate's trends must earn."""
        # A bowl in plan extrapolates wildly toward the corners of a map, so it has to win clearly.
        bowl = _BOWL_COST if candidate.trends[variable] == "quadratic" else 0.0
        return _TERM_COST * self._drift_of(candidate.trends)[0].shape[1] + bowl

    def _layered(self, single: Candidate) -> Candidate:
        """Choose the shape of a 3D model with two structures, since one alone would pick it to mimic two scales."""
        double = self._shape(self._split(single))
        term = double.terms[0]
        if (term.shape, term.smoothness) != (single.terms[0].shape, single.terms[0].smoothness):
            single = min(single, self._reshaped(single, term.shape, term.smoothness), key=lambda trial: trial.objective)
        if self._keep(tr("structure 2"), single.objective - double.objective, _STRUCTURE_COST * self._caution):
            return self._more_structures(double)
        return single

    def _reshaped(self, best: Candidate, shape: str, smoothness: float | None) -> Candidate:
        terms = tuple(replace(term, shape=shape, smoothness=smoothness) for term in best.terms)
        return self._fit(replace(best, terms=terms, nugget=_lifted(best.nugget)))

    def _fit(self, start: Candidate) -> Candidate:
        self._fits += 1
        self._monitor.progress(1 - math.exp(-self._fits / 10))
        return self._fitter.fit(start, self._drift_of(start.trends))

    def _keep(self, what: str, gain: float, cost: float, forced: bool = False) -> bool:
        """Decide whether an addition gains more than it costs, and record the decision."""
        kept = math.isfinite(gain) and (forced or bool(gain > cost))
        self.steps.append({"step": what, "gain": round(float(gain), 2), "needed": round(cost, 2), "kept": kept})
        return kept

    def _shape(self, best: Candidate) -> Candidate:
        current = (best.terms[0].shape, best.terms[0].smoothness)
        scores: dict[Candidate, float] = {}
        losing = False
        for shape, smoothness, cost in self._choices.shapes:
            # Smoothness rises along the list, so once it clearly loses the smoother shapes are not tried.
            if not (losing and shape in ("matern", "gaussian")):
                trial = best if (shape, smoothness) == current else self._reshaped(best, shape, smoothness)
                scores[trial] = trial.objective + cost * math.sqrt(self._caution)
                losing = shape != "spherical" and scores[trial] > min(scores.values()) + 3
        return min(scores, key=lambda trial: scores[trial])

    def _anisotropy(self, best: Candidate) -> Candidate:
        if self._choices.anisotropy is False or not self._fitter.scales[0]:
            return best
        trial = self._fit(replace(best, stretch=(0.0, 0.0)))
        gain, is_forced = best.objective - trial.objective, bool(self._choices.anisotropy)
        least, full = (needed * self._caution for needed in _ANISOTROPY_GAINS)
        if not self._keep(tr("anisotropy in plan"), gain, least, is_forced):
            return best
        if is_forced or gain >= full:
            return trial
        # The ratio grows smoothly with the evidence, so that no single hole can switch it on or off.
        share = (gain - least) / (full - least)
        first, second = trial.stretch or (0.0, 0.0)
        length = max(math.hypot(first, second), 1e-12)
        shrink = math.sinh(math.asinh(length) * share**2 * (3 - 2 * share)) / length
        return self._fit(replace(trial, stretch=(first * shrink, second * shrink), holds_stretch=True))

    def _more_structures(self, best: Candidate) -> Candidate:
        wanted = self._choices.structures
        most = wanted or (3 if all(self._fitter.scales) else 2)
        while len(best.terms) < most:
            trial = self._split(best)
            gain, cost = best.objective - trial.objective, _STRUCTURE_COST * self._caution
            if not self._keep(tr("structure {0}", len(trial.terms)), gain, cost, wanted is not None):
                break
            best = trial
        return best

    def _split(self, best: Candidate) -> Candidate:
        """Divide the largest structure into a shorter and a longer one, and fit again."""
        *others, term = sorted(best.terms, key=lambda term: np.trace(term.sill))
        # In 3D the second may be longer both ways, or be thin layers that run far beside an offset of each hole.
        splits = [(3.0, 3.0), (0.3, 4.0)] if all(self._fitter.scales) and not others else [(3.0, 3.0)]
        trials = []
        for factors in np.array(splits):
            halves = [
                replace(term, sill=term.sill / 2, distances=tuple(term.distances * factors**sign)) for sign in (-1, 1)
            ]
            trials.append(self._fit(replace(best, terms=(*others, *halves), nugget=_lifted(best.nugget))))
        return min(trials, key=lambda trial: trial.objective)

    def _trend(self, best: Candidate, variable: int) -> Candidate:
        """Try each other trend for one variable, and keep any that pays for its terms.

        Values and drift columns both have unit scale, so the restricted likelihood is the evidence for a trend whose
        terms could each be as large as the data's own scatter.
        """
        for trend in self._choices.trends[variable]:
            if trend == best.trends[variable]:
                continue
            start = self._with_trend(best, variable, trend)
            cost = self._price(start, variable) - self._price(best, variable)
            # A trend that explains nothing at the present covariance is not worth a fit.
            quick = best.objective - self._fitter.score(start, self._drift_of(start.trends))
            if quick < min(cost, 0) - 2.5:
                continue
            trial = self._fit(start)
            if self._keep(_trend_step(trial, variable), best.objective - trial.objective, cost):
                best = trial
        return best

    def _pruned(self, best: Candidate) -> Candidate:
        """Drop small structures whose work is now done by a trend or an anisotropy that was found after them."""
        while len(best.terms) > 1 and not self._choices.structures:
            total = np.diag(best.nugget + sum(term.sill for term in best.terms))
            smallest, *others = sorted(best.terms, key=lambda term: np.max(np.diag(term.sill) / total))
            if np.max(np.diag(smallest.sill) / total) > 0.2:
                break
            trial = self._fit(replace(best, terms=tuple(others)))
            what = tr("structure {0}, in the final model", len(best.terms))
            if self._keep(what, trial.objective - best.objective, _STRUCTURE_COST * self._caution):
                break
            best = trial
        return best

    def _special_forms(self, best: Candidate) -> Candidate:
        """Make the model separable or zonal if that was asked for, along the axes already found."""
        if not (self._choices.separable or self._choices.zonal):
            return best
        ratio, azimuth = best.anisotropy()
        terms = [replace(term, separable=self._choices.separable) for term in best.terms]
        if self._choices.zonal:
            terms.append(replace(terms[-1], sill=terms[-1].sill / 2, zonal=True, separable=False))
        stretch = (math.sinh(math.log(ratio)), 0.0) if best.stretch else None
        return self._fit(replace(best, terms=tuple(terms), stretch=stretch, azimuth=azimuth))


def _trend_step(candidate: Candidate, variable: int) -> str:
    which = tr(" of variable {0}", variable + 1) if len(candidate.trends) > 1 else ""
    return tr("trend{0}: {1}", which, TREND_LABELS[candidate.trends[variable]])


def _lifted(nugget: np.ndarray) -> np.ndarray:
    """Raise a nugget that is near zero, where the likelihood has almost no slope for a new search to follow."""
    return nugget + np.diag(np.maximum(0.01 - np.diag(nugget), 0))
