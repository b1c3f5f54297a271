// The lights' handles and a pixel's rays, at the places that the server gave.
import { find, make, rebuild } from "./dom.js";
import { move, on, emit } from "./engine.js";
import { ARROWS, drag, positionOf } from "./gestures.js";
import { canvas } from "./picture.js";
import { plot } from "./plots.js";
import { state } from "./state.js";

const NAMES = { reflected: "mirror" };
const handles = find("#handles");
const leftOut = new Set(); // kinds of ray
let lights = [];
let tree = null;

function put(element, x, y) {
  element.style.left = `${(100 * x) / canvas.width}%`;
  element.style.top = `${(100 * y) / canvas.height}%`;
}

const plus = (point, step) => point.map((place, axis) => place + step[axis]);

function handle({ light }, place) {
  const button = make("button", { className: "handle" }, make("span"));
  const send = (kind, [x, y]) => move({ kind, light, x, y });
  button.onclick = () => emit("light", light);
  button.onpointerdown = (event) => {
    const { kind, at, grip } = lights[place];
    const back = positionOf(event).map((place) => -place);
    const follow = (later) => {
      const step = plus(positionOf(later), back);
      put(button, ...plus(at, step));
      send(kind, plus(grip, step));
    };
    button.held = true;
    emit("light", light);
    drag(event, follow, () => {
      button.held = false;
      drawHandles();
    });
  };
  button.onkeydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const own = lights[place];
    emit("light", light);
    own.grip = plus(own.grip, ARROWS[event.key].map((way) => (way * canvas.height) / 40));
    send(own.kind, own.grip);
  };
  return button;
}

function drawHandles() {
  rebuild(handles, lights.map(({ light }) => light), () => lights.map(handle));
  lights.forEach(({ light, kind, at, name, color }, index) => {
    const button = handles.children[index];
    button.className = `handle ${kind}${light === state.light ? " chosen" : ""}`;
    button.firstChild.textContent = name;
    button.ariaLabel = `The light ${name}. Arrows move it.`;
    button.title = kind === "swing" ? "Out of view: drag to swing it around the scene" : "Drag to move it";
    button.style.setProperty("--light", color);
    button.classList.toggle("low", at[1] > 0.85 * canvas.height);
    if (!button.held) put(button, ...at);
  });
}

function switchFor(kind) {
  const input = make("input", { type: "checkbox", id: `show-${kind}`, checked: !leftOut.has(kind) });
  input.onchange = () => {
    leftOut[input.checked ? "delete" : "add"](kind);
    drawRays();
  };
  return make("label", { className: kind }, input, NAMES[kind] ?? kind);
}

function drawRays() {
  const { add } = plot(find("#rays"));
  find("#legend").hidden = !tree;
  if (!tree) return;
  const scaled = (point) => point.map((place) => (place * canvas.clientWidth) / canvas.width);
  const dot = (point, r) => add("circle", { cx: scaled(point)[0], cy: scaled(point)[1], r });
  function line(points, kind, opacity = 1) {
    const group = add("g", { class: kind, opacity });
    for (const layer of ["halo", "core"]) group.append(add("polyline", { points: points.map(scaled).join(" "), class: layer }));
    return group;
  }
  const kinds = [...new Set(tree.rays.map((ray) => ray.kind))];
  rebuild(find("#legend"), kinds, () => kinds.map(switchFor));
  for (const { kind, weight, points, hit } of tree.rays.toReversed()) {
    if (!leftOut.has(kind)) line(points, kind, 0.2 + 0.8 * Math.min(Math.sqrt(weight), 1)).append(hit ? dot(hit, 4) : "");
  }
  for (const { points } of tree.vectors) line(points, "vector");
  const labels = [];
  const em = Math.min(Math.max(canvas.clientHeight / 28, 13), 40);
  for (const { name, points } of tree.vectors) {
    const [[x0, y0], [x, y]] = points.slice(-2).map(scaled);
    const turn = Math.atan2(y - y0, x - x0);
    const step = [em * Math.cos(turn), em * Math.sin(turn)];
    let place = plus([x, y], step);
    while (labels.some(([u, v]) => Math.hypot(u - place[0], v - place[1]) < em)) place = plus(place, step);
    labels.push(place);
    const transform = `translate(${x},${y}) rotate(${(turn * 180) / Math.PI}) scale(${em / 22})`;
    if (Math.hypot(x - x0, y - y0) > em / 2) add("path", { d: "M4,0 l-13,-6 v12 z", transform }); // or it is seen end on
  }
  labels.forEach(([x, y], i) => add("text", { x, y, "font-size": 0.9 * em }, tree.vectors[i].name));
  if (tree.hit) dot(tree.hit, 5);
}

// Until a changed scene has been explained again, its old rays stay.
function show({ overlay }) {
  lights = overlay.lights;
  tree = state.pin && (overlay.tree ?? tree);
  drawHandles();
  drawRays();
}

for (const name of ["frame", "panel", "explanation"]) on(name, show);
new ResizeObserver(drawRays).observe(canvas);
find("#show-lights").onchange = (event) => (handles.hidden = !event.target.checked);
