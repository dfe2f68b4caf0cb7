import numpy as np
import pyproj
import pytest

from sitekrige.geostat import InputError, read_samples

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
        ('"Site A, 2020\n' + TABLE.replace("007,", '"007" ,')).encode(),
        TABLE.replace(",", " ").replace("\n", " (dry) \n").encode(),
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
