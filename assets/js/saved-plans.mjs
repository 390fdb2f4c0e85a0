/* Saving, renaming and deleting a plan, and opening a tract in the phone's own map. */
import { ask } from "./lib/dialog.mjs";
import { phoneMap } from "./lib/phone-map.mjs";
import { request } from "./lib/plan-requests.mjs";
import { showSaved } from "./lib/saved-list.mjs";

const nameField = (value) => ({ label: "Name", value, longest: 80 });

function save() {
  const suggested = [...document.querySelectorAll("#plan-places .plan-chip")].map((chip) => chip.textContent.replace(/^Around /, "")).join(" and ").slice(0, 80);
  const keys = elaan.state();
  ask({
    title: "Save this plan",
    text: "Its list stays as it is now, and each line gets a team, a status and a note. Everyone who opens this study sees it.",
    field: nameField(suggested),
    action: "Save",
    act: async (name) => elaan.go((await request("plans", { name, keys })).opens),
  });
}

function rename({ id, name }) {
  const act = async (typed) => {
    await request(`plans/${id}/name`, { name: typed });
    elaan.address.refresh();
  };
  ask({ title: "Rename this plan", field: nameField(name), action: "Rename", act });
}

function remove({ id, name }) {
  ask({
    title: `Delete “${name}”?`,
    text: "It goes for everyone, with its teams, statuses and notes. This cannot be undone.",
    action: "Delete",
    act: async () => {
      await request(`plans/${id}/delete`, {});
      elaan.go({ plan: null, team: null, filter: null, segment: null }, { replace: true });
    },
  });
}

document.addEventListener("click", ({ target }) => {
  const control = target.closest?.("[data-save-plan], [data-rename-plan], [data-delete-plan], [data-point]");
  const { savePlan, renamePlan, deletePlan, point, name } = control?.dataset ?? {};
  if (savePlan) save();
  if (renamePlan) rename({ id: renamePlan, name });
  if (deletePlan) remove({ id: deletePlan, name });
  if (point) control.href = phoneMap(point, name);
});

(window.dash_clientside ??= {}).savedPlans = { show: (plan) => void showSaved(plan) };
