"""A section plate in one call, for scripts."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....language import tr
from ...data import Estimates, Samples
from ...errors import InputError
from ...targets import Section
from ..drawing import coloured_estimates
from .plate import Plate
from .section_holes import default_corridor
from .section_plate import default_exaggeration, save_plate


def save_section_plate(
    section: Section,
    estimates: Estimates,
    samples: Samples,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    notes: Sequence[str] = (),
    logarithmic: bool = False,
    exaggeration: float | None = None,
    corridor: float | None = None,
) -> None:
    """Draw a kriged section as a finished A4 plate: the estimate, its standard deviation, the holes and a plan.

    It needs matplotlib, which the extra ``plates`` installs.

    Parameters
    ----------
    section, estimates
        The targets, and what ``krige`` gave for them.
    samples
        The samples that were kriged. The holes near the line are drawn with their measurements.
    path
        A .png, .pdf or .svg file, which is replaced if it exists.
    title
        By default it names the variable.
    notes
        Lines to print under the section.
    logarithmic
        Whether the colours follow a logarithmic scale, which suits a model with the log transform.
    exaggeration
        The vertical exaggeration. By default a round figure that fills the plate.
    corridor
        Holes within this many metres of the line are drawn. By default about the spacing of the holes.

    Returns
    -------
    None
        The plate is in the file.

    Examples
    --------
    >>> from sitekrige.geostat import Model, Structure, Variable, krige
    >>> samples = Samples([[x, 0, z] for x in (0, 50) for z in (1, 2, 3)], [1, 2, 3, 2, 3, 5], name="qc")
    >>> model = Model([Variable("qc")], [Structure("exponential", 1.0, [80, 80, 2])])
    >>> section = Section([(0, 0), (50, 0)], step=5, depths=(0, 4, 0.5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_section_plate(section, krige(samples, model, section), samples, Path(folder, "qc.pdf"))
    ...     Path(folder, "qc.pdf").read_bytes()[:4]
    b'%PDF'
    """
    path = Path(path)
    if path.suffix.lower() not in (".png", ".pdf", ".svg") or not path.parent.is_dir():
        raise InputError(
            tr("A plate cannot be saved as {0}. Give a .png, .pdf or .svg file in a folder that exists.", path)
        )
    if not isinstance(section, Section) or estimates.estimate.shape != section.shape:
        raise InputError(tr("The estimates are not those of this section. Give the Section that was kriged."))
    if not np.isfinite(estimates.estimate).any():
        raise InputError(tr("The section is empty. Check that its levels lie below the ground."))
    if not all(size is None or 0 < size < math.inf for size in (exaggeration, corridor)):
        raise InputError(tr("The exaggeration and the corridor must be above zero. Correct them."))
    colour_fields = coloured_estimates(vars(estimates), samples.label, logarithmic)
    plate = Plate(
        section,
        colour_fields,
        samples,
        title or tr("Section A–A′: {0}", samples.label),
        [notes] if isinstance(notes, str) else list(notes),
        exaggeration or default_exaggeration(section, len(colour_fields)),
        corridor or default_corridor(section, samples),
    )
    # It is drawn aside, so that a failure leaves no half-written file.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        save_plate(plate, draft)
        draft.replace(path)
