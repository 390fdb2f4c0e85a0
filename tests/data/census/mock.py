"""A local server with the Bureau's layout, which can be told to misbehave."""

import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import geopandas as gpd
import pandas as pd
import shapely

from elaan.data.demo import write_demo
from tests.data.boundaries.shapes import zipped_shapefile

TABLE = "/adrm/PDB/2019/pdb2019trv6_us.zip"
NEWEST_TABLE = "/adrm/PDB/2026/pdb2026tr.csv"
CONGRESS = "/geo/tiger/GENZ2024/shp/cb_2024_us_cd119_500k.zip"
REFUSAL = b"<html><head><title>Request Rejected</title></head><body>Ask for help.</body></html>"


def shapes_address(state, year=2019, layer="tract"):
    return f"/geo/tiger/GENZ{year}/shp/cb_{year}_{state}_{layer}_500k.zip"


def bureau_files(folder):
    """A small demo under the codes of Colorado, New Mexico and Utah, by address."""
    table_path, shapes_path = write_demo(folder, n_tracts=450)
    table, shapes = pd.read_csv(table_path, dtype=str), gpd.read_parquet(shapes_path)
    for frame, column in ((table, "GIDTR"), (shapes, "GEOID")):
        states = frame[column].str[:2].map({"91": "08", "92": "35", "93": "49"})
        frame[column] = states + frame[column].str[2:]
    text = table.drop(columns="State_name").iloc[:, :14].to_csv(index=False).encode("latin-1")
    with zipfile.ZipFile(folder / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("pdb2019trv6_us.csv", text)
    files = {TABLE: (folder / "table.zip").read_bytes(), "/adrm/PDB/2024/pdb2024tr.csv": text}
    for state in ("us", "08", "35"):
        chosen = shapes if state == "us" else shapes[shapes["GEOID"].str.startswith(state)]
        data = zipped_shapefile(chosen, folder / f"{state}.zip").read_bytes()
        files |= {shapes_address(state, year): data for year in (2019, 2022, 2024)}
    files[NEWEST_TABLE] = text
    files[CONGRESS] = zipped_shapefile(congress(shapes), folder / "cd.zip").read_bytes()
    return files


def congress(tracts):
    """Each state's western and eastern half."""
    rows = []
    for state, own in tracts.groupby(tracts["GEOID"].str[:2]):
        whole, (west, south, east, north) = own.union_all(), own.total_bounds
        for number, edge in enumerate((west, east), 1):
            half = whole & shapely.box(edge, south, (west + east) / 2, north)
            rows.append((state, f"{state}0{number}", f"Congressional District {number}", half))
    return gpd.GeoDataFrame(rows, columns=["STATEFP", "GEOID", "NAMELSAD", "geometry"], crs=4326)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        faults = self.server.faults.get(self.path)
        fault = faults.pop(0) if faults else None
        data = REFUSAL if fault == "refusal" else self.server.files.get(self.path)
        if isinstance(fault, int) or data is None:
            self.send_response(fault or 404)
            if fault == 429:
                self.send_header("Retry-After", str(self.server.retry_after))
            self.end_headers()
            return
        self.send_response(200)
        if fault != "cut unannounced":
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        if fault in ("cut", "cut unannounced"):
            data = data[: data.index(b"\n", len(data) // 2) + 20]
        with suppress(ConnectionError):
            for start in range(0, len(data), 100):
                self.wfile.write(data[start : start + 100])
                if fault == "slow":
                    time.sleep(0.25)

    def log_message(self, *_):
        pass


@contextmanager
def mock_census(files, port=0):
    """`faults[address]` lists what goes wrong with that address's next requests."""
    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        server.files, server.faults, server.asked, server.retry_after = files, {}, [], 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
