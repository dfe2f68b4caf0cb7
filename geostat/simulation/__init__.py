"""Equally likely realizations of the ground."""

from .realizations import require_room, simulate, summarised
