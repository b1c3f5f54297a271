// The wipe and the loupe, for the reports and the workbench.

export function drawWipe(canvas, images, percent) {
  const { width, height } = canvas;
  const cut = Math.round((width * percent) / 100);
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, width, height);
  pen.drawImage(images[0], 0, 0, cut, height, 0, 0, cut, height);
  pen.drawImage(images[1], cut, 0, width - cut, height, cut, 0, width - cut, height);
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
