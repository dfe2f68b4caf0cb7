"""Shear-wave velocity from cone resistance, after Ovando and Romo (1991): Vs = η·√(qc / (Nkh·γs))."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import linregress

from ....language import tr
from ...data import Samples, composite, members, required_conversion, vertical_spacing
from ...errors import InputError
from ...exploration import nearest_pairs
from ...fitting import fit_by_likelihood
from ...monitor import Monitor
from ...rounding import counted, readable
from ...validation import cross_validate

# Scripts hold these positions, so the list grows only at its end.
QC_UNITS = ("MPa", "kPa", "t/m²", "kg/cm²", "tsf")
CALIBRATED, COKRIGING = tr("Formula, calibrated Nkh"), tr("Cokriging with qc")
# Looser than the units module, because the field is known to be a pressure.
_UNIT_IN_NAME = {"MPa": "mpa|mn.?m", "kPa": "kpa|kn.?m", "kg/cm²": "kgf?.?cm", "t/m²": r"(?<![a-z])t(on|f)?.?m[2²]"}


@dataclass(frozen=True)
class Soil:
    """The constants of the formula for one soil.

    ``factors`` are the low, mean and high Nkh; ``unit_weight`` is in t/m³.
    """

    label: str
    factors: tuple[float, float, float]
    unit_weight: float
    eta: float

    def velocity(self, qc: np.ndarray, factor: float | np.ndarray) -> np.ndarray:
        """Give Vs in m/s from qc in t/m² and Nkh. It is NaN where qc is not above zero."""
        return self.eta * np.sqrt(np.where(qc > 0, qc, np.nan) / (factor * self.unit_weight))


SOILS = (
    Soil(tr("Texcoco clay"), (6.7, 9.5, 14), 1.2, 23.33),
    Soil(tr("Xochimilco-Chalco clay"), (7, 9.9, 14), 1.2, 26.4),
    Soil(tr("Hard sandy silt"), (8, 11.1, 16), 1.65, 40),
)


def to_tonnes(unit: str, name: str = "qc") -> float:
    """Give the factor from a unit of pressure to tonnes-force per square metre, which the formula takes."""
    return required_conversion(name, unit, "t/m²")


def qc_unit(qc: Samples, given: str | None, monitor: Monitor) -> str:
    """Choose the unit of qc: the one given, else the field's, else MPa or kPa by the size of the values."""
    hinted = (unit for unit, words in _UNIT_IN_NAME.items() if re.search(words, qc.name.lower()))
    named = qc.unit or next(hinted, None)
    median = float(np.median(qc.values))
    unit = given or named or ("MPa" if median < 50 else "kPa")
    tonnes = to_tonnes(unit, qc.name)
    if given and named and given != named:
        monitor.warn(tr("qc is taken to be in {0} as chosen, though the field's name says {1}.", given, named))
    elif given or named:
        monitor.note(tr("qc is in {0}, and Vs in m/s.", unit))
    else:
        monitor.warn(
            tr(
                "No unit was given for qc. With a median of {0} it is taken to be in {1}: choose the unit to be sure, "
                "because Vs goes with its square root.",
                readable(median),
                unit,
            )
        )
    if not 3 < median * tonnes < 6000:
        monitor.warn(tr("A median qc of {0} {1} is not that of a soil. Check the unit.", readable(median), unit))
    return unit


@dataclass(frozen=True, eq=False)
class Calibration:
    """The Nkh ``factor`` that fits measured velocities, and the pairs that it rests on.

    ``measured`` are the Vs that have a ``qc`` (t/m²) beside them; ``scatter`` is the deviation of ln Vs.
    """

    measured: Samples
    qc: np.ndarray
    factor: float
    scatter: float


