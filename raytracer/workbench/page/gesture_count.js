// Numbers the user's gestures. All that one gesture changes, such as a whole drag, is one step to undo.
const SCROLL_PAUSE = 500; // milliseconds that end a scroll
const MODIFIERS = ["Shift", "Control", "Alt", "Meta"];
let keyHeld = false;
let scrolled = -Infinity;

export let gesture = 1;

addEventListener("pointerdown", (event) => (gesture += event.isPrimary), true);
addEventListener("click", (event) => (gesture += event.detail === 0), true); // by a key or a screen reader
addEventListener("keydown", (event) => {
  keyHeld = true;
  if (!event.repeat && !MODIFIERS.includes(event.key)) gesture++;
}, true);
addEventListener("keyup", () => (keyHeld = false), true);
addEventListener("change", ({ target }) => (gesture += !(keyHeld && target.type === "range")));
addEventListener("wheel", ({ timeStamp }) => {
  if (timeStamp - scrolled > SCROLL_PAUSE) gesture++;
  scrolled = timeStamp;
}, { capture: true, passive: true });
