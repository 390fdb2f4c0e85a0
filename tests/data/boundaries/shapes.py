"""Small boundary files, and tables to match them with."""

import zipfile
from types import SimpleNamespace

import geopandas as gpd
import pandas as pd
import shapely


def tract_ids(county="09001", n=20):
    return [f"{county}{i + 101:04d}00" for i in range(n)]


def squares(geoids, field="GEOID"):
    boxes = [shapely.box(-73 + i / 64, 41.5, -73 + (i + 1) / 64, 41.75) for i in range(len(geoids))]
    return gpd.GeoDataFrame({field: geoids}, geometry=boxes, crs=4326)


def table_of(geoids, area="tract"):
    tracts = pd.DataFrame({"GEOID": sorted(geoids), "actual": 70.0, "households": 900.0})
    return SimpleNamespace(tracts=tracts, area=area)


def zipped_shapefile(frame, path):
    folder = path.with_suffix(".parts")
    folder.mkdir()
    frame.to_file(folder / f"{path.stem}.shp")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in folder.iterdir():
            archive.write(part, f"inside/{part.name}")
    return path


def as_kml(frame):
    placemarks = "".join(
        f'<Placemark><ExtendedData><Data name="GEOID"><value>{geoid}</value></Data></ExtendedData>'
        "<Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{x},{y},0" for x, y in shape.exterior.coords)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for geoid, shape in zip(frame["GEOID"], frame.geometry, strict=True)
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{placemarks}</Document></kml>'
