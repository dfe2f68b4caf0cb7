import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer


@pytest.mark.parametrize(
    ("band", "limits"), [(1, (2200, 2200)), (2, (0, 1)), (3, (-3, -3)), (4, (10, 20)), (5, (0, 1)), (None, (-3, 2200))]
)
def test_the_legend_spans_the_values_even_of_a_constant_band(band, limits, qgis, tmp_path):
    from sitekrige.processing_provider.styles.rasters import raster_style
    from sitekrige.processing_provider.writers.rasters import write_raster

    values = np.stack([np.broadcast_to(cells, (20, 20)) for cells in (2200, 0, -3, np.linspace(10, 20, 20), np.nan)])
    crs = QgsCoordinateReferenceSystem("EPSG:32614")
    write_raster(tmp_path / "a.tif", values, (0, 1, 0, 0, 0, -1), crs, list("abcde"))
    layer = QgsRasterLayer(str(tmp_path / "a.tif"))
    raster_style(band=band)(layer)
    assert (layer.renderer().classificationMin(), layer.renderer().classificationMax()) == pytest.approx(
        limits, abs=0.1
    )
