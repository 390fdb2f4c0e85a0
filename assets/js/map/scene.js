/* A tiled map: linked panes that show the latest scene from layouts/tiled_map.py. */
elaan.maps = (() => {
  const NOTHING = { type: "FeatureCollection", features: [] };
  const DOT_UNTIL_PIXELS = 6;
  const MOST_DOTS = 5000;
  const open = new Map();
  let streets = false; // Never in the address: a link must not send its reader to another host.

  function hasWebGL() {
    const gl = document.createElement("canvas").getContext("webgl2");
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
    return Boolean(gl);
  }

  class TiledMap {
    constructor(element) {
      this.element = element;
      this.opened = elaan.state();
      this.panes = [];
      this.pending = 0;
      this.shapes = { hover: NOTHING, selected: NOTHING };
      this.camera = new elaan.MapCamera(this, element.dataset.inAddress === "true");
      this.pointer = new elaan.MapPointer(this);
      this.sight = new elaan.MapSight(this);
      this.key = new elaan.MapKey(() => this.panes.forEach((pane) => this.restyle(pane)));
    }

    isShown() {
      const { page, study } = elaan.state();
      return this.element.isConnected && page === this.opened.page && study === this.opened.study;
    }

    /* Scenes may come faster than they are drawn. Only the latest is. */
    async show(scene) {
      this.next = scene;
      if (this.isDrawing) return;
      this.isDrawing = true;
      try {
        while (this.next && this.element.isConnected) await this.during(this.draw(this.next));
      } catch (error) {
        if (this.element.isConnected) this.fail(error);
      }
      this.isDrawing = false;
    }

    async draw(scene) {
      this.next = null;
      this.source = scene.source;
      await elaan.plotly();
      if (!this.scene && !hasWebGL()) throw new Error("No WebGL");
      await this.arrange(scene.panes.length);
      const bits = scene.highlight && elaan.unpack(scene.highlight);
      const lit = bits && ((row) => (bits[row >> 3] >> (row & 7)) & 1);
      if (lit) this.centres ??= await this.ask("centres", {}, "arrayBuffer");
      if (!this.panes.length) return;
      if (!this.scene) this.element.prepend(...this.controls(scene));
      this.scene = scene;
      this.key.show(scene.overlays);
      this.panes.forEach((pane, at) => {
        this.restyle(pane);
        pane.paint(scene.panes[at], lit, scene);
        const dots = lit ? this.dots(pane, lit) : NOTHING;
        if (dots !== (pane.dots ?? NOTHING)) pane.setShape("dots", (pane.dots = dots));
      });
      this.follow(elaan.state());
      this.pointer.refresh();
      for (const pane of this.panes) this.during(this.finish(pane));
    }

    async finish(pane) {
      await pane.idle();
      if (pane.isLoaded || !this.panes.includes(pane)) return;
      pane.reveal();
      await pane.idle();
    }

    async arrange(count) {
      if (count === this.panes.length) return;
      this.panes.splice(count).forEach((pane) => pane.close());
      const added = Array.from({ length: count - this.panes.length }, () => new elaan.MapPane());
      this.element.append(...added.map((pane) => pane.element));
      this.element.dataset.panes = count;
      await Promise.all(added.map((pane) => pane.open()));
      if (!this.element.isConnected) return added.forEach((pane) => pane.close());
      this.panes.push(...added);
      this.panes[0].map.resize();
      for (const pane of added) for (const part of [this.camera, this.pointer, this.sight]) part.link(pane);
    }

    restyle(pane) {
      const { scene } = this;
      const { hidden } = this.key;
      const showsInsets = (pane.showsInsets = this.sight.showsInsets);
      const look = [
        elaan.theme.name(),
        streets,
        Boolean(scene.highlight),
        scene.source,
        showsInsets,
        scene.overlays?.edition,
        ...hidden,
      ].join();
      if (pane.look === look) return;
      pane.look = look;
      const shapes = { ...this.shapes, dots: pane.dots ?? NOTHING };
      const opacity = streets && scene.streets ? 0.62 : 1;
      const state = { scene, shapes, opacity, showsInsets, hidden };
      pane.far.show(scene, { opacity, showsInsets });
      pane.map.setStyle(elaan.mapStyle({ ...state, streets: streets && scene.streets }));
    }

    /* A highlighted tract too small to see is a dot. */
    dots(pane, lit) {
      const centres = new Float32Array(this.centres ?? []);
      const features = [];
      const count = pane.classes.length;
      const again = this.scene.insets.flatMap(({ rows: [start, stop] }) =>
        Array.from({ length: stop - start }, (_, at) => start + at),
      );
      for (let at = 0; at < count + again.length; at++) {
        const row = at < count ? at : again[at - count];
        if (!lit(row) || !Number.isFinite(centres[3 * at])) continue;
        const [lon, lat, zoom] = centres.subarray(3 * at);
        const until = at < count ? zoom + Math.log2(DOT_UNTIL_PIXELS) : 0;
        const properties = { row, until, colour: pane.colours[pane.classes[row]] };
        if (at >= count) properties.isInset = true;
        features.push({
          type: "Feature",
          geometry: { type: "Point", coordinates: [lon, lat] },
          properties,
        });
      }
      return features.length > MOST_DOTS ? NOTHING : { type: "FeatureCollection", features };
    }

    follow(state) {
      if (!this.scene || !this.panes.length || !this.isShown()) return;
      const hasMoved = this.camera.follow(state);
      const stay = hasMoved || (this.scene.holdsView && !this.hasFollowed);
      this.hasFollowed = true;
      if (state.tract !== this.tract) this.during(this.select(state.tract, stay));
    }

    async select(tract, stay) {
      this.tract = tract;
      const wasClicked = tract === this.clicked;
      this.clicked = null;
      const found = tract && (await this.ask("outline", { tract }));
      if (tract !== this.tract || !this.isShown()) return;
      this.setShape("selected", found?.outline);
      if (found?.bounds && !stay) this.camera.reveal(found.bounds, wasClicked);
      await Promise.all(this.panes.map((pane) => pane.idle()));
    }

    setShape(name, shape) {
      this.shapes[name] = shape ?? NOTHING;
      for (const pane of this.panes) pane.setShape(name, this.shapes[name]);
    }

    async ask(route, query, form = "json") {
      const url = `${this.source}${route}?${new URLSearchParams(query)}`;
      const response = await fetch(url).catch(() => null);
      return response?.ok ? response[form]().catch(() => null) : null;
    }

    /* `data-drawn` is absent while any work is under way. */
    async during(work) {
      this.element.toggleAttribute("data-drawn", ++this.pending === 0);
      try {
        return await work;
      } finally {
        this.element.toggleAttribute("data-drawn", --this.pending === 0);
      }
    }

    controls({ views, insets, credit, streets: hasStreets }) {
      const { element, iconButton } = elaan;
      const home = () => this.camera.visit(this.scene.fit ?? views[0][1], true);
      const tools = [
        iconButton("plus", "Zoom in", () => this.camera.zoomBy(1)),
        iconButton("minus", "Zoom out", () => this.camera.zoomBy(-1)),
        iconButton("home", "Show the whole map", home),
      ];
      if (this.element.dataset.lasso === "true") {
        const send = (ring) =>
          dash_clientside.set_props(`${this.element.dataset.map}-drawn`, { data: { ring } });
        const button = iconButton("lasso", "Draw an area on the map", () =>
          this.pointer.toggleLasso(button, send),
        );
        tools.push(button);
      }
      if (hasStreets) {
        const button = iconButton("streets", "Show streets (loads them from OpenStreetMap)", () => {
          button.ariaPressed = streets = !streets;
          this.panes.forEach((pane) => this.restyle(pane));
        });
        button.ariaPressed = streets;
        tools.push(button);
      }
      const places = views
        .filter(([name]) => !insets.some((inset) => inset.name === name))
        .map(([name, box], at) =>
          element(
            "button",
            { class: "button quiet", onclick: () => this.camera.visit(box, at === 0) },
            name,
          ),
        );
      return [
        element("div", { class: "map-tools" }, tools),
        element("div", { class: "map-places" }, views.length > 1 ? places : []),
        element("small", { class: "map-credit" }, credit ?? ""),
        this.key.element,
      ];
    }

    fail(error) {
      const { element } = elaan;
      const [title, remedy] = hasWebGL()
        ? ["The map could not be drawn", "Reload the page to try again."]
        : [
            "This browser cannot draw the map",
            "The map needs WebGL. Switch on hardware acceleration in the browser’s settings, or use another browser.",
          ];
      if (hasWebGL()) console.error(error);
      this.close();
      this.show = () => {};
      const text = element("p", {}, `${remedy} Search and the other pages work without it.`);
      this.element.replaceChildren(
        element("div", { class: "empty-state" }, elaan.icon("map"), element("h2", {}, title), text),
      );
      this.element.toggleAttribute("data-drawn", true);
    }

    close() {
      this.panes.splice(0).forEach((pane) => pane.close());
    }
  }

  /* A browser allows few WebGL contexts, so a map that has left the page gives its own back. */
  function closeDeparted() {
    for (const [element, map] of open) {
      if (element.isConnected) continue;
      map.close();
      open.delete(element);
    }
  }

  function show(name, scene) {
    const element = document.querySelector(`.tiled-map[data-map="${name}"]`);
    if (!element || scene.study !== elaan.state().study) return;
    if (!open.has(element)) open.set(element, new TiledMap(element));
    open.get(element).show(scene);
  }

  return { show, closeDeparted, follow: (state) => open.forEach((map) => map.follow(state)) };
})();
