// Turns the server's description of a value into a slider, a picker, a switch or a menu.
import { make, rebuild, short } from "./dom.js";
import { on, redraw } from "./engine.js";
import { change, changedValue, forget, isChanged } from "./state.js";

let dragged = null; // the input being dragged, which a response must not move
addEventListener("pointerdown", (event) => (dragged = event.target), true);
const afterDrag = new Map();
for (const name of ["pointerup", "pointercancel"]) addEventListener(name, endDrag, true);

function endDrag() {
  dragged = null;
  for (const act of afterDrag.values()) act();
  afterDrag.clear();
}

let sent = null; // the slider that was moved last, and its value, which an earlier response must not undo
on("restored", () => (sent = null));

// The server describes a control without a value that it refuses, but the control goes on showing that value.
let refused = {};
export const showRefused = (values) => (refused = values);

function withRefused(control) {
  const value = refused[control.path];
  if (value === undefined || control.send) return control;
  if (control.kind !== "color") return { ...control, value };
  return typeof value === "string" ? control : { ...control, level: [value].flat().reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)) };
}

function box(label, send) {
  const input = make("input", { type: "number", step: "any", ariaLabel: label });
  input.oninput = () => (input.typing = true);
  input.onblur = () => (input.typing = false);
  input.onchange = () => {
    input.typing = false;
    if (input.value !== "") send(input.valueAsNumber);
  };
  input.show = (value) => input.typing || (input.value = value === null ? "" : short(value));
  return input;
}

// A slider keeps its stops until a value falls outside them.
function slider(control, send) {
  let stops = [];
  const input = make("input", { type: "range" });
  const number = box(`${control.label}, as a number`, send);
  input.oninput = () => {
    sent = { input, value: stops[input.value] };
    number.show(sent.value);
    send(sent.value);
  };
  function show(value, offered) {
    if (input === dragged || (sent?.input === input && value !== sent.value && isChanged(control.path) && input.matches(":focus"))) return;
    if (!(stops[0] <= value && value <= stops.at(-1))) stops = offered;
    const gaps = stops.map((stop) => Math.abs(stop - value));
    Object.assign(input, { max: stops.length - 1, value: gaps.indexOf(Math.min(...gaps)) });
    input.ariaValueText = value === null ? "not set" : short(value);
    number.show(value);
  }
  return { inputs: [input, number], show };
}

const KINDS = {
  number(control, send) {
    const { inputs, show } = slider(control, send);
    return { inputs, show: ({ value, stops }) => show(value, stops) };
  },
  color(control, send) {
    let tint = null;
    const picker = make("input", { type: "color", ariaLabel: `${control.label}, as a colour` });
    picker.oninput = () => send(picker.value);
    const tinted = (level) => send(tint?.map((fraction) => Number(short(fraction * level))) ?? level);
    const level = control.stops && slider(control, tinted);
    const text = make("output");
    function show(latest) {
      picker.value = latest.hex;
      text.value = latest.value.map((channel) => channel.toFixed(2)).join("  ");
      if (latest.level) tint = latest.tint; // at 0, the slider keeps the hue to come back to
      level?.show(Number(short(latest.level)), latest.stops);
    }
    return { inputs: level ? [...level.inputs, picker] : [picker, text], show };
  },
  switch(control, send) {
    const input = make("input", { type: "checkbox", onchange: () => send(input.checked) });
    return { inputs: [input], show: ({ value }) => (input.checked = value) };
  },
  menu({ choices, names }, send) {
    const select = make("select", {}, ...choices.map((choice, i) => new Option(names[i], choice ?? "")));
    select.onchange = () => send(choices[select.selectedIndex]);
    return { inputs: [select], show: ({ value }) => (select.selectedIndex = choices.indexOf(value)) };
  },
  vector(control, send) {
    let values = [];
    const inputs = [..."xyz"].map((axis, i) => box(`${control.label} ${axis}`, (x) => send((values = values.with(i, x)))));
    return { inputs, show: ({ value }) => (values = value).forEach((x, i) => inputs[i].show(x)) };
  },
};

function row(control, send) {
  const mark = () => element.classList.toggle("changed", !control.send && isChanged(control.path));
  const { inputs, show } = KINDS[control.kind](control, (value) => {
    (control.send ?? send)(value);
    mark(); // at once, before the panel comes
    redraw();
  });
  inputs[0].id = control.id ?? control.path;
  if (control.stops && control.kind === "color") inputs[0].ariaLabel = control.label;
  const title = `${control.about}\nIn the scene's file: ${control.path}`.trim();
  const label = make("label", { htmlFor: inputs[0].id, title }, control.label);
  const reason = make("small", { id: `${inputs[0].id}-reason`, className: "reason" });
  for (const input of inputs) input.setAttribute("aria-describedby", reason.id);
  const undo = make("button", { className: "undo", title: "Back to the file's value", ariaLabel: `Reset ${control.label}` }, "↺");
  undo.onclick = () => {
    forget(control.path);
    inputs[0].focus();
    redraw();
  };
  const element = make("div", { className: `control ${control.kind}` }, label, make("div", {}, ...inputs), undo, reason);
  element.show = (latest, precedes) => {
    // An earlier response must not take back a choice that was just made.
    const chosen = ["switch", "menu"].includes(control.kind) && !control.send && isChanged(control.path);
    show(chosen ? { ...latest, value: changedValue(control.path) } : withRefused(latest));
    mark();
    element.classList.toggle("no-effect", Boolean(latest.no_effect));
    // A line that came or went during a drag would move the slider from under the pointer.
    const explain = () => {
      element.title = reason.textContent = latest.no_effect ? `No effect: ${latest.no_effect}.` : "";
      reason.hidden = !latest.no_effect || precedes;
    };
    if (dragged?.type === "range") afterDrag.set(reason, explain);
    else explain();
  };
  return element;
}

// `seed` holds changes that must come with the first one.
export function showControls(element, controls, seed = {}) {
  element.seed = seed;
  const send = (path) => (value) => change({ ...element.seed, [path]: value });
  const shape = controls.map(({ path, kind, choices }) => [path, kind, choices]);
  rebuild(element, shape, () => controls.map((control) => row(control, send(control.path))));
  // Neighbours with one reason give it once, under the last of them.
  controls.forEach((control, i) => element.children[i].show(control, control.no_effect === controls[i + 1]?.no_effect));
}

// Returns each group with the element under its controls, for a plot.
export function showGroups(element, all, seed = {}) {
  const groups = all.filter((group) => group.controls.length);
  rebuild(element, groups.map((group) => group.title), () => groups.map(({ title, folded }) =>
    make("details", { open: !folded }, make("summary", {}, title), make("div"), make("div"))));
  return groups.map((group, i) => {
    const [, controls, below] = element.children[i].children;
    showControls(controls, group.controls, seed);
    return [group, below];
  });
}
