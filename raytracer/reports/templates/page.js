// Starts a report's shared parts. It follows wipe.js, history.js and viewer.js in one module.
const viewers = [...document.querySelectorAll(".viewer")]; // before any sorting

// A hidden viewer, or pictures that have none, cost nothing until they are shown.
async function start(root) {
  if (root.started || !root.offsetParent) return;
  root.started = true;
  const copies = [...root.closest("section").querySelectorAll("img:not([src])")];
  for (const copy of copies) copy.src = document.querySelector(`img[src][data-key="${copy.dataset.key}"]`).src;
  if (copies.length) await Promise.all(copies.map((copy) => copy.decode()));
  if (root.matches(".viewer")) new Viewer(root, `viewer ${viewers.indexOf(root)}`);
}

// A table that is wider than the page says so, and takes the focus so that keys can scroll it.
function showScrolling(box) {
  const overflows = box.scrollWidth > box.clientWidth;
  box.classList.toggle("overflows", overflows);
  box.tabIndex = overflows ? 0 : -1;
}

for (const box of document.querySelectorAll(".scroll")) new ResizeObserver(() => requestAnimationFrame(() => showScrolling(box))).observe(box);
guardSliders();
keepOpen([...document.querySelectorAll("details")]);
addEventListener("load", () => {
  const startAll = () => document.querySelectorAll(".viewer, .unexamined, .three").forEach(start);
  document.addEventListener("toggle", startAll, true);
  startAll();
  for (const section of document.querySelectorAll("section[id]:has(input, select):not(:has(.viewer))")) keepControls(section, section.id);
});
