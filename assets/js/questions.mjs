/* A button with `data-ask` does nothing until its question has been answered with yes. */
import { ask } from "./lib/dialog.mjs";

let agreed;

document.addEventListener(
  "click",
  async (event) => {
    const button = event.target.closest?.("[data-ask]");
    if (!button || button === agreed) return;
    event.stopImmediatePropagation();
    if (!(await ask(JSON.parse(button.dataset.ask)))) return;
    agreed = button;
    button.click();
    agreed = undefined;
  },
  true,
);
