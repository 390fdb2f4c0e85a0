/* Sending districts and sites. A shapefile is several files, so all are sent before any is read. */
const zone = () => document.getElementById("areas-drop");
let isBusy = false;

async function post(file, marks) {
  const most = Number(zone()?.dataset.mostBytes);
  if (file.size > most) throw new Error(`${file.name} is over the limit of ${most / 1e9} GB.`);
  const query = new URLSearchParams({ name: file.name, ...marks });
  const headers = { "Content-Type": "application/octet-stream" };
  const response = await fetch(`areas/upload?${query}`, { method: "POST", headers, body: file }).catch(async () => {
    throw new Error(await elaan.whyUnsent(file));
  });
  if ([400, 403].includes(response.status)) throw new Error(await response.text());
  if (response.status === 413) throw new Error(`${file.name} is larger than this server takes.`);
  if (!response.ok) throw new Error(`${file.name} could not be stored (error ${response.status}). Try again.`);
  return response.json();
}

async function send(files) {
  if (!files.length || isBusy) return;
  isBusy = true;
  const what = files.length > 1 ? `${files.length} files` : files[0].name;
  const dismiss = elaan.notify(`Reading ${what}…`, { symbol: "upload", stay: true });
  try {
    const { study } = elaan.state();
    let answer;
    for (const file of files) {
      answer = await post(file, { ...(file === files[0] && { first: 1 }), ...(file === files.at(-1) && { study }) });
    }
    if (answer.refusal) throw new Error(answer.refusal);
    elaan.notify(answer.message, { symbol: "check" });
    if (answer.hasDistricts) elaan.go({ by: null, within: null }, { replace: true });
  } catch (error) {
    elaan.notify(error.message, { symbol: "warning" });
  }
  dismiss();
  isBusy = false;
}

export function takeUploads() {
  document.addEventListener("click", ({ target }) => {
    if (!target.closest?.("[data-choose-areas]")) return;
    const chooser = elaan.element("input", { type: "file", multiple: "", onchange: () => send([...chooser.files]) });
    chooser.click();
  });
  // The whole page takes a drop: one that just missed would make the browser leave for the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!zone() || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.getElementById("areas").classList.toggle("is-ready", type === "dragover");
      if (type === "drop") send([...event.dataTransfer.files]);
    });
  }
}
