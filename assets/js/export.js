/* Printouts open in a tab of their own; a download shows its progress and can be cancelled. */
(() => {
  const { element } = elaan;
  const NEWLINE = 10;

  /* The server sends lines of JSON, the last of which names the file, and then the file. */
  async function receive(route, keys, signal, onStep) {
    const response = await elaan.links.fetchWithKeys(route, keys, { signal });
    if (response.status === 413) throw new Error("The plan lists more tracts than this server takes.");
    if (!response.ok) throw new Error(`The server refused the download (error ${response.status}).`);
    const reader = response.body.getReader();
    const chunks = [];
    let pending = new Uint8Array();
    let file;
    for (let read; !(read = await reader.read()).done; ) {
      if (file) {
        chunks.push(read.value);
        continue;
      }
      pending = new Uint8Array(await new Blob([pending, read.value]).arrayBuffer());
      for (let end; !file && (end = pending.indexOf(NEWLINE)) >= 0; ) {
        const line = JSON.parse(new TextDecoder().decode(pending.subarray(0, end)));
        pending = pending.subarray(end + 1);
        if (line.error) throw new Error(line.error);
        if (line.name) file = line;
        else onStep(line);
      }
      if (file) chunks.push(pending);
    }
    const blob = new Blob(chunks, { type: "application/octet-stream" });
    if (blob.size !== file?.size) throw new TypeError("The download was cut short.");
    return { blob, name: file.name };
  }

  async function download(route, keys) {
    const stop = new AbortController();
    const text = element("p", {}, "Preparing the file…");
    const bar = element("progress", { "aria-label": "Progress of the download" });
    const cancel = elaan.iconButton("close", "Cancel the download", () => stop.abort());
    const notice = element("div", { class: "notice" }, elaan.icon("download"), text, bar, cancel);
    document.getElementById("notices").append(notice);
    try {
      const { blob, name } = await receive(route, keys, stop.signal, ({ stage, fraction }) => {
        if (text.textContent !== `${stage}…`) text.textContent = `${stage}…`;
        if (fraction === null) bar.removeAttribute("value");
        else bar.value = fraction;
      });
      const link = element("a", { href: URL.createObjectURL(blob), download: name });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
      elaan.notify(`Downloaded ${name}`, { symbol: "check" });
    } catch (error) {
      const message = error instanceof TypeError ? "The download was cut short. Try again." : error.message;
      if (!stop.signal.aborted) elaan.notify(message, { symbol: "warning" });
    } finally {
      notice.remove();
    }
  }

  document.addEventListener("click", (event) => {
    const route = event.target.closest?.("[data-takeaway]")?.dataset.takeaway;
    const menu = document.querySelector(".takeaway-more[open]");
    if (menu && (route || !menu.contains(event.target))) menu.open = false;
    if (!route) return;
    const { keys } = elaan.links.readKeys(new URL(elaan.href({ at: null }), location.href));
    if (!route.startsWith("print/")) return void download(route, keys);
    const edition = elaan.editions.fit() ?? "";
    open(new URL(route + elaan.links.writeKeys({ ...keys, edition }), document.baseURI), "_blank");
  });
})();
