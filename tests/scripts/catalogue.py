"""What there is to translate. Run this file to bring each catalogue up to date; new entries are left empty."""

import ast
import json
import re
import textwrap
import xml.etree.ElementTree as ElementTree

from headless import PROJECT, plugins_folder

plugins_folder()

from sitekrige.language import paragraphs, read_catalogue  # noqa: E402

CATALOGUES = sorted((PROJECT / "plugin" / "translations").glob("*.po"))
SOURCES = [PROJECT / "language.py"] + [
    path for top in ("plugin", "ui", "processing_provider", "geostat") for path in sorted((PROJECT / top).rglob("*.py"))
]
# The position of the text among each function's arguments.
_MARKERS = {"tr": 0, "translatable": 0, "counted": 1}


def literals(node, marker=None):
    """Each string but the docstrings, with the name of the function that translates it, if one does."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str)):
        yield node, marker
    name = getattr(getattr(node, "func", None), "id", None)
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
            yield from literals(child, name if name in _MARKERS and child is node.args[_MARKERS[name]] else None)


def _model_texts(path):
    """The names and labels of a Designer model. Its steps take their algorithms' names instead."""
    root = ElementTree.parse(path).getroot()  # noqa: S314
    for query in (
        "Option[@name='model_name']",
        "Option[@name='help']/Option",
        "Option[@name='parameterDefinitions']/Option/Option[@name='description']",
        "Option[@name='parameterDefinitions']/Option/Option[@name='options']/Option",
    ):
        yield from (option.get("value") for option in root.findall(query))


def messages():
    """Each text, with the first file that has it."""
    found = {}
    for path in SOURCES:
        for node, marker in literals(ast.parse(path.read_text(encoding="utf-8"))):
            if marker and isinstance(node, ast.Constant):
                for ending in ("", "s")[: 1 + (marker == "counted")]:
                    found.setdefault(paragraphs(node.value) + ending, path)
    for path in sorted((PROJECT / "plugin" / "models").glob("*.model3")):
        found.update((text, path) for text in _model_texts(path) if text not in found)
    return found


def _quoted(keyword, text):
    options = {"drop_whitespace": False, "replace_whitespace": False, "break_on_hyphens": False}
    lines = [json.dumps(line, ensure_ascii=False) for line in textwrap.wrap(text, 108, **options) or [""]]
    return f"{keyword} " + "\n".join(['""'] * (len(lines) > 1) + lines) + "\n"


def write_catalogue(path, translations):
    """It keeps its header, and loses the entries that are no longer used."""
    entries, last = [path.read_text(encoding="utf-8").split("\n\n")[0].strip() + "\n"], None
    for text, source in messages().items():
        place, last = f"#: {source.relative_to(PROJECT).as_posix()}\n" * (source != last), source
        entries.append(place + _quoted("msgid", text) + _quoted("msgstr", translations.get(text, "")))
    path.write_text("\n".join(entries), encoding="utf-8")


def placeholders(text):
    return sorted(set(re.findall(r"\{[^}]*\}", text)))


if __name__ == "__main__":
    for catalogue in CATALOGUES:
        write_catalogue(catalogue, read_catalogue(catalogue))
