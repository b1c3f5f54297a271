// Shows any two of a section's pictures on either side of a wipe, with a loupe on one pixel.
// It follows wipe.js and history.js in one module.
class Viewer {
  constructor(root, key) {
    this.find = (selector) => root.querySelector(selector);
    this.images = [...root.closest("section").querySelectorAll("img[data-label]")];
    this.menus = [this.find(".left"), this.find(".right")];
    this.zooms = root.querySelectorAll(".zoom");
    this.values = root.querySelectorAll(".value");
    this.canvas = this.find(".picture");
    this.wipe = this.find(".wipe");
    this.loupe = new Loupe(this.canvas, this.find(".pin"), this.find(".pin-mark"), () => this.inspect());
    this.menus.forEach((menu, side) => {
      menu.append(...this.images.map((image) => new Option(image.dataset.label)));
      menu.selectedIndex = Math.min(side, this.images.length - 1);
      menu.onchange = () => this.choose();
    });
    const checked = root.dataset.pixel?.split(",").map(Number);
    this.loupe.place = kept[`${key} pixel`] ?? checked;
    this.choose();
    if (checked) placeMark(this.find(".mark"), this.canvas, checked);
    this.listen();
    keepControls(root, key);
    afterChange(root, () => keep(`${key} pixel`, this.loupe.pin.checked ? this.loupe.pixel : null));
  }

  listen() {
    const { canvas, loupe, wipe } = this;
    wipe.oninput = () => this.draw();
    this.find(".power").onchange = () => this.inspect();
    dragWipe(canvas, canvas, wipe, (event) => loupe.pinAt(pixelUnder(canvas, event)));
    canvas.onpointermove = (event) => event.pointerType === "touch" || loupe.follow(pixelUnder(canvas, event));
    loupe.takeKeys(canvas);
  }

  choose() {
    this.chosen = this.menus.map((menu) => this.images[menu.selectedIndex]);
    const width = Math.max(...this.chosen.map((image) => image.naturalWidth));
    const height = Math.max(...this.chosen.map((image) => image.naturalHeight));
    Object.assign(this.canvas, { width, height });
    this.find(".stage").style.maxWidth = `${(78 * width) / height}vh`;
    this.canvas.style.imageRendering = this.canvas.clientWidth >= 2 * width ? "pixelated" : "auto";
    this.draw();
    this.loupe.show();
  }

  draw() {
    drawWipe(this.canvas, this.chosen, this.wipe.value);
    this.find(".divider").style.left = `${this.wipe.value}%`;
  }

  inspect() {
    const { pixel } = this.loupe;
    const power = Number(this.find(".power").value);
    const colors = this.chosen.map((image, side) => magnify(image, this.zooms[side], pixel, power));
    colors.forEach((color, side) => (this.values[side].textContent = color.join(", ")));
    this.find(".at").textContent = pixel.join(", ");
    const gaps = colors[0].length ? colors[1].map((value, i) => value - colors[0][i]) : [];
    this.find(".gap").textContent = gaps.join(", ");
  }
}
