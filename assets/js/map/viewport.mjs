/* A tiled map's viewport: whether its insets show, what it tells the headline, and the room
   that its legend leaves. */
const FIRST_TOWN_ZOOM = 5;
const EDGE = 0.035; // of the pane's shorter side
const GAP = 8; // pixels
const INSET_NAMES = 14; // pixels under the insets
const FREE_CORNER = 4.5; // degrees of open sea to the west of the insets
const AROUND_MAINLAND = 3; // degrees

const holds = ([west, south, east, north], lon, lat, slack = 0) =>
  west - slack <= lon && lon <= east + slack && south - slack <= lat && lat <= north + slack;
const northing = (lat) => (Math.asinh(Math.tan((lat * Math.PI) / 180)) * 180) / Math.PI;

elaan.MapSight = class {
  showsInsets = false;
  told = JSON.stringify({ box: null });

  constructor(owner) {
    this.owner = owner;
  }

  link({ map }) {
    if (map !== this.owner.camera.map) return;
    map.on("move", () => this.look(map));
    // A resize may move the map twice, and only where it comes to rest matters.
    map.on("moveend", () => {
      this.resting ??= Promise.resolve().then(() => {
        this.resting = undefined;
        this.tell(map);
      });
    });
  }

  look(map) {
    const { scene, element, panes } = this.owner;
    if (!scene) return;
    const { lng, lat } = map.getCenter().wrap();
    const isOnMainland =
      scene.insets.length > 0 && holds(scene.views[0][1], lng, lat, AROUND_MAINLAND);
    const showsInsets = isOnMainland && map.getZoom() < scene.lastInsetZoom + 1;
    element.toggleAttribute("data-towns", map.getZoom() >= FIRST_TOWN_ZOOM);
    element.toggleAttribute("data-mainland", isOnMainland);
    if (showsInsets === this.showsInsets) return;
    this.showsInsets = showsInsets;
    panes.forEach((pane) => this.owner.restyle(pane));
  }

  insetAt(place) {
    const { lng, lat } = place.wrap();
    return this.showsInsets && this.owner.scene.insets.find(({ frame }) => holds(frame, lng, lat));
  }

  tell(map) {
    const { scene, camera, element } = this.owner;
    if (!scene || !camera.inAddress || !this.owner.isShown()) return;
    // A headline that wraps makes the map shorter, which must not change the headline again.
    const { clientWidth: width, clientHeight: height } = map.getContainer();
    const isOnlyTallerOrShorter = width === this.size?.width && height !== this.size.height;
    this.size = { width, height };
    if (isOnlyTallerOrShorter) return;
    const box = map.getBounds().toArray().flat();
    const [west, south, east, north] = scene.views[0][1];
    const isWhole = holds(box, west, south) && holds(box, east, north);
    const data = isWhole ? { box: null } : { box, insets: this.showsInsets };
    if (JSON.stringify(data) === this.told) return;
    this.told = JSON.stringify(data);
    dash_clientside.set_props(`${element.dataset.map}-in-view`, { data });
  }

  /* Keeps a box clear of the controls, and beside or above the legend: whichever shows it larger. */
  padding(box, margin) {
    const { scene, panes, element } = this.owner;
    const controls = [".map-tools", ".map-key"].map((name) => element.querySelector(name));
    const parts = [panes[0].element, panes[0].legend, ...controls];
    const [pane, legend, tools, key] = parts.map((part) => part.getBoundingClientRect());
    const [west, south, east, north] = box;
    const [across, down] = [east - west, northing(north) - northing(south)];
    const edge = Math.min(pane.width, pane.height) * (margin ?? EDGE);
    if (!(across > 0 && down > 0)) return edge;

    const hasInsets = scene.insets.length > 0 && String(box) === String(scene.views[0][1]);
    const under = edge + (hasInsets ? INSET_NAMES : 0);
    const isBesideTools = tools.width && tools.left < pane.right && pane.width > pane.height;
    const right = Math.max(edge, isBesideTools ? pane.right - tools.left + GAP : 0);
    const placed = (left, bottom, overlap = 0, top = edge) => {
      const [width, height] = [pane.width - left - right, pane.height - bottom - top];
      const scale = Math.min(width / (across - overlap), height / down);
      // It leaves the middle of the pane only as far as it must.
      const [spareX, spareY] = [pane.width - scale * across, pane.height - scale * down];
      const x = Math.max(left - scale * overlap, Math.min(spareX / 2, spareX - right));
      const y = Math.max(bottom, Math.min(spareY / 2, spareY - top));
      const belowKey = key.bottom - pane.top + GAP;
      if (key.width && x < key.right - pane.left && top < belowKey)
        return placed(left, bottom, overlap, belowKey);
      return { scale, padding: { left: x, right: spareX - x, bottom: y, top: spareY - y } };
    };
    const ways = [];
    if (legend.width) {
      const overlap = hasInsets && legend.height < pane.height / 4 ? FREE_CORNER : 0;
      const above = Math.min(pane.bottom - legend.top + GAP, pane.height / 2) + under - edge;
      ways.push(placed(Math.max(edge, legend.right - pane.left + GAP), under, overlap));
      ways.push(placed(edge, Math.max(under, above)));
    } else {
      ways.push(placed(edge, under));
    }
    const [{ scale, padding }] = ways.sort((one, other) => other.scale - one.scale);
    return scale * Math.min(across, down) > 1 ? padding : edge;
  }
};
