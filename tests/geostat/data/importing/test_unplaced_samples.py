"""An import in which no sample matches a collar. With pyarrow, pandas gives such an empty table columns of text."""

from sitekrige.geostat.data.importing.reading import import_boreholes

FILES = {
    "collars.csv": "hole_id,x,y,ground_elevation\nA,1000,2000,5\nB,1010,2000,6\n",
    "samples.csv": "hole_id,depth,qc\nZ,1,2\nZ,2,3\n",
    "strata.csv": "hole_id,top,base,unit\nA,0,1,clay\nA,1,3,sand\n",
}


def test_the_strata_are_kept_and_the_samples_reported(tmp_path, monitor):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    boreholes = import_boreholes([tmp_path / name for name in FILES], crs="EPSG:27700", monitor=monitor)
    assert (len(boreholes.samples), len(boreholes.strata)) == (0, 2)
    assert boreholes.findings == (("Holes with no collar", "2 rows of samples left out, in Z."),)
