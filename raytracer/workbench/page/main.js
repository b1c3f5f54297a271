// Reset and Fill window, the status and the errors; and the start.
import { find } from "./dom.js";
import { start } from "./draft.js";
import { NO_EDITS, useEdits } from "./edits.js";
import { emit, on, redraw, report } from "./engine.js";
import { canvas } from "./picture.js";
import "./handles.js";
import "./hidden_edits.js";
import "./overlay.js";
import "./panels.js";
import { state } from "./state.js";
import "./taking.js";
import { unpin } from "./tree.js";

const LAST_GOOD = "The last good image";
const errors = { files: "", changes: "" };
const notes = { files: [], changes: [] };

function showMessages() {
  const remedy = errors.changes && Object.keys(state.changes).length ? "\n\n↺ takes back one change, and Reset all of them." : "";
  const error = errors.files || errors.changes + remedy;
  if (find("#error").textContent !== error) find("#error").textContent = error;
  find("#error").hidden = !error;
  const all = [...new Set(Object.values(notes).flat())];
  find("#notes").hidden = !all.length;
  find("#notes summary").textContent = `${all.length} warning${all.length > 1 ? "s" : ""}`;
  find("#notes pre").textContent = all.join("\n\n");
}

function showStatus(quality, text) {
  document.body.dataset.quality = quality;
  find("#status").value = text;
}

on("outdated", () => showStatus("outdated", "Tracing"));
on("quality", ({ quality, size, samples }) => {
  const done = errors.files ? LAST_GOOD : `${size.join(" × ")}, ${samples} sample${samples > 1 ? "s" : ""}`;
  showStatus(quality, quality === "final" ? done : "Refining");
});
on("frame", ({ notes: latest }) => {
  [errors.changes, notes.changes] = ["", latest];
  showMessages();
});
on("fault", (message) => {
  showStatus("fault", LAST_GOOD);
  errors.changes = message;
  showMessages();
});
on("news", (news) => {
  [errors.files, notes.files] = [news.error, news.notes];
  // Without the server, a change could be neither drawn nor kept.
  for (const part of ["aside", "#bar", "#stage", ".actions"]) find(part).inert = Boolean(news.stopped);
  showMessages();
});
on("panel", (panel) => {
  document.title = `${panel.name}: raytrace`;
  find("#name").textContent = panel.name;
  find("#command").textContent = panel.command;
  find("#scene .caveat").textContent = panel.caveat;
});

function resize() {
  const { clientWidth, clientHeight } = find("#room");
  const filling = find("#fill").ariaPressed === "true";
  const size = filling ? [clientWidth, clientHeight].map((side) => Math.ceil(side * devicePixelRatio) || 1) : null;
  if (String(size) === String(state.size)) return;
  state.size = size;
  unpin();
  redraw();
}

new ResizeObserver(resize).observe(find("#room"));
find("#fill").onclick = ({ currentTarget: button }) => {
  button.ariaPressed = button.ariaPressed !== "true";
  resize();
};
find("#reset").onclick = () => {
  useEdits(NO_EDITS);
  emit("restored");
  unpin();
  redraw();
  canvas.focus();
};

start().catch(report);
