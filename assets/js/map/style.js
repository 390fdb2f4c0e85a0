/* The MapLibre style of a tiled map. It names no glyphs, so labels are drawn in the page's font. */
elaan.mapStyle = ({ scene, streets, shapes, opacity, showsInsets, hidden }) => {
  const css = getComputedStyle(document.documentElement);
  const names = ["ink", "muted", "accent", "surface", "water", "no-data", "line"];
  const [ink, muted, accent, surface, water, noData, edge] = names.map((name) =>
    css.getPropertyValue(`--${name}`).trim(),
  );
  const url = new URL(scene.source, document.baseURI).href;
  const byZoom = (...stops) => ["interpolate", ["linear"], ["zoom"], ...stops];
  const tiled = (layer) => ({ source: "tiles", "source-layer": layer });

  const overlaid = (layer) => ({ source: "overlays", "source-layer": layer });
  const ofKind = (kind) => ["==", ["get", "kind"], kind];
  const has = (kind) => scene.overlays?.titles[kind] && !hidden.has(kind);
  // Insets come and go by opacity, since hiding a layer would have every tile read again.
  const inset = scene.insets.length > 0 && { maxzoom: scene.lastInsetZoom + 1 };
  const insetOpacity = showsInsets ? 1 : 0;

  const line = (id, source, colour, width, opacity = 1, more = {}) => ({
    id,
    type: "line",
    ...source,
    layout: { "line-join": "miter", "line-miter-limit": 2 }, // Half the triangles of a bevel
    paint: { "line-color": colour, "line-width": width, "line-opacity": opacity },
    ...more,
  });
  const text = (id, source, weight, size, layout = {}, paint = {}) => ({
    id,
    type: "symbol",
    ...source,
    layout: {
      "text-field": ["get", "name"],
      "text-font": [`Inter ${weight}`, "Inter"], // The first name gives the weight.
      "text-size": size,
      "text-max-width": 7,
      ...layout,
    },
    paint: { "text-color": ink, "text-halo-color": surface, "text-halo-width": 1.35, ...paint },
  });
  const label = (kind, weight, size, layout, paint) => {
    const fits = [">=", ["zoom"], ["get", "from"]];
    const filter = ["all", ofKind(kind), fits, ["<", ["zoom"], ["get", "to"]]];
    const ordered = { "symbol-sort-key": ["get", "from"], ...layout };
    return text(`${kind}-labels`, { source: "labels", filter }, weight, size, ordered, paint);
  };
  const town = (kind, weight, size, padding) =>
    text(`${kind}-labels`, { ...tiled("towns"), filter: ofKind(kind) }, weight, size, {
      "symbol-sort-key": ["id"],
      "text-padding": padding,
    });
  const dots = (id, filter, opacity = 1) => ({
    id,
    type: "circle",
    source: "dots",
    filter,
    paint: {
      "circle-color": ["get", "colour"],
      "circle-radius": byZoom(3, 2.6, 8, 4.5),
      "circle-stroke-color": ink,
      "circle-stroke-width": 0.6,
      "circle-opacity": opacity,
      "circle-stroke-opacity": opacity,
    },
  });
  const isLit = ["case", ["boolean", ["feature-state", "lit"], false], 0.85, 0];

  const sources = {
    tiles: { type: "vector", tiles: [`${url}tiles/{z}/{x}/{y}`], maxzoom: scene.maxZoom },
    labels: { type: "geojson", data: `${url}labels`, maxzoom: 16 },
  };
  if (scene.overlays) {
    const tiles = [`${url}overlays/${scene.overlays.edition}/{z}/{x}/{y}`];
    sources.overlays = { type: "vector", tiles, maxzoom: scene.maxZoom };
  }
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
    streets && {
      id: "streets",
      type: "raster",
      source: "streets",
      paint: { "raster-saturation": -1 },
    },
    // The fills hide this line but for its outer half, which is the coast.
    line("coast", tiled("states"), edge, ["step", ["zoom"], 1.6, 8, 3.4, 11, 4.4]),
    inset && line("inset-coast", tiled("inset-states"), edge, 1.6, insetOpacity, inset),
    // From afar there are none of these, and far-layer.mjs draws in their place.
    {
      id: "tracts",
      type: "fill",
      ...tiled("tracts"),
      minzoom: scene.lastFarZoom + 0.5,
      paint: {
        "fill-color": ["coalesce", ["feature-state", "colour"], noData],
        "fill-antialias": false, // Smoothed edges would show the background between neighbours.
        "fill-opacity": opacity,
      },
    },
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
    line("state-borders", { source: "labels" }, surface, byZoom(3, 0.9, 8, 1.8), 1, {
      maxzoom: 8,
      filter: ofKind("borders"),
    }),
    line("state-edges", tiled("states"), surface, byZoom(8, 1.8, 11, 3), 1, { minzoom: 8 }),
    scene.highlight &&
      line("lit-edges", tiled("tracts"), ink, byZoom(6, 0.6, 12, 1.6), isLit, { minzoom: 6 }),
    has("districts") &&
      line("district-halos", overlaid("districts"), surface, byZoom(7, 0, 11, 4), 0.7),
    has("districts") &&
      line("districts", overlaid("districts"), ink, byZoom(6, 0.6, 11, 1.8), byZoom(7, 0.4, 10, 0.75)),
    dots("dots", ["<", ["zoom"], ["get", "until"]]),
    inset && dots("inset-dots", ["has", "isInset"], insetOpacity),
    line("hover", { source: "hover" }, ink, 1.5),
    line("selected-halo", { source: "selected" }, surface, 5.5),
    line("selected", { source: "selected" }, ink, 2.5),
    has("sites") && {
      id: "sites",
      type: "circle",
      ...overlaid("sites"),
      paint: {
        "circle-color": accent,
        "circle-radius": byZoom(7, 1.4, 11, 4.5),
        "circle-stroke-color": surface,
        "circle-stroke-width": byZoom(7, 0.4, 11, 1.6),
      },
    },
    // Where names would collide, a later layer's is kept.
    label("county", "Medium", byZoom(6, 10, 11, 12), { "text-padding": 24 }, { "text-color": muted }),
    town("neighbourhood", "Regular", byZoom(10, 11, 13, 13), 14),
    town("town", "Medium", byZoom(6, 11, 12, 14), 14),
    has("sites") &&
      text(
        "site-labels",
        { ...overlaid("sites"), minzoom: 10.5 },
        "Medium",
        11,
        {
          "text-variable-anchor": ["top", "bottom"],
          "text-radial-offset": 0.7,
          "text-max-width": 10,
          "text-padding": 5,
        },
        { "text-color": accent, "text-halo-width": 1.6 },
      ),
    label("state", "SemiBold", byZoom(3, 10.5, 7, 13), {
      "text-transform": ["step", ["zoom"], "none", 5, "uppercase"],
      "text-letter-spacing": ["step", ["zoom"], 0.01, 5, 0.1],
    }),
    town("city", "Bold", byZoom(5, 11.5, 11, 16), 6),
    has("districts") &&
      text("district-labels", overlaid("district-names"), "SemiBold", byZoom(7, 9, 11, 13), {
        "text-transform": "uppercase",
        "text-letter-spacing": 0.08,
        "text-variable-anchor": ["center", "top", "bottom"],
        "text-radial-offset": 1,
      }),
    inset && {
      id: "cover",
      type: "fill",
      source: "labels",
      filter: ofKind("cover"),
      // A wholly opaque layer would cost a pass of its own.
      paint: { "fill-color": water, "fill-antialias": false, "fill-opacity": showsInsets && !streets ? 0.999 : 0 },
    },
    inset &&
      label(
        "inset",
        "SemiBold",
        byZoom(3, 10.5, 7, 13),
        { "text-anchor": "top", "text-offset": [0, 0.2], "text-allow-overlap": true },
        { "text-opacity": insetOpacity },
      ),
  ];
  // Even an empty layer costs a pass over the screen.
  const shown = (layer) =>
    shapes[layer.source]?.features?.length === 0
      ? { ...layer, layout: { ...layer.layout, visibility: "none" } }
      : layer;
  return { version: 8, transition: { duration: 0 }, sources, layers: layers.filter(Boolean).map(shown) };
};
