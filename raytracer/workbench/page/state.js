// All that the user has chosen. It goes with each request, so an answer never depends on an earlier one.
export const TERMS = ["ambient", "diffuse", "specular", "reflected", "refracted"];
export const MESH_PART = "mesh_part"; // comes with the changes to a material from a mesh's file
const SHARED = ["camera.position", "camera.look_at", "camera.height"];

export const state = {
  edition: null, // of the files, which the paths and indices refer to
  changes: {},
  right: null,
  editing_right: false,
  size: null,
  terms: TERMS,
  pin: null,
  selection: { shape: 0, part: 0 },
  light: 0,
  incidence: 45,
};

export const parked = { right: {} }; // the right side's changes, while the wipe is off

export function setComparing(wanted) {
  parked.right = state.right ?? parked.right;
  Object.assign(state, { right: wanted ? parked.right : null, editing_right: false });
}

const forRight = (path) => state.right && state.editing_right && !SHARED.includes(path);
const sideFor = (path) => (forRight(path) ? state.right : state.changes);

export const changedValue = (path) => sideFor(path)[path];
export const isChanged = (path) => path in sideFor(path);

// Removes the change at a path, and those inside it.
function remove(path, sides) {
  for (const side of sides) {
    for (const key of Object.keys(side)) if (key === path || key.startsWith(`${path}.`)) delete side[key];
  }
}

export function forget(path, side = sideFor(path)) {
  const owner = path.replace(/[^.]*$/, "");
  remove(path, [side]);
  // With its last change gone, a mesh has the materials of its file again. The right side may still need the part.
  const [part, right] = [owner + MESH_PART, state.right ?? parked.right];
  const changed = (changes) => Object.keys(changes).some((key) => key.startsWith(owner) && key !== part);
  if (!(part in side) || changed(side)) return;
  if (changed(right)) right[part] ??= side[part];
  delete side[part];
}

export function change(values) {
  for (const path of Object.keys(values)) remove(path, [sideFor(path), state.right ?? {}]);
  for (const [path, value] of Object.entries(values)) sideFor(path)[path] = value;
}

export function pin(x, y, right) {
  const edited = { ...state.changes, ...(right && state.right) };
  const camera = Object.entries(edited).filter(([path]) => path.startsWith("camera."));
  state.pin = { x, y, right, camera: Object.fromEntries(camera) };
}
