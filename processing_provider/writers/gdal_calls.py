"""Turning the failures of GDAL, which it may raise, record or only print, into OSError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal

from ...language import tr


@contextmanager
def gdal_errors() -> Iterator[None]:
    """Raise OSError if GDAL fails in the block. Whether GDAL itself raises is a global switch, not ours to set."""
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise OSError(str(error)) from None
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())


@contextmanager
def quietly() -> Iterator[None]:
    """Act as ``gdal_errors`` but print nothing, for a trial whose failure is an answer."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with gdal_errors():
            yield
    finally:
        gdal.PopErrorHandler()


def require_success(error_code: int) -> None:
    """Raise GDAL's last message if an OGR call returned an error code."""
    if error_code:
        raise OSError(gdal.GetLastErrorMsg())


def incomplete_file(path: Path) -> OSError:
    """Make the error for a file that was cut short although GDAL reported nothing."""
    return OSError(tr("{0} is incomplete", path.name))
