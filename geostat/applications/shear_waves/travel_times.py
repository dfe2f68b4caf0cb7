"""Uncertain travel times, and the Vs30, the period and the site class that follow from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...data import Z_90

VS30_DEPTH = 30.0
# The NEHRP site classes, each with the Vs30 in m/s at which it ends and the next stiffer one starts.
SITE_CLASSES = {"E": 180.0, "D": 360.0, "C": 760.0, "B": 1500.0, "A": np.inf}


@dataclass(frozen=True, eq=False)
class TravelTime:
    """A lognormal travel time at each place: its ``mean`` in seconds, and the variance of its logarithm."""

    mean: np.ndarray
    log_variance: np.ndarray

    @classmethod
    def from_moments(cls, mean: np.ndarray, variance: np.ndarray) -> TravelTime:
        """Match a mean and a variance. A time of zero, as over bare rock, is certain."""
        return cls(mean, np.log1p(variance / np.maximum(mean, 1e-12) ** 2))

    @property
    def median(self) -> np.ndarray:
        return self.mean * np.exp(-self.log_variance / 2)

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the shortest and the longest time of the central 90 %."""
        factor = np.exp(Z_90 * np.sqrt(self.log_variance))
        return self.median / factor, self.median * factor

    def probability_over(self, seconds: float) -> np.ndarray:
        """Give the probability of a longer time. One that is certain and equal to ``seconds`` is not longer."""
        with np.errstate(divide="ignore"):
            excess = np.log(self.median / seconds) - 1e-9
        return ndtr(excess / np.maximum(np.sqrt(self.log_variance), 1e-12))


@dataclass(frozen=True, eq=False)
class SiteResponse:
    """The times that a shear wave takes to cross the ``top_30`` metres, and to rise from the firm base."""

    top_30: TravelTime
    from_base: TravelTime

    @property
    def vs30(self) -> np.ndarray:
        return VS30_DEPTH / self.top_30.mean

    @property
    def period(self) -> np.ndarray:
        return 4 * self.from_base.mean

    def class_probabilities(self) -> dict[str, np.ndarray]:
        """Give the probability of each site class, by its letter, from the softest to the stiffest."""
        slower = [self.top_30.probability_over(VS30_DEPTH / limit) for limit in SITE_CLASSES.values()]
        return dict(zip(SITE_CLASSES, np.diff(slower, axis=0, prepend=0)))

    def likeliest_class(self) -> np.ndarray:
        """Give the letter of the most probable class, which is empty where there is no Vs30."""
        probabilities = np.array(list(self.class_probabilities().values()))
        letters = np.array(list(SITE_CLASSES))[probabilities.argmax(axis=0)]
        return np.where(np.isfinite(self.vs30), letters, "").astype(object)

    def fields(self) -> dict[str, np.ndarray]:
        """Give the estimates, their 90 % bounds and the classes, under the names of the output's fields."""
        shortest_30, longest_30 = self.top_30.bounds()
        shortest, longest = self.from_base.bounds()
        return {
            "vs30_estimate": self.vs30,
            "vs30_lower": VS30_DEPTH / longest_30,
            "vs30_upper": VS30_DEPTH / shortest_30,
            "period_estimate": self.period,
            "period_lower": 4 * shortest,
            "period_upper": 4 * longest,
            "site_class": self.likeliest_class(),
            **{f"p_{letter.lower()}": shares for letter, shares in self.class_probabilities().items()},
        }


def softest_likely_class(fields: Mapping[str, np.ndarray]) -> str:
    """Give the letter of the softest class that has one chance in ten somewhere, which is the one worth mapping."""
    return next(letter for letter in SITE_CLASSES if np.nanmax(fields[f"p_{letter.lower()}"]) >= 0.1)
