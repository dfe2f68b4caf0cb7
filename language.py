"""The language of everything that people read. It needs neither Qt nor numpy, so every part can use it."""

from __future__ import annotations

import json
import re
import string
from pathlib import Path
from typing import Any

_ENTRY = re.compile(r'^msgid ((?:".*"\s*)+)^msgstr ((?:".*"\s*)+)', re.MULTILINE)
_translations: dict[str, str] = {}


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        # Where the comma marks decimals, 1,234 would be misread a thousandfold.
        return text.replace(",", tr("1,000")[1:-3]) if "," in format_spec else text


def tr(text: str, *values: Any) -> str:
    """Translate a text into the current language, and put the values in its numbered braces.

    Give it a literal, or one marked ``translatable``, so that the catalogue's test can find it.
    """
    text = paragraphs(text)
    text = _translations.get(text, text)
    return _Formatter().format(text, *values) if values else text


def translatable(text: str) -> str:
    """Mark a key or a stored value, which stays in English until it is given to ``tr`` to be shown."""
    return text


def grouped(number: float) -> str:
    """Write a whole number with its thousands set apart."""
    return _Formatter().format_field(number, ",.0f")


def paragraphs(text: str) -> str:
    """Rejoin text that was written in triple quotes into one line for each paragraph."""
    if not text.startswith("\n"):
        return text
    return "\n".join(" ".join(paragraph.split()) for paragraph in text.strip().split("\n\n"))


def read_catalogue(path: Path) -> dict[str, str]:
    """Read a gettext .po file, as translations by their English text."""
    entries = _ENTRY.findall(path.read_text(encoding="utf-8"))
    return {_unquoted(source): _unquoted(translation) for source, translation in entries if _unquoted(source)}


def _unquoted(lines: str) -> str:
    return "".join(json.loads(line) for line in lines.strip().splitlines())


def use_catalogue(path: Path) -> None:
    """Switch to the language of a .po file, or to English if there is no such file.

    Call it before the other modules are imported, because some of their text is fixed then.
    """
    _translations.clear()
    if path.is_file():
        _translations.update(
            (source, translation) for source, translation in read_catalogue(path).items() if translation
        )
