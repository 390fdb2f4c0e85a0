/* The address that opens a point in the phone's own map. Apple's phones do not take `geo:`. */
export function phoneMap(point, name) {
  const label = encodeURIComponent(name);
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent) ? `maps://?ll=${point}&q=${label}` : `geo:${point}?q=${point}(${label})`;
}
