"""Windows's rules for files, emulated on Linux. Nothing here has run on Windows itself."""

import os
from contextlib import suppress
from pathlib import Path


def open_files():
    paths = set()
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            paths.add(handle.readlink())
    return paths


def forbid_renaming_open_files(monkeypatch):
    """A file that this process really holds open can then be neither renamed nor replaced."""

    def replace(source, target):
        if {source, Path(target)} & open_files():
            raise PermissionError(13, "The file is being used by another process")
        os.replace(source, target)  # noqa: PTH105
        return Path(target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr("sitekrige.geostat.data.staged_files._RETRY_SECONDS", (0.01,))
