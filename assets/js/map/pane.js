/* One MapLibre map with its legend. Its tiles load once; a new model only recolours them. */
elaan.MapPane = class {
  static MUTED = 254;

  constructor() {
    this.plot = elaan.element("div", { class: "map-plot" });
    this.legend = elaan.element("div", { class: "map-legend" });
    this.element = elaan.element("div", { class: "map-pane" }, this.plot, this.legend);
    this.painted = { tracts: [], counties: [], "inset-tracts": [] };
  }

  async open() {
    const Plotly = await elaan.plotly();
    const style = { version: 8, sources: {}, layers: [] };
    const layout = {
      map: { style },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      hovermode: false,
      paper_bgcolor: "rgba(0,0,0,0)",
    };
    const config = { displayModeBar: false, showSendToCloud: false, scrollZoom: true };
    await Plotly.newPlot(this.plot, [{ type: "scattermap", lon: [], lat: [] }], layout, config);
    const map = (this.map = elaan.mapLibreOf(this.plot));
    map.setMinZoom(1).setMaxZoom(17).setMaxPitch(0);
    // Two samples a pixel smooth the tracts' edges, at a cost that only a graphics card can bear.
    if (devicePixelRatio < 2 && elaan.MapPane.isAccelerated(map)) map.setPixelRatio(2);
    map.dragRotate.disable();
    map.touchZoomRotate.disableRotation();
    map.keyboard.disableRotation();
    // A lost server has a notice of its own, and a lost street map leaves the tracts readable.
    map.on("error", ({ error, sourceId }) => (sourceId ? elaan.editions.check() : console.error(error)));
    // Plotly takes a double click to mean "start again"; on a map it means "closer".
    const closer = (event) => {
      event.stopPropagation();
      const around = map.unproject([event.offsetX, event.offsetY]);
      map.zoomTo(map.getZoom() + (event.shiftKey ? -1 : 1), { around }, { originalEvent: event });
    };
    this.plot.addEventListener("dblclick", closer, { capture: true });
  }

  close() {
    window.Plotly?.purge(this.plot);
    this.element.remove();
  }

  /* Colour by feature state, and touch only the features whose colour has changed. */
  paint(pane, lit, { area, insets }) {
    const css = getComputedStyle(document.documentElement);
    const [noData, muted] = ["--no-data", "--muted-land"].map((name) =>
      css.getPropertyValue(name).trim(),
    );
    this.colours = Object.assign(Array(256).fill(noData), pane.colours, {
      [elaan.MapPane.MUTED]: muted,
    });
    this.classes = elaan.unpack(pane.tracts);
    const faded = this.colours.map((colour) => elaan.MapPane.mix(muted, colour, 0.16));
    const counties = elaan.unpack(pane.counties);
    for (const [sourceLayer, classes, [start, stop]] of [
      ["tracts", this.classes, [0, this.classes.length]],
      ["counties", counties, [0, counties.length]],
      ...insets.map(({ rows }) => ["inset-tracts", this.classes, rows]),
    ]) {
      const painted = this.painted[sourceLayer];
      for (let id = start; id < stop; id++) {
        const isLit = Boolean(lit && sourceLayer !== "counties" && lit(id));
        const colour = (lit && !isLit ? faded : this.colours)[classes[id]];
        const look = isLit ? `${colour} lit` : colour;
        if (painted[id] === look) continue;
        painted[id] = look;
        this.map.setFeatureState({ source: "tiles", sourceLayer, id }, { colour, lit: isLit });
      }
    }
    this.legend.replaceChildren(...elaan.mapLegend(pane, area));
    this.legend.classList.toggle("histogram", Boolean(pane.ticks));
    this.map.getCanvas().ariaLabel = `Map: ${pane.title}. Arrow keys move it, plus and minus zoom, and Enter selects the ${area} at its centre.`;
  }

  featureAt(point) {
    if (!this.map.getLayer("tracts")) return undefined;
    const top = (layer) => this.map.queryRenderedFeatures(point, { layers: [layer] })[0];
    if (this.showsInsets && top("cover")) return undefined;
    const inset = this.showsInsets ? top("inset-tracts") : undefined;
    return top("dots")?.properties.row ?? (inset ?? top("tracts"))?.id;
  }

  idle() {
    this.map.triggerRepaint();
    return new Promise((resolve) => this.map.once("idle", resolve).once("remove", resolve));
  }

  static isAccelerated(map) {
    const gl = map.getCanvas().getContext("webgl2");
    const names = gl.getExtension("WEBGL_debug_renderer_info");
    const renderer = gl.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
    return !/swiftshader|llvmpipe|software|basic render/i.test(renderer);
  }

  static mix(base, colour, share) {
    const channel = (hex, at) => parseInt(hex.slice(at, at + 2), 16);
    const mixed = [1, 3, 5].map((at) =>
      Math.round(channel(base, at) * (1 - share) + channel(colour, at) * share),
    );
    return `rgb(${mixed})`;
  }
};

/* The one place that reaches past Plotly's public interface. A browser test holds it. */
elaan.mapLibreOf = (plot) => {
  const { map } = plot._fullLayout.map._subplot;
  map._fadeDuration = 0; // Plotly passes no such option, and a label's fade redraws every tract.
  return map;
};

elaan.unpack = (base64) => {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
};
