// A pixel's rays, at the places that the server gave.
import { find, make, rebuild } from "./dom.js";
import { on } from "./engine.js";
import { canvas } from "./picture.js";
import { plot } from "./plots.js";
import { state } from "./state.js";

const NAMES = { reflected: "mirror" };
const leftOut = new Set(); // kinds of ray
const wanted = make("input", { type: "checkbox", id: "show-rays", onchange: drawRays });
let tree = null;

const plus = (point, step) => point.map((place, axis) => place + step[axis]);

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
  const kinds = wanted.checked ? [...new Set(tree.rays.map((ray) => ray.kind))] : [];
  rebuild(find("#legend"), kinds, () => [make("label", {}, wanted, "this pixel's rays"), ...kinds.map(switchFor)]);
  if (!wanted.checked) return;
  const scaled = (point) => point.map((place) => (place * canvas.clientWidth) / canvas.width);
  const dot = (point, r) => add("circle", { cx: scaled(point)[0], cy: scaled(point)[1], r });
  function line(points, kind, opacity = 1) {
    const group = add("g", { class: kind, opacity });
    for (const layer of ["halo", "core"]) group.append(add("polyline", { points: points.map(scaled).join(" "), class: layer }));
    return group;
  }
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
  tree = state.pin && (overlay.tree ?? tree);
  drawRays();
}

for (const name of ["frame", "panel", "explanation"]) on(name, show);
new ResizeObserver(drawRays).observe(canvas);

// Rays would cover the highlight of an object that is picked for its material. So they come with the
// Pixel panel, and then stay, for changes in the other panels, until the next click.
function followPanel() {
  wanted.checked = !find("#pixel").hidden;
  drawRays();
}
on("pick", followPanel);
new MutationObserver(() => find("#pixel").hidden || followPanel()).observe(find("#pixel"), { attributeFilter: ["hidden"] });
