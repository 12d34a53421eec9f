// Draws a picture of spectra.js on a canvas, with its axes.

const COLUMNS = 480;
const ROWS = 320;
const MARGINS = { left: 44, right: 10, top: 8, bottom: 36 };
const COLOURS = [[0, 0, 8], [70, 20, 115], [180, 55, 120], [250, 135, 95], [252, 250, 190]];

// About `count` round numbers from 0 to `top`.
export function roundTicks(top, count) {
  const power = 10 ** Math.floor(Math.log10(top / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * count >= top * 0.8);
  return Array.from({ length: Math.floor(top / step + 1e-9) + 1 },
                    (_, index) => Number((index * step).toPrecision(6)));
}

function paint({ column, range }) {
  const levels = new Float32Array(COLUMNS * ROWS);
  for (let x = 0; x < COLUMNS; ++x) {
    const levelAt = column((x + 0.5) / COLUMNS);
    for (let y = 0; y < ROWS; ++y) levels[y * COLUMNS + x] = levelAt(1 - (y + 0.5) / ROWS);
  }
  const sorted = levels.filter(Number.isFinite).sort();
  const high = sorted.at(-1);
  const low = Math.max(sorted[0], high - range);
  const image = new ImageData(COLUMNS, ROWS);
  levels.forEach((level, index) => {
    const place = Math.min(Math.max((level - low) / (high - low) || 0, 0), 0.9999) * 4;
    const [from, to] = COLOURS.slice(Math.floor(place));
    image.data.set([...from.map((part, i) => part + (to[i] - part) * (place % 1)), 255], 4 * index);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: COLUMNS, height: ROWS });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function draw(canvas, image, { seconds, axis }) {
  const { clientWidth, clientHeight } = canvas;
  canvas.width = clientWidth * devicePixelRatio;
  canvas.height = clientHeight * devicePixelRatio;
  const width = clientWidth - MARGINS.left - MARGINS.right;
  const height = clientHeight - MARGINS.top - MARGINS.bottom;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(MARGINS.left, MARGINS.top);
  pen.drawImage(image, 0, 0, width, height);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = getComputedStyle(canvas).color;
  pen.textBaseline = "middle";
  pen.textAlign = "right";
  for (const tick of axis.ticks) {
    const y = height * (1 - axis.placeOf(tick));
    pen.fillRect(-4, y - 0.5, 4, 1);
    pen.fillText(tick, -6, y);
  }
  pen.textAlign = "center";
  for (const tick of roundTicks(seconds, width / 70)) {
    pen.fillRect((width * tick) / seconds - 0.5, height, 1, 4);
    pen.fillText(tick, (width * tick) / seconds, height + 13);
  }
  pen.fillText("seconds", width / 2, height + 28);
  pen.rotate(-Math.PI / 2);
  pen.fillText(axis.title, -height / 2, 7 - MARGINS.left);
}

const redrawers = new WeakMap();
const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) redrawers.get(target)();
});

// The canvas is drawn again whenever its size changes.
export function plot(canvas, picture) {
  const image = paint(picture);
  redrawers.set(canvas, () => canvas.clientWidth > 0 && draw(canvas, image, picture));
  redrawers.get(canvas)();
  sizes.observe(canvas);
}
