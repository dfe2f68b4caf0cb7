"""Finding the table in a text file or a worksheet: its separator, header, units row and title lines."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ....language import tr
from ...errors import InputError
from .cells import is_blank, is_number
from .headers import find_roles
from .parts import Settings

Row = tuple[int, list[str]]
_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 100
_LOCATING = ("depth", "top", "x", "z", "elevation")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^()\[\]]*[)\]])?)')


@dataclass(frozen=True, eq=False)
class Sheet:
    """Numbered ``rows`` of text. ``name`` is the hole's if no column gives one. A worksheet has no ``separator``."""

    file: str
    where: str
    name: str
    rows: list[Row]
    separator: str | None = None


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(text.split("\n"), start=1):
            words = line.split()
            # A unit in brackets belongs to the name before it, unless the whole line is units.
            plain = not any(mark in line for mark in '"([') or line.lstrip().startswith(("(", "["))
            yield number, words if plain else [quoted or word for quoted, word in _WORD.findall(line[:20_000])]
        return
    reader, start = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True), 1
    for cells in reader:
        yield start, [cell.strip() for cell in cells]
        start = reader.line_num + 1


def text_sheet(text: str, file: str, name: str, settings: Settings) -> Sheet:
    """The separator is the one under which most columns are recognised."""
    head = "\n".join(text[:500_000].split("\n")[: _HEADER_WITHIN + 10])
    scores = {}
    for separator in _SEPARATORS:
        rows: list[Row] = []
        try:
            rows.extend(_rows(head, separator))
        except csv.Error:
            # Title lines may hold stray quotation marks under the wrong separator; what came before still counts.
            rows.append((0, []))
        header = find_header(rows, settings)
        scores[separator] = 0 if header is None else len(find_roles(rows[header][1], settings))
    separator = max(_SEPARATORS, key=lambda own: scores[own])
    rows = []
    try:
        rows.extend(_rows(text, separator) if scores[separator] else [])
    except csv.Error as error:
        line = rows[-1][0] + 1 if rows else 1
        raise InputError(tr("{0}, from line {1}: {2}. Check its quotation marks.", file, line, error)) from None
    return Sheet(file, file, name, rows, separator)


def find_header(rows: list[Row], settings: Settings) -> int | None:
    """The line of names, of which some locate a sample, that has numbers under those within three lines."""
    best, most = None, 0
    filled = [index for index, (_, cells) in enumerate(rows[: _HEADER_WITHIN + 10]) if any(cells)]
    for place, index in enumerate(filled[:_HEADER_WITHIN]):
        cells = rows[index][1]
        if not 2 <= sum(map(bool, cells)) <= 1000 or 2 * sum(map(is_number, cells)) >= sum(map(bool, cells)):
            continue
        roles = find_roles(cells, settings)
        columns = [roles[role][0] for role in _LOCATING if role in roles]
        below = [rows[own][1] for own in filled[place + 1 : place + 4]]
        if len(roles) > most and any(
            is_number(own[column]) for own in below for column in columns if column < len(own)
        ):
            best, most = index, len(roles)
    return best


def is_units_row(cells: list[str], numeric_columns: list[int]) -> bool:
    return not any(map(is_number, cells)) and any(
        not is_blank(cells[column]) for column in numeric_columns if column < len(cells)
    )
