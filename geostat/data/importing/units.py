"""Units of length and pressure, as files spell them."""

from __future__ import annotations

import re
import unicodedata

_LENGTHS = {
    **dict.fromkeys(
        ["m", "meter", "meters", "metre", "metres", "metros", "mbgl", "maod", "mod", "mpd", "masl", "msnm"], 1.0
    ),
    **dict.fromkeys(["ft", "feet", "foot", "pies", "ftbgs"], 0.3048),
    "cm": 0.01,
    "mm": 0.001,
}
_PRESSURES = {
    **dict.fromkeys(["kpa", "kn/m2"], 1.0),
    **dict.fromkeys(["mpa", "mn/m2", "n/mm2"], 1000.0),
    **dict.fromkeys(["kg/cm2", "kgf/cm2"], 98.0665),
    **dict.fromkeys(["t/m2", "ton/m2"], 9.80665),
    "pa": 0.001,
    "bar": 100.0,
    "tsf": 95.7605,
    "psf": 0.0478803,
    "psi": 6.89476,
}


def _plain(unit: str) -> str:
    """GEF files explain a unit in brackets after it."""
    return re.sub(r"[\s.^]", "", unicodedata.normalize("NFKC", unit).split("(")[0]).lower()


def is_length(unit: str) -> bool:
    return _plain(unit) in _LENGTHS


def conversion(source: str, target: str) -> float | None:
    """What to multiply by, or None if the two cannot be converted."""
    source, target = _plain(source), _plain(target)
    if source == target:
        return 1.0
    return next((own[source] / own[target] for own in (_LENGTHS, _PRESSURES) if source in own and target in own), None)
