import os
from pathlib import Path

import numpy as np
import pyproj
import pytest
from windows import forbid_renaming_open_files

from sitekrige.geostat import InputError, read_samples
from sitekrige.geostat.data.files import StagedFiles, staged_file

TABLE = "hole,x,y,depth,qc\n007,500000,2150000,1.5,10\nPeña,500010,2150000,2,NP\nPeña,500010,2150000,3,12.5\n"


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        TABLE.replace("\n", "\r").encode(),
        TABLE.replace(",", ";").encode(),
        TABLE.replace(",", "\t").encode(),
        TABLE.replace(",", "   ").encode(),
        ("Site A, 2020\n\n" + TABLE.replace("qc", "QC") + ",,,,\n").encode(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content, tmp_path):
    (tmp_path / "a.csv").write_bytes(content)
    samples = read_samples(tmp_path / "a.csv", value="qc", hole="hole", depth="depth", crs="EPSG:32614")
    assert (samples.hole_names, samples.values.tolist(), samples.z.tolist()) == (["007", "Peña"], [10, 12.5], [1.5, 3])


@pytest.mark.parametrize(
    ("name", "encoding", "is_warning"),
    [("Ação", "cp1252", False), ("Скважина", "cp1251", True), ("钻孔", "gbk", True), ("Γεώτρηση", "cp1253", True)],
)
def test_a_guessed_code_page_is_logged_and_garbled_names_are_a_warning(name, encoding, is_warning, tmp_path, monitor):
    (tmp_path / "a.csv").write_bytes(TABLE.replace("Peña", name).encode(encoding))
    samples = read_samples(tmp_path / "a.csv", value="qc", hole="hole", depth="depth", monitor=monitor)
    assert samples.values.tolist() == [10, 12.5] and monitor.said("read as Windows-1252", is_warning)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y;qc\n1;2;3,5\n", "line 2: '3,5'"),
        ("x,y,qc\n1,2,3,5\n", "line 2 has 4 values"),
        ("x,y,fs\n1,2,3\n", "no column 'qc'"),
        ("x,y,qc,qc\n1,2,3,4\n", "two columns"),
        ("x,y,qc\n", "no usable sample"),
        ("id,x,y,qc\na,1,2,3\nTotal,1,2,3\n", "line 3 is a summary"),
    ],
)
def test_an_ambiguous_table_is_refused_with_its_cause(text, cause, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_samples(tmp_path / "a.csv", value="qc")


def test_degrees_are_reprojected_to_true_metres(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,v\n-99.0,19.5,1\n-98.99,19.51,2\n")
    samples = read_samples(tmp_path / "a.csv", value="v", crs="EPSG:4326")
    assert samples.crs == "EPSG:32614"
    distance = pyproj.Geod(ellps="WGS84").inv(-99.0, 19.5, -98.99, 19.51)[2]
    assert np.linalg.norm(np.diff(samples.coordinates, axis=0)) == pytest.approx(distance, rel=5e-4)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(KeyError), staged_file(tmp_path / "a.txt") as path:
        path.write_text("half")
        raise KeyError
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old"}


def test_if_one_file_cannot_be_replaced_all_are_put_back(tmp_path, monkeypatch):
    files, replace = StagedFiles(), Path.replace
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text("old")
        files.stage(tmp_path / name).write_text("new")

    def locked(source, target):
        if source == tmp_path / "b.txt":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Close it"):
        files.commit()
    files.discard()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old", "b.txt": "old"}


def test_an_old_file_that_cannot_be_put_back_is_not_discarded(tmp_path, monkeypatch):
    files, replace = StagedFiles(), Path.replace
    (tmp_path / "a.txt").write_text("old")
    files.stage(tmp_path / "a.txt").write_text("new")

    def failing(source, target):
        if target == tmp_path / "a.txt":
            raise OSError(5, "the drive is gone")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(InputError, match="Take them from"):
        files.commit()
    files.discard()
    assert sorted(path.read_text() for path in tmp_path.rglob("a.txt")) == ["new", "old"]


@pytest.mark.parametrize(
    ("name", "stale", "unrelated"),
    [
        ("a.gpkg", ["a.gpkg-wal", "a.gpkg-shm", "a.gpkg-journal"], ["a.qml"]),
        ("a.tif", ["a.tif.aux.xml", "a.tif.ovr", "a.tif.msk", "a.tfw"], ["a.prj", "a.tiff"]),
        ("a.shp", ["a.qix", "a.cpg", "a.prj", "a.sbn", "a.sbx", "a.shp.xml"], ["a.csv", "a.b.prj"]),
        ("a.csv", ["a.csvt"], ["a.prj", "a.dbf"]),
        ("a.gml", ["a.gfs"], ["a.xml"]),
    ],
)
def test_the_old_files_companions_go_with_it(name, stale, unrelated, tmp_path):
    for other in (name, *stale, *unrelated):
        (tmp_path / other).write_text("old")
    with staged_file(tmp_path / name) as path:
        path.write_text("new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        name: "new",
        **dict.fromkeys(unrelated, "old"),
    }


def test_the_staging_folder_is_as_open_to_colleagues_as_any_other(tmp_path):
    """Stands in for Windows, where files take the permissions of the folder that they were made in."""
    previous = os.umask(0o002)
    try:
        with staged_file(tmp_path / "a.txt") as path:
            assert path.parent.stat().st_mode & 0o777 == 0o775
    finally:
        os.umask(previous)


def test_a_denied_folder_is_tried_once(tmp_path, monkeypatch):
    """Emulates Windows, where mkdtemp takes a denial for a name that is in use, and tries another."""
    attempts = []

    def denied(path, *arguments):
        attempts.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    monkeypatch.setattr(Path, "mkdir", lambda path, **options: denied(path))
    with pytest.raises(InputError, match=r"Access is denied\. Choose another folder"):
        StagedFiles().stage(tmp_path / "a.txt")
    assert len(attempts) == 1


def test_a_file_that_is_open_under_emulated_windows_is_refused_before_any_writing(tmp_path, monkeypatch):
    forbid_renaming_open_files(monkeypatch)
    with (tmp_path / "a.csv").open("w"), pytest.raises(InputError, match="Close it"), staged_file(tmp_path / "a.csv"):
        pytest.fail("The work began.")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_missing_folders_are_made_and_go_again_if_nothing_is_written(tmp_path):
    with pytest.raises(KeyError), staged_file(tmp_path / "a" / "b" / "c.txt"):
        raise KeyError
    assert not list(tmp_path.iterdir())
    with staged_file(tmp_path / "a" / "b" / "c.txt") as path:
        path.write_text("new")
    assert (tmp_path / "a" / "b" / "c.txt").read_text() == "new"


def test_a_link_stays_a_link_and_its_file_is_replaced(tmp_path):
    (tmp_path / "real.txt").write_text("old")
    (tmp_path / "link.txt").symlink_to(tmp_path / "real.txt")
    with staged_file(tmp_path / "link.txt") as path:
        path.write_text("new")
    assert (tmp_path / "link.txt").is_symlink() and (tmp_path / "real.txt").read_text() == "new"
