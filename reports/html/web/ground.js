// The map's background: a grid, zones, routes, the orders that no longer change, and a scale.

const MOST_NAMED_ZONES = 20;
const ROUTE_COLOURS = [BLUE, ORANGE, GREEN, "#7b52ab", RED, "#56b4e9", "#8c6d31"];

// A round number of metres that is at most 130 pixels long.
function gridStep(view) {
  const most = 130 / view.scale,
    power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((digit) => digit * power <= most * 1.000001);
}

// Most orders look the same from one frame to the next, so they are painted once and kept:
// each as a dot, and again when it is served. Moving the map or going back in time starts afresh.
class Backdrop {
  static KEPT = ["toCome", "onTime", "late"];
  canvas = element("canvas");

  update(view, day, now, size, hasRoutes) {
    const { centre, scale, width, height } = view;
    const key = [centre.x, centre.y, scale, width, height, window.devicePixelRatio, hasRoutes].join();
    if (key !== this.key || now.time < this.time) {
      this.pen = prepare(this.canvas, width, height).pen;
      this.served = new Set();
      drawGround(this.pen, view, day);
      if (hasRoutes) drawRoutes(this.pen, view, day);
      for (const order of day.orders) drawOrder(this.pen, "toCome", ...view.pixel(order), size);
    }
    this.key = key;
    this.time = now.time;
    for (const state of ["onTime", "late"]) {
      for (const order of now.orders[state] ?? []) {
        if (!this.served.has(order)) drawOrder(this.pen, state, ...view.pixel(order), size);
        this.served.add(order);
      }
    }
    return this.canvas;
  }
}

function drawGround(pen, view, day) {
  box(pen, 0, 0, view.width, view.height, "#fbfcfd");
  const step = gridStep(view) * view.scale;
  const [x0, y0] = view.pixel({ x: 0, y: 0 }).map((pixel) => ((pixel % step) + step) % step);
  for (let x = x0; x < view.width; x += step) box(pen, Math.round(x), 0, 1, view.height, RULE);
  for (let y = y0; y < view.height; y += step) box(pen, 0, Math.round(y), view.width, 1, RULE);
  const worst = day.zones.reduce((most, zone) => Math.max(most, zone.risk), 0) || 1;
  for (const zone of day.zones) {
    pen.beginPath();
    for (const ring of zone.rings) {
      trace(
        pen,
        ring.map((point) => view.pixel(point)),
      );
      pen.closePath();
    }
    paintZone(pen, zone.noFly, zone.risk / worst);
  }
}

// Every leg of the day, in a colour for each vehicle. The more there are, the fainter.
function drawRoutes(pen, view, day) {
  const routes = day.vehicles.map(({ events }) => events.filter((event) => event.path));
  const legs = sum(routes, (route) => route.length);
  pen.globalAlpha = Math.min(Math.max(Math.sqrt(100 / legs), 0.15), 0.8);
  routes.forEach((route, at) => {
    const colour = ROUTE_COLOURS[at % ROUTE_COLOURS.length];
    for (const { path } of route) {
      const pixels = path.map((point) => view.pixel(point));
      line(pen, pixels, colour, legs > 200 ? 1 : 2);
    }
  });
  pen.globalAlpha = 1;
}

// `share` is of the highest risk on the map.
function paintZone(pen, noFly, share) {
  if (noFly) return paint(pen, hatching(pen, "#e3a983", "#fdf3ec"), RED, 1.2);
  pen.setLineDash([5, 4]);
  paint(pen, `rgb(204 121 167 / ${0.05 + 0.25 * share})`, "#cc79a7", 1);
  pen.setLineDash([]);
}

// A name goes at its zone's top corner, since the middle may lie in another zone.
function nameZones(labels, view, zones) {
  if (zones.length > MOST_NAMED_ZONES) return;
  for (const { name, rings } of zones) {
    const top = rings[0].reduce((best, point) => (point.y > best.y ? point : best));
    labels.place([[clipped(name, 20), { colour: "#8a3f68" }]], ...view.pixel(top), 3);
  }
}

function drawScale(pen, view) {
  const metres = gridStep(view),
    right = 12 + metres * view.scale,
    y = view.height - 12;
  line(
    pen,
    [
      [12, y - 5],
      [12, y],
      [right, y],
      [right, y - 5],
    ],
    SOFT,
    1.5,
  );
  write(pen, distance(metres), 17, y - 9, { colour: SOFT, size: 11, halo: true });
}
