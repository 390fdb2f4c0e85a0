/* Some menus save at once. If the server cannot be reached, theirs must not look like a change. */
const SAVED_AT_ONCE = /^data-new-role\.|"(data-role|areas-field)":/;
let isOutOfStep = false;

document.addEventListener("server-lost", ({ detail: changed }) => {
  if (!changed.some((name) => SAVED_AT_ONCE.test(name))) return;
  const text = "That change was not saved. Make it again when the server is back.";
  elaan.notify(text, { symbol: "warning", stay: true });
  isOutOfStep = true;
});

document.addEventListener("server-back", () => {
  if (isOutOfStep) elaan.address.refresh();
  isOutOfStep = false;
});
