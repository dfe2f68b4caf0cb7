"""The manual's examples, run as they are printed."""

import re
import subprocess

from headless import PROJECT, QgisProcess, plugins_folder

DOCS = PROJECT / "docs"


def examples(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def run_commands(page, folder):
    """In ``folder``, with a clean profile."""
    qgis = QgisProcess(folder / "home", plugins_folder())
    if "plugins enable" in "".join(examples(page, "sh")):
        qgis.call("plugins", "disable", "sitekrige")
    script = "\n".join([f'qgis_process() {{ command {qgis.program} "$@"; }}', *examples(page, "sh")])
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=qgis.environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"A command of {page} failed:\n{done.stdout}\n{done.stderr}")
