"""What scripts rely on keeps working. Run this file to record new names in contract.json."""

import inspect
import json
from pathlib import Path

import pytest
from headless import start_qgis

from sitekrige import geostat

RECORD = Path(__file__).with_name("contract.json")


def algorithms():
    start_qgis()
    from qgis.core import QgsApplication

    return QgsApplication.processingRegistry().providerById("sitekrige").algorithms()


def current():
    """Each public thing as a list, which may only grow at its end, or as a dictionary, which may only gain keys."""
    contract = {}
    for algorithm in sorted(algorithms(), key=lambda algorithm: algorithm.name()):
        parameters = algorithm.parameterDefinitions()
        contract[algorithm.id()] = {
            parameter.name(): parameter.type() for parameter in (*algorithm.outputDefinitions(), *parameters)
        }
        required = [
            parameter.name()
            for parameter in parameters
            if not parameter.checkValueIsAcceptable(None) and parameter.defaultValue() is None
        ]
        contract[algorithm.id()]["required"] = sorted(required)
        contract.update(
            {
                f"{algorithm.id()} {parameter.name()}": parameter.options()
                for parameter in parameters
                if parameter.type() == "enum"
            }
        )
    for name in geostat.__all__:
        member = getattr(geostat, name)
        is_error = isinstance(member, type) and issubclass(member, Exception)
        arguments = [] if is_error else inspect.signature(member).parameters.values()
        contract[f"geostat.{name}"] = [
            argument.name for argument in arguments if argument.kind != argument.KEYWORD_ONLY
        ]
        contract[f"geostat.{name} keywords"] = {
            argument.name: "function" if callable(argument.default) else repr(argument.default)
            for argument in arguments
            if argument.default is not argument.empty
        }
    return contract


def test_nothing_recorded_has_changed_and_everything_is_recorded():
    now, recorded = current(), json.loads(RECORD.read_text(encoding="utf-8"))
    for name, promised in recorded.items():
        kept = (
            {key: now[name].get(key) for key in promised} if isinstance(promised, dict) else now[name][: len(promised)]
        )
        assert kept == promised, name
    assert now == recorded, "Record the new names: see docs/development.md."


def test_every_algorithm_and_parameter_has_help_and_every_algorithm_an_icon_and_tags():
    for algorithm in algorithms():
        assert len(algorithm.shortHelpString()) > 100 and "\n " not in algorithm.shortHelpString()
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())
        assert Path(algorithm.svgIconPath()).is_file() and len(algorithm.tags()) > 4


@pytest.mark.parametrize("path", sorted(RECORD.with_name("released").glob("*.json")), ids=lambda path: path.stem)
def test_a_model_file_of_an_earlier_release_opens_whole(path, tmp_path):
    geostat.save_model(geostat.load_model(path), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(path.read_bytes())


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in current().items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
