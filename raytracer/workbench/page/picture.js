// Shows the frames: one, or two under the wipe, with the loupe and their difference.
import { find, make } from "./dom.js";
import { on } from "./engine.js";
import { Loupe, dragWipe, drawWipe, guardSliders, magnify } from "./wipe.js";

const MAGNIFICATION = 15;
export const canvas = find("#picture");
const wipe = find("#wipe");
let sides = [];
export const loupe = new Loupe(canvas, find("#pin-loupe"), find(".pin-mark"), inspect);

function draw() {
  if (sides.length) drawWipe(canvas, [sides[0], sides.at(-1)], wipe.value);
  find("#divider").style.left = `${wipe.value}%`;
}

export const isRight = (x) => sides.length > 1 && x >= Math.round((canvas.width * wipe.value) / 100);

function inspect() {
  if (sides.length < 2) return;
  [...find("#loupe").children].forEach(({ children: [zoom, caption] }, side) => {
    caption.textContent = magnify(sides[side], zoom, loupe.pixel, MAGNIFICATION).join(", ");
  });
}

function enlarged(image, width, height) {
  const full = make("canvas", { width, height });
  full.getContext("2d").drawImage(image, 0, 0, width, height);
  return full;
}

wipe.oninput = draw;
dragWipe(find("#divider button"), canvas, wipe);
guardSliders();
loupe.takeKeys(find("#loupe"));
on("pick", (pixel) => sides.length > 1 && loupe.pinAt(pixel));
addEventListener("keydown", (event) => event.key === "Escape" && loupe.pinAt(loupe.pixel, false));
on("frame", ({ size: [width, height], images, difference, meanings, quality }) => {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  document.documentElement.style.setProperty("--aspect", width / height);
  sides = images.map((image) => enlarged(image, width, height));
  find("#divider").hidden = sides.length < 2;
  find("#difference").classList.toggle("rough", quality !== "final");
  find("#difference").replaceChildren(...(difference ?? []).map(([name, value]) =>
    make("div", {}, make("dt", {}, name), make("dd", {}, value))));
  find("#meanings").replaceChildren(...(meanings ?? []).map((text) => make("p", {}, text)));
  draw();
  loupe.show();
});
