// Shows any two of a section's pictures on either side of a wipe, with a loupe on one pixel.
// It follows wipe.js in one module.
class Viewer {
  constructor(root) {
    this.find = (selector) => root.querySelector(selector);
    this.images = [...root.closest("section").querySelectorAll("img[data-label]")];
    this.menus = [this.find(".left"), this.find(".right")];
    this.zooms = root.querySelectorAll(".zoom");
    this.values = root.querySelectorAll(".value");
    this.canvas = this.find(".picture");
    this.wipe = this.find(".wipe");
    this.menus.forEach((menu, side) => {
      menu.append(...this.images.map((image) => new Option(image.dataset.label)));
      menu.selectedIndex = Math.min(side, this.images.length - 1);
      menu.onchange = () => this.choose();
    });
    this.wipe.oninput = () => this.draw();
    this.find(".power").onchange = () => this.inspect();
    this.canvas.onpointermove = this.canvas.onpointerdown = (event) => this.point(event);
    this.pixel = root.dataset.pixel?.split(",").map(Number);
    this.choose();
    if (root.dataset.pixel) this.mark();
  }

  mark() {
    const [left, top] = [this.canvas.width, this.canvas.height].map((size, axis) => `${(100 * (this.pixel[axis] + 0.5)) / size}%`);
    Object.assign(this.find(".mark").style, { left, top });
  }

  choose() {
    this.chosen = this.menus.map((menu) => this.images[menu.selectedIndex]);
    const width = Math.max(...this.chosen.map((image) => image.naturalWidth));
    const height = Math.max(...this.chosen.map((image) => image.naturalHeight));
    Object.assign(this.canvas, { width, height });
    this.find(".stage").style.maxWidth = `${(78 * width) / height}vh`;
    this.canvas.style.imageRendering = this.canvas.clientWidth >= 2 * width ? "pixelated" : "auto";
    this.pixel = [width, height].map((size, axis) => Math.min(this.pixel?.[axis] ?? size >> 1, size - 1));
    this.draw();
    this.inspect();
  }

  draw() {
    drawWipe(this.canvas, this.chosen, this.wipe.value);
    this.find(".divider").style.left = `${this.wipe.value}%`;
  }

  point(event) {
    const box = this.canvas.getBoundingClientRect();
    const across = (event.clientX - box.left) / box.width;
    const down = (event.clientY - box.top) / box.height;
    const whole = (share, size) => Math.max(0, Math.min(Math.floor(share * size), size - 1));
    this.pixel = [whole(across, this.canvas.width), whole(down, this.canvas.height)];
    if (event.buttons) {
      this.wipe.value = 100 * across;
      this.draw();
    }
    this.inspect();
  }

  inspect() {
    const power = Number(this.find(".power").value);
    const colors = this.chosen.map((image, side) => magnify(image, this.zooms[side], this.pixel, power));
    colors.forEach((color, side) => (this.values[side].textContent = color.join(", ")));
    this.find(".at").textContent = this.pixel.join(", ");
    const gaps = colors[0].length ? colors[1].map((value, i) => value - colors[0][i]) : [];
    this.find(".gap").textContent = gaps.join(", ");
  }
}

// A hidden viewer, or pictures that have none, cost nothing until they are shown.
async function start(root) {
  if (root.started || !root.offsetParent) return;
  root.started = true;
  const copies = [...root.closest("section").querySelectorAll("img:not([src])")];
  for (const copy of copies) copy.src = document.querySelector(`img[src][data-key="${copy.dataset.key}"]`).src;
  if (copies.length) await Promise.all(copies.map((copy) => copy.decode()));
  if (root.matches(".viewer")) new Viewer(root);
}

addEventListener("load", () => {
  const startAll = () => document.querySelectorAll(".viewer, .unexamined, .three").forEach(start);
  document.addEventListener("toggle", startAll, true);
  startAll();
});
