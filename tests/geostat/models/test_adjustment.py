from dataclasses import astuple

import numpy as np
import pytest

from sitekrige.geostat import Model, Structure, Variable
from sitekrige.geostat.models.adjustment import Adjustment, adjusted, adjustment_of

JOINT = Model(
    [Variable("a"), Variable("b")],
    [
        Structure("nugget", [[0.2, 0.3], [0.3, 0.5]]),
        Structure("exponential", [[1.0, -1.9], [-1.9, 4.0]], [100, 50, 1], 30),
        Structure("spherical", [[0.5, 0.2], [0.2, 1.0]], [600, 300, 8], 30),
    ],
)


@pytest.mark.parametrize("seed", range(8))
def test_the_model_has_what_was_asked_and_keeps_its_sills(seed):
    random = np.random.default_rng(seed)
    wanted = Adjustment(*random.uniform(1, 900, 3), random.uniform(0, 180), random.uniform(0, 0.99))
    model = adjusted(JOINT, 3, wanted)
    assert astuple(adjustment_of(model, 3)) == pytest.approx(astuple(wanted))
    assert np.diag(model.sill) == pytest.approx(np.diag(JOINT.sill))


def test_untouched_controls_change_no_covariance():
    model, lags = adjusted(JOINT, 3, adjustment_of(JOINT, 3)), np.outer(np.arange(9), [20, 9, 0.3])
    for pair in ((0, 0), (0, 1), (1, 1)):
        assert model.covariance(lags, *pair) == pytest.approx(JOINT.covariance(lags, *pair))


@pytest.mark.parametrize("dimension, ranges", [(1, (2.5,)), (2, (40, 20))])
def test_a_single_range_stretches_only_where_the_data_extend(dimension, ranges):
    model = Model([Variable()], [Structure("exponential", 1.0, [10])])
    assert adjusted(model, dimension, Adjustment(80, 40, 5, 0, 0)).structures[0].ranges == pytest.approx(ranges)
