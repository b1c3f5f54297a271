// Plots in SVG, for the reports and the workbench. Angles are from the normal.
export const RADIUS = 400;
const TOPS = [1, 1.2, 1.6, 2, 3, 4, 6, 8, 10]; // of a scale, with quarters that are round too
export const color = (i) => `var(--curve-${i})`;
const at = (degrees, radius) =>
  [radius * Math.sin((degrees * Math.PI) / 180), -radius * Math.cos((degrees * Math.PI) / 180)];

// Empties a plot, and gives the means to draw on it. The origin is at the bottom.
export function plot(svg) {
  svg.replaceChildren();
  function add(tag, attributes, text = "") {
    const element = document.createElementNS(svg.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
    element.textContent = text;
    return svg.appendChild(element);
  }
  return {
    add,
    path: (d, kind = "") => add("path", { d, class: kind }),
    label: ([x, y], text) => add("text", { x, y: y + 6 }, text),
    curves: (curves, kind, place) => curves.forEach((curve, i) =>
      add("polyline", { points: curve.map(place).join(" "), class: kind }).style.setProperty("stroke", color(i))),
  };
}

// D + S towards each of `views`, with the light on the left.
export function drawLobes(svg, views, lobes, incidence, power) {
  const { path, label, curves } = plot(svg);
  const most = Math.max(...lobes.flat(), 0.001);
  const top = TOPS.map((step) => step * 10 ** Math.floor(Math.log10(most))).find((step) => step >= most);
  function spoke(degrees, text, kind) {
    path(`M0,0 L${at(degrees, RADIUS)}`, kind);
    label(at(degrees, RADIUS + 24), text);
  }
  for (const share of [0.25, 0.5, 0.75, 1]) {
    const r = RADIUS * share;
    path(`M${-r},0 A${r},${r} 0 0 1 ${r},0`);
    label([r, 30], Number((top * share ** (1 / power)).toPrecision(3)));
  }
  for (let degrees = -90; degrees <= 90; degrees += 30) {
    const taken = Math.abs(Math.abs(degrees) - incidence) < 6 || Math.abs(degrees) === 90;
    spoke(degrees, taken ? "" : degrees ? `${Math.abs(degrees)}°` : "N");
  }
  spoke(-incidence, incidence ? "L" : "L, R", "ray");
  if (incidence) spoke(incidence, "R", "ray");
  curves(lobes, "lobe", (value, j) => at(views[j], RADIUS * (value / top) ** power));
}
