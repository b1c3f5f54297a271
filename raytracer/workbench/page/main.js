// The header's actions, the status and the errors; and the start.
import { download, find } from "./dom.js";
import { request, watchFiles, on, redraw, report } from "./engine.js";
import { canvas } from "./picture.js";
import "./handles.js";
import "./overlay.js";
import { compare } from "./panels.js";
import { TERMS, state } from "./state.js";
import { unpin } from "./tree.js";

const LAST_GOOD = "The last good image";
const errors = { files: "", changes: "" };
const notes = { files: [], changes: [], dropped: [] };
let options = "";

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
  find("#save-picture").disabled = quality !== "final";
  find("#reset").disabled = !(Object.keys(state.changes).length || state.right || state.terms.length < TERMS.length);
}

// Says how what was just copied or downloaded differs from the image.
const showCaveat = (text) => (find("#exported").textContent = text);
addEventListener("pointerdown", () => showCaveat(""));
on("outdated", () => showCaveat(""));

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
on("dropped", (path) => notes.dropped.push(`Your change to ${path} does not fit the saved file, and was dropped.`));
on("news", (news) => {
  [errors.files, notes.files, notes.dropped] = [news.error, news.notes, []];
  showMessages();
});
on("panel", (panel) => {
  options = panel.options;
  document.title = `${panel.name}: raytrace`;
  find("#name").textContent = panel.name;
  find("#command").textContent = panel.command;
  find("#scene .caveat").textContent = panel.caveat;
  find("#copy").disabled = !options;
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
  Object.assign(state, { changes: {}, terms: TERMS });
  for (const input of find("#terms").querySelectorAll("input")) input.checked = true;
  unpin();
  compare(false);
  canvas.focus();
};
find("#copy").onclick = async ({ currentTarget: button }) => {
  await navigator.clipboard.writeText(options).then(() => button.classList.add("done"), report);
  showCaveat(find("#scene .caveat").textContent);
  setTimeout(() => button.classList.remove("done"), 1500);
};
find("#save-scene").onclick = () =>
  request("scene").then(({ name, text, caveat }) => {
    download(name, new Blob([text], { type: "application/yaml" }));
    showCaveat(caveat);
  }, report);
find("#save-picture").onclick = () =>
  canvas.toBlob((blob) => download(find("#name").textContent.replace(/(\.[^.]*)?$/, ".png"), blob));

// It starts with the material in the middle of the image.
request("pick").then(({ selection }) => (state.selection = selection ?? state.selection), report).then(watchFiles);
