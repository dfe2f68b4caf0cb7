"""Writes the algorithm reference from the algorithms themselves."""

import re
from collections import Counter, defaultdict

from headless import start_qgis
from manual import DOCS

_HEAD = """# Algorithm reference

`make manual` writes this page from the code. Ids start with `sitekrige:`. **Bold** parameters are required, and a
choice is given by its number. [Inputs, outputs and limits](algorithms.md) has what they all have in common.
"""
_TABLE = ["", "| Parameter | Label | Meaning |", "|---|---|---|"]
_SHARED_BY = 6


def _escaped(text):
    return re.sub(r"([<*|])", r"\\\1", text)


def _name(parameter):
    is_required = not parameter.checkValueIsAcceptable(None) and parameter.defaultValue() is None
    return f"**`{parameter.name()}`**" if is_required else f"`{parameter.name()}`"


def _row(parameter):
    meaning, default = parameter.help(), parameter.defaultValue()
    if parameter.type() == "enum":
        meaning += " " + "; ".join(f"{number}: {option}" for number, option in enumerate(parameter.options())) + "."
    elif parameter.type() in ("number", "string") and default is not None:
        meaning += f" Default {default}."
    return f"| {_name(parameter)} | {_escaped(parameter.description())} | {_escaped(meaning)} |"


def _section(algorithm, shared, by_name):
    lines, parameters = [f"\n### {algorithm.displayName()}: `{algorithm.name()}`"], algorithm.parameterDefinitions()
    paragraphs, twin = algorithm.shortHelpString().split("\n"), by_name.get(algorithm.name().removeprefix("co"))
    if twin not in (None, algorithm):
        paragraphs = [f"As `{twin.name()}`, with secondary variables."]
        parameters = [parameter for parameter in parameters if twin.parameterDefinition(parameter.name()) is None]
    lines += [f"\n{_escaped(paragraph)}" for paragraph in paragraphs]
    if common := [_name(parameter) for parameter in parameters if _row(parameter) in shared]:
        lines.append(f"\n[Shared parameters](#shared-parameters): {', '.join(common)}.")
    if rows := [_row(parameter) for parameter in parameters if _row(parameter) not in shared]:
        lines += _TABLE + rows
    results = [
        output for output in algorithm.outputDefinitions() if algorithm.parameterDefinition(output.name()) is None
    ]
    if results:
        lines.append(
            "\nResults: " + "; ".join(f"`{output.name()}`: {output.description()}" for output in results) + "."
        )
    return lines


def reference():
    start_qgis()
    from qgis.core import QgsApplication

    from sitekrige.processing_provider.algorithms.base import GROUPS

    algorithms = QgsApplication.processingRegistry().providerById("sitekrige").algorithms()
    by_name = {algorithm.name(): algorithm for algorithm in sorted(algorithms, key=lambda algorithm: algorithm.name())}
    forms = defaultdict(Counter)
    for algorithm in by_name.values():
        for parameter in algorithm.parameterDefinitions():
            forms[parameter.name()][_row(parameter)] += 1
    # Only the commonest form of each name, so that a name in a list means one thing.
    shared = [row for _, counts in sorted(forms.items()) for row, count in counts.most_common(1) if count >= _SHARED_BY]
    lines = [_HEAD.rstrip()]
    for group, title in GROUPS.items():
        lines.append(f"\n## {title}")
        for algorithm in by_name.values():
            if algorithm.groupId() == group:
                lines += _section(algorithm, shared, by_name)
    return "\n".join([*lines, "\n## Shared parameters", *_TABLE, *shared]) + "\n"


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference(), encoding="utf-8")
