// The symbols of orders, vehicles, sites and activities. Each state has its own shape or
// pattern, so that none is told apart by colour alone.

const disc = (scale) => (pen, x, y, size) => pen.arc(x, y, scale * size, 0, TURN);
const polygon =
  (...corners) =>
  (pen, x, y, size) => {
    trace(
      pen,
      corners.map(([across, down]) => [x + across * size, y + down * size]),
    );
    pen.closePath();
  };
const triangle = polygon([0, -1.2], [1.15, 0.85], [-1.15, 0.85]);
const diamond = polygon([0, -1.3], [1.1, 0], [0, 1.3], [-1.1, 0]);
const cross = polygon([-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1], [0, 0]);

// In the order that they are drawn, so that the orders still open lie on top.
const STATES = {
  toCome: { name: "To come", shape: disc(0.35), fill: FAINT },
  onTime: { name: "On time", shape: disc(0.7), fill: "#5dbfa3" },
  late: { name: "Late", shape: triangle, fill: ORANGE },
  cancelled: { name: "Cancelled", shape: polygon([-1, 0], [1, 0]), stroke: SOFT, width: 2 },
  unserved: { name: "Not served", shape: cross, stroke: INK, width: 2 },
  waiting: { name: "Waiting", shape: disc(1), fill: "#fff", stroke: INK },
  overdue: { name: "Overdue", shape: triangle, fill: "#fff", stroke: RED, width: 2 },
  aboard: { name: "On the way", shape: diamond, fill: BLUE },
};

function drawOrder(pen, state, x, y, size) {
  const { shape, fill, stroke, width } = STATES[state];
  pen.beginPath();
  shape(pen, x, y, size);
  paint(pen, fill, stroke, width);
}

const sprites = new Map();

// Four rotors round a body with a sign on it. Copying one is far quicker than drawing it.
function droneSprite(size, colour, sign) {
  const key = [size, colour, sign, window.devicePixelRatio].join();
  if (sprites.has(key)) return sprites.get(key);
  const sprite = element("canvas"),
    middle = size + 2,
    arm = 0.62 * size;
  const { pen } = prepare(sprite, 2 * middle, 2 * middle);
  for (const x of [middle - arm, middle + arm]) {
    for (const y of [middle - arm, middle + arm]) {
      pen.beginPath();
      pen.arc(x, y, 0.42 * size, 0, TURN);
      paint(pen, "#fff", INK, 1.2);
    }
  }
  box(pen, middle - arm, middle - arm, 2 * arm, 2 * arm, colour, INK, 1.2);
  const look = { colour: "#fff", size: 1.15 * size, bold: true, align: "center" };
  write(pen, sign, middle, middle + 0.5, look);
  sprites.set(key, sprite);
  return sprite;
}

// The body shows the number of parcels, above a battery gauge.
function drawDrone(pen, x, y, size, { battery = null, parcels = 0, load = 0, isOut }) {
  const colour = isOut ? RED : parcels > 0 || load > 0 ? BLUE : "#fff";
  const sign = isOut ? "!" : parcels > 9 ? "+" : parcels || "";
  const half = Math.round(size) + 2;
  pen.drawImage(droneSprite(half - 2, colour, sign), x - half, y - half, 2 * half, 2 * half);
  if (battery === null) return;
  box(pen, x - size, y + size + 3, 2 * size, 4, "#fff", SOFT, 0.75);
  box(pen, x - size, y + size + 3, 2 * size * battery, 4, battery < 0.25 ? RED : GREEN);
}

// A disc with the number of parcels, on two wheels.
function drawCourier(pen, x, y, size, { parcels = 0 }) {
  for (const across of [-0.7, 0.7]) {
    pen.beginPath();
    pen.arc(x + across * size, y + 0.5 * size, 0.42 * size, 0, TURN);
    paint(pen, "#fff", INK, 1.2);
  }
  pen.beginPath();
  pen.arc(x, y - 0.15 * size, 0.68 * size, 0, TURN);
  paint(pen, parcels ? INK : "#fff", INK, 1.2);
  const look = { colour: "#fff", size: 1.1 * size, bold: true, align: "center" };
  if (parcels) write(pen, parcels > 9 ? "+" : parcels, x, y - 0.1 * size, look);
}

