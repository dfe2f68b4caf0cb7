"""The panel's read-outs, against a lognormal distribution in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from sitekrige.geostat.data import Estimates

# The log has mean ln 10 and deviation 1, so the bounds are 10 exp(∓1.645), and 5.4 % lies below 2.
LOGNORMAL = Estimates(*(np.array([value, np.nan]) for value in (16.49, 21.61, 10.0, 1.930, 51.80, 0.946, 0.35)))


@pytest.fixture
def work(qgis):
    from sitekrige.ui import work

    return work


def test_the_median_leads_under_a_transform(work):
    assert (
        work.estimate_in_words(LOGNORMAL, (0,), "MPa", True) == "Median 10 MPa, 90 % interval 1.93 to 51.8, mean 16.5."
    )
    assert work.estimate_in_words(LOGNORMAL, (0,), None, False) == "Mean 16.5, 90 % interval 1.93 to 51.8."


def test_soft_ground_is_below_the_threshold(work):
    assert work.certainty_in_words(LOGNORMAL, (0,), 2.0).startswith("Probability below 2: 5 %. ")
    firm = replace(LOGNORMAL, probability=np.array([0.9999, np.nan]))
    assert work.certainty_in_words(firm, (0,), 0.2).startswith("Probability below 0.2: < 1 %. ")
    assert work.certainty_in_words(LOGNORMAL, (0,), None) == "How well known (0 to 1): 0.35."


def test_a_cell_in_the_air_has_no_figures(work):
    assert work.estimate_in_words(LOGNORMAL, (1,), "MPa", True) == "No estimate here."
    assert work.certainty_in_words(LOGNORMAL, (1,), 2.0) == ""
