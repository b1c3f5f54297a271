// The mouse, fingers and keys on the image. Positions are in the image's pixels.
import { find } from "./dom.js";
import { move, emit } from "./engine.js";
import { canvas, loupe } from "./picture.js";
import { ARROWS, CLICK } from "./wipe.js";

const ZOOMS = { "+": -1, "=": -1, "-": 1 };
const fingers = new Map();
let cursor = [0.5, 0.5]; // as fractions of the image

export function positionOf(event) {
  const box = canvas.getBoundingClientRect();
  return [((event.clientX - box.left) * canvas.width) / box.width, ((event.clientY - box.top) * canvas.height) / box.height];
}

const pixelAt = (place) => [canvas.width, canvas.height].map((size, axis) => Math.max(0, Math.min(Math.floor(place[axis]), size - 1)));

// Calls `moved` once the pointer has left its place, and `ended` with whether it was a click.
export function drag(start, moved, ended = () => {}) {
  const target = start.currentTarget;
  const listening = new AbortController();
  const listen = (name, act) => target.addEventListener(name, (event) => event.pointerId === start.pointerId && act(event), { signal: listening.signal });
  let still = true;
  target.setPointerCapture(start.pointerId);
  listen("pointermove", (event) => {
    still &&= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < CLICK;
    if (!still) moved(event);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    listen(name, () => {
      listening.abort();
      ended(still && name === "pointerup");
    });
  }
}

function follow(event) {
  const [before, now] = [fingers.get(event.pointerId), positionOf(event)];
  const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
  const gap = ([x, y]) => Math.hypot(x - other[0], y - other[1]);
  fingers.set(event.pointerId, now);
  if (other) move({ kind: "zoom", x: 0, y: 2 * (gap(before) - gap(now)) });
  else move({ kind: event.shiftKey ? "pan" : "orbit", x: now[0] - before[0], y: now[1] - before[1] });
}

canvas.onpointerdown = (event) => {
  if (event.button) return;
  fingers.set(event.pointerId, positionOf(event));
  drag(event, follow, (clicked) => {
    if (clicked && fingers.size === 1) emit("pick", pixelAt(positionOf(event)));
    fingers.delete(event.pointerId);
  });
};

find("#stage").onpointerup = () => (find("#hint").hidden = true);
canvas.onpointermove = (event) => loupe.follow(pixelAt(positionOf(event)));

find("#stage").addEventListener("wheel", (event) => {
  event.preventDefault();
  move({ kind: "zoom", x: 0, y: (event.deltaY * (event.deltaMode ? 30 : 1) * canvas.height) / 700 });
}, { passive: false });

canvas.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [arrow, step] = [ARROWS[event.key], canvas.height / 30];
  const aimed = () => pixelAt([cursor[0] * canvas.width, cursor[1] * canvas.height]);
  if (arrow && event.shiftKey) {
    cursor = cursor.map((fraction, axis) => Math.max(0, Math.min(fraction + arrow[axis] / 64, 1)));
    Object.assign(find("#cursor").style, { left: `${100 * cursor[0]}%`, top: `${100 * cursor[1]}%` });
    loupe.follow(aimed());
  } else if (arrow) move({ kind: "orbit", x: arrow[0] * step, y: arrow[1] * step });
  else if (ZOOMS[event.key]) move({ kind: "zoom", x: 0, y: ZOOMS[event.key] * 4 * step });
  else if (event.key === "Enter" || event.key === " ") emit("pick", aimed());
  else return;
  event.preventDefault();
};
