/* The MapLibre layer that shows tracts from afar. It relies on the map never tilting or turning. */
import { FarPainter, emptyPalette } from "../lib/far-painter.mjs";
import { FarTile, INSET } from "../lib/far-tile.mjs";

const TILE_PIXELS = 512;
const TILES_KEPT = 24; // 4 MB of graphics memory each

/* A piece without the open sea around its land, or nothing if it has none. */
function onLand({ tile, frame, part }) {
  const kept = part.map((edge, side) => (side < 2 ? Math.max : Math.min)(edge, tile.land[side]));
  if (kept[0] >= kept[2] || kept[1] >= kept[3]) return undefined;
  const placed = (edge, side) => {
    const [from, to] = [side & 1, (side & 1) + 2];
    return frame[from] + ((edge - part[from]) / (part[to] - part[from])) * (frame[to] - frame[from]);
  };
  return { tile, frame: kept.map(placed), part: kept };
}

elaan.FarLayer = class {
  id = "far-tracts";
  type = "custom";
  tiles = new Map(); // the latest to be used comes last
  loading = new Map();
  failed = new Set();

  constructor(map, isSmooth) {
    Object.assign(this, { map, isSmooth });
    // A style cannot hold a custom layer, and a lost WebGL context takes it away.
    map.on("styledata", () => map.getLayer(this.id) || (map.getLayer("tracts") && map.addLayer(this, "tracts")));
    map.on("moveend", () => this.failed.clear());
  }

  get isFar() {
    return this.map.getZoom() < this.scene.lastFarZoom + 1;
  }

  show(scene, look) {
    Object.assign(this, { scene }, look);
    this.map.triggerRepaint();
  }

  /* `colourOf` gives a tract's colour as four bytes. */
  paint(colourOf) {
    this.palette = emptyPalette(this.scene.features);
    for (let at = 0; at < this.scene.features; at++) this.palette[at + 1] = colourOf(at);
    this.failed.clear();
    this.map.triggerRepaint();
  }

  featureAt({ x, y }) {
    const { clientWidth: width, clientHeight: height } = this.map.getContainer();
    const [across, down] = [x / width, y / height];
    for (const { tile, frame, part } of this.pieces()) {
      const [u, v] = [(across - frame[0]) / (frame[2] - frame[0]), (down - frame[1]) / (frame[3] - frame[1])];
      if (Math.min(u, v) < 0 || Math.max(u, v) >= 1) continue;
      const mark = tile.markAt(part[0] + u * (part[2] - part[0]), part[1] + v * (part[3] - part[1]));
      if (mark && (mark < INSET || this.showsInsets)) return (mark % INSET) - 1;
    }
    return undefined;
  }

  onAdd(_, gl) {
    this.painter = new FarPainter(gl, this.isSmooth);
  }

  render() {
    // Closer in, it only stands in for polygons that are on their way.
    if (!this.palette || (!this.isFar && this.map.isSourceLoaded("tiles"))) return;
    const pieces = this.pieces();
    this.painter.draw(pieces, this);
    for (const [name, tile] of [...this.tiles].slice(0, -Math.max(TILES_KEPT, pieces.length))) {
      this.tiles.delete(name);
      this.painter.forget(tile);
    }
  }

  /* What covers the view. Tiles that are missing are asked for, and others stand in. */
  pieces() {
    const { map } = this;
    if (!this.scene) return [];
    const { clientWidth: width, clientHeight: height } = map.getContainer();
    const z = Math.min(Math.floor(map.getZoom()), this.scene.lastFarZoom);
    const side = TILE_PIXELS * 2 ** (map.getZoom() - z);
    const origin = map.project([-180, 0]);
    origin.y -= (side * 2 ** z) / 2;
    const pieces = [];
    for (let y = Math.max(0, Math.floor(-origin.y / side)); y < 2 ** z && origin.y + y * side < height; y++) {
      for (let x = Math.floor(-origin.x / side); origin.x + x * side < width; x++) {
        const frame = (left, top, size) => [
          (origin.x + (x + left) * side) / width,
          (origin.y + (y + top) * side) / height,
          (origin.x + (x + left + size) * side) / width,
          (origin.y + (y + top + size) * side) / height,
        ];
        const wrapped = x & (2 ** z - 1);
        if (this.isFar) this.load(`${z}/${wrapped}/${y}`);
        pieces.push(...this.covering(z, wrapped, y, frame));
      }
    }
    return pieces.filter(({ tile }) => tile).map(onLand).filter(Boolean);
  }

  covering(z, x, y, frame) {
    for (let up = 0; up <= z; up++) {
      const tile = this.use(`${z - up}/${x >> up}/${y >> up}`);
      const part = [x, y, x, y].map((at, end) => ((at % 2 ** up) + (end >> 1)) / 2 ** up);
      if (tile) return [{ tile, frame: frame(0, 0, 1), part }];
    }
    return [0, 1, 2, 3].map((child) => ({
      tile: this.use(`${z + 1}/${2 * x + (child & 1)}/${2 * y + (child >> 1)}`),
      frame: frame((child & 1) / 2, (child >> 1) / 2, 0.5),
      part: [0, 0, 1, 1],
    }));
  }

  use(name) {
    const tile = this.tiles.get(name);
    if (this.tiles.delete(name)) this.tiles.set(name, tile);
    return tile;
  }

  load(name) {
    if (this.tiles.has(name) || this.loading.has(name) || this.failed.has(name)) return;
    const receive = async () => {
      const response = await fetch(`${this.scene.source}far/${name}`).catch(() => null);
      const buffer = response?.ok && (await response.arrayBuffer().catch(() => null));
      this.loading.delete(name);
      if (buffer) this.tiles.set(name, new FarTile(buffer));
      else this.failed.add(name);
      if (!buffer) elaan.editions.check();
      else this.map.triggerRepaint();
    };
    this.loading.set(name, receive());
  }
};
