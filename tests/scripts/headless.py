"""The checkout as a plugin called sitekrige, whatever its folder's name, in a clean headless QGIS profile."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
# QGIS's own programs load this library before Python starts, and numpy then multiplies with it.
AS_IN_QGIS = {"LD_PRELOAD": "libgslcblas.so.0"}


@cache
def scratch():
    folder = Path(tempfile.mkdtemp(prefix="sitekrige-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def plugins_folder():
    """A folder that holds the checkout under the name sitekrige. It is put on the import path."""
    folder = scratch() / "plugins"
    folder.mkdir()
    (folder / "sitekrige").symlink_to(PROJECT)
    sys.path.insert(0, str(folder))
    return folder


def profile_environment(home):
    home.mkdir(parents=True, exist_ok=True, mode=0o700)
    return {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(home), "XDG_RUNTIME_DIR": str(home)}


@cache
def start_qgis():
    """QGIS in this process, with Processing and the plugin loaded as QGIS would load them."""
    platform = os.environ.get("QT_QPA_PLATFORM", "offscreen")
    os.environ.update(profile_environment(scratch() / "profile"), QT_QPA_PLATFORM=platform)
    plugins_folder()
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    import sitekrige

    Processing.initialize()
    plugin = sitekrige.classFactory(None)
    plugin.initProcessing()
    return application, plugin


class QgisProcess:
    """The qgis_process command, in a new profile under ``home`` that has the plugins of ``plugins``."""

    # Debian 12's wrapper script passes an option that the program refuses.
    program = shutil.which("qgis_process.bin") or "qgis_process"

    def __init__(self, home, plugins, name="sitekrige", **variables):
        inherited = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "VIRTUAL_ENV")}
        # QGIS takes its Python from the first on the path, and a venv's would hide faults in the installed plugin.
        overrides = {"QGIS_PLUGINPATH": str(plugins), "PATH": "/usr/bin:/bin", "PYTHONDONTWRITEBYTECODE": "1"}
        self.environment = {**inherited, **profile_environment(home), "HOME": str(home), **overrides, **variables}
        self.call("plugins", "enable", name)

    def call(self, *arguments):
        done = subprocess.run(
            [self.program, *map(str, arguments)], env=self.environment, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"qgis_process {' '.join(map(str, arguments))} failed:\n{done.stdout}\n{done.stderr}")
        return done

    def run(self, algorithm, **parameters):
        done = self.call("run", algorithm, "--json", "--", *(f"{key}={value}" for key, value in parameters.items()))
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]
