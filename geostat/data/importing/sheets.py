"""Finding the table in a text file or a worksheet: its separator, header, units row and title lines."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from ....language import tr
from ...errors import InputError
from .cells import is_blank, is_number
from .headers import find_roles
from .parts import Row, Settings, Sheet

# Takes the cells of a row and those of the next three. Gives how many columns it recognises: 0 if it is no header.
HeaderScore = Callable[[list[str], list[list[str]]], int]
_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 100
_LOCATING = ("depth", "top", "x", "z", "elevation")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^()\[\]]*[)\]])?)')


def text_sheet(text: str, file: str, name: str, score: HeaderScore, *, strict: bool = True) -> Sheet:
    """Split a text into rows, at the separator under which its header scores best. With no header, it has no rows.

    Unless ``strict``, a line with stray quotation marks is read as well as it can be, and spaces always separate.
    """
    head = text[:500_000].split("\n")[: _HEADER_WITHIN + 10]
    scores = {}
    for separator in _SEPARATORS:
        rows: list[Row] = []
        # Title lines may hold stray quotation marks under the wrong separator; what came before still counts.
        with suppress(csv.Error):
            rows.extend(_rows(head, separator, strict))
        scores[separator] = find_header(rows, score)[1]
    separator = max(scores, key=scores.__getitem__)
    rows = []
    try:
        if scores[separator]:
            rows.extend(_rows(text.split("\n"), separator, strict))
    except csv.Error as error:
        line = rows[-1][0] + 1 if rows else 1
        raise InputError(tr("{0}, from line {1}: {2}. Check its quotation marks.", file, line, error)) from None
    return Sheet(file, file, name, rows, separator)


def find_header(rows: list[Row], score: HeaderScore) -> tuple[int, int]:
    """Find the first of the rows that score best as a header. Return its position and its score: 0 if none does."""
    best_position, best_score = 0, 0
    filled = [position for position, (_, cells) in enumerate(rows[: _HEADER_WITHIN + 10]) if any(cells)]
    for place, position in enumerate(filled[:_HEADER_WITHIN]):
        below = [rows[following][1] for following in filled[place + 1 : place + 4]]
        if (points := score(rows[position][1], below)) > best_score:
            best_position, best_score = position, points
    return best_position, best_score


def role_score(settings: Settings) -> HeaderScore:
    """Score a header by the roles that it names. One of them must locate a sample, and have a number below it."""

    def score(cells: list[str], below: list[list[str]]) -> int:
        filled = sum(map(bool, cells))
        if not 2 <= filled <= 1000 or 2 * sum(map(is_number, cells)) >= filled:
            return 0
        roles = find_roles(cells, settings)
        columns = [roles[role][0] for role in _LOCATING if role in roles]
        has_numbers = any(is_number(row[column]) for row in below for column in columns if column < len(row))
        return len(roles) if has_numbers else 0

    return score


def _rows(lines: list[str], separator: str, strict: bool) -> Iterator[Row]:
    if separator == " " and strict:
        yield from enumerate(map(_words, lines), start=1)
        return
    if separator == " ":
        lines = [line.rstrip(" ") for line in lines]
    done = 0
    while done < len(lines):
        start = done
        remaining = (lines[number] + "\n" for number in range(start, len(lines)))
        reader = csv.reader(remaining, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield done + 1, [cell.strip() for cell in cells]
                done = start + reader.line_num
        except csv.Error:
            if strict:
                raise
            cells = next(csv.reader([lines[done]], delimiter=separator, skipinitialspace=True))
            done += 1
            yield done, [cell.strip() for cell in cells]


def _words(line: str) -> list[str]:
    """Split a line at spaces. A unit in brackets belongs to the name before it, unless the whole line is units."""
    if not any(mark in line for mark in '"([') or line.lstrip().startswith(("(", "[")):
        return line.split()
    return [quoted or word for quoted, word in _WORD.findall(line[:20_000])]


def is_units_row(cells: list[str], numeric_columns: list[int]) -> bool:
    """Say whether a row gives units: it has no number, but has text in a column that should hold numbers."""
    return not any(map(is_number, cells)) and any(
        not is_blank(cells[column]) for column in numeric_columns if column < len(cells)
    )
