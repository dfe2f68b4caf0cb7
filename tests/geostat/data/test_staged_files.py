import os
from pathlib import Path

import pytest
from windows import forbid_renaming_open_files

from sitekrige.geostat import InputError
from sitekrige.geostat.data.staged_files import StagedFiles, staged_file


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
