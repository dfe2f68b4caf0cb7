"""What scripts rely on keeps working. Run this file to record new names in contract.json."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
from headless import PROJECT, start_qgis

RECORD = Path(__file__).with_name("contract.json")


def algorithms():
    start_qgis()
    from qgis.core import QgsApplication

    return QgsApplication.processingRegistry().providerById("sitekrige").algorithms()


def current():
    """Each public thing as a list, which may only grow at its end, or as a dictionary, which may only gain keys."""
    contract = {}
    for algorithm in sorted(algorithms(), key=lambda own: own.name()):
        parameters = algorithm.parameterDefinitions()
        contract[algorithm.id()] = {own.name(): own.type() for own in (*algorithm.outputDefinitions(), *parameters)}
        required = [
            own.name() for own in parameters if not own.checkValueIsAcceptable(None) and own.defaultValue() is None
        ]
        contract[algorithm.id()]["required"] = sorted(required)
        contract.update({f"{algorithm.id()} {own.name()}": own.options() for own in parameters if own.type() == "enum"})
    from sitekrige import geostat

    for name in geostat.__all__:
        member = getattr(geostat, name)
        is_error = isinstance(member, type) and issubclass(member, Exception)
        arguments = [] if is_error else inspect.signature(member).parameters.values()
        contract[f"geostat.{name}"] = [own.name for own in arguments if own.kind != own.KEYWORD_ONLY]
        contract[f"geostat.{name} keywords"] = {
            own.name: "function" if callable(own.default) else repr(own.default)
            for own in arguments
            if own.default is not own.empty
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


def test_every_algorithm_and_parameter_has_help_and_a_place_in_the_manual():
    manual = (PROJECT / "docs" / "algorithms.md").read_text(encoding="utf-8")
    for algorithm in algorithms():
        assert len(algorithm.shortHelpString()) > 100 and f"`{algorithm.name()}`" in manual
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", (PROJECT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_manuals_script_and_model_file_work(tmp_path, monkeypatch):
    from examples import sounded

    from sitekrige import geostat

    samples = sounded(8, np.arange(20) * 0.5)[0]
    rows = zip(samples.holes, *(samples.coordinates + [500_000, 2_150_000, 0]).T, np.exp(samples.values))
    (tmp_path / "cpt.csv").write_text(
        "hole_id,x,y,depth,qc\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    (tmp_path / "typed.json").write_text(example("model-file.md", "json"))
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example("scripting.md", "python"), names)  # noqa: S102
    assert names["section"].estimate.shape == (40, 50)
    assert len(geostat.load_model("typed.json").variables) == 2


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in current().items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
