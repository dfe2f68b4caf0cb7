"""Writing files so that a failure leaves none half-written."""

from __future__ import annotations

import os
import shutil
import time
import unicodedata
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...language import tr
from ..errors import InputError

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


def file_family(path: Path) -> list[Path]:
    """List a file and the companions that may belong to it, such as a shapefile's parts or a raster's statistics."""
    swapped = _SWAPPED_ENDINGS.get(path.suffix.lower(), ())
    if path.suffix.isupper():
        swapped += tuple(ending.upper() for ending in swapped)
    added = [path.with_name(path.name + ending) for ending in _ADDED_ENDINGS]
    return [path, *added, *(path.with_name(path.stem + ending) for ending in swapped)]


def is_locked(path: Path) -> bool:
    """Say whether a file or a companion cannot be renamed, which on Windows means that a program has it open."""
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
    """Refuse a destination that is read-only."""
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
    """List the paths that a file and its companions take up. Case is ignored, as it is on Windows and macOS."""
    return {unicodedata.normalize("NFC", os.path.realpath(member)).casefold() for member in file_family(path)}


class StagedFiles:
    """Files written beside their destinations, and moved into place together once all are complete."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._new_parents: list[Path] = []
        self._left_out: set[Path] = set()

    def stage(self, destination: str | os.PathLike[str]) -> Path:
        """Give the path to write to until the commit. Companion files, such as a shapefile's, move with it."""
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
        """List the moves that put a file in place: the old one and its companions step aside for the new."""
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
            folders = ", ".join(map(str, self._folders.values()))
            self._folders = {}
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
        """Remove the staging folders, and any folder that was made for a result that never came."""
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
    """Give a path to write to, which becomes ``destination`` only if the block completes."""
    files = StagedFiles()
    try:
        staged = files.stage(destination)
        require_replaceable(Path(destination))
        yield staged
        files.commit()
    finally:
        files.discard()
