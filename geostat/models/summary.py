"""A model in an engineer's terms: correlation distances, with their uncertainty, and plain sentences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...language import tr, translatable
from ..data import Z_90, shown_name, split_name
from ..rounding import readable
from .model import Model, Structure
from .trend import TREND_LABELS


def _directions(model: Model, dimension: int) -> dict[str, float | None]:
    directions: dict[str, float | None] = {}
    if dimension > 1:
        major, minor = model.azimuth, (model.azimuth + 90) % 180
        isotropic = all(len(set(part.ranges[:2])) <= 1 and not part.factors for part in model.structures)
        directions = {translatable("horizontal"): major}
        if not isotropic:
            directions = {translatable("major"): major, translatable("minor"): minor}
    return directions if dimension == 2 else {**directions, translatable("vertical"): None}


def distance_entries(model: Model, dimension: int, nearby: Sequence[tuple[Model, Model]] = ()) -> list[dict[str, Any]]:
    """δ of each variable in each direction. ``nearby`` models, 0.01 standard deviations off, give a 90 % interval."""
    entries = []
    for index, variable in enumerate(model.variables):
        for direction, azimuth in _directions(model, dimension).items():
            distance = model.correlation_distance(azimuth, index, index)
            entry = {"variable": variable.name, "direction": direction, "azimuth": azimuth, "delta": distance}
            if nearby and 0 < distance < math.inf:
                logs = np.log([[part.correlation_distance(azimuth, index, index) for part in pair] for pair in nearby])
                factor = math.exp(min(Z_90 * float(np.linalg.norm(np.diff(logs))) / 0.02, 7))
                entry.update(lower_90=distance / factor, upper_90=distance * factor)
            entries.append(entry)
    return entries


def structure_distances(structure: Structure) -> str:
    """Such as "700 × 500 m at 30°, 3.5 m vertically"."""
    distances = [readable(distance) for distance in structure.distances]
    if len(distances) < 2:
        return "".join(f"{distance} m" for distance in distances)
    plan = tr("{0} m in plan", distances[0])
    if distances[0] != distances[1]:
        plan = tr("{0} × {1} m at {2:.0f}°", distances[0], distances[1], structure.azimuth)
    return plan + "".join(tr(", {0} m vertically", distance) for distance in distances[2:])


def terms_in_words(model: Model, index: int = 0) -> list[str]:
    """Each structure by its formula, for a model that has no sill to take shares of."""
    terms = []
    for part in model.structures:
        sill, unit = part.sill[index][index], part.ranges[0] if part.ranges else 1.0
        if part.order is None:
            terms.append(
                f"{part.label} {readable(sill, 4)}" + (f" (δ {structure_distances(part)})" if part.ranges else "")
            )
            continue
        r = "h" if unit == 1 else f"(h/{readable(unit)})"
        if part.type == "polynomial":
            powers = [f"{sill * own:+.4g}·{r}{power}" for own, power in zip(part.coefficients, ("", "³", "⁵")) if own]
            formula = "K(h) = " + " ".join(powers).lstrip("+").replace(" +", " + ").replace(" -", " − ")
        else:
            formula = f"γ(h) = {sill:.4g}·{r}" + (f"^{part.exponent:g}" if part.exponent else "")
        if len(set(part.ranges)) > 1:
            formula += f" ({' : '.join(readable(own / unit) for own in part.ranges)}, {part.azimuth:.0f}°)"
        terms.append(f"{part.label} {formula}")
    return terms


def transformed_label(label: str, transform: str) -> str:
    """Such as "ln qc (MPa)". Normal scores have no unit."""
    return shown_name(split_name(label)[0] if transform == "normal_score" else label, transform)


def model_in_words(model: Model) -> list[str]:
    """A line for each variable, for the log and for captions."""
    lines = []
    for index, variable in enumerate(model.variables):
        if model.order is not None:
            name, terms = transformed_label(variable.label, variable.transform), terms_in_words(model, index)
            lines.append(tr("Model of {0}: trend {1}; {2}.", name, TREND_LABELS[variable.trend], "; ".join(terms)))
            continue
        total = model.sill[index, index]
        parts = [
            f"{part.sill[index][index] / total:.0%} {part.label}"
            + (f" (δ {structure_distances(part)})" if part.ranges else "")
            for part in model.structures
        ]
        mean = (
            tr("trend {0}", TREND_LABELS[variable.trend])
            if variable.mean is None
            else tr("mean {0}", readable(variable.mean))
        )
        line = tr("Model of {0}: {1}", transformed_label(variable.label, variable.transform), mean)
        line += tr(" with an external drift") * variable.external_drift
        line += tr("; variance {0}: {1}", readable(total), ", ".join(parts))
        if index:
            line += tr(
                "; r with {0} {1:.2f}",
                model.variables[0].name,
                model.sill[0, index] / math.sqrt(total * model.sill[0, 0]),
            )
        lines.append(line + ".")
    return lines
