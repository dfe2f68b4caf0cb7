"""Equally likely realizations of the ground."""

from .memory import require_room
from .realizations import simulate
from .summary import summarise_realizations
