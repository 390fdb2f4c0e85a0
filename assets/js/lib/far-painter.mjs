/* Draws far tiles in WebGL: each pixel looks up its cells' tracts, then those tracts' colours. */
import { CELLS, INSET } from "./far-tile.mjs";

const PALETTE_WIDTH = 1024;
const VERTEX = `#version 300 es
uniform vec4 frame, part;
out vec2 place;
void main() {
  vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  place = mix(part.xy, part.zw, corner) * ${CELLS}.0 - 0.5;
  gl_Position = vec4(mix(frame.xy, frame.zw, corner) * vec2(2, -2) + vec2(-1, 1), 0, 1);
}`;
const fragment = (isSmooth) => `#version 300 es
precision highp float;
precision highp int;
uniform highp usampler2D cells;
uniform sampler2D palette;
uniform float opacity, insets;
in vec2 place;
out vec4 colour;
vec4 colourAt(ivec2 cell) {
  int mark = int(texelFetch(cells, clamp(cell, 0, ${CELLS - 1}), 0).r);
  int at = mark & ${INSET - 1};
  vec4 own = texelFetch(palette, ivec2(at & ${PALETTE_WIDTH - 1}, at >> ${Math.log2(PALETTE_WIDTH)}), 0);
  return mark == at ? own : own * insets;
}
vec4 blended() {
  ivec2 cell = ivec2(floor(place));
  vec2 share = fract(place);
  vec4 upper = mix(colourAt(cell), colourAt(cell + ivec2(1, 0)), share.x);
  vec4 lower = mix(colourAt(cell + ivec2(0, 1)), colourAt(cell + 1), share.x);
  return mix(upper, lower, share.y);
}
void main() {
  colour = opacity * ${isSmooth ? "blended()" : "colourAt(ivec2(place + 0.5))"};
}`;

/* Room for the colour of each mark: four bytes, clear until set. */
export const emptyPalette = (tracts) =>
  new Uint32Array(PALETTE_WIDTH * Math.ceil((tracts + 1) / PALETTE_WIDTH));

export class FarPainter {
  textures = new Map();

  /* To be smooth takes four look-ups a pixel, which only a graphics card can afford. */
  constructor(gl, isSmooth) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of [
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, fragment(isSmooth)],
    ]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
  }

  /* A piece is a `part` of a tile, drawn in a `frame` of the map. Both are in unit squares. */
  draw(pieces, { palette, opacity, showsInsets }) {
    const { gl, program } = this;
    this.uniforms ??= Object.fromEntries(
      ["frame", "part", "palette", "opacity", "insets"].map((name) => [name, gl.getUniformLocation(program, name)]),
    );
    const { uniforms } = this;
    gl.useProgram(program);
    gl.uniform1i(uniforms.palette, 1);
    gl.uniform1f(uniforms.opacity, opacity);
    gl.uniform1f(uniforms.insets, showsInsets ? 1 : 0);
    if (palette !== this.palette) this.forget(this.palette);
    this.palette = palette;
    this.bind(gl.TEXTURE1, palette, PALETTE_WIDTH, () => new Uint8Array(palette.buffer));
    for (const { tile, frame, part } of pieces) {
      this.bind(gl.TEXTURE0, tile, CELLS, () => tile.cells());
      gl.uniform4fv(uniforms.frame, frame);
      gl.uniform4fv(uniforms.part, part);
      gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    }
  }

  bind(unit, owner, width, read) {
    const { gl, textures } = this;
    const isNew = !textures.has(owner);
    if (isNew) textures.set(owner, gl.createTexture());
    gl.activeTexture(unit);
    gl.bindTexture(gl.TEXTURE_2D, textures.get(owner));
    if (!isNew) return;
    const data = read();
    const [stored, format, type] =
      data instanceof Uint32Array
        ? [gl.R32UI, gl.RED_INTEGER, gl.UNSIGNED_INT]
        : [gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE];
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.texImage2D(gl.TEXTURE_2D, 0, stored, width, data.byteLength / 4 / width, 0, format, type, data);
  }

  forget(owner) {
    this.gl.deleteTexture(this.textures.get(owner) ?? null);
    this.textures.delete(owner);
  }
}
