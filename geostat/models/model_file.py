"""Models as JSON files. The format is described in docs/model-file.md."""

from __future__ import annotations

import difflib
import json
import math
import os
from dataclasses import MISSING, fields
from typing import Any

from ...language import tr
from ..data import read_text, staged_file
from ..errors import InputError
from .calibration import Calibration
from .model import Model, Variable
from .structure import Structure

FORMAT = "sitekrige-model"
VERSION = 2
_REQUIRED_KEYS = ("format", "version", "variables", "structures")
# In a file of version 1 these are only details, as they were when it was written.
_KEYS_OF_VERSION_2 = ("follows", "calibration")
# People may annotate an entry. Any other unknown key is refused, because a mistyped one would be silently ignored.
_FREE_KEYS = ("comment", "description", "label", "note", "unit", "units")
_UNIT_KEYS = ("unit", "units")


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file. An existing file is replaced only once the new one is complete.

    Parameters
    ----------
    model
        The model to save, with its details.
    path
        Where to write it, usually ending in ``.json``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.json")
    ...     save_model(Model([Variable("qc")], [Structure("spherical", 2.0, [80])]), path)
    ...     json.loads(path.read_text())["structures"]
    [{'type': 'spherical', 'sill': [[2.0]], 'ranges': [80.0]}]
    """
    with staged_file(path) as staged:
        staged.write_text(model_text(model), encoding="utf-8")


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file. A fault in it raises ``InputError``, naming the key.

    Parameters
    ----------
    path
        A file made by ``save_model``, Fit model or Define model, or written by hand.

    Returns
    -------
    Model
        The model, with the file's other keys in its ``details``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.json")
    ...     save_model(Model([Variable("qc")], [Structure("spherical", 2.0, [80])]), path)
    ...     load_model(path).structures[0].ranges
    (80.0,)
    """
    text = read_text(path)
    try:
        return _from_document(json.loads(text, object_pairs_hook=_without_repeats))
    except InputError as error:
        raise InputError(tr("Model file {0}: {1}", path, error)) from error
    except (ValueError, RecursionError, OverflowError) as error:
        raise InputError(
            tr("Model file {0} is not valid JSON: {1}. Correct it, or fit the model again.", path, error)
        ) from error


def model_text(model: Model) -> str:
    """Write a model as JSON, with one line for each variable and structure so that it is easy to edit.

    A model that needs nothing of version 2 is written as version 1, which every release reads.
    """
    additions = {"follows": model.follows, "calibration": model.calibration and model.calibration.as_entry()}
    is_textbook = not (any(additions.values()) or any(variable.levels_off for variable in model.variables))
    reserved = _REQUIRED_KEYS if is_textbook else _REQUIRED_KEYS + _KEYS_OF_VERSION_2
    document = {
        "format": FORMAT,
        "version": 1 if is_textbook else VERSION,
        "variables": [_entry(variable, always=("name", "transform", "trend")) for variable in model.variables],
        "structures": [
            _entry(structure, always=("azimuth",) if len(structure.ranges) > 1 else ())
            for structure in model.structures
        ],
        **{key: value for key, value in model.details.items() if key not in reserved},
        **{key: value for key, value in additions.items() if value},
    }
    lines = []
    for key, value in _finite(document).items():
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join("    " + json.dumps(item, ensure_ascii=False) for item in value) + "\n  ]"
        else:
            text = json.dumps(value, ensure_ascii=False)
        lines.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _entry(item: Variable | Structure, always: tuple[str, ...]) -> dict[str, Any]:
    """List the fields that differ from their defaults, and those that are always written."""
    values = {field: getattr(item, field.name) for field in fields(item)}
    return {field.name: value for field, value in values.items() if field.name in always or value != field.default}


def _finite(value: Any) -> Any:
    """Replace infinities with None, because JSON has no way to write them."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(tr("'{0}' is given twice in one entry. Remove one.", key))
        result[key] = value
    return result


def _from_document(document: Any) -> Model:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(tr("'format' must be \"{0}\". Choose a file made by Fit model or Define model.", FORMAT))
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, (int, float)) or not version >= 1:
        raise InputError(tr("'version' is {0!r}. Set it to {1}.", version, VERSION))
    if version > VERSION:
        raise InputError(
            tr("'version' is {0}, newer than this SiteKrige reads ({1}). Update the plugin.", version, VERSION)
        )
    reserved = _REQUIRED_KEYS if version < 2 else _REQUIRED_KEYS + _KEYS_OF_VERSION_2
    additions = {} if version < 2 else document
    return Model(
        _read_entries(document, "variables", Variable),
        _read_entries(document, "structures", Structure),
        {key: value for key, value in document.items() if key not in reserved},
        additions.get("follows"),
        Calibration.from_entry(additions.get("calibration")),
    )


def _read_entries(document: dict[str, Any], key: str, kind: Any) -> list[Any]:
    """Build the variables or the structures that a document lists under a key."""
    entries = document.get(key)
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(tr("'{0}' must be a list of entries in braces.", key))
    known = [field.name for field in fields(kind)]
    built = []
    for index, entry in enumerate(entries):
        try:
            for name in entry:
                if name not in known and name not in _FREE_KEYS:
                    suggestions = difflib.get_close_matches(name, known, 1) or known
                    raise InputError(tr("'{0}' is not a known key. Use: {1}.", name, ", ".join(suggestions)))
            for field in fields(kind):
                if field.default is MISSING and field.name not in entry:
                    raise InputError(tr("'{0}' is missing. Add it.", field.name))
            values = {name: value for name, value in entry.items() if name in known}
            if kind is Variable:
                # Both keys began as free annotations, so they may hold anything.
                values["unit"] = next((entry[name] for name in _UNIT_KEYS if isinstance(entry.get(name), str)), None)
            built.append(kind(**values))
        except InputError as error:
            raise InputError(f"{key}[{index}]: {error}") from error
    return built
