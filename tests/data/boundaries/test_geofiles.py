import geopandas as gpd
import numpy as np
import pytest
import shapely

from elaan.data.boundaries.geofiles import read_layers
from elaan.data.boundaries.outlines import in_degrees
from tests.data.boundaries.shapes import zipped_shapefile

PLACES = [(-77.03, 38.9), (-76.99, 38.85)]
SITES = gpd.GeoDataFrame({"Name": ["Main", "Añil"]}, geometry=shapely.points(PLACES), crs=4326)


@pytest.mark.parametrize("form", ["GeoJSON", "KML", "GPKG", "zip"])
def test_points_come_with_their_names(tmp_path, form):
    path, sites = tmp_path / f"sites.{form.lower()}", SITES.to_crs(26985)
    zipped_shapefile(sites, path) if form == "zip" else sites.to_file(path, driver=form)
    (layer,) = read_layers(path)
    assert layer.frame.rename(columns=str.lower)["name"].tolist() == ["Main", "Añil"]
    points, _ = in_degrees(layer.frame.geometry, layer.name)
    np.testing.assert_allclose(shapely.get_coordinates(points), PLACES, atol=1e-4)
