"""Builds the installable plugin. Usage: build_zip.py FOLDER"""

import configparser
import sys
import zipfile
from pathlib import Path

from headless import PROJECT

FILES = ("__init__.py", "language.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("plugin", "ui", "processing_provider", "geostat", "docs")
KINDS = (".py", ".svg", ".md", ".png", ".model3", ".po")


def build_zip(folder):
    metadata = configparser.ConfigParser()
    metadata.read(PROJECT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"sitekrige-{metadata['general']['version']}.zip"
    sources = [PROJECT / name for name in FILES]
    sources += sorted(file for name in FOLDERS for file in (PROJECT / name).rglob("*") if file.suffix in KINDS)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for source in sources:
            archive.write(source, Path("sitekrige", source.relative_to(PROJECT)))
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