def calibrate(qc: Samples, measured: Samples, soil: Soil, reach: float | None, monitor: Monitor) -> Calibration:
    """Find the Nkh that leaves no bias in ln Vs. ``qc`` is in t/m², and is averaged over the interval of each Vs."""
    if (measured.values <= 0).any():
        monitor.warn(tr("Skipped {0} of Vs of zero or less.", counted(int((measured.values <= 0).sum()), "value")))
    qc, measured = qc.take(qc.values > 0), measured.take(measured.values > 0)
    if len(measured) and np.median(measured.values) < 10:
        raise InputError(tr("The measured Vs is under 10, so it is not in m/s. Convert it first."))
    half = max(vertical_spacing(measured), vertical_spacing(qc), 0.1) / 2
    vs_rows, qc_rows = np.zeros((2, 0), dtype=np.int64)
    if len(qc) and len(measured):
        vs_rows, qc_rows, reach, _ = nearest_pairs(measured, qc, reach, half)
    if len(vs_rows) < 3:
        raise InputError(
            tr(
                "Fewer than 3 measured velocities lie in or beside a sounding, so Nkh cannot be calibrated. Widen the "
                "pairing distance, or leave the measurements out."
            )
        )
    holes = members(qc.hole_index)
    beside = np.empty(len(vs_rows))
    for index, (level, nearest) in enumerate(zip(measured.z[vs_rows], qc_rows)):
        readings = holes[qc.hole_index[nearest]]
        readings = readings[np.abs(qc.z[readings] - level) <= half + 1e-5]
        # A wave averages slowness.
        beside[index] = np.mean(qc.values[readings] ** -0.5) ** -2
    logs = np.log(soil.velocity(beside, 1.0) / measured.values[vs_rows])
    factor = float(np.exp(2 * logs.mean()))
    monitor.note(
        tr(
            "Nkh = {0}, calibrated on {1} within {2} m.",
            readable(factor),
            counted(len(vs_rows), "pair"),
            readable(reach or 0),
        )
    )
    if not soil.factors[0] <= factor <= soil.factors[2]:
        monitor.warn(
            tr(
                "The calibrated Nkh of {0} is outside the range for {1} ({2:g} to {3:g}). The ground is of another "
                "kind, or a unit is wrong.",
                readable(factor),
                soil.label,
                soil.factors[0],
                soil.factors[2],
            )
        )
    _check_exponent(np.log(beside), np.log(measured.values[vs_rows]), monitor)
    return Calibration(measured.take(vs_rows), beside, factor, float(logs.std(ddof=1)))


def _check_exponent(log_qc: np.ndarray, log_velocity: np.ndarray, monitor: Monitor) -> None:
    """Warn if Vs does not go with the root of qc, because Nkh only shifts the formula and cannot mend its slope."""
    if len(log_qc) < 10 or log_qc.std() < 0.05:
        return
    line = linregress(log_qc, log_velocity)
    if abs(line.slope - 0.5) > max(0.1, 3 * line.stderr):
        monitor.warn(
            tr(
                "The measured Vs goes with qc to the power {0:.2f}, and the formula has 0.5. So it is biased in the "
                "softest and the stiffest ground, whatever Nkh is. Cokriging has no such bias.",
                line.slope,
            )
        )


def compare_with_cokriging(
    qc: Samples, measured: Samples, calibration: Calibration, soil: Soil, monitor: Monitor
) -> dict[str, np.ndarray]:
    """Predict the calibration's Vs by each method, hiding one hole's Vs at a time. Kriged values are medians."""
    pairs = calibration.measured
    estimates = {tr("Formula, preset Nkh"): soil.velocity(calibration.qc, soil.factors[1])}
    if pairs.hole_count < 2:
        monitor.warn(tr("Vs was measured in one hole only, so the formula cannot be compared with cokriging."))
        return estimates
    logs = np.log(soil.velocity(calibration.qc, 1.0) / pairs.values)
    sums, counts = np.bincount(pairs.hole_index, logs), np.bincount(pairs.hole_index)
    others = ((logs.sum() - sums) / (len(logs) - counts))[pairs.hole_index]
    estimates[CALIBRATED] = soil.velocity(calibration.qc, np.exp(2 * others))
    quiet = monitor.quiet()
    dense = qc.take(qc.values > 0)
    if 0 < vertical_spacing(dense) < vertical_spacing(measured) / 8:
        dense = composite(dense, vertical_spacing(measured) / 4, monitor=quiet).samples
    for number, (method, secondary) in enumerate((("Kriging", []), (COKRIGING, [dense]))):
        monitor.progress(number / 4)
        try:
            model = fit_by_likelihood(measured, secondary, transform="log", monitor=quiet)
            result = cross_validate(measured, model, secondary, monitor=quiet)
        except InputError as error:
            monitor.warn(tr("A method was left out of the comparison: {0}", error))
            continue
        estimates[method] = result.estimates.median[np.searchsorted(result.samples.rows, pairs.rows)]
    return estimates


def log_errors(estimates: dict[str, np.ndarray], calibration: Calibration | None) -> dict[str, float]:
    """The root mean square error of ln Vs, by method."""
    if calibration is None:
        return {}
    ratios = {name: np.log(velocities / calibration.measured.values) for name, velocities in estimates.items()}
    return {name: float(np.sqrt(np.nanmean(logs**2))) for name, logs in ratios.items()}


def with_overrides(soil: Soil, unit_weight: float | None, eta: float | None) -> Soil:
    """Replace the soil's unit weight (t/m³) and η with those that the user gave."""
    if unit_weight is not None and not 0.8 <= unit_weight <= 3:
        raise InputError(tr("The unit weight is {0:g}. Give it in t/m³, such as 1.2, and not in kN/m³.", unit_weight))
    return replace(soil, unit_weight=unit_weight or soil.unit_weight, eta=eta or soil.eta)
