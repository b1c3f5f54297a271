// Asks the server for a coarse frame at each change, and for finer ones once the changes stop.
import { changesOn, setAside } from "./edits.js";
import { gesture } from "./gesture_count.js";
import { change, state } from "./state.js";

const IDLE_DELAY = 120; // milliseconds without a change, before refining
const SERVER_STOPPED = "The workbench has stopped. Run raytrace serve again, and open the address that it prints: your changes will be there.";
const listeners = new EventTarget();
const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
let moves = [];
let outdated = false;
let movedBy = 0; // the gesture of the latest move
let unchecked = false; // whether the changes may no longer fit the files
let drawing = null; // while coarse frames are drawn, a promise of their end
let refined = Promise.resolve(false); // a promise of whether the final frame was reached
let valid = false; // whether the latest changes could be drawn
let refining = new AbortController();
let sharp = null; // the latest final frame
let shown = {}; // the latest frame's quality and size, and the key of what it shows
const imageKey = () => JSON.stringify([state.changes, state.right, state.terms, state.size, state.edition]);

export const on = (name, act) => listeners.addEventListener(name, (event) => act(event.detail));
export const emit = (name, detail) => listeners.dispatchEvent(new CustomEvent(name, { detail }));

export async function request(name, more = {}, signal = undefined) {
  const body = JSON.stringify({ ...state, ...more });
  const response = await fetch(name, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error(SERVER_STOPPED);
  });
  if (response.ok) return response.json();
  if (response.status === 409) throw new DOMException("A file was saved.", "AbortError");
  const { error } = await response.json().catch(() => ({}));
  throw new Error(error ?? `The workbench could not answer (${response.status}); see its terminal.`);
}

export function report(error) {
  if (error.name === "AbortError") return;
  if (sharp && shown.quality && shown.quality !== "final") emit("frame", sharp);
  shown = {};
  emit("fault", error.message);
}

async function frame(quality, more, signal) {
  const [requestedKey, edition, by] = [imageKey(), state.edition, movedBy];
  const result = await request("frame", { quality, ...more }, signal);
  const current = requestedKey === imageKey();
  if (edition === state.edition && Object.keys(result.moved).length) {
    change(result.moved);
    emit("moved", by);
  }
  const key = current && imageKey();
  const images = result.pictures.map((src) => Object.assign(new Image(), { src }));
  await Promise.all(images.map((image) => image.decode()));
  signal?.throwIfAborted();
  const final = quality === "final" || (quality === "sharp" && result.samples === 1);
  shown = { key, quality: final ? "final" : quality, size: result.size, samples: result.samples };
  const latest = { ...result, ...shown, images };
  if (final) sharp = latest;
  emit("frame", latest);
}

async function refine(signal) {
  await sleep(IDLE_DELAY);
  if (state.pin) emit("explanation", await request("explanation", {}, signal));
  signal.throwIfAborted();
  emit("quality", shown);
  if (shown.quality === "final") return;
  if (shown.quality === "coarse") await frame("sharp", {}, signal);
  if (shown.quality === "sharp") await frame("final", {}, signal);
  emit("quality", shown);
}

const succeeds = (promise) => promise.then(() => true, (error) => (report(error), false));

async function check() {
  unchecked = false;
  const misfits = await request("misfits", { right: changesOn("right") });
  if (unchecked) return; // other changes were restored meanwhile
  setAside(misfits);
  emit("set-aside");
}

async function coarseFrame() {
  if (unchecked) await check();
  if (unchecked) return;
  if (moves.length || shown.key !== imageKey()) await frame("coarse", { moves: moves.splice(0, 16) });
}

async function showPanel() {
  const panel = await request("panel").catch((error) => {
    if (error.name !== "AbortError" && !outdated) emit("no-panel");
    throw error;
  });
  if (!unchecked) emit("panel", panel);
}

// Changes that come while a coarse frame is on its way are gathered into the next one.
// If they do not affect the image, it is kept and its refinement continues.
async function draw() {
  while (outdated) {
    outdated = false;
    valid = await succeeds(coarseFrame());
    // The panels follow the user's choices during an error too.
    if (valid) valid = await succeeds(showPanel());
    else if (!unchecked) await showPanel().catch(() => {});
    outdated ||= moves.length > 0;
  }
  drawing = null;
  refined = valid ? succeeds(refine((refining = new AbortController()).signal)) : Promise.resolve(false);
}

export function redraw() {
  outdated = true;
  refining.abort();
  emit("outdated");
  drawing ??= draw();
}

// Redraws after the changes were replaced, or the files were. Changes that do not fit are set aside first.
export function recheck() {
  [unchecked, moves] = [true, []];
  redraw();
}

// Resolves once every change so far has been drawn, to whether it could be.
export async function settled() {
  while (drawing) await drawing;
  return valid;
}

// Resolves once the image is final, to whether it could be drawn.
export async function finished() {
  for (;;) {
    await settled();
    const awaited = refined;
    const reached = await awaited;
    if (!drawing && awaited === refined) return reached;
  }
}

// Moves of the same kind merge: the camera's add up, and a light goes to the latest place.
export function move(next) {
  const last = moves.at(-1);
  movedBy = gesture;
  if (last?.kind !== next.kind || last.light !== next.light) moves.push(next);
  else if ("light" in next) Object.assign(last, next);
  else Object.assign(last, { x: last.x + next.x, y: last.y + next.y });
  redraw();
}

// Long-polls the server, which responds when a file is saved. The poll also tells it that this tab is open.
export async function watchFiles(tab) {
  const leaving = new AbortController();
  addEventListener("pagehide", () => leaving.abort());
  for (let version = ""; ; ) {
    const news = await fetch(`news?seen=${version}&tab=${tab}`, { signal: leaving.signal }).then((response) => response.json()).catch(() => null);
    if (leaving.signal.aborted) return;
    version = news?.version ?? "";
    emit("news", news ?? { error: SERVER_STOPPED, notes: [], stopped: true });
    if (news) redraw();
    else await sleep(2000);
  }
}
