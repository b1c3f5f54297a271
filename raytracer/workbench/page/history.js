// Undo and redo, and the list of the changes that wait.
import { commitTyping, find, make, rebuild } from "./dom.js";
import { NO_EDITS, currentEdits, discard, hasChanges, useEdits, waitingChanges } from "./edits.js";
import { emit, on, recheck, redraw, settled } from "./engine.js";
import { gesture } from "./gesture_count.js";

const STEPS = 500;
export const steps = { past: [], present: NO_EDITS, future: [] };
let recorded = 0; // the gesture that made the present step

function showButtons(typing = false) {
  find("#undo").disabled = !(steps.past.length || typing);
  find("#redo").disabled = !steps.future.length;
  find("#reset").disabled = !(hasChanges(steps.present) || steps.present.comparing || typing);
}

function record(by) {
  const edits = currentEdits();
  if (JSON.stringify(edits) !== JSON.stringify(steps.present)) {
    if (by > recorded) steps.past = [...steps.past, steps.present].slice(-STEPS);
    Object.assign(steps, { present: edits, future: [] });
    recorded = Math.max(recorded, by);
  }
  showButtons();
  emit("recorded");
}

// Makes `edits` the present step, in terms of the file as it is now. `then` runs before the redraw.
export function restore(edits, then = () => {}) {
  useEdits(edits);
  then();
  steps.present = currentEdits();
  recorded = 0;
  emit("restored");
  recheck();
}

async function travel(from, to) {
  commitTyping();
  await settled(); // a drag's last move may still be on its way
  if (!steps[from].length || find("#undo").closest("[inert]")) return;
  steps[to].push(steps.present);
  restore(steps[from].pop());
}

function showWaiting() {
  const all = waitingChanges();
  find("#waiting").hidden = !all.length;
  find("#waiting summary").textContent = all.length > 1 ? `${all.length} changes wait for the file` : "1 change waits for the file";
  rebuild(find("#waiting ul"), all, () => all.map((each) => {
    const button = make("button", { ariaLabel: `Discard ${each.text}` }, "Discard");
    button.onclick = () => {
      discard(each);
      redraw();
    };
    return make("li", {}, make("span", {}, make("b", {}, each.text), each.reason), button);
  }));
}

on("outdated", () => record(gesture));
on("moved", record);
for (const name of ["recorded", "set-aside"]) on(name, showWaiting);
addEventListener("input", ({ target }) => target.typing && showButtons(true));
find("#undo").onclick = () => travel("past", "future");
find("#redo").onclick = () => travel("future", "past");
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  // In a number that is being typed, the keys undo the typing.
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || event.target.typing) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) travel("future", "past");
  else travel("past", "future");
});
