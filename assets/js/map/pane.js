/* One MapLibre map with its legend. Its tiles load once; a new model only recolours them. */
elaan.MapPane = class {
  static MUTED = 254;
  static NO_DATA = 255;

  constructor() {
    this.plot = elaan.element("div", { class: "map-plot" });
    this.legend = elaan.element("div", { class: "map-legend" });
    this.element = elaan.element("div", { class: "map-pane" }, this.plot, this.legend);
    this.painted = [];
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
    const isAccelerated = elaan.MapPane.isAccelerated(map);
    this.far = new elaan.FarLayer(map, isAccelerated);
    // The first view appears whole, and is not drawn again for each tile that arrives.
    this.resume = elaan.pauseDrawing(map);
    map.on("zoom", () => this.paintPolygons());
    map.setMinZoom(1).setMaxZoom(17).setMaxPitch(0);
    // Two samples a pixel smooth the tracts' edges, at a cost that only a graphics card can bear.
    if (devicePixelRatio < 2 && isAccelerated) map.setPixelRatio(2);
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

  reveal() {
    this.isLoaded = true;
    this.resume();
  }

  setShape(source, shape) {
    const { map } = this;
    map.getSource(source)?.setData(shape);
    const visibility = shape.features?.length === 0 ? "none" : "visible";
    for (const id of map.getLayersOrder()) {
      if (map.getLayer(id).source === source) map.setLayoutProperty(id, "visibility", visibility);
    }
  }

  close() {
    window.Plotly?.purge(this.plot);
    this.element.remove();
  }

  paint(pane, lit, { area }) {
    const css = getComputedStyle(document.documentElement);
    const [noData, muted] = ["--no-data", "--muted-land"].map((name) =>
      css.getPropertyValue(name).trim(),
    );
    this.colours = Object.assign(Array(256).fill(noData), pane.colours, {
      [elaan.MapPane.MUTED]: muted,
    });
    this.classes = elaan.unpack(pane.tracts);
    const faded = lit ? this.colours.map((colour) => elaan.MapPane.mix(muted, colour, 0.16)) : [];
    const [plain, dim] = [this.colours, faded].map((colours) => colours.map(elaan.MapPane.bytes));
    const { classes } = this;
    this.far.paint((id) => (lit && !lit(id) ? dim : plain)[classes[id] ?? elaan.MapPane.NO_DATA]);
    this.unpainted = { lit, faded };
    this.paintPolygons();
    this.legend.replaceChildren(...elaan.mapLegend(pane, area));
    this.legend.classList.toggle("histogram", Boolean(pane.ticks));
    this.map.getCanvas().ariaLabel = `Map: ${pane.title}. Arrow keys move it, plus and minus zoom, and Enter selects the ${area} at its centre.`;
  }

  /* Once they are in sight, and only those whose colour has changed. */
  paintPolygons() {
    if (!this.unpainted || this.far.isFar) return;
    const { lit, faded } = this.unpainted;
    this.unpainted = undefined;
    for (let id = 0; id < this.classes.length; id++) {
      const isLit = Boolean(lit?.(id));
      const colour = (lit && !isLit ? faded : this.colours)[this.classes[id]];
      const look = isLit ? `${colour} lit` : colour;
      if (this.painted[id] === look) continue;
      this.painted[id] = look;
      this.map.setFeatureState({ source: "tiles", sourceLayer: "tracts", id }, { colour, lit: isLit });
    }
  }

  featureAt(point) {
    if (!this.map.getLayer("tracts")) return undefined;
    const top = (layer) => this.map.queryRenderedFeatures(point, { layers: [layer] })[0];
    if (this.showsInsets && top("cover")) return undefined;
    return top("dots")?.properties.row ?? (this.far.isFar ? this.far.featureAt(point) : top("tracts")?.id);
  }

  async idle() {
    this.far.pieces(); // Asks for its tiles, even while drawing is paused.
    this.map.triggerRepaint();
    await new Promise((resolve) => this.map.once("idle", resolve).once("remove", resolve));
    if (!this.far.loading.size) return;
    await Promise.all(this.far.loading.values());
    if (this.isLoaded && this.element.isConnected) await this.idle();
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
    return `#${mixed.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
  }

  /* Red, green, blue and opacity, from the lowest byte up. */
  static bytes(hex) {
    return parseInt(`ff${hex.slice(5, 7)}${hex.slice(3, 5)}${hex.slice(1, 3)}`, 16);
  }
};

/* These two reach past the public interfaces of Plotly and its MapLibre. Browser tests hold them. */
elaan.mapLibreOf = (plot) => {
  const { map } = plot._fullLayout.map._subplot;
  map._fadeDuration = 0; // Plotly passes no such option, and a label's fade redraws every tract.
  return map;
};

elaan.pauseDrawing = ({ painter }) => {
  painter.render = () => {};
  return () => delete painter.render;
};

elaan.unpack = (base64) => {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
};
