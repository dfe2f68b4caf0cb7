import os
import sys

import pytest
from headless import PROJECT, plugins_folder, start_qgis

plugins_folder()
# Debian's pyproj looks for its data under the prefix, which in a venv is the wrong place.
os.environ.setdefault("PROJ_DATA", "/usr/share/proj")


class SkipWhatNeedsQgis:
    """An import hook that skips any test, or file of tests, at the moment that it reaches for QGIS or GDAL."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in ("qgis", "osgeo"):
            pytest.skip("It needs QGIS.", allow_module_level=True)


def pytest_addoption(parser):
    parser.addoption("--without-qgis", action="store_true", help="skip the tests that need QGIS or GDAL")


def pytest_configure(config):
    if config.getoption("--without-qgis"):
        sys.meta_path.insert(0, SkipWhatNeedsQgis)


@pytest.fixture(scope="session")
def qgis():
    return start_qgis()


@pytest.fixture(scope="session")
def real_data():
    folder = PROJECT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"The real sites are not in {folder}.")
    return folder


@pytest.fixture
def monitor():
    from sitekrige.geostat import Monitor

    class Listener(Monitor):
        def said(self, text, warning=None):
            return any(text in message and warning in (None, is_warning) for message, is_warning in self.messages)

    return Listener(on_warning=lambda text: None)


@pytest.fixture
def cluster(tmp_path):
    """The address of a real Dask scheduler with two worker processes, all on the loopback interface."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    listeners = {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options, **listeners) as local_cluster:
        yield local_cluster.scheduler_address
