"""The plugin starts without a library, in a new process where nothing of it has been imported yet."""

import subprocess
import sys

import pytest
from headless import plugins_folder

START = """
import sys
from qgis.core import QgsApplication

sys.path.insert(0, sys.argv[1])
sys.modules[sys.argv[2]] = None
application = QgsApplication([], False, sys.argv[3])
application.messageLog().messageReceived.connect(lambda text, tag, level: print(tag, text, flush=True))

import sitekrige

plugin = sitekrige.classFactory(None)
plugin.initProcessing()
plugin.initGui()
plugin.unload()
print("Unloaded", flush=True)
"""


@pytest.mark.parametrize("library", ["scipy", "matplotlib"])
def test_one_message_names_the_missing_library(qgis, library, tmp_path):
    command = [sys.executable, "-B", "-c", START, plugins_folder(), library, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.endswith("Unloaded\n"), done.stderr
    (message,) = [line for line in done.stdout.splitlines() if line.startswith("SiteKrige")]
    assert f"cannot start without {library}." in message and f"apt install python3-{library} " in message
