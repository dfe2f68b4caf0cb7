"""How large a simulation may be, and the batches that keep it within memory."""

from __future__ import annotations

from collections.abc import Iterator

from ...language import tr
from ..errors import InputError
from ..targets import Targets

MOST_VALUES = 250_000_000
# A cell also takes about 60 bytes whatever the number of realizations: its coordinates, and later its statistics.
MOST_CELLS = 25_000_000
# Realizations are kept in single precision. Quantiles, and realizations at the samples, take twice the room.
_MOST_DOUBLES = MOST_VALUES // 2
VALUES_AT_ONCE = 4_000_000


def slices(count: int, step: int) -> Iterator[slice]:
    """Cut ``count`` items into batches of ``step``, or of one if that is zero."""
    step = max(step, 1)
    return (slice(start, start + step) for start in range(0, count, step))


def require_room(targets: Targets, realizations: int, quantiles: int = 0) -> None:
    """Refuse a simulation that would not fit in memory. It costs nothing, so call it before any other work."""
    if targets.size > MOST_CELLS:
        raise InputError(
            tr(
                "A simulation is held in memory, so it can have {0:,} cells at most, and this one has {1:,}. Use "
                "larger cells, or a smaller extent.",
                MOST_CELLS,
                targets.size,
            )
        )
    if realizations * targets.size > MOST_VALUES:
        raise InputError(
            tr(
                "{0:,} realizations of {1:,} cells make more than the limit of {2:,} values. Ask for fewer, or use "
                "larger cells.",
                realizations,
                targets.size,
                MOST_VALUES,
            )
        )
    if quantiles * targets.size > _MOST_DOUBLES:
        raise InputError(
            tr(
                "{0:,} quantiles of {1:,} cells make more than the limit of {2:,} values. Ask for fewer, or use "
                "larger cells.",
                quantiles,
                targets.size,
                _MOST_DOUBLES,
            )
        )


def require_room_at_data(data_count: int, realizations: int) -> None:
    """Refuse more realizations than can be held at the samples."""
    if realizations * data_count > _MOST_DOUBLES:
        raise InputError(
            tr(
                "{0:,} realizations are too many to pass through {1:,} samples. Ask for {2:,} or fewer.",
                realizations,
                data_count,
                _MOST_DOUBLES // data_count,
            )
        )
