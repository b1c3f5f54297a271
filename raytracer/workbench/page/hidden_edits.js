// Lists the changes that hide an edit: the file's value is no longer the one that the change replaced.
import { find, make, rebuild } from "./dom.js";
import { changesOn, currentEdits, keyOf, replaced } from "./edits.js";
import { emit, on, redraw } from "./engine.js";
import { forget } from "./state.js";

function note(value) {
  replaced[keyOf(value.path)] = value.checksum;
  emit("noted");
}

function item(value) {
  const { side, path, owner, label, page, file } = value;
  const text = `${owner ? `${owner}: ` : ""}${label}${side === "right" ? ", on the right" : ""}`;
  const button = (name, act) => make("button", { ariaLabel: `${name}, for ${text}`, onclick: () => (act(), redraw()) }, name);
  return make("li", {},
    make("span", {}, make("b", {}, text), `The file now has ${file}, but the image uses your ${page}.`),
    button("Use the file's", () => forget(path, changesOn(side))),
    button("Keep mine", () => note(value)));
}

on("panel", (panel) => {
  const { changes, right } = currentEdits();
  for (const key of Object.keys(replaced)) if (!(key in changes || key in right)) delete replaced[key];
  const values = panel.replaced.filter(({ side, path }) => path in changesOn(side));
  for (const value of values) if (!(keyOf(value.path) in replaced)) note(value);
  const hiding = values.filter(({ path, checksum, page, file }) => replaced[keyOf(path)] !== checksum && page !== file);
  find("#hiding").hidden = !hiding.length;
  find("#hiding summary").textContent = hiding.length > 1 ? `${hiding.length} changes hide edits in the file` : "1 change hides an edit in the file";
  rebuild(find("#hiding ul"), hiding, () => hiding.map(item));
});
