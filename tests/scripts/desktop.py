"""Desktop QGIS under Xvfb, in a clean profile, running a scenario that stands in for the user."""

import json
import os
import subprocess
from pathlib import Path

from build_zip import build_zip
from headless import PROJECT

_STARTER = """
import sys
sys.path[:0] = {paths!r}
import user
user.play({scenario!r}, {folder!r})
"""


def run_in_desktop(scenario, folder, language="en"):
    """Gives each step's outcome by name: "passed", or a traceback. The plugin is installed from its ZIP."""
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    build_zip(folder).rename(folder / "sitekrige.zip")
    settings = folder / "profiles" / "default" / "QGIS"
    settings.mkdir(parents=True)
    # The profile asks for no news and no updates, so that nothing here touches the network.
    (settings / "QGIS3.ini").write_text(
        f"[locale]\noverrideFlag=true\nuserLocale={language}\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\nplugin_installer\\checkOnStart=false\n"
        "[plugin-manager]\nautomatically-check-for-updates=false\n"
    )
    paths = [str(PROJECT / "tests" / name) for name in ("ui", "scripts", "")]
    (folder / "start.py").write_text(_STARTER.format(paths=paths, scenario=scenario, folder=str(folder)))
    environment = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "QT_", "QGIS_", "VIRTUAL"))
    }
    environment.update(
        HOME=str(folder),
        XDG_RUNTIME_DIR=str(folder),
        PATH="/usr/bin:/bin",
        PYTHONDONTWRITEBYTECODE="1",
        LC_ALL="C.UTF-8",
    )
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24"]
    options = ["--nologo", "--noversioncheck", "--profiles-path", folder, "--code", folder / "start.py"]
    done = subprocess.run([*screen, "qgis", *options], env=environment, capture_output=True, text=True, timeout=900)
    (folder / "qgis.log").write_text(done.stdout + done.stderr)
    outcomes = Path(folder / "outcomes.json")
    return {**(json.loads(outcomes.read_text()) if outcomes.exists() else {}), "exit": done.returncode}
