/* What is typed reaches the address after a pause. A file or a printout must not wait for that. */
let box;

document.addEventListener("input", ({ target }) => {
  if (target.closest?.("[data-typed]")) box = target;
});

document.addEventListener(
  "click",
  ({ target }) => {
    if (!box?.isConnected || !target.closest?.("[data-takeaway], [data-save-plan]")) return;
    const key = box.closest("[data-typed]").dataset.typed;
    const text = box.closest(".mantine-NumberInput-root") ? box.value.replace(/[$,]/g, "") : box.value;
    if (key !== "capacity" || Number(text) >= 1) elaan.go({ [key]: text });
    box = undefined;
  },
  true,
);
