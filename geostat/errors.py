"""The two ways in which a computation stops on purpose."""

from __future__ import annotations


class InputError(ValueError):
    """Raised for input that cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> from sitekrige.geostat import Samples
    >>> try:
    ...     Samples([[0, 0]], [float("nan")], name="qc")
    ... except InputError as error:
    ...     print(error)
    The coordinates and values of 'qc' must be finite. Leave out the missing ones.
    """


class CancelledError(Exception):
    """Raised when the caller has asked, through its ``Monitor``, for the work to stop.

    Examples
    --------
    >>> from sitekrige.geostat import Monitor
    >>> try:
    ...     Monitor(is_cancelled=lambda: True).check()
    ... except CancelledError:
    ...     print("stopped")
    stopped
    """
