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

  function draw() {
    const step = find(".incidence").value;
    const all = data.materials[find(".material").selectedIndex].curves;
    const chosen = (part) => all.map((curves, i) => (boxes[i].checked ? part(curves) : []));
    find("output").textContent = `${data.incidence[step]}°`;
    drawLobes(find(".polar"), data.views, chosen((curves) => curves.lobes[step]), data.incidence[step], find(".root").checked ? 0.5 : 1);
    drawAlbedo(chosen((curves) => curves.albedo), data.incidence[step]);
  }

  const boxes = data.labels.map((text, i) => {
    const label = document.createElement("label");
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    label.style.color = box.style.accentColor = color(i);
    label.append(box, ` ${text}`);
    find(".legend").append(label);
    return box;
  });
  find(".material").append(...data.materials.map((material) => new Option(material.name)));
  document.getElementById("lobes").oninput = draw;
  draw();
})();
