// Fills the bar and the panels from the server's description of them.
import { showControls, showGroups, showRefused } from "./controls.js";
import { showAttenuation, showLobes } from "./curves.js";
import { find, make, rebuild } from "./dom.js";
import { on, redraw } from "./engine.js";
import { TERMS, setComparing, state } from "./state.js";
import { open } from "./tabs.js";

const MODEL = "render.model";
let models = [];
let shown = null; // the light and the shape that the controls belong to

function showMenu(select, entries, chosen) {
  select.hidden = !entries.length;
  rebuild(select, entries, () => entries.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
}

function showMaterial(material) {
  showMenu(find("#shape"), material?.shapes ?? [], material?.shape);
  Object.assign(find("#material .path"), { textContent: material?.whose ?? "", title: material?.path ?? "" });
  find("#material .note").textContent = material?.note ?? "The scene has no objects.";
  const groups = material?.groups ?? []; // the first two shape the lobe, so it comes next
  showGroups(find("#material .groups"), groups.slice(0, 2), material?.seed);
  showGroups(find("#material .later"), groups.slice(2), material?.seed);
  for (const element of document.querySelectorAll(".lobes")) showLobes(element, material);
}

function showLight(light) {
  showMenu(find("#light"), light?.lights ?? [], light?.light);
  find("#lights .note").textContent = light?.note ?? "The scene has no lights.";
  for (const [group, below] of showGroups(find("#lights .groups"), light?.groups ?? [])) showAttenuation(below, group.plot);
}

function showSides(menu, labels) {
  const menus = models.map((value, side) => ({
    ...menu,
    value,
    no_effect: "",
    id: `model-${side}`,
    label: side ? "right" : "left",
    send: (name) => {
      state.right[MODEL] = models[1];
      (side ? state.right : state.changes)[MODEL] = name;
    },
  }));
  showControls(find("#models"), menus);
  find("#divider").querySelectorAll("span").forEach((span, side) => (span.textContent = labels[side] ?? ""));
}

on("panel", (panel) => {
  models = panel.models;
  showRefused(panel.refused);
  showMaterial(panel.material);
  showLight(panel.light);
  showGroups(find("#scene .groups"), panel.scene.groups);
  showControls(find("#settings"), panel.scene.bar);
  showSides(panel.scene.bar[0], panel.labels);
  shown = { light: panel.light?.light ?? 0, shape: panel.material?.shape ?? 0 };
});

// The menus must never name one thing over the controls of another.
on("no-panel", () => {
  if (!shown) return;
  find("#light").value = state.light = shown.light;
  find("#shape").value = state.selection.shape = shown.shape;
});

function choose(values) {
  Object.assign(state, values);
  redraw();
}

on("light", (light) => {
  open("lights");
  if (light !== state.light) choose({ light });
});
find("#shape").onchange = ({ target }) => choose({ selection: { shape: Number(target.value), part: 0 } });
find("#light").onchange = ({ target }) => choose({ light: Number(target.value) });
find("#comparing").onchange = ({ target }) => {
  setComparing(target.checked);
  redraw();
};
find("#sides").onchange = ({ target }) => choose({ editing_right: target.value === "right" });

const switches = TERMS.map((value) => make("input", { type: "checkbox", checked: true, value, autocomplete: "off", ariaLabel: `${value} term` }));
find("#terms").append(...switches.map((input) => make("label", {}, input, input.value)));
find("#terms").onchange = () => choose({ terms: switches.filter((input) => input.checked).map((input) => input.value) });

// Undo, Reset and a kept draft change these too.
on("outdated", () => {
  find("#comparing").checked = state.right !== null;
  find("#compared").hidden = find("#sides").hidden = state.right === null;
  find(`#sides [value=${state.editing_right ? "right" : "both"}]`).checked = true;
  for (const input of switches) input.checked = state.terms.includes(input.value);
});
