// Keeps what the reader chose in the history entry, for Back and for a reload. A browser would put
// values back into controls itself, but without telling the script that draws the picture.
// It follows wipe.js in one module.
const written = document.lastModified; // a report that was written again starts afresh
const kept = history.state?.written === written ? history.state : { written };

function keep(key, value) {
  kept[key] = value;
  history.replaceState(kept, "");
}

// A key that is held down counts as one change, since browsers limit how often an entry is replaced.
function afterChange(root, act) {
  let held = false;
  root.addEventListener("keydown", (event) => (held = event.repeat), true);
  root.addEventListener("change", () => held || act());
  for (const name of ["keyup", "focusout"]) {
    root.addEventListener(name, () => {
      if (held) act();
      held = false;
    });
  }
}

// Gives the controls in `root` their kept values, with the events that a reader's change would cause.
function keepControls(root, key) {
  const controls = () => [...root.querySelectorAll("input, select")];
  const property = (control) => (control.matches("select") ? "selectedIndex" : control.matches("[type=checkbox], [type=radio]") ? "checked" : "value");
  for (const control of controls()) control.setAttribute("autocomplete", "off");
  kept[key]?.forEach((value, i) => {
    const control = controls()[i];
    if (!control || control[property(control)] === value) return;
    control[property(control)] = value;
    for (const name of ["input", "change"]) announce(control, name);
  });
  afterChange(root, () => keep(key, controls().map((control) => control[property(control)])));
}

function keepOpen(details) {
  for (const i of kept.open ?? []) details[i].open = true;
  document.addEventListener("toggle", () => keep("open", details.flatMap((each, i) => (each.open ? [i] : []))), true);
}

addEventListener("hashchange", () => history.replaceState(kept, "")); // a link within the page makes a new entry
