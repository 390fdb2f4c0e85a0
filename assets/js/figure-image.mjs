/* Saves a figure as a PNG. An SVG that is drawn as an image cannot see the page's typeface, and a
   wider one in its place would be clipped, so the typeface is put inside it. */
const SCALE = 2;

async function embeddedFonts() {
  const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
  const faces = rules.filter((rule) => rule instanceof CSSFontFaceRule);
  const embedded = faces.map(async ({ cssText, parentStyleSheet }) => {
    const [source, file] = cssText.match(/url\("([^"]+)"\)/);
    const response = await fetch(new URL(file, parentStyleSheet.href));
    const bytes = new Uint8Array(await response.arrayBuffer());
    const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return cssText.replace(source, `url(data:font/woff2;base64,${base64})`);
  });
  return (await Promise.all(embedded)).join("");
}

async function saveImage({ figure, filename, graph }) {
  const shown = document.getElementById(graph)?.querySelector(".js-plotly-plot");
  const camera = shown?.layout?.scene?.camera;
  if (camera && figure.layout.scene) figure.layout.scene.camera = camera;
  const { width, height } = figure.layout;
  const options = { format: "svg", width, height, scale: SCALE, imageDataOnly: true };
  const svg = await (await elaan.plotly()).toImage(figure, options);
  const fonts = await embeddedFonts();
  const withFonts = svg.replace(/<\/svg>\s*$/, `<style>${fonts}</style></svg>`);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(withFonts)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(SCALE * width, SCALE * height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const href = URL.createObjectURL(await canvas.convertToBlob());
  elaan.element("a", { href, download: `${filename}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

elaan.saveImage = (request) =>
  saveImage(request).catch(() =>
    elaan.notify("The image could not be saved. Try again.", { symbol: "warning" }),
  );
