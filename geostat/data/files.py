"""Reading text as people save it, and writing files so that a failure leaves none half-written."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import time
import unicodedata
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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
# Endings that are added to a file's whole name, and those that take the place of its own ending.
_ADDED_ENDINGS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".vat.dbf")
_SWAPPED_ENDINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind", ".shp.xml"),
    ".tab": (".dat", ".id", ".map", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
    ".tif": (".tfw", ".tifw"),
    ".tiff": (".tfw", ".tiffw"),
}
# On Windows a virus scanner, or a map that is being drawn, holds a file for a moment.
_RETRY_SECONDS = (0.05, 0.15, 0.3, 0.5)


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


def file_family(path: Path) -> list[Path]:
    """A file and the companions that may belong to it, such as a shapefile's parts or a raster's statistics."""
    swapped = _SWAPPED_ENDINGS.get(path.suffix.lower(), ())
    if path.suffix.isupper():
        swapped += tuple(ending.upper() for ending in swapped)
    added = [path.with_name(path.name + ending) for ending in _ADDED_ENDINGS]
    return [path, *added, *(path.with_name(path.stem + ending) for ending in swapped)]


def is_locked(path: Path) -> bool:
    """Whether a file or a companion cannot be renamed, which on Windows means that a program has it open."""
    try:
        for member in filter(Path.is_file, file_family(path)):
            member.replace(member)
    except OSError:
        return True
    return False


def require_replaceable(path: Path) -> None:
    """Refuse a destination that is read-only, or that stays locked."""
    try:
        for member in filter(Path.is_file, file_family(path)):
            _move(member, member)
    except OSError as error:
        raise _cannot_replace(path, error) from error
    require_writable(path)


def require_writable(path: Path) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(tr("{0} is read-only. Allow writing to it, or choose another name.", path))


def _cannot_replace(path: Path, error: OSError) -> InputError:
    return InputError(
        tr("Cannot replace {0}: {1}. Close it wherever it is open, or choose another name.", path, error.strerror)
    )


def _move(source: Path, target: Path) -> None:
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def _names_taken(path: Path) -> set[str]:
    """Case is ignored, as it is on the disks of Windows and macOS."""
    return {unicodedata.normalize("NFC", os.path.realpath(member)).casefold() for member in file_family(path)}


class StagedFiles:
    """Files written beside their destinations, and moved into place together once all are complete."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._new_parents: list[Path] = []
        self._left_out: set[Path] = set()

    def stage(self, destination: str | os.PathLike[str]) -> Path:
        """Where to write for now. Companion files, such as a shapefile's, move with it."""
        final = Path(destination).absolute()
        try:
            final = final.resolve() if final.is_symlink() else final
            if final.is_dir() or os.fspath(destination).endswith(("/", os.sep)):
                raise InputError(tr("{0} is a folder. Give the output a file name.", final))
            if any(_names_taken(final) & _names_taken(other) for other in self._folders):
                raise InputError(tr("Two outputs would be written to {0}. Give each its own file.", final))
            self._new_parents += [parent for parent in reversed(final.parents) if not parent.exists()]
            # On Windows, mkdtemp would close the files to other users, and try a denied folder without end.
            folder = final.parent / f".sitekrige-{uuid.uuid4().hex[:8]}"
            folder.mkdir(parents=True)
            self._folders[final] = folder
            # Only the disk knows which names it takes.
            staged = folder / final.name
            staged.touch()
            staged.unlink()
        except OSError as error:
            raise InputError(
                tr("Cannot write to {0}: {1}. Choose another folder or name.", final, error.strerror)
            ) from error
        return staged

    def leave_out(self, staged: Path) -> None:
        """Do not move this file, because its content reaches the destination in another way."""
        self._left_out.add(staged.parent)

    def commit(self, finish: Callable[[], None] = lambda: None) -> None:
        """Replace the destinations, then call ``finish``. If either fails, all are put back as they were."""
        done: list[tuple[Path, Path]] = []
        try:
            for final in self._folders:
                try:
                    for source, target in self._moves(final):
                        _move(source, target)
                        done.append((source, target))
                except OSError as error:
                    raise _cannot_replace(final, error) from error
            finish()
        except BaseException:
            self._undo(done)
            raise

    def _moves(self, final: Path) -> Iterator[tuple[Path, Path]]:
        """The old file and all its companions step aside, and then the new ones take their place."""
        folder = self._folders[final]
        written = sorted(folder.iterdir())
        if not written or folder in self._left_out:
            return
        previous = folder / ".old"
        previous.mkdir()
        for path in [*file_family(final), *(final.with_name(path.name) for path in written)]:
            if path.is_file():
                yield path, previous / path.name
        for path in written:
            yield path, final.with_name(path.name)

    def _undo(self, moves: list[tuple[Path, Path]]) -> None:
        try:
            for source, target in reversed(moves):
                _move(target, source)
        except OSError as error:
            # The folders now hold the only copy of an old file, so they must not be discarded.
            folders, self._folders = ", ".join(map(str, self._folders.values())), {}
            raise InputError(
                tr("The old files could not be put back: {0}. Take them from {1}.", error.strerror, folders)
            ) from error

    def keep_aside(self) -> list[Path]:
        """After a failed commit, save the finished files in a new folder beside each destination, and list those."""
        name = f"sitekrige-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}"
        kept = []
        for final, folder in list(self._folders.items()):
            try:
                for path in filter(Path.is_file, sorted(folder.iterdir())):
                    final.with_name(name).mkdir(exist_ok=True)
                    kept.append(final.with_name(name))
                    _move(path, kept[-1] / path.name)
            except OSError:
                kept.append(self._folders.pop(final))
        return list(dict.fromkeys(kept))

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        for parent in reversed(self._new_parents):
            # Only an empty folder can be removed, so those that hold a result stay.
            with suppress(OSError):
                parent.rmdir()
        self._folders.clear()
        self._new_parents.clear()


@contextmanager
def staged_file(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which becomes ``destination`` only if the block completes."""
    files = StagedFiles()
    try:
        staged = files.stage(destination)
        require_replaceable(Path(destination))
        yield staged
        files.commit()
    finally:
        files.discard()
