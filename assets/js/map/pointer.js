/* Hovering, selecting and drawing on a map. */
elaan.MapPointer = class {
  static HOVER_MS = 45;

  constructor(owner) {
    this.owner = owner;
    this.tip = elaan.element("div", { class: "map-tip", hidden: "" });
    owner.element.append(this.tip);
  }

  link(pane) {
    const { map } = pane;
    map.on("mousemove", ({ point, originalEvent }) => {
      this.latest = { pane, point, x: originalEvent.clientX, y: originalEvent.clientY };
      this.place();
      map.getCanvas().style.cursor = this.owner.sight.insetAt(map.unproject(point)) ? "zoom-in" : "";
      this.timer ??= setTimeout(() => this.hover(), elaan.MapPointer.HOVER_MS);
    });
    map.on("mouseout", () => this.leave());
    map.on("movestart", () => this.leave());
    map.on("click", ({ point, lngLat }) => {
      const inset = this.owner.sight.insetAt(lngLat);
      if (inset) this.owner.camera.visit(inset.box, false);
      else this.select(pane.featureAt(point));
    });
    map.getCanvas().addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.select(pane.featureAt(map.project(map.getCenter())));
    });
  }

  describe(feature) {
    const zoom = Math.round(this.owner.camera.map.getZoom());
    return this.owner.ask(`feature/${feature}`, { ...this.owner.scene.hover, zoom });
  }

  async hover() {
    this.timer = undefined;
    const { pane, point } = this.latest ?? {};
    if (!this.owner.panes.includes(pane) || pane.map.isMoving()) return;
    const feature = pane.featureAt(point);
    if (feature === undefined) return this.leave();
    if (feature === this.feature) return;
    this.feature = feature;
    const tract = await this.describe(feature);
    if (!tract || feature !== this.feature) return;
    const { element } = elaan;
    const { title, names, ticks } = this.owner.scene.panes[this.owner.panes.indexOf(pane)];
    const group =
      !ticks && !tract.rows.some(([label]) => label === title) && names[pane.classes[feature]];
    const rows = group ? [[title, group], ...tract.rows] : tract.rows;
    this.tip.replaceChildren(
      element("strong", {}, tract.name),
      element("span", {}, tract.place),
      element(
        "dl",
        {},
        rows.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]),
      ),
    );
    this.tip.hidden = false;
    this.place();
    this.owner.setShape("hover", tract.outline);
  }

  /* The model has changed under a resting pointer. */
  refresh() {
    this.feature = undefined;
    if (this.latest) this.hover();
  }

  place() {
    if (this.tip.hidden) return;
    const frame = this.owner.element.getBoundingClientRect();
    const beside = (at, size, room) =>
      Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
    const x = beside(this.latest.x - frame.x, this.tip.offsetWidth, frame.width);
    const y = beside(this.latest.y - frame.y, this.tip.offsetHeight, frame.height);
    this.tip.style.translate = `${x}px ${y}px`;
  }

  leave() {
    this.feature = this.latest = undefined;
    if (!this.tip.hidden) this.owner.setShape("hover", null);
    this.tip.hidden = true;
  }

  async select(feature) {
    const turn = (this.selecting = {});
    const tract = feature === undefined ? null : await this.owner.during(this.describe(feature));
    if (!tract || turn !== this.selecting || !this.owner.isShown()) return;
    if (!tract.id)
      return void elaan.notify(`${tract.name} has a shape but is not in this study’s table.`);
    this.owner.clicked = tract.id;
    elaan.go({ tract: tract.id });
  }

  /* Cover the map with a sheet on which one stroke is drawn, and hand its ring to `done`. */
  toggleLasso(button, done) {
    const put = () => {
      this.sheet.remove();
      this.sheet = null;
      button.ariaPressed = false;
    };
    if (this.sheet) return put();
    const { map } = this.owner.camera;
    const stroke = elaan.element("path");
    const points = [];
    const extend = ({ offsetX, offsetY }) => {
      points.push([offsetX, offsetY]);
      stroke.setAttribute("d", `M${points.join("L")}Z`);
    };
    this.sheet = elaan.element(
      "div",
      {
        class: "map-lasso",
        onpointerdown: (event) => {
          this.sheet.setPointerCapture(event.pointerId);
          extend(event);
        },
        onpointermove: (event) => points.length && extend(event),
        onpointerup: () => {
          put();
          if (points.length > 2) done(points.map((point) => map.unproject(point).toArray()));
        },
      },
      elaan.element("svg", {}, stroke),
      elaan.element("span", {}, "Draw around the area that you want"),
    );
    this.owner.panes[0].element.append(this.sheet);
    button.ariaPressed = true;
  }
};
