// Asks the server for a coarse frame at each change, and for finer ones once the changes stop.
import { change, forget, state } from "./state.js";

const IDLE_DELAY = 120; // milliseconds without a change, before refining
const SERVER_STOPPED = "The workbench has stopped. Run raytrace serve again, and open the address that it prints.";
const listeners = new EventTarget();
const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
let moves = [];
let outdated = false;
let busy = false;
let refining = new AbortController();
let version = ""; // of the files
let saved = false; // since the last good frame
let shown = {}; // the latest frame's quality and size, and the key of what it shows
const imageKey = () => JSON.stringify([state.changes, state.right, state.terms, state.size, version]);

export const on = (name, act) => listeners.addEventListener(name, (event) => act(event.detail));
export const emit = (name, detail) => listeners.dispatchEvent(new CustomEvent(name, { detail }));

export async function request(name, more = {}, signal = undefined) {
  const body = JSON.stringify({ ...state, ...more });
  const response = await fetch(name, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error(SERVER_STOPPED);
  });
  if (response.ok) return response.json();
  if (response.status === 409) throw new DOMException("A file was saved.", "AbortError");
  const { error, places } = await response.json().catch(() => ({}));
  throw new Error(error ?? `The workbench could not answer (${response.status}); see its terminal.`, { cause: places });
}

export function report(error) {
  if (error.name === "AbortError") return;
  shown = {};
  emit("fault", error.message);
}

async function frame(quality, more, signal) {
  const requestedKey = imageKey();
  const result = await request("frame", { quality, ...more }, signal);
  const current = requestedKey === imageKey();
  change(result.moved);
  const key = current && imageKey();
  const images = result.pictures.map((src) => Object.assign(new Image(), { src }));
  await Promise.all(images.map((image) => image.decode()));
  signal?.throwIfAborted();
  const final = quality === "final" || (quality === "sharp" && result.samples === 1);
  shown = { key, quality: final ? "final" : quality, size: result.size, samples: result.samples };
  emit("frame", { ...result, ...shown, images });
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

// A saved file may no longer have what a change was made to.
function dropInvalidChanges({ cause: places = [] }) {
  const sides = [state.changes, state.right ?? {}];
  const paths = places.filter((path) => sides.some((side) => Object.hasOwn(side, path)));
  for (const path of paths) {
    forget(path, sides);
    emit("dropped", path);
  }
  return paths.length > 0;
}

// Changes that come while a coarse frame is on its way are gathered into the next one.
// If they do not affect the image, it is kept and its refinement continues.
export async function redraw() {
  outdated = true;
  refining.abort();
  emit("outdated");
  if (busy) return;
  let valid = false;
  for (busy = true; outdated; ) {
    outdated = valid = false;
    try {
      if (moves.length || shown.key !== imageKey()) await frame("coarse", { moves: moves.splice(0, 16) });
      emit("panel", await request("panel"));
      valid = true;
      saved = false;
    } catch (error) {
      if (saved && dropInvalidChanges(error)) outdated = true;
      else report(error);
    }
    outdated ||= moves.length > 0;
  }
  busy = false;
  if (valid) refine((refining = new AbortController()).signal).catch(report);
}

// Moves of the same kind merge: the camera's add up, and a light goes to the latest place.
export function move(next) {
  const last = moves.at(-1);
  if (last?.kind !== next.kind || last.light !== next.light) moves.push(next);
  else if ("light" in next) Object.assign(last, next);
  else Object.assign(last, { x: last.x + next.x, y: last.y + next.y });
  redraw();
}

// Long-polls the server, which responds when a file is saved.
export async function watchFiles() {
  for (;;) {
    const news = await fetch(`news?seen=${version}`).then((response) => response.json()).catch(() => null);
    emit("news", news ?? { error: SERVER_STOPPED, notes: [] });
    if (news) {
      [version, saved] = [news.version, true];
      redraw();
    } else await sleep(2000);
  }
}
