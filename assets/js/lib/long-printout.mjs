/* Replaces its page with the printout that the whole link describes. */
import { fetchWithKeys, readKeys } from "./links.mjs";

async function show() {
  const { keys, isCut } = readKeys(location);
  if (isCut) throw new Error("This link was cut short, so its tracts are lost. Ask for the whole of it.");
  const response = await fetchWithKeys(location.pathname, keys).catch(() => {
    throw new Error("ELAAN’s server cannot be reached. Reload this page to try again.");
  });
  const text = await response.text();
  if (!response.headers.get("Content-Type")?.startsWith("text/html")) throw new Error(text);
  document.open();
  document.write(text);
  document.close();
}

show().catch(({ message }) => (document.querySelector("p").textContent = message));
