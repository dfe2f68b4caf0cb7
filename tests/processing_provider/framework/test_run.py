"""A misspelt parameter name is an error, and not a parameter left empty."""

import pytest
from headless import start_qgis
from layers import Log
from qgis.core import QgsApplication, QgsProcessingContext

from sitekrige.processing_provider.algorithms.base import Algorithm
from sitekrige.processing_provider.framework import declarations as declare
from sitekrige.processing_provider.framework.run import Run, UndeclaredParameterError

READINGS = {
    **dict.fromkeys(("given", "number", "length", "integer", "flag", "text", "field_names", "source"), ()),
    "label": (),
    "choice": (("first", "second"),),
    "numbers": ("1, 2", (0, 9)),
    "field": ("INPUT", "depth"),
    "needed_field": ("INPUT", "depth"),
}


class DeclaredHere(Algorithm):
    def declare(self):
        yield declare.number("SEED", "Seed", "Any number.", 7)


def run_of(algorithm_id, **parameters):
    start_qgis()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"sitekrige:{algorithm_id}")
    return Run(algorithm, parameters, QgsProcessingContext(), Log())


@pytest.mark.parametrize("method", READINGS)
def test_a_name_that_no_algorithm_declares_is_refused(method):
    with pytest.raises(UndeclaredParameterError, match="PIXEL_SISE"):
        getattr(run_of("krige_grid", PIXEL_SISE=5), method)("PIXEL_SISE", *READINGS[method])


def test_shared_code_finds_another_algorithms_parameter_empty():
    run = run_of("krige_points", PIXEL_SIZE=5, MASK_HULL=True, SUPPORT=1)
    assert (run.given("PIXEL_SIZE"), run.number("PIXEL_SIZE"), run.flag("MASK_HULL")) == (False, None, False)
    assert run.choice("SUPPORT", ("point", "block")) == "block"


def test_an_algorithms_file_may_read_only_what_it_declares():
    start_qgis()
    algorithm = DeclaredHere()
    algorithm.initAlgorithm()
    run = Run(algorithm, {}, QgsProcessingContext(), Log())
    assert run.integer("SEED") == 7
    with pytest.raises(UndeclaredParameterError, match="PIXEL_SIZE"):
        run.length("PIXEL_SIZE")


def test_a_users_stray_parameter_never_reaches_an_algorithm():
    assert run_of("define_model", DELTA_MAJOR=50, CROSS_DELTA=3).parameters == {"DELTA_MAJOR": 50}
