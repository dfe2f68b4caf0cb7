"""The two ways in which a computation stops on purpose."""

from __future__ import annotations


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class CancelledError(Exception):
    """The caller asked for the work to stop."""
