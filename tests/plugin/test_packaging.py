"""The ZIP, a clone and the wheel, each tried as a user would get it."""

import configparser
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from build_zip import build_zip
from examples import sounded
from headless import PROJECT, QgisProcess, plugins_folder
from layers import THREE_D, layer_from, line_of, raster_of, run, saved
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
)

from sitekrige.plugin.libraries import installation_advice


@pytest.fixture
def samples(tmp_path):
    return {
        "INPUT": saved(layer_from(sounded(8, np.arange(12.0))[0]), tmp_path / "holes.gpkg"),
        "FIELD": "v",
        **THREE_D,
    }


def repository(folder):
    """A git repository of the files as they are now, committed or not."""
    ignored = shutil.ignore_patterns(".git", "build", "*cache*", "*.egg-info")
    shutil.copytree(PROJECT, folder, ignore=ignored)
    for command in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test"]):
        subprocess.run(["git", *command], cwd=folder, check=True, capture_output=True)
    return folder


def test_the_zip_holds_the_plugin_and_no_more(tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("sitekrige/metadata.txt").decode())
        assert b"GNU GENERAL PUBLIC LICENSE" in archive.read("sitekrige/LICENSE")
    assert all(name.startswith("sitekrige/") for name in names)
    assert not [
        name for name in names if "test" in name or "__pycache__" in name or name.endswith((".sh", ".so", ".pyc"))
    ]
    general = metadata["general"]
    assert (general["hasProcessingProvider"], general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == (
        "yes",
        "3.22",
        "4.99",
    )
    assert f"sitekrige/{general['icon']}" in names
    assert f'version = "{general["version"]}"' in (PROJECT / "pyproject.toml").read_text()


@pytest.mark.parametrize("way", ["zip", "clone"])
def test_the_main_job_runs_in_a_clean_profile(way, samples, tmp_path):
    name = "sitekrige" if way == "zip" else "any_name"
    if way == "zip":
        shutil.unpack_archive(build_zip(tmp_path), tmp_path / "plugins")
    else:
        subprocess.run(["git", "clone", "-q", repository(tmp_path / "source"), tmp_path / "plugins" / name], check=True)
    line = saved(line_of((0, 0), (500, 500)), tmp_path / "line.gpkg")
    outputs = {"OUTPUT": tmp_path / "section.tif", "PLATE": tmp_path / "plate.png"}
    QgisProcess(tmp_path / "home", tmp_path / "plugins", name).run(
        "sitekrige:krige_section", **samples, LINE=line, **outputs
    )
    assert outputs["PLATE"].stat().st_size > 50_000
    np.testing.assert_allclose(
        raster_of(outputs["OUTPUT"]).values,
        raster_of(run("krige_section", **samples, LINE=line)["OUTPUT"]).values,
        atol=1e-4,
    )


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_gives_an_engine_that_kriges_without_qgis(way, tmp_path):
    pip, options = [sys.executable, "-m", "pip", "-q"], ["--no-deps", "--no-build-isolation", "--no-index"]
    source = f"git+{repository(tmp_path / 'source').as_uri()}"
    if way == "wheel":
        subprocess.run([*pip, "wheel", *options, "-w", tmp_path, tmp_path / "source"], check=True)
        (source,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", *options, "--target", tmp_path / "site", source], check=True)
    installed = {path.relative_to(tmp_path / "site/sitekrige") for path in (tmp_path / "site/sitekrige").rglob("*.py")}
    engine = [PROJECT / "__init__.py", PROJECT / "language.py", *(PROJECT / "geostat").rglob("*.py")]
    assert installed == {path.relative_to(PROJECT) for path in engine}
    script = """
import sys
sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "osgeo", "matplotlib"]))
from sitekrige import geostat
samples = geostat.Samples([[x, x * x % 7] for x in range(12)], [x % 5 for x in range(12)])
result = geostat.krige(samples, geostat.fit_model(samples), geostat.Points([[3, 2]]))
print(geostat.__file__, result.estimate.round(6)[0])
from sitekrige.geostat import *
try:
    save_section_plate(None, result, samples, "plate.png")
except ImportError as error:
    print("sitekrige[plates]" in str(error))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "site", env={}, capture_output=True, text=True)
    assert done.stdout.split() == [str(tmp_path / "site/sitekrige/geostat/__init__.py"), "3.0", "True"], done.stderr
    script = "import sys, sitekrige.geostat; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "site", env={}, check=True)


def test_a_designer_model_from_trend_to_kriging_runs_in_qgis_process(qgis, samples, tmp_path):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("chain", "tests")
    model.addModelParameter(QgsProcessingParameterFeatureSource("holes", "Holes"), QgsProcessingModelParameter("holes"))
    residuals = source.fromChildOutput("fit_trend", "OUTPUT")
    steps = {
        "fit_trend": ({"INPUT": source.fromModelParameter("holes")}, "OUTPUT"),
        "correlogram": ({"INPUT": residuals, "FIELD": "residual", "TREND": 1}, "REPORT"),
        "fit_model": ({"INPUT": residuals}, "OUTPUT"),
        "krige_grid": (
            {"INPUT": residuals, "MODEL": source.fromChildOutput("fit_model", "OUTPUT"), "Z_LEVEL": 4},
            "OUTPUT",
        ),
    }
    for name, (parameters, result) in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"sitekrige:{name}")
        child.setChildId(name)
        for key, value in {"FIELD": "v", **THREE_D, **parameters}.items():
            child.addParameterSources(key, [value if isinstance(value, source) else source.fromStaticValue(value)])
        if name in ("correlogram", "krige_grid"):
            output = QgsProcessingModelOutput(f"{name}_result", f"{name}_result")
            output.setChildId(name)
            output.setChildOutputName(result)
            child.setModelOutputs({f"{name}_result": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "chain.model3"))
    files = {"correlogram": tmp_path / "c.html", "krige_grid": tmp_path / "map.tif"}
    destinations = {
        definition.name(): path
        for definition in model.destinationParameterDefinitions()
        for name, path in files.items()
        if name in definition.name()
    }
    QgisProcess(tmp_path / "home", plugins_folder()).run(
        tmp_path / "chain.model3", holes=samples["INPUT"], **destinations
    )
    assert "Correlograms of residual" in files["correlogram"].read_text()
    np.testing.assert_allclose(
        raster_of(files["krige_grid"]).values,
        raster_of(run("krige_grid", **samples, Z_LEVEL=4)["OUTPUT"]).values,
        atol=1e-4,
    )


def test_without_a_library_the_plugin_still_loads_and_says_once_what_to_install(qgis, monkeypatch):
    import sitekrige

    messages = []
    QgsApplication.messageLog().messageReceived.connect(
        lambda text, tag, level: messages.append(text) if tag == "SiteKrige" else None
    )
    monkeypatch.setitem(sys.modules, "scipy.linalg", None)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    plugin = sitekrige.classFactory(None)
    plugin.initProcessing()
    plugin.initGui()
    plugin.unload()
    assert len(messages) == 1 and "apt install python3-scipy python3-matplotlib" in messages[0]
    assert "OSGeo4W" in installation_advice(["scipy"], "win32")


def test_the_plugin_unloads_and_loads_again(qgis):
    registry, plugin = QgsApplication.processingRegistry(), qgis[1]
    plugin.unload()
    assert registry.algorithmById("sitekrige:krige_grid") is None
    plugin.initGui()
    assert registry.algorithmById("sitekrige:krige_grid") is not None
