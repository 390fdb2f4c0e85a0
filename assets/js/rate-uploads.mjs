/* Sending a count's dated rates. The server may ask for their date, or for a crosswalk. */
import { ask } from "./lib/dialog.mjs";

const zone = () => document.querySelector("[data-add-rates]");
let isBusy = false;

function chooseFiles(multiple) {
  return new Promise((resolve) => {
    const chooser = elaan.element("input", { type: "file", multiple: multiple ? "" : undefined });
    chooser.onchange = chooser.oncancel = () => resolve([...chooser.files]);
    chooser.click();
  });
}

/* Each file with its path, since daily files often lie in folders and share one name. */
async function filesUnder(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [[await new Promise((...ends) => entry.file(...ends)), entry.fullPath]];
  const reader = entry.createReader();
  const found = [];
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    found.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
  return found;
}

async function post(files, more) {
  const body = new FormData();
  for (const [file, path] of files) body.append("rates", file, path);
  for (const [name, value] of Object.entries(more)) body.append(name, value);
  const what = files.length > 1 ? `${files.length} files` : files[0][0].name;
  const dismiss = elaan.notify(`Reading ${what}…`, { symbol: "upload", stay: true });
  try {
    const query = new URLSearchParams({ study: elaan.state().study });
    const response = await fetch(`progress/upload?${query}`, { method: "POST", body }).catch(() => {
      throw new Error(`${what} could not be sent. Check that the server is running, and try again.`);
    });
    if ([400, 403].includes(response.status)) throw new Error(await response.text());
    if (response.status === 413) throw new Error(`${what}: more than this server takes at once. Send fewer, or zip them.`);
    if (!response.ok) throw new Error(`${what} could not be stored (error ${response.status}). Try again.`);
    return await response.json();
  } finally {
    dismiss();
  }
}

async function add(files) {
  const more = {};
  let answer = await post(files, more);
  const again = async () => {
    const next = await post(files, more);
    if (next.refusal && (next.needs ?? answer.needs) === answer.needs) throw new Error(next.refusal);
    answer = next;
  };
  const questions = {
    date: {
      title: "Which date are these rates for?",
      action: "Add them",
      field: { label: "Date, such as 2030-04-15", value: "", longest: 30 },
      act: (date) => again(Object.assign(more, { date })),
    },
    crosswalk: {
      title: "These rates need a crosswalk",
      action: "Choose a crosswalk",
      async act() {
        const [crosswalk] = await chooseFiles(false);
        if (!crosswalk) throw new Error("Choose the Bureau’s tract relationship file, or one from NHGIS.");
        await again(Object.assign(more, { crosswalk }));
      },
    },
  };
  while (answer.needs) {
    if (!(await ask({ ...questions[answer.needs], text: answer.refusal }))) return;
  }
  if (answer.refusal) throw new Error(answer.refusal);
  elaan.go({ page: "progress", date: null });
  elaan.notify(answer.message, { symbol: "check" });
  for (const warning of answer.warnings) elaan.notify(warning, { symbol: "warning" });
}

async function send(finding) {
  if (isBusy) return void elaan.notify("Other rates are still being read. Add these afterwards.");
  isBusy = true;
  try {
    const files = await finding;
    const most = Number(zone()?.dataset.addRates);
    if (files.reduce((sum, [file]) => sum + file.size, 0) > most) throw new Error(`The files are over the limit of ${most / 1e9} GB.`);
    if (files.length) await add(files);
  } catch (error) {
    elaan.notify(error.message, { symbol: "warning", stay: true });
  }
  isBusy = false;
}

const named = (files) => files.map((file) => [file, file.name]);

document.addEventListener("click", async ({ target }) => {
  if (target.closest?.("[data-add-rates]")) send(named(await chooseFiles(true)));
});

// Heard on the way down, since the rest of the Data page takes a drop as a table to fit.
for (const type of ["dragover", "dragleave", "drop"]) {
  const listener = (event) => {
    const area = event.target.closest?.(".rates-card, #progress");
    if (!area || !zone() || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    area.classList.toggle("is-ready", type === "dragover");
    if (type !== "drop") return;
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
    const walked = entries.every(Boolean) && Promise.all(entries.map(filesUnder)).then((each) => each.flat());
    send(walked || named([...event.dataTransfer.files]));
  };
  document.addEventListener(type, listener, true);
}
