/* One tile of elaan/maps/far_tiles.py: runs of cells, each marked with the tract under it. */
export const CELLS = 1024;
/* A mark is a tract's position plus one, and has this bit where the tract is drawn in an inset. */
export const INSET = 1 << 24;

export class FarTile {
  constructor(buffer) {
    const runs = new Uint32Array(buffer);
    this.marks = runs.subarray(0, runs.length / 2);
    this.ends = runs.subarray(runs.length / 2);
    for (let run = 1; run < this.ends.length; run++) this.ends[run] += this.ends[run - 1];
    this.land = this.boxOfLand();
  }

  /* Left, top, right and bottom in the tile's unit square, with a cell to spare. */
  boxOfLand() {
    let [left, top, right, bottom] = [CELLS, CELLS, -1, -1];
    this.marks.forEach((mark, run) => {
      if (!mark) return;
      const [first, last] = [this.ends[run - 1] ?? 0, this.ends[run] - 1];
      const row = Math.floor(first / CELLS);
      bottom = Math.floor(last / CELLS);
      top = Math.min(top, row);
      left = Math.min(left, row === bottom ? first % CELLS : 0);
      right = Math.max(right, row === bottom ? last % CELLS : CELLS);
    });
    return [left - 1, top - 1, right + 2, bottom + 2].map((cell) => cell / CELLS);
  }

  cells() {
    const cells = new Uint32Array(CELLS * CELLS);
    this.marks.forEach((mark, run) => mark && cells.fill(mark, this.ends[run - 1], this.ends[run]));
    return cells;
  }

  /* At a place in the tile's unit square. */
  markAt(across, down) {
    const cell = Math.floor(down * CELLS) * CELLS + Math.floor(across * CELLS);
    return this.marks[this.ends.findIndex((end) => end > cell)] ?? 0;
  }
}
