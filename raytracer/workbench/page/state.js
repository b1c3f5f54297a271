// All that the user has chosen. It goes with each request, so the server keeps nothing for a page.
export const TERMS = ["ambient", "diffuse", "specular", "reflected", "refracted"];
const SHARED = ["camera.position", "camera.look_at", "camera.height"];

export const state = {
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

const forRight = (path) => state.right && state.editing_right && !SHARED.includes(path);
const sideFor = (path) => (forRight(path) ? state.right : state.changes);

export const isChanged = (path) => path in sideFor(path);

// Forgets the change at a path, and those inside it.
export function forget(path, sides = [sideFor(path)]) {
  for (const side of sides) {
    for (const key of Object.keys(side)) if (key === path || key.startsWith(`${path}.`)) delete side[key];
  }
}

export function change(values) {
  for (const [path, value] of Object.entries(values)) {
    forget(path, [sideFor(path), state.right ?? {}]);
    sideFor(path)[path] = value;
  }
}

export function pin(x, y, right) {
  const edited = { ...state.changes, ...(right && state.right) };
  const camera = Object.entries(edited).filter(([path]) => path.startsWith("camera."));
  state.pin = { x, y, right, camera: Object.fromEntries(camera) };
}
