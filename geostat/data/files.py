"""Reading text as people save it, and writing files so that a failure leaves none half-written."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...language import tr
from ..errors import InputError
from ..monitor import Monitor

_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")
# Western words seldom have three accented letters in a row. Other scripts, read as Windows-1252, do.
_GARBLED = re.compile(r"[^\x00-\x7f\s]{3,20}")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str], monitor: Monitor | None = None) -> str:
    """A text file in UTF-8, UTF-16 or Windows-1252, with its line ends as newlines."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(tr("Cannot read {0}: {1}. Check the path.", path, error.strerror)) from error
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    head = content[:200]
    if not encodings and head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Read as Windows-1252, UTF-8 with a stray byte in it would garble every accent without a word.
        if "\0" not in text and not (encoding == "cp1252" and _UTF8_ACCENT.search(content)):
            if encoding == "cp1252" and monitor is not None:
                _report_code_page(Path(path).name, text, monitor)
            return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(tr("{0} is not a text file in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.", path))


def _report_code_page(name: str, text: str, monitor: Monitor) -> None:
    choice = tr("{0} is not UTF-8, so it was read as Windows-1252.", name)
    if garbled := _GARBLED.search(text):
        monitor.warn(f"{choice} " + tr("If '{0}' is garbled, save the file again as UTF-8.", garbled[0]))
    else:
        monitor.note(choice)


class StagedFiles:
    """Files written beside their destinations, and moved into place together once all are complete."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def stage(self, destination: str | os.PathLike[str]) -> Path:
        """Where to write for now. Companion files, such as a shapefile's, move with it."""
        final = Path(destination).absolute()
        if final in self._folders:
            raise InputError(tr("Two outputs would be written to {0}. Give each its own file.", final))
        if final.is_dir():
            raise InputError(tr("{0} is a folder. Give the output a file name.", final))
        try:
            final.parent.mkdir(parents=True, exist_ok=True)
            self._folders[final] = Path(tempfile.mkdtemp(prefix=".sitekrige-", dir=final.parent))
        except OSError as error:
            raise InputError(
                tr("Cannot write to {0}: {1}. Choose another folder.", final.parent, error.strerror)
            ) from error
        return self._folders[final] / final.name

    def commit(self) -> None:
        """Replace the destinations. If one cannot be replaced, all are put back as they were."""
        moves: list[tuple[Path, Path]] = []
        try:
            for final, folder in self._folders.items():
                written = sorted(folder.iterdir())
                previous = Path(tempfile.mkdtemp(dir=folder))
                stale = [final.with_name(final.name + suffix) for suffix in (".aux.xml", ".ovr")]
                stale += [final.with_suffix(".qix")] if final.suffix.lower() == ".shp" else []
                old = [final.with_name(path.name) for path in written] + (stale if written else [])
                steps = [(path, previous / path.name) for path in dict.fromkeys(old) if path.is_file()]
                for source, target in steps + [(path, final.with_name(path.name)) for path in written]:
                    source.replace(target)
                    moves.append((source, target))
        except OSError as error:
            for source, target in reversed(moves):
                target.replace(source)
            raise InputError(
                tr(
                    "Cannot replace {0}: {1}. Close it wherever it is open, or choose another name.",
                    final,
                    error.strerror,
                )
            ) from error

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        self._folders.clear()


@contextmanager
def staged_file(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which becomes ``destination`` only if the block completes."""
    files = StagedFiles()
    try:
        yield files.stage(destination)
        files.commit()
    finally:
        files.discard()
