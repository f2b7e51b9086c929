// Colours and drawing primitives. A `pen` is a canvas's 2D context.

const INK = "#1c2733",
  SOFT = "#566372",
  FAINT = "#aab4bf",
  RULE = "#e6eaef";
const BLUE = "#0065a3",
  SKY = "#8fcbef",
  GREEN = "#009e73",
  ORANGE = "#e69f00",
  RED = "#c44e00";
const TURN = 2 * Math.PI;

const font = (size, bold) => `${bold ? 600 : 400} ${size}px system-ui, sans-serif`;

// Sizes a canvas to the screen's pixels, and gives a clean pen that works in CSS pixels.
function prepare(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2),
    pen = canvas.getContext("2d");
  const [across, down] = [width, height].map((size) => Math.round(size * ratio));
  if (canvas.width !== across || canvas.height !== down)
    [canvas.width, canvas.height] = [across, down];
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height };
}

function paint(pen, fill, stroke, width = 1.5) {
  if (fill) {
    pen.fillStyle = fill;
    pen.fill("evenodd");
  }
  if (stroke) {
    pen.strokeStyle = stroke;
    pen.lineWidth = width;
    pen.stroke();
  }
}

function box(pen, x, y, width, height, fill, stroke, line = 1) {
  pen.fillStyle = fill;
  pen.fillRect(x, y, width, height);
  if (!stroke) return;
  [pen.strokeStyle, pen.lineWidth] = [stroke, line];
  pen.strokeRect(x, y, width, height);
}

function trace(pen, points) {
  points.forEach(([x, y], at) => (at ? pen.lineTo(x, y) : pen.moveTo(x, y)));
}

function line(pen, points, colour, width = 1, dashes = []) {
  pen.beginPath();
  trace(pen, points);
  pen.setLineDash(dashes);
  paint(pen, null, colour, width);
  pen.setLineDash([]);
}

// As much of a name as fits in `width` pixels of bold text.
function fitted(pen, name, width) {
  pen.font = font(12, true);
  let most = Math.min(name.length, Math.ceil(width / 3));
  while (most > 4 && pen.measureText(clipped(name, most)).width > width) most -= 1;
  return clipped(name, most);
}

function write(pen, text, x, y, { colour = INK, size = 12, bold, align = "left", halo } = {}) {
  pen.font = font(size, bold);
  pen.textAlign = align;
  if (halo) {
    pen.strokeStyle = "#fff";
    pen.lineWidth = 3.5;
    pen.strokeText(text, x, y);
  }
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}
