/* A page shows one version of one study. callbacks/server/versions.py is the server's side. */
const HEADER = "Elaan-Edition";
const RELOADED = "elaan-replaced";
const CHECK_MS = 2000;
let shown;
let isReloading = false;
let checkedAt = -Infinity;

function current() {
  if (shown?.study !== elaan.state().study) shown = undefined;
  return shown;
}

/* `fit` tells one study from another, and `details` changes with its name, districts or roles. */
function compare(header, asked) {
  const versions = header.split(",").map((each) => each.split(" "));
  const [study, fit, details, isOwn] = versions.find(([key]) => key === elaan.state().study) ?? [];
  if (!study) return;
  const before = current();
  if (before && before.fit !== fit) return reload();
  // A slow answer may be older than a change that the page has followed since.
  if (before && asked?.details === details) return;
  shown = { study, fit, details };
  if (before && before.details !== details && !isOwn) elaan.address.refresh();
}

function reload() {
  if (isReloading) return;
  isReloading = true;
  try {
    sessionStorage.setItem(RELOADED, "1");
  } catch {
    // A browser that forbids storage shows the new study without the notice.
  }
  location.reload();
}

function explainReload() {
  try {
    if (isReloading || !sessionStorage.getItem(RELOADED)) return;
    sessionStorage.removeItem(RELOADED);
  } catch {
    return;
  }
  const text = "The study’s file was replaced or removed, so the whole page was opened afresh.";
  elaan.notify(text, { symbol: "warning", stay: true });
}

/* requests.js sends every request through here. */
async function send(plainFetch, resource, options = {}) {
  const isOurs =
    !(resource instanceof Request) &&
    new URL(resource, document.baseURI).href.startsWith(document.baseURI);
  if (!isOurs) return plainFetch(resource, options);
  const asked = current();
  const headers = new Headers(options.headers);
  if (asked) headers.set(HEADER, `${asked.study} ${asked.fit}`);
  const response = await plainFetch(resource, { ...options, headers });
  compare(response.headers.get(HEADER) ?? "", asked);
  // Nothing of the new study may reach the old page.
  return isReloading ? new Promise(() => {}) : response;
}

/* Ask now, for tiles: their requests do not pass through here. */
function check() {
  if (!current() || performance.now() - checkedAt < CHECK_MS) return;
  checkedAt = performance.now();
  fetch(`_edition/${shown.study}`).catch(() => {});
}

elaan.onChange(explainReload);
elaan.editions = { check, send, fit: () => current()?.fit };
