/* Where a map's panes look. They move as one, and the Map page keeps their view in the address. */
elaan.MapCamera = class {
  constructor(owner, inAddress) {
    this.owner = owner;
    this.inAddress = inAddress;
  }

  get map() {
    return this.owner.panes[0].map;
  }

  link({ map }) {
    map.on("move", () => {
      if (this.isCopying) return;
      this.isCopying = true;
      for (const other of this.owner.panes)
        if (other.map && other.map !== map) this.copy(map, other.map);
      this.isCopying = false;
    });
    map.on("movestart", ({ originalEvent }) => originalEvent && this.release());
    map.on("wheel", () => this.release());
    map.on("moveend", () => this.isCopying || this.box || this.record());
    map.on("resize", () => this.box && map === this.map && this.fit(this.box, this.options));
    if (map !== this.map) this.copy(this.map, map);
  }

  copy(from, to) {
    to.jumpTo({ center: from.getCenter(), zoom: from.getZoom() });
  }

  /* From now on the view is the visitor's own, and a resize no longer refits it. */
  release() {
    this.box = null;
    this.isOwn = true;
  }

  record() {
    if (!this.inAddress || !this.isOwn || !this.owner.isShown()) return;
    const { lng, lat } = this.map.getCenter().wrap();
    this.at = [lng.toFixed(4), lat.toFixed(4), this.map.getZoom().toFixed(2)].map(Number).join();
    elaan.go({ at: this.at }, { replace: true });
  }

  fit(box, options = {}) {
    Object.assign(this, { box, options, isOwn: false });
    const { clientWidth: width, clientHeight: height } = this.map.getContainer();
    if (!width || !height) return;
    const padding = this.owner.sight.padding(box, options.margin);
    this.map.fitBounds(box, { padding, maxZoom: 13, animate: false });
  }

  zoomBy(steps) {
    this.release();
    this.map.zoomTo(this.map.getZoom() + steps, { duration: 250 });
  }

  visit(box, isHome) {
    if (!this.inAddress) return this.fit(box);
    this.at = null;
    elaan.go({ at: isHome ? null : box.map((degrees) => Number(degrees.toFixed(3))).join() });
    this.follow(elaan.state());
  }

  /* Go where the address or the scene says, if that has changed. Returns whether it did. */
  follow({ at = "" }) {
    const { fit, views } = this.owner.scene;
    const wanted = this.inAddress ? at : "";
    const isSameFit = String(fit) === this.sceneFit;
    if (wanted === this.at && (isSameFit || wanted)) return false;
    Object.assign(this, { at: wanted, sceneFit: String(fit) });
    const numbers = wanted.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    const isPlace = (lon, lat) => Math.abs(lon) <= 360 && Math.abs(lat) <= 85;
    const [a, b, c, d] = numbers;
    if (numbers.length === 3 && isPlace(a, b) && c >= 0 && c <= 24) {
      Object.assign(this, { box: null, isOwn: false });
      this.map.jumpTo({ center: [a, b], zoom: c });
    } else if (numbers.length === 4 && isPlace(a, b) && isPlace(c, d) && a <= c && b <= d) {
      this.fit(numbers);
    } else {
      this.fit(fit ?? views[0][1]);
      if (!wanted) return false;
      elaan.address.correct({
        at: { was: at, message: "The link’s place was not understood, so the whole map is shown." },
      });
      return false;
    }
    return true;
  }

  /* Bring the selected tract into sight. One that was clicked is only kept clear of the panel. */
  reveal(box, wasClicked) {
    const [west, south, east, north] = box;
    const [from, to] = [this.map.resize().project([west, north]), this.map.project([east, south])];
    const { clientWidth: width, clientHeight: height } = this.map.getContainer();
    const isInside = from.x >= 0 && from.y >= 0 && to.x <= width && to.y <= height;
    const isOutside = to.x < 0 || to.y < 0 || from.x > width || from.y > height;
    if (wasClicked ? !isOutside : isInside && (!this.inAddress || to.x - from.x > 24)) return;
    if (wasClicked) this.map.setCenter([(west + east) / 2, (south + north) / 2]);
    else this.fit(box, { margin: 0.34 });
    this.release();
    this.record();
  }
};
