"""The plugin repository's scans, and the spellings that Qt 6 needs."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from build_zip import build_zip
from catalogue import SOURCES


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    archive = build_zip(folder)
    assert archive.stat().st_size < 25_000_000
    shutil.unpack_archive(archive, folder)
    return folder / "sitekrige"


def scan(folder, *command):
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True, text=True)
    return json.loads(done.stdout)


def test_bandit_finds_nothing_even_with_no_exemption(unpacked):
    found = scan(unpacked, "bandit", "--quiet", "--recursive", "--ignore-nosec", "--format", "json", ".")
    assert found["metrics"]["_totals"]["loc"] > 10_000 and found["results"] == found["errors"] == []


def test_no_secret_is_found(unpacked):
    found = scan(unpacked, "detect_secrets", "scan", "--all-files", "--no-verify")
    assert found["plugins_used"] and found["results"] == {}


def unscoped_enums(text):
    """Such as Qt.AlignLeft, which Qt 6 knows only as Qt.AlignmentFlag.AlignLeft."""
    from qgis import core, gui
    from qgis.PyQt import QtCore, QtGui, QtWidgets

    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id != "QVariant":
            owners = [getattr(module, node.value.id, None) for module in (core, gui, QtCore, QtGui, QtWidgets)]
            members = [getattr(owner, node.attr, None) for owner in owners if isinstance(owner, type)]
            if any(isinstance(member, int) and type(member) is not int for member in members):
                yield f"{node.value.id}.{node.attr}"


def test_enums_are_scoped_and_nothing_that_qt6_dropped_is_used():
    assert list(unscoped_enums("Qt.AlignLeft, Qt.Key.Key_Up, QgsWkbTypes.Point")) == [
        "Qt.AlignLeft",
        "QgsWkbTypes.Point",
    ]
    dropped = re.compile(
        r"exec_\(|QRegExp|QDesktopWidget|QVariant\.Type|QVariant\(|\.globalPos\(|event\.[xy]\(|MidButton"
    )
    for path in SOURCES:
        text = path.read_text(encoding="utf-8")
        assert list(unscoped_enums(text)) == dropped.findall(text) == [], path


def test_the_widgets_run_under_pyqt6():
    script = Path(__file__).parents[1] / "ui" / "under_qt6.py"
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.startswith("Ran under Qt 6."), done.stderr
