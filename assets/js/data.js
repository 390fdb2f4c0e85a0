/* The Data page's uploads. Each file is a request's whole body, so it is never held in memory. */
(() => {
  const WATCH_MS = 2000;
  const byId = (id) => document.getElementById(id);
  let queue = Promise.resolve();
  let watching = false;

  function post(file, onProgress) {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open("POST", `data/upload?name=${encodeURIComponent(file.name.toWellFormed?.() ?? file.name)}`);
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
      request.onerror = () => elaan.whyUnsent(file).then(reject);
      request.onload = () => {
        if (request.status === 200) elaan.notify(request.responseText, { stay: true });
        if ([200, 204].includes(request.status)) resolve();
        else if ([400, 403].includes(request.status)) reject(request.responseText);
        else if (request.status === 413) reject(`${file.name} is larger than this server takes.`);
        else reject(`${file.name} could not be stored (error ${request.status}). Try again.`);
      };
      request.send(file);
    });
  }

  function enqueue(file, mostBytes) {
    const done = elaan.element("div", { style: "width: 0" });
    const bar = elaan.element("div", { class: "data-progress" }, done);
    const row = elaan.element("li", {}, elaan.element("div", { class: "grow" }, `Sending ${file.name}…`, bar));
    byId("data-sending").append(row);
    queue = queue
      .then(() => {
        if (file.size > mostBytes) throw `${file.name} is over the limit of ${mostBytes / 1e9} GB.`;
        return post(file, (share) => (done.style.width = `${100 * share}%`));
      })
      .then(() => row.remove())
      .catch((message) => {
        row.className = "damaged";
        row.replaceChildren(elaan.icon("warning"), elaan.element("p", { class: "grow" }, `${message}`));
      });
  }

  function send(files) {
    if (!files.length || !byId("data-drop")) return;
    for (const row of byId("data-sending").querySelectorAll(".damaged")) row.remove();
    for (const file of files) enqueue(file, Number(byId("data-drop").dataset.mostBytes));
    queue = queue.then(() => {
      if (!byId("data-drop")) return;
      dash_clientside.set_props("data-files-changed", { data: Math.random() });
      if (files.every(({ name }) => name.endsWith(".elaan"))) {
        if (!byId("data-sending").children.length) byId("data-studies").scrollIntoView({ block: "nearest" });
      } else if (!byId("data-sending").children.length) revealOnce(byId("data-draft"));
    });
  }

  /* Once the server has redrawn a card, bring it into view: it may be a screen away. */
  function revealOnce(card, takeFocus = false) {
    const observer = new MutationObserver(() => {
      if (card.hidden) return;
      observer.disconnect();
      const { top } = card.getBoundingClientRect();
      if (top < 0 || top > innerHeight / 2) card.scrollIntoView();
      if (takeFocus) card.focus({ preventScroll: true });
    });
    observer.observe(card, { attributes: true, childList: true, subtree: true });
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest?.("#data-drop")) return;
    const onchange = () => send([...chooser.files]);
    const chooser = elaan.element("input", { type: "file", multiple: "", onchange });
    chooser.click();
  });

  /* The whole page takes a drop: one that just missed would make the browser leave for the file. */
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!byId("data-drop") || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      byId("data-drop").classList.toggle("ready", type === "dragover");
      if (type !== "drop") return;
      if (byId("data-start").hidden) elaan.notify("A fit is running. Wait for it, or cancel it.");
      else send([...event.dataTransfer.files]);
    });
  }

  /* A visitor who has gone to another page is told when their fit ends. */
  async function watch() {
    watching = true;
    let fit;
    do {
      await new Promise((resolve) => setTimeout(resolve, WATCH_MS));
      fit = byId("data-job") ? { state: byId("data-start").hidden && "running" } : await ask();
    } while (["waiting", "running"].includes(fit.state));
    watching = false;
    elaan.editions.check();
    if (fit.state === "done") {
      const where = fit.study === elaan.state().study ? "" : " Open it from the Data page.";
      elaan.notify(`${fit.name} is ready.${where}`, { symbol: "check", stay: true });
    } else if (fit.state === "failed") {
      elaan.notify(`${fit.name} could not be fitted. The Data page says why.`, { symbol: "warning", stay: true });
    }
  }

  /* A server that cannot be reached is asked again: once it is back, it says what became of the fit. */
  const ask = () =>
    fetch("data/fit").then((response) => (response.status === 403 ? {} : response.json())).catch(() => ({ state: "waiting" }));

  window.dash_clientside ??= {};
  dash_clientside.data = {
    follow: (idle) => void (idle || watching || watch()),
    reveal: (changed) => void (changed && revealOnce(byId("data-job"), true)),
  };
})();
