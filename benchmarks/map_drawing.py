"""The national map's first draw and recolour, beside Plotly's stock choropleth.

Both are Dash pages, served compressed on loopback to a fresh Chromium with software WebGL, and a
time ends when the pixels can be read back. The first draw starts when Plotly creates the map, and
includes fetching the geometry; the page load starts at the address bar, and adds the scripts.
ELAAN's page is the whole dashboard, from a server just started. The stock map is favoured: its page
holds nothing else, its GeoJSON is simplified to 500 m, and its recolour asks nothing of the server.
"""

import gzip
import statistics
import sys
import time

import psutil
import shapely
from dash import Dash, dcc
from flask import Response

from benchmarks.harness import national_study_path, record
from benchmarks.serving import served, wait_until_idle
from elaan.study.storage import load_study
from tests.browser.driving import Visitor, find_chromium, launch_chromium, serving

STOCK_TOLERANCE = 0.005  # degrees, about 500 m
STEPS, STOCK_STEPS = 7, 2

HELPERS = """
window.until = async (test) => { while (!test()) await new Promise((go) => setTimeout(go, 5)); };
window.plot = () => document.querySelector(".js-plotly-plot");
window.mapOf = () => plot()?._fullLayout?.map?._subplot?.map;
window.flush = () => {
    const gl = mapOf().getCanvas().getContext("webgl2");
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    window.flushed = performance.now();
};
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
    if (kind === "webgl2") window.plotted ??= performance.now();
    return getContext.call(this, kind, ...options);
};
window.stockIsDrawn = () =>
    mapOf()?.loaded() && mapOf().getLayersOrder().some((id) => id.endsWith("-fill"));
"""
OUR_DRAW = "async () => { await until(() => window.elaan?.settled?.() && mapOf()); flush(); }"
OUR_STEP = """async (size) => {
    const drawn = mapOf().once("render");
    elaan.go({ size });
    await drawn;
    await until(elaan.settled);
    flush();
}"""
STOCK_DRAW = "async () => { await until(stockIsDrawn); flush(); }"
STOCK_STEP = """async (z) => {
    await Plotly.restyle(plot(), { z: [JSON.parse(z)] });
    await until(stockIsDrawn);
    flush();
}"""


def stock_app(study):
    shapes = shapely.simplify(study.geography.shapes, STOCK_TOLERANCE)
    features = ",".join(
        f'{{"type":"Feature","id":{row},"geometry":{geometry}}}'
        for row, geometry in enumerate(
            shapely.to_geojson(shapely.transform(shapes, lambda points: points.round(4)))
        )
        if geometry
    )
    geojson = gzip.compress(f'{{"type":"FeatureCollection","features":[{features}]}}'.encode(), 3)
    trace = {
        "type": "choroplethmap",
        "geojson": "/tracts.json",
        "locations": list(range(len(shapes))),
        "z": study.at().predicted.round(1).tolist(),
        "marker": {"line": {"width": 0}},
    }
    view = {"style": "white-bg", "center": {"lon": -96, "lat": 38}, "zoom": 3.4}
    layout = {"map": view, "height": 520, "margin": dict.fromkeys("lrtb", 0)}
    app = Dash("stock", compress=True, include_assets_files=False)
    app.layout = dcc.Graph(figure={"data": [trace], "layout": layout})
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    app.server.add_url_rule("/tracts.json", "tracts", lambda: Response(geojson, headers=headers))
    return app


def timed(action, *arguments):
    """Seconds on the clock, and of processor time in the browser and the server together."""

    def used():
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        return {each.pid: sum(each.cpu_times()[:2]) for each in family if each.is_running()}

    before, start = used(), time.perf_counter()
    action(*arguments)
    seconds = time.perf_counter() - start
    return seconds, sum(spent - before.get(pid, 0) for pid, spent in used().items())


def measure(url, draw, step, arguments, address=""):
    with launch_chromium(find_chromium() or sys.exit("Chromium is not on PATH.")) as browser:
        visitor = Visitor(browser, url)
        page = visitor.page
        page.add_init_script(HELPERS)
        load = timed(lambda: (page.goto(url + address, wait_until="commit"), page.evaluate(draw)))
        first_draw = page.evaluate("(flushed - plotted) / 1000")
        page.wait_for_timeout(1000)
        requests = []
        page.context.on("requestfinished", lambda request: requests.append(request))
        steps = [timed(page.evaluate, step, argument) for argument in arguments]
        sent = sum(request.sizes()["responseBodySize"] for request in requests)
        return {
            "first_draw_s": round(first_draw, 2),
            "page_load_s": round(load[0], 2),
            "page_load_cpu_s": round(load[1], 2),
            "recolour_s": round(statistics.median(seconds for seconds, _ in steps), 3),
            "recolour_cpu_s": round(statistics.median(cpu for _, cpu in steps), 3),
            "kb_a_step": round(sent / len(steps) / 1000),
            "geometry_requests_in_steps": sum("/_map/" in request.url for request in requests),
            "problems": visitor.problems,
        }


def main():
    study = load_study(national_study_path())
    points = study.paths[study.opening_structure].points
    chosen = [i * (len(points) - 1) // (STEPS + 1) for i in range(1, STEPS + 1)]
    with served(national_study_path()) as (url, server):
        wait_until_idle(server)  # It cuts the first tiles as it starts.
        ours = measure(url, OUR_DRAW, OUR_STEP, [points[i].n_effects for i in chosen])
    colours = [
        str(study.at(study.opening_structure, i).predicted.round(1).tolist())
        for i in chosen[:STOCK_STEPS]
    ]
    with serving(stock_app(study)) as url:
        stock = measure(url, STOCK_DRAW, STOCK_STEP, colours)
    results = {
        "tracts": len(study.geoids),
        "elaan": ours,
        "stock": stock,
        "first_draw_share": round(ours["first_draw_s"] / stock["first_draw_s"], 2),
        "page_load_share": round(ours["page_load_s"] / stock["page_load_s"], 2),
        "recolour_speedup": round(stock["recolour_s"] / ours["recolour_s"], 1),
    }
    record("map_drawing", results)


if __name__ == "__main__":
    main()
