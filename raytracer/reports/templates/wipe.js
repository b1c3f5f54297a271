// The wipe and the loupe, for the reports and the workbench.
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
export const CLICK = 4; // how far a pointer may move during a click, in screen pixels

const announce = (control, name) => control.dispatchEvent(new Event(name, { bubbles: true }));

function pixelUnder(canvas, { clientX, clientY }) {
  const box = canvas.getBoundingClientRect();
  return [((clientX - box.left) * canvas.width) / box.width, ((clientY - box.top) * canvas.height) / box.height].map(Math.floor);
}

function placeMark(mark, canvas, [x, y]) {
  Object.assign(mark.style, { left: `${(100 * (x + 0.5)) / canvas.width}%`, top: `${(100 * (y + 0.5)) / canvas.height}%` });
}

export function drawWipe(canvas, images, percent) {
  const { width, height } = canvas;
  const cut = Math.round((width * percent) / 100);
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, width, height);
  pen.drawImage(images[0], 0, 0, cut, height, 0, 0, cut, height);
  pen.drawImage(images[1], cut, 0, width - cut, height, cut, 0, width - cut, height);
}

// A drag across `handle` moves the wipe's slider, and a press that is no drag calls `clicked`.
// A finger that goes up or down scrolls the page, and two fingers zoom it: the browser then cancels the pointer.
export function dragWipe(handle, canvas, slider, clicked = () => {}) {
  let press = null;
  function slide(percent) {
    slider.value = percent;
    announce(slider, "input");
  }
  handle.style.touchAction = "pan-y pinch-zoom";
  handle.addEventListener("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    press = { id: event.pointerId, x: event.clientX, y: event.clientY, percent: slider.value, dragging: false };
    handle.setPointerCapture(event.pointerId);
  });
  const during = (name, act) => handle.addEventListener(name, (event) => event.pointerId === press?.id && act(event));
  during("pointermove", ({ clientX, clientY, pointerType }) => {
    const [across, down] = [clientX - press.x, clientY - press.y].map(Math.abs);
    const box = canvas.getBoundingClientRect();
    press.dragging ||= across > Math.max(CLICK, pointerType === "mouse" ? 0 : down);
    if (press.dragging) slide((100 * (clientX - box.left)) / box.width);
  });
  during("pointerup", (event) => (press.dragging ? announce(slider, "change") : clicked(event)));
  during("pointercancel", () => press.dragging && slide(press.percent));
  during("lostpointercapture", () => (press = null));
}

// Chromium moves a slider as soon as a finger lands on it, even if the finger then scrolls the page.
// So a slider's events wait until the finger moves across or lifts, and a scroll puts its value back.
export function guardSliders() {
  let touch = null;
  const listen = (name, act) => addEventListener(name, (event) => event.target === touch?.slider && act(event), true);
  function release() {
    const { slider, value } = touch;
    touch = null;
    if (slider.value !== value) announce(slider, "input");
  }
  addEventListener("pointerdown", ({ target, pointerType, clientX, clientY }) => {
    touch = pointerType === "touch" && target.type === "range" ? { slider: target, value: target.value, x: clientX, y: clientY } : null;
  }, true);
  listen("input", (event) => event.stopPropagation());
  listen("pointermove", ({ clientX, clientY }) => Math.abs(clientX - touch.x) > Math.max(CLICK, Math.abs(clientY - touch.y)) && release());
  listen("pointerup", release);
  listen("pointercancel", () => {
    touch.slider.value = touch.value;
    touch = null;
  });
}

// Which pixel of `canvas` the loupe shows. It follows the pointer until the checkbox `pin` holds it
// under `mark`. `draw` is called after each move.
export class Loupe {
  place = null; // the middle, until a pixel is chosen

  constructor(canvas, pin, mark, draw) {
    Object.assign(this, { canvas, pin, mark, draw });
    pin.addEventListener("input", () => this.show());
  }

  get pixel() {
    return [this.canvas.width, this.canvas.height].map((size, axis) => Math.max(0, Math.min(this.place?.[axis] ?? size >> 1, size - 1)));
  }

  show() {
    this.mark.hidden = !this.pin.checked;
    placeMark(this.mark, this.canvas, this.pixel);
    this.draw();
  }

  follow(pixel) {
    if (this.pin.checked) return;
    this.place = pixel;
    this.show();
  }

  pinAt(pixel, pinned = true) {
    [this.place, this.pin.checked] = [pixel, pinned];
    this.show();
    announce(this.pin, "change");
  }

  takeKeys(element) {
    element.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return; // Alt and an arrow is Back
      const [arrow, step] = [ARROWS[event.key], event.shiftKey ? 10 : 1];
      if (arrow) this.pinAt(this.pixel.map((place, axis) => place + step * arrow[axis]));
      else if (event.key === "Enter" || event.key === " ") this.pinAt(this.pixel, !this.pin.checked);
      else if (event.key === "Escape") this.pinAt(this.pixel, false);
      else return;
      event.preventDefault();
    });
  }
}

// Draws the pixel's surroundings, and returns its red, green and blue.
// Outside the image, it draws nothing and returns no values.
export function magnify(image, canvas, pixel, power) {
  const middle = (canvas.width - power) / 2;
  const [left, top] = pixel.map((place) => middle - place * power);
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.imageSmoothingEnabled = false;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  const [width, height] = [image.naturalWidth ?? image.width, image.naturalHeight ?? image.height];
  if (pixel[0] >= width || pixel[1] >= height) return [];
  pen.drawImage(image, left, top, width * power, height * power);
  const color = [...pen.getImageData(middle + 1, middle + 1, 1, 1).data.slice(0, 3)];
  pen.strokeStyle = color[1] > 150 ? "black" : "white";
  pen.strokeRect(middle - 0.5, middle - 0.5, power + 1, power + 1);
  return color;
}