function drawOrigin(pen, x, y, size) {
  box(pen, x - size, y - size, 2 * size, 2 * size, "#fbe3f0", "#8a3f68", 1.2);
}

function drawTruck(pen, x, y, size, riders = 0) {
  pen.beginPath();
  polygon(
    [-1.4, -0.75],
    [0.5, -0.75],
    [0.5, -0.35],
    [1, -0.35],
    [1.4, 0.15],
    [1.4, 0.7],
    [-1.4, 0.7],
  )(pen, x, y, size);
  paint(pen, INK, "#fff", 1.5);
  for (const across of [-0.75, 0.8]) {
    pen.beginPath();
    pen.arc(x + across * size, y + 0.75 * size, 0.3 * size, 0, TURN);
    paint(pen, "#fff", INK, 1.5);
  }
  const look = { colour: "#fff", size, bold: true, align: "center" };
  if (riders) write(pen, riders, x - 0.45 * size, y - 0.1 * size, look);
}

// An arrowhead that points up for a launch, and down for a recovery.
function drawHandling(pen, x, y, size, isLaunch, colour = INK) {
  const up = isLaunch ? 1 : -1;
  pen.beginPath();
  polygon([0, -up], [0.9, 0.6 * up], [-0.9, 0.6 * up])(pen, x, y, size);
  paint(pen, isLaunch ? colour : "#fff", colour, 1.2);
}

function drawSite(pen, x, y, size, { isDepot, isOpen }) {
  const house = polygon([0, -1.2], [1.1, -0.3], [1.1, 1], [-1.1, 1], [-1.1, -0.3]);
  const bolt = polygon(
    [0.2, -0.7],
    [-0.45, 0.12],
    [0, 0.12],
    [-0.2, 0.7],
    [0.45, -0.12],
    [0, -0.12],
  );
  pen.beginPath();
  (isDepot ? house : disc(1))(pen, x, y, size);
  paint(pen, isOpen ? "#f0e442" : null, isOpen ? INK : FAINT, 1.5);
  if (isDepot) return;
  pen.beginPath();
  bolt(pen, x, y, size);
  paint(pen, isOpen ? INK : FAINT);
}

const tiles = new Map();

function hatching(pen, colour, ground, isCrossed) {
  const key = [colour, ground, isCrossed].join();
  if (!tiles.has(key)) {
    const tile = Object.assign(element("canvas"), { width: 6, height: 6 }),
      own = tile.getContext("2d");
    box(own, 0, 0, 6, 6, ground);
    line(
      own,
      [
        [0, 6],
        [6, 0],
      ],
      colour,
      1.2,
    );
    if (isCrossed)
      line(
        own,
        [
          [0, 0],
          [6, 6],
        ],
        colour,
        1.2,
      );
    tiles.set(key, pen.createPattern(tile, "repeat"));
  }
  return tiles.get(key);
}

// The kinds of activity on the timeline. `height` is a share of the lane's.
const KINDS = {
  moving: { name: "Flying or driving", height: 0.8, fill: () => BLUE },
  serving: { name: "Serving", height: 0.8, fill: () => SKY },
  loading: { name: "Loading or launching", height: 0.4, fill: () => INK },
  recharging: { name: "Recharging", height: 0.4, fill: () => "#f0e442", stroke: SOFT },
  queueing: {
    name: "Queueing or hovering",
    height: 0.8,
    fill: (pen) => hatching(pen, RED, "#fde7c2"),
  },
  trouble: {
    name: "Disrupted",
    height: 0.8,
    fill: (pen) => hatching(pen, INK, "#fff", true),
    stroke: INK,
  },
  waiting: { name: "Waiting", height: 0.12, fill: () => FAINT },
};

function drawActivity(pen, kind, x, middle, width, lane) {
  const { height, fill, stroke } = KINDS[kind];
  box(pen, x, middle - (height * lane) / 2, width, height * lane, fill(pen), stroke, 0.75);
}
