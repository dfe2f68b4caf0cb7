"""What the panel's tasks compute. Nothing here touches a widget or the project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...geostat.data import Estimates, staged_file
from ...geostat.errors import CancelledError, InputError
from ...geostat.exploration import Correlograms, curves_under, suited_transform
from ...geostat.kriging import Kriger, gathered, predict
from ...geostat.models import Model, in_units_of, load_model, require_fit_for
from ...geostat.reports.drawing import estimate_panels, new_figure, png_bytes
from ...geostat.reports.plates import HEIGHT, WIDTH, draw_plate, model_notes, previews
from ...geostat.targets import Profile, Section, Targets
from ...geostat.validation import cross_validate, verdict
from ...language import tr
from ...processing_provider.framework import FITTING, Run
from ...processing_provider.parameters import (
    Site,
    ground_of,
    levels_of,
    model_for,
    note_air,
    plate_of,
    read_site,
    section_of,
    warn_if_far,
)
from ...processing_provider.writers import estimate_columns
from .inputs import PanelInputs

Messages = list[tuple[str, bool]]


@dataclass(frozen=True, eq=False)
class Data:
    selection: PanelInputs
    site: Site
    suits_log: bool
    messages: Messages


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    curves: Correlograms | None
    messages: Messages


@dataclass(frozen=True, eq=False)
class Result:
    """``preview`` draws it for the screen, and ``sheet`` on a page of ``inches``."""

    title: str
    targets: Any
    estimates: Estimates
    preview: Callable[[Any], Any]
    sheet: Callable[[Any], Any]
    inches: tuple[float, float]
    messages: Messages

    def figure(self) -> Any:
        return new_figure(self.inches[1], self.inches[0], managed=not isinstance(self.targets, Section))

    def table(self) -> pd.DataFrame:
        known = np.isfinite(self.estimates.estimate)
        rows, columns = np.nonzero(known)
        if isinstance(self.targets, Section):
            where = {"chainage": self.targets.chainages[columns], "elevation": self.targets.elevations[rows]}
            x, y = self.targets.positions[columns].T
        else:
            where, (x, y) = {self.targets.vertical: self.targets.levels[columns]}, self.targets.positions[rows].T
        return pd.DataFrame({"x": x, "y": y, **where, **estimate_columns(self.estimates, known)})


def read_data(selection: PanelInputs, feedback: Any) -> Data:
    run = selection.run(feedback)
    site = read_site(run, lambda count: 0.0)
    return Data(selection, site, suited_transform(site.samples) == "log", run.monitor.messages)


def fit(data: Data, path: str | None, feedback: Any) -> Fit:
    """The automatic model, or else the one in a file; and the experimental curves to draw it over."""
    run, site = data.selection.run(feedback), data.site
    run.expect(FITTING + 1)
    model = load_model(path) if path else model_for(run, site, None, run.stage(FITTING))
    require_fit_for(model, site.variables)
    model = in_units_of(model, site.variables, run.monitor)
    return Fit(model, curves_under(model, site.variables, run.monitor), run.monitor.messages)


def score(data: Data, model: Model, feedback: Any) -> tuple[str, float]:
    """The validation in a sentence, and its error in the model's units."""
    site = data.site
    result = cross_validate(site.samples, model, site.secondary, monitor=data.selection.run(feedback).monitor)
    return verdict(result), result.rmse_transformed


def section(data: Data, model: Model, points: np.ndarray, crs: Any, feedback: Any) -> Result:
    run, site = data.selection.run(feedback), data.site
    targets = section_of(run, site, _placed(run, site, points, crs))
    kriger, estimates = _kriged(run, site, model, targets)
    name, samples = site.samples.label, kriger.prepared[0].given
    panels = estimate_panels(vars(estimates), name, model.variables[0].transform == "log")
    plate = plate_of(run, targets, panels, samples, name, model_notes(kriger))
    drawings = partial(previews.draw_section, plate=plate), partial(draw_plate, plate=plate)
    return Result(plate.title, targets, estimates, *drawings, (WIDTH, HEIGHT), run.monitor.messages)


def borehole(data: Data, model: Model, points: np.ndarray, crs: Any, feedback: Any) -> Result:
    run, site = data.selection.run(feedback), data.site
    position = _placed(run, site, points, crs)
    targets = Profile(position, ground=ground_of(run, site, position), **levels_of(run, site, count=150))
    note_air(run, site, targets)
    estimates, logarithmic = _kriged(run, site, model, targets)[1], model.variables[0].transform == "log"
    draw = partial(
        previews.draw_borehole, profile=targets, estimates=estimates, name=site.samples.label, logarithmic=logarithmic
    )
    return Result(
        tr("Virtual borehole: {0}", site.samples.label),
        targets,
        estimates,
        draw,
        draw,
        (3.5, 7.0),
        run.monitor.messages,
    )


def _placed(run: Run, site: Site, points: np.ndarray, crs: Any) -> np.ndarray:
    # A project with no CRS shows each layer in its own.
    placed = site.frame.using(run).into(points, crs if crs.isValid() else site.frame.source_crs, tr("The map"))
    warn_if_far(run, site, placed)
    return placed


def _kriged(run: Run, site: Site, model: Model, targets: Targets) -> tuple[Kriger, Estimates]:
    kriger = Kriger(site.variables, model, run.monitor)
    return kriger, gathered(predict(kriger, site.within(targets), run.monitor), targets)


def picture(
    draw: Callable[[Any], Any], width: int, height: int, scale: float, feedback: Any
) -> tuple[bytes, list[tuple[float, ...]]]:
    """A PNG for so many logical pixels, and the left, bottom, width and height of any axes, as shares of it."""
    with new_figure(max(height, 160) / 90, max(width, 160) / 90) as figure:
        axes = draw(figure) or []
        return png_bytes(figure, 90 * scale), [own.get_position().bounds for own in axes]


def sheet_picture(result: Result, feedback: Any) -> bytes:
    with result.figure() as figure:
        result.sheet(figure)
        return png_bytes(figure, 300)


def export(result: Result, path: Path, feedback: Any) -> Path:
    if path.suffix.lower() not in (".png", ".pdf", ".svg", ".csv"):
        raise InputError(tr("The file's name must end in .png, .pdf, .svg or .csv. Rename it."))
    with staged_file(path) as staged:
        if path.suffix.lower() == ".csv":
            result.table().to_csv(staged, index=False, float_format="%.10g")
        else:
            with result.figure() as figure:
                result.sheet(figure)
                figure.savefig(staged, dpi=200)
        if feedback.isCanceled():
            raise CancelledError
    return path
