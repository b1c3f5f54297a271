// Draws the lobes and the attenuation, from values that the engine gave.
import { make, rebuild, short } from "./dom.js";
import { redraw } from "./engine.js";
import { RADIUS, color, drawLobes, plot } from "./plots.js";
import { state } from "./state.js";

const WIDTH = 760;
const HEIGHT = 270;
const AXES = { radial: "distance from the light", angular: "angle from the axis" };

function canvas(viewBox, label) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  Object.entries({ viewBox, class: "plot", role: "img", "aria-label": label }).forEach((pair) => svg.setAttribute(...pair));
  return svg;
}

export function showAttenuation(element, curve) {
  rebuild(element, curve?.name ?? null, () =>
    curve ? [canvas(`-100 ${-HEIGHT - 24} ${WIDTH + 140} ${HEIGHT + 116}`, `The ${curve.name} attenuation`)] : []);
  if (!curve) return;
  const { add, path, label, curves } = plot(element.firstChild);
  const last = curve.points.at(-1)[0];
  const place = ([x, y]) => [(WIDTH * x) / last, -HEIGHT * Math.min(y / curve.top, 1.08)];
  for (const fraction of [0, 0.5, 1]) {
    path(`M0,${-HEIGHT * fraction} H${WIDTH} M${WIDTH * fraction},0 V${-HEIGHT}`);
    label([-52, -HEIGHT * fraction], Number((curve.top * fraction).toPrecision(2)));
    label([WIDTH * fraction, 32], short(last * fraction) + curve.unit);
  }
  label([WIDTH / 2, 72], AXES[curve.name] + (curve.mark ? `; ${short(curve.mark[1])} at the camera's target` : ""));
  curves([curve.points.filter(([, y], i) => (curve.points[i + 1]?.[1] ?? y) <= curve.top * 1.08)], "lobe", place);
  if (curve.mark) add("circle", { cx: place(curve.mark)[0], cy: place(curve.mark)[1], r: 11 });
}

function incidence() {
  const input = make("input", { type: "range", max: 89, ariaLabel: "Angle of incidence" });
  input.oninput = () => {
    state.incidence = input.valueAsNumber;
    redraw();
  };
  return make("div", { className: "control" }, make("span", {}, "angle of incidence"), make("div", {}, input, make("output")));
}

// One lobe and one formula for each side of the wipe.
export function showLobes(element, material) {
  rebuild(element, Boolean(material), () => material
    ? [make("h2"), canvas(`${-RADIUS - 60} ${-RADIUS - 50} ${2 * RADIUS + 120} ${RADIUS + 100}`, "A polar plot of the diffuse and specular light"), incidence(), make("div")]
    : []);
  if (!material) return;
  const [title, svg, angle, formulas] = element.children;
  title.textContent = "Lobe: the light sent each way";
  drawLobes(svg, material.views, material.lobes.map((lobe) => lobe.values), state.incidence, 1);
  angle.querySelector("input").value = state.incidence;
  angle.querySelector("output").value = `${state.incidence}°`;
  formulas.replaceChildren(...material.lobes.map(({ model, formula, summary }, side) => {
    const card = make("div", { className: "formula" }, make("strong", {}, model), make("p", {}, formula || summary));
    card.style.setProperty("--side", color(side));
    return card;
  }));
}
