// The lights' handles, the spots' cones, and the warning that a light reaches nothing.
import { find, make, rebuild } from "./dom.js";
import { move, on, emit } from "./engine.js";
import { drag, positionOf } from "./gestures.js";
import { canvas } from "./picture.js";
import { plot } from "./plots.js";
import { state } from "./state.js";
import { ARROWS } from "./wipe.js";

const TITLES = { slide: "Drag to move it", swing: "Drag to swing it around the scene", aim: "Drag to aim the spot" };
const handles = find("#handles");
let overlay = { lights: [], cones: [] };
let unreached = [];
let held = null; // the path of the handle that is being dragged

// The server may give a moved handle another place: its light has swung into view, or its axis meets
// a nearer object. So a handle stays where it was left, until something else changes that place.
const left = new Map();
const given = (path) => overlay.lights.find((each) => each.path === path);
const current = (path) => ({ ...given(path), ...left.get(path) });

function moveTo(path, place) {
  if (!given(path)) return; // a saved file took the light away
  const { kind, light } = current(path);
  const [x, y] = [canvas.width, canvas.height].map((side, axis) => side * Math.min(Math.max(place[axis] / side, overlay.margin), 1 - overlay.margin));
  left.set(path, { kind, at: [x, y], instead: String(given(path).at) });
  move({ kind, light, x, y });
  drawHandles();
}

function handle({ light, path }) {
  const button = make("button", { id: `handle-${path}` }, make("span"));
  button.onclick = () => emit("light", light);
  button.onpointerdown = (event) => {
    if (event.button) return;
    const [{ at }, start] = [current(path), positionOf(event)];
    held = path;
    emit("light", light);
    drag(event, (later) => moveTo(path, positionOf(later).map((place, axis) => at[axis] + place - start[axis])), () => (held = null));
  };
  button.onkeydown = (event) => {
    if (!ARROWS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    emit("light", light);
    moveTo(path, current(path).at.map((place, axis) => place + (ARROWS[event.key][axis] * canvas.height) / 40));
  };
  return button;
}

function drawHandles() {
  const paths = overlay.lights.map(({ path }) => path);
  rebuild(handles, paths, () => overlay.lights.map(handle));
  paths.map(current).forEach(({ light, kind, at: [x, y], name, color }, index) => {
    const button = handles.children[index];
    button.className = `handle ${kind}`;
    button.classList.toggle("chosen", light === state.light);
    button.classList.toggle("unreached", unreached.some((each) => each.light === light));
    button.classList.toggle("low", y > 0.85 * canvas.height);
    button.firstChild.textContent = kind === "aim" ? "aim" : name;
    button.ariaLabel = `${kind === "aim" ? "The aim of the" : "The"} light ${name}. Arrows move it.`;
    button.title = TITLES[kind];
    button.style.setProperty("--light", color);
    Object.assign(button.style, { left: `${(100 * x) / canvas.width}%`, top: `${(100 * y) / canvas.height}%` });
  });
}

function drawCones() {
  const { add, path } = plot(find("#cones"));
  find("#cones").setAttribute("viewBox", `0 0 ${canvas.width} ${canvas.height}`);
  for (const { light, lines } of overlay.cones) {
    const outline = lines.map((points) => `M${points.join(" ")}`).join("");
    add("g", { class: light === state.light ? "chosen" : "" }).append(path(outline, "halo"), path(outline));
  }
}

function show({ overlay: latest, moved = {} }) {
  overlay = latest;
  for (const [path, place] of left) {
    const at = String(given(path)?.at);
    if (path in moved) place.instead = at;
    else if (at !== place.instead && path !== held) left.delete(path);
  }
  drawHandles();
  drawCones();
}

// A coarse frame does not look for such lights, so the last warnings stay until a finer one comes.
on("frame", (frame) => {
  unreached = frame.unreached ?? unreached;
  const texts = unreached.map(({ text }) => text);
  rebuild(find("#unreached"), texts, () => texts.map((text) => make("p", {}, text)));
});
for (const name of ["frame", "panel"]) on(name, show);
on("fault", () => {
  left.clear();
  drawHandles();
});
find("#show-lights").onchange = ({ target }) => find("#room").classList.toggle("no-lights", !target.checked);
