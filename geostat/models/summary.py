"""A model in an engineer's terms: correlation distances, with their uncertainty, and plain sentences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...language import tr, translatable
from ..data import Z_90, shown_name, split_name
from ..rounding import readable
from .model import Model
from .structure import Structure
from .trend import TREND_LABELS


def _directions(model: Model, dimension: int) -> dict[str, float | None]:
    """Name the directions in which δ is quoted, each with its azimuth, or None for the vertical."""
    directions: dict[str, float | None] = {}
    if dimension > 1:
        major, minor = model.azimuth, (model.azimuth + 90) % 180
        isotropic = all(len(set(structure.ranges[:2])) <= 1 and not structure.factors for structure in model.structures)
        directions = {translatable("horizontal"): major}
        if not isotropic:
            directions = {translatable("major"): major, translatable("minor"): minor}
    return directions if dimension == 2 else {**directions, translatable("vertical"): None}


def distance_entries(model: Model, dimension: int, nearby: Sequence[tuple[Model, Model]] = ()) -> list[dict[str, Any]]:
    """List δ of each variable in each direction, as a model file records it.

    Pairs of ``nearby`` models, 0.01 standard deviations either side of the fit, give each δ a 90 % interval.
    """
    entries = []
    for index, variable in enumerate(model.variables):
        for direction, azimuth in _directions(model, dimension).items():
            distance = model.correlation_distance(azimuth, index, index)
            entry = {"variable": variable.name, "direction": direction, "azimuth": azimuth, "delta": distance}
            if nearby and 0 < distance < math.inf:
                logs = np.log([[end.correlation_distance(azimuth, index, index) for end in pair] for pair in nearby])
                factor = math.exp(min(Z_90 * float(np.linalg.norm(np.diff(logs))) / 0.02, 7))
                entry.update(lower_90=distance / factor, upper_90=distance * factor)
            entries.append(entry)
    return entries


def structure_distances(structure: Structure) -> str:
    """Write a structure's δ in words, such as "700 × 500 m at 30°, 3.5 m vertically"."""
    distances = [readable(distance) for distance in structure.distances]
    if len(distances) < 2:
        return "".join(f"{distance} m" for distance in distances)
    plan = tr("{0} m in plan", distances[0])
    if distances[0] != distances[1]:
        plan = tr("{0} × {1} m at {2:.0f}°", distances[0], distances[1], structure.azimuth)
    return plan + "".join(tr(", {0} m vertically", distance) for distance in distances[2:])


def terms_in_words(model: Model, index: int = 0) -> list[str]:
    """Write each structure as a formula, for a model that has no sill to take shares of."""
    return [_formula(structure, structure.sill[index][index]) for structure in model.structures]


def _formula(structure: Structure, sill: float) -> str:
    if structure.order is None:
        return f"{structure.label} {readable(sill, 4)}{_distances_in_brackets(structure)}"
    major = structure.ranges[0]
    lag = "h" if major == 1 else f"(h/{readable(major)})"
    if structure.type == "polynomial":
        terms = zip(structure.coefficients, ("", "³", "⁵"))
        powers = [f"{sill * coefficient:+.4g}·{lag}{power}" for coefficient, power in terms if coefficient]
        formula = "K(h) = " + " ".join(powers).lstrip("+").replace(" +", " + ").replace(" -", " − ")
    else:
        formula = f"γ(h) = {sill:.4g}·{lag}" + (f"^{structure.exponent:g}" if structure.exponent else "")
    if len(set(structure.ranges)) > 1:
        ratios = " : ".join(readable(length / major) for length in structure.ranges)
        formula += f" ({ratios}, {structure.azimuth:.0f}°)"
    return f"{structure.label} {formula}"


def _distances_in_brackets(structure: Structure) -> str:
    return f" (δ {structure_distances(structure)})" if structure.ranges else ""


def transformed_label(label: str, transform: str) -> str:
    """Label a transformed variable, such as "ln qc (MPa)". Normal scores have no unit."""
    return shown_name(split_name(label)[0] if transform == "normal_score" else label, transform)


def model_in_words(model: Model) -> list[str]:
    """Describe a model in one sentence for each variable, for the log and for captions."""
    lines = []
    for index, variable in enumerate(model.variables):
        name = transformed_label(variable.label, variable.transform)
        trend = TREND_LABELS[variable.trend]
        if model.order is not None:
            lines.append(tr("Model of {0}: trend {1}; {2}.", name, trend, "; ".join(terms_in_words(model, index))))
            continue
        total = model.sill[index, index]
        shares = [
            f"{structure.sill[index][index] / total:.0%} {structure.label}{_distances_in_brackets(structure)}"
            for structure in model.structures
        ]
        mean = tr("trend {0}", trend) if variable.mean is None else tr("mean {0}", readable(variable.mean))
        line = tr("Model of {0}: {1}", name, mean)
        if variable.external_drift:
            line += tr(" with an external drift")
        line += tr("; variance {0}: {1}", readable(total), ", ".join(shares))
        if index:
            r = model.sill[0, index] / math.sqrt(total * model.sill[0, 0])
            line += tr("; r with {0} {1:.2f}", model.variables[0].name, r)
        lines.append(line + ".")
    return lines
