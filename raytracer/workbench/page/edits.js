// The changes in a form that outlasts edits to the file: "objects.2.material.ior" is kept as "@ID.material.ior".
// A change that does not fit the file waits here, and is tried again whenever the file is saved.
import { MESH_PART, TERMS, parked, state } from "./state.js";

export const NO_EDITS = { changes: {}, right: {}, comparing: false, terms: TERMS };
const SIDES = ["changes", "right"];
const MODELS = "models.";
let things = new Map(); // by id
let ids = new Map(); // by path
let labels = {}; // the page's words for keys, by section
let waiting = []; // each has a side, a key, a value and a reason

export const replaced = {}; // by key: a checksum of the file's value that the change replaced

export const changesOn = (side) => state[side] ?? parked.right;

// Takes in the server's news of the files.
export function learn(news) {
  things = new Map(news.things.map((thing) => [thing.id, thing]));
  ids = new Map(news.things.map(({ path, id }) => [path, id]));
  [labels, state.edition] = [news.labels, news.edition];
}

export function keyOf(path) {
  const steps = path.split(".");
  for (let count = steps.length; count > 1; count--) {
    const id = ids.get(steps.slice(0, count).join("."));
    if (id) return [`@${id}`, ...steps.slice(count)].join(".");
  }
  return path;
}

const isKey = (text) => typeof text === "string" && text.startsWith("@");
const thingOf = (key) => things.get(key.split(".")[0].slice(1));

// Returns nothing if the key's thing is not in the file.
const pathOf = (key) => (isKey(key) ? thingOf(key)?.path?.concat(key.replace(/^[^.]*/, "")) : key);

// A user's model can be renamed too, so a change that chooses one holds its id.
function lasting(path, value) {
  return [keyOf(path), path.endsWith(".model") && ids.has(MODELS + value) ? keyOf(MODELS + value) : value];
}

export function currentEdits() {
  const edits = { comparing: state.right !== null, terms: state.terms };
  for (const side of SIDES) {
    const used = Object.fromEntries(Object.entries(changesOn(side)).map((change) => lasting(...change)));
    waiting = waiting.filter((each) => each.side !== side || !(each.key in used));
    const unused = waiting.filter((each) => each.side === side).map(({ key, value }) => [key, value]);
    edits[side] = Object.fromEntries([...Object.entries(used), ...unused].sort(([a], [b]) => (a < b ? -1 : 1)));
  }
  return edits;
}

export const hasChanges = (edits) => SIDES.some((side) => Object.keys(edits[side]).length) || edits.terms.length < TERMS.length;

export function useEdits(edits) {
  const used = { changes: {}, right: {} };
  waiting = [];
  for (const side of SIDES) {
    for (const [key, value] of Object.entries(edits[side])) {
      const [path, plain] = [pathOf(key), isKey(value) ? pathOf(value)?.slice(MODELS.length) : value];
      if (path && plain !== undefined) used[side][path] = plain;
      else waiting.push({ side, key, value, reason: path ? "The model is not loaded." : "It is not in the file now." });
    }
  }
  parked.right = used.right;
  Object.assign(state, { changes: used.changes, right: edits.comparing ? used.right : null, terms: edits.terms });
  state.editing_right &&= edits.comparing;
}

// `misfits` has, for each side, the reason for each path that the scene refuses.
export function setAside(misfits) {
  for (const side of SIDES) {
    const changes = changesOn(side);
    for (const [path, message] of Object.entries(misfits[side])) {
      if (!(path in changes)) continue;
      const [key, value] = lasting(path, changes[path]);
      waiting.push({ side, key, value, reason: `The scene refuses it: ${message.replace(`${path}: `, "").split(";")[0]}.` });
      delete changes[path];
    }
  }
}

export function discard({ side, key }) {
  const owner = key.replace(/[^.]*$/, "");
  const own = waiting.filter((each) => each.side === side && each.key.startsWith(owner));
  const last = own.every((each) => [key, owner + MESH_PART].includes(each.key));
  waiting = waiting.filter((each) => !own.includes(each) || (each.key !== key && !last));
}

// Such as: material "red": shininess 7.
function described({ side, key, value }) {
  const [name, section] = key.split(".").reverse();
  const thing = isKey(key) ? thingOf(key) : null;
  const words = labels[section] ?? labels[thing?.kind.endsWith("light") ? "lights" : "materials"];
  const owner = thing?.label ?? (isKey(key) || section === "render" ? null : section);
  const shown = isKey(value) ? thingOf(value)?.label : [value].flat().join(", ");
  return `${owner ? `${owner}: ` : ""}${words[name] ?? name.replaceAll("_", " ")} ${shown}${side === "right" ? ", on the right" : ""}`;
}

export const waitingChanges = () => waiting.filter(({ key }) => !key.endsWith(MESH_PART)).map((each) => ({ ...each, text: described(each) }));

// The chosen light and shape, which follow their things as the changes do.
export function currentChoices() {
  const { shape, part } = state.selection;
  const object = [...things.values()].findLast((thing) => thing.shape !== null && thing.shape <= shape);
  const { incidence, editing_right } = state;
  return { light: keyOf(`lights.${state.light}`), object: object?.id, inside: shape - (object?.shape ?? 0), part, incidence, editing_right };
}

export function useChoices({ light, object, inside, part, incidence, editing_right }) {
  const first = things.get(object)?.shape ?? null;
  Object.assign(state, {
    light: Number(pathOf(light)?.split(".")[1] ?? 0),
    selection: first === null ? { shape: 0, part: 0 } : { shape: first + inside, part },
    incidence,
    editing_right: editing_right && state.right !== null,
  });
}
