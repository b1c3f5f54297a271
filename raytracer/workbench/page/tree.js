// Picking a pixel, and its explanation as a tree whose rays fold.
import { find, make } from "./dom.js";
import { request, on, redraw, report } from "./engine.js";
import { isRight } from "./picture.js";
import { pin, state } from "./state.js";
import { open, openTab } from "./tabs.js";

const OPEN_DEPTH = 1;

function branches(outline) {
  const parents = [make("div")];
  for (const { depth, kind, name, values } of outline) {
    const cells = make("span", {}, ...values.map((value) => make("span", {}, value)));
    if (kind === "ray") {
      const summary = make("summary", {}, make("b", {}, name), cells);
      parents[depth + 1] = make("details", { className: name.split(" ").at(-2), open: depth < OPEN_DEPTH }, summary);
      parents[depth].append(parents[depth + 1]);
    } else (parents[depth] ?? parents[0]).append(make("div", { className: kind }, make("b", {}, name), cells));
  }
  return parents[0];
}

export function unpin() {
  if (!state.pin) return;
  state.pin = null;
  find("#explained").hidden = true;
  redraw();
}

on("explanation", ({ explanation, outline, caveat }) => {
  find("#explained").hidden = false;
  const side = state.right ? `, ${state.pin.right ? "right" : "left"} side` : "";
  find("#where").textContent = `Pixel (${explanation.pixel.join(", ")})${side}`;
  find("#explained .caveat").textContent = caveat;
  find("#swatch").style.background = `rgb(${explanation.bytes.slice(0, 3).join(" ")})`;
  const expanded = [...find("#tree").querySelectorAll("details")].map((ray) => ray.open);
  find("#tree").replaceChildren(branches(outline));
  const rays = find("#tree").querySelectorAll("details");
  if (rays.length === expanded.length) rays.forEach((ray, i) => (ray.open = expanded[i]));
});

on("pick", async ([x, y]) => {
  pin(x, y, isRight(x));
  redraw(); // this stops the refining, behind which the request would wait
  if (!["pixel", "compare"].includes(openTab())) open("material");
  try {
    state.selection = (await request("pick")).selection ?? state.selection;
    redraw();
  } catch (error) {
    report(error);
  }
});

// A saved file may have made the image smaller.
on("frame", ({ size }) => (state.pin?.x >= size[0] || state.pin?.y >= size[1]) && unpin());
find("#unpin").onclick = unpin;
addEventListener("keydown", (event) => event.key === "Escape" && unpin());
