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
        parameters = [own for own in parameters if twin.parameterDefinition(own.name()) is None]
    lines += [f"\n{_escaped(paragraph)}" for paragraph in paragraphs]
    if common := [_name(own) for own in parameters if _row(own) in shared]:
        lines.append(f"\n[Shared parameters](#shared-parameters): {', '.join(common)}.")
    if rows := [_row(own) for own in parameters if _row(own) not in shared]:
        lines += _TABLE + rows
    results = [own for own in algorithm.outputDefinitions() if algorithm.parameterDefinition(own.name()) is None]
    if results:
        lines.append("\nResults: " + "; ".join(f"`{own.name()}`: {own.description()}" for own in results) + ".")
    return lines


def reference():
    start_qgis()
    from qgis.core import QgsApplication

    from sitekrige.processing_provider.algorithms.base import GROUPS

    algorithms = QgsApplication.processingRegistry().providerById("sitekrige").algorithms()
    by_name = {own.name(): own for own in sorted(algorithms, key=lambda own: own.name())}
    forms = defaultdict(Counter)
    for parameter in (own for algorithm in by_name.values() for own in algorithm.parameterDefinitions()):
        forms[parameter.name()][_row(parameter)] += 1
    # Only the commonest form of each name, so that a name in a list means one thing.
    shared = [row for _, own in sorted(forms.items()) for row, count in own.most_common(1) if count >= _SHARED_BY]
    lines = [_HEAD.rstrip()]
    for group, title in GROUPS.items():
        lines.append(f"\n## {title}")
        lines += [line for own in by_name.values() if own.groupId() == group for line in _section(own, shared, by_name)]
    return "\n".join([*lines, "\n## Shared parameters", *_TABLE, *shared]) + "\n"


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference(), encoding="utf-8")
