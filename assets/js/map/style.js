/* The MapLibre style of a tiled map. It names no glyphs, so labels are drawn in the page's font. */
elaan.mapStyle = ({ scene, streets, shapes, isLoaded }) => {
  const css = getComputedStyle(document.documentElement);
  const [ink, surface, water, noData, edge] = ["ink", "surface", "water", "no-data", "line"].map(
    (name) => css.getPropertyValue(`--${name}`).trim(),
  );
  const url = new URL(scene.source, document.baseURI).href;
  const byZoom = (...stops) => ["interpolate", ["linear"], ["zoom"], ...stops];
  const tiled = (layer) => ({ source: "tiles", "source-layer": layer });

  const fill = (id, more) => ({
    id,
    type: "fill",
    ...tiled(id),
    paint: {
      "fill-color": ["coalesce", ["feature-state", "colour"], noData],
      "fill-antialias": false, // Smoothed edges would show the background between neighbours.
      // The first view appears whole, and is not drawn again for each tile that arrives.
      "fill-opacity": !isLoaded ? 0 : streets ? 0.62 : 1,
    },
    ...more,
  });
  const line = (id, source, colour, width, opacity = 1, more = {}) => ({
    id,
    type: "line",
    ...source,
    layout: { "line-join": "bevel" },
    paint: { "line-color": colour, "line-width": width, "line-opacity": opacity },
    ...more,
  });
  const label = (kind, weight, size, layout = {}) => ({
    id: `${kind}-labels`,
    type: "symbol",
    source: "labels",
    filter: [
      "all",
      ["==", ["get", "kind"], kind],
      [">=", ["zoom"], ["get", "from"]],
      ["<", ["zoom"], ["get", "to"]],
    ],
    layout: {
      "text-field": ["get", "name"],
      "text-font": [`Inter ${weight}`, "Inter"], // The first name gives the weight.
      "text-size": size,
      "text-max-width": 7,
      "symbol-sort-key": ["get", "from"],
      ...layout,
    },
    paint: {
      "text-color": ink,
      "text-halo-color": surface,
      "text-halo-width": 1.35,
    },
  });
  const isLit = ["case", ["boolean", ["feature-state", "lit"], false], 0.85, 0];

  const sources = {
    tiles: { type: "vector", tiles: [`${url}tiles/{z}/{x}/{y}`], maxzoom: scene.maxZoom },
    labels: { type: "geojson", data: `${url}labels`, maxzoom: 16 },
  };
  for (const [name, data] of Object.entries(shapes)) sources[name] = { type: "geojson", data };
  if (streets) {
    const attribution = "© OpenStreetMap contributors";
    sources.streets = {
      type: "raster",
      tiles: [scene.streets],
      tileSize: 256,
      maxzoom: 19,
      attribution,
    };
  }

  const layers = [
    { id: "water", type: "background", paint: { "background-color": water } },
    streets && {
      id: "streets",
      type: "raster",
      source: "streets",
      paint: { "raster-saturation": -1 },
    },
    // The fills hide this line but for its outer half, which is the coast.
    line("coast", tiled("states"), edge, ["step", ["zoom"], 1.6, 8, 3.4, 11, 4.4]),
    !streets && fill("counties", { maxzoom: 7 }),
    fill("tracts"),
    line("tract-edges", tiled("tracts"), surface, byZoom(8, 0.3, 13, 1), byZoom(8, 0.1, 10, 0.45), {
      minzoom: 8,
    }),
    line(
      "county-edges",
      tiled("counties"),
      surface,
      byZoom(5, 0.3, 11, 1.8),
      byZoom(5, 0.25, 8, 0.85),
      { minzoom: 5 },
    ),
    line("state-borders", { source: "labels" }, surface, byZoom(3, 0.9, 8, 1.8), 1, { maxzoom: 8 }),
    line("state-edges", tiled("states"), surface, byZoom(8, 1.8, 11, 3), 1, { minzoom: 8 }),
    scene.highlight &&
      line("lit-edges", tiled("tracts"), ink, byZoom(6, 0.6, 12, 1.6), isLit, { minzoom: 6 }),
    {
      id: "dots",
      type: "circle",
      source: "dots",
      filter: ["<", ["zoom"], ["get", "until"]],
      paint: {
        "circle-color": ["get", "colour"],
        "circle-radius": byZoom(3, 2.6, 8, 4.5),
        "circle-stroke-color": ink,
        "circle-stroke-width": 0.6,
      },
    },
    line("hover", { source: "hover" }, ink, 1.5),
    line("selected-halo", { source: "selected" }, surface, 5.5),
    line("selected", { source: "selected" }, ink, 2.5),
    label("county", "Medium", byZoom(6, 10.5, 11, 13), { "text-padding": 10 }),
    label("state", "SemiBold", byZoom(3, 10.5, 7, 13), {
      "text-transform": ["step", ["zoom"], "none", 5, "uppercase"],
      "text-letter-spacing": ["step", ["zoom"], 0.01, 5, 0.1],
    }),
    label("city", "Bold", byZoom(5, 12, 11, 16), {
      "text-anchor": "bottom",
      "text-offset": [0, -0.7],
    }),
  ];
  return { version: 8, transition: { duration: 0 }, sources, layers: layers.filter(Boolean) };
};
