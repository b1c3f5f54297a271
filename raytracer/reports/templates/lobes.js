// A polar plot of each variant's D + S, with the light on the left, and a plot of its albedo.
// It follows plots.js in one module.
(() => {
  const WIDTH = 500;
  const data = JSON.parse(document.getElementById("lobe-data").textContent);
  const find = (selector) => document.querySelector(`#lobes ${selector}`);

  // The scale stops at 3, to keep 1 in sight; a curve that goes higher leaves by the top.
  function drawAlbedo(albedos, incidence) {
    const { path, label, curves } = plot(find(".albedo"));
    const most = Math.max(...albedos.flat());
    const tick = most < 1.5 ? 0.25 : 0.5;
    const top = Math.min(Math.max(Math.ceil(most / tick) * tick, 1.25), 3);
    const x = (degrees) => (WIDTH * degrees) / 90;
    const y = (share) => (-RADIUS * share) / top;
    path(`M0,${y(1)} H${WIDTH} V${y(top)} H0 Z`, "gain");
    for (let degrees = 0; degrees <= 90; degrees += 15) {
      path(`M${x(degrees)},0 V${y(top)}`);
      label([x(degrees), 22], `${degrees}°`);
    }
    for (let share = 0; share <= top; share += tick) {
      path(`M0,${y(share)} H${WIDTH}`, share === 1 ? "limit" : "");
      label([-28, y(share)], share);
    }
    label([WIDTH / 2, 50], "Angle of incidence");
    path(`M${x(incidence)},0 V${y(top)}`, "ray");
    label([x(incidence), -RADIUS - 24], "L");
    curves(albedos, "share", (share, j) => [x(data.incidence[j]), y(share)]);
  }

  const material = () => data.materials[find(".material").selectedIndex];
  const hidden = new Set(); // the labels of the curves that are unticked

  // The part of each curve that is shown, at the index of its colour.
  function shown(part) {
    const curves = material().curves.filter((curve) => !hidden.has(curve.label));
    const count = Math.max(...material().curves.map((curve) => curve.color)) + 1;
    const parts = Array.from({ length: count }, () => []);
    for (const curve of curves) parts[curve.color] = part(curve);
    return parts;
  }

  function draw() {
    const step = find(".incidence").value;
    find("output").textContent = `${data.incidence[step]}°`;
    drawLobes(find(".polar"), data.views, shown((curve) => curve.lobes[step]), data.incidence[step], find(".root").checked ? 0.5 : 1);
    drawAlbedo(shown((curve) => curve.albedo), data.incidence[step]);
  }

  function legendEntry(curve) {
    const label = document.createElement("label");
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: !hidden.has(curve.label) });
    box.oninput = () => (box.checked ? hidden.delete(curve.label) : hidden.add(curve.label));
    label.style.color = box.style.accentColor = color(curve.color);
    label.append(box, ` ${curve.label}`);
    return label;
  }

  // A curve that lies under another would seem to be missing.
  function coinciding(curves) {
    const groups = new Map();
    for (const { lobes, label } of curves) groups.set(`${lobes}`, [...(groups.get(`${lobes}`) ?? []), `“${label}”`]);
    const names = new Intl.ListFormat("en-GB");
    return [...groups.values()].filter((labels) => labels.length > 1).map((labels) => `The curves of ${names.format(labels)} coincide.`);
  }

  function chooseMaterial() {
    const { curves, notes } = material();
    find(".legend").replaceChildren(...curves.map(legendEntry));
    find(".remarks").textContent = [...notes, ...coinciding(curves)].join(" ");
    draw();
  }

  find(".material").append(...data.materials.map((each) => new Option(each.name)));
  find(".material").oninput = chooseMaterial;
  document.getElementById("lobes").oninput = draw;
  addEventListener("pageshow", chooseMaterial); // Back restores the controls after this script has run
  chooseMaterial();
})();
