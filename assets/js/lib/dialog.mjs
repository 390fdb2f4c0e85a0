/* A question that waits for its answer. */

/* Resolves to true once `act` has succeeded, and to false if the visitor declines.
   With a `field`, `act` gets its text. What `act` throws is shown, and the question stays. */
export function ask({ title, text, action, field, act = () => {} }) {
  const { element } = elaan;
  const input = field && element("input", { value: field.value, maxlength: field.longest, required: "", autocomplete: "off" });
  const refusal = element("p", { role: "alert" });
  const confirm = element("button", { class: "button primary" }, action);
  const cancel = element("button", { class: "button", type: "button", onclick: () => dialog.close() }, "Cancel");
  const form = element(
    "form",
    { class: "stack", onsubmit },
    element("h2", {}, title),
    element("p", { class: "note" }, text),
    field && element("label", {}, field.label, input),
    refusal,
    element("div", { class: "row" }, cancel, confirm),
  );
  const dialog = element("dialog", { class: "question", "aria-label": title }, form);

  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await act(input?.value);
      dialog.close("done");
    } catch (error) {
      refusal.textContent = error.message;
    }
    confirm.disabled = false;
  }

  document.body.append(dialog);
  dialog.showModal();
  input?.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
  });
}
