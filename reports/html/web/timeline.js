// Two charts that follow the slider: the whole day's open orders, and a lane for each vehicle.

const TICKS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const LANE = 20,
  AXIS = 20,
  STEPS = 400;

// Round clock times from `start` to `end`, at least `gap` seconds apart, with their labels.
function ticks(day, start, end, gap) {
  const step = TICKS.find((size) => size >= gap) ?? 86400 * Math.ceil(gap / 86400),
    found = [];
  const first = Math.ceil((start + day.clockStart) / step) * step - day.clockStart;
  for (let time = first; time <= end && found.length < 100; time += step) {
    // A date and a time together are too long for a tick.
    const words = day.clock(time, step < 60).split(" ");
    found.push([time, step >= 86400 && day.firstDate ? words.slice(1, 3).join(" ") : words.at(-1)]);
  }
  return found;
}

class Overview {
  constructor(canvas, day) {
    Object.assign(this, { canvas, day });
    const closed = (order) => order.served ?? order.cancelled ?? order.rides.at(-1)?.end ?? 0;
    const since = (begun) =>
      day.tally(
        day.orders.map((one) => [begun(one), closed(one)]),
        STEPS,
      );
    this.open = since((order) => order.release);
    this.overdue = since((order) => Math.max(order.due ?? Infinity, order.release));
    this.most = Math.max(...this.open, 1);
  }

  draw(now) {
    const { day } = this,
      { pen, width, height } = prepare(this.canvas),
      floor = height - 15;
    const across = (time) => (width * (time - day.start)) / (day.end - day.start);
    for (const [counts, fill] of [
      [this.open, "#a9cfe9"],
      [this.overdue, RED],
    ]) {
      const tops = counts.map((count, at) => [
        (width * at) / (STEPS - 1),
        floor * (1 - (0.72 * count) / this.most),
      ]);
      pen.beginPath();
      trace(pen, [[0, floor], ...tops, [width, floor]]);
      paint(pen, fill);
    }
    const small = { colour: SOFT, size: 11 };
    const tickGap = (65 * (day.end - day.start)) / width;
    for (const [time, label] of ticks(day, day.start, day.end, tickGap)) {
      box(pen, across(time), floor, 1, 3, SOFT);
      const isInside = across(time) > 20 && across(time) < width - 20;
      if (isInside) write(pen, label, across(time), floor + 9, { ...small, align: "center" });
    }
    box(pen, across(now.time) - 1, 12, 2, floor - 12, INK);
    const dark = this.overdue.some(Boolean) ? "; the dark part is past due" : "";
    write(pen, `Open orders, up to ${Math.max(...this.open)}${dark}`, 0, 6, small);
  }
}

// Only the lanes in sight are drawn, so a fleet of any size scrolls.
class Lanes {
  constructor(scroller, day, onChange, onPick) {
    Object.assign(this, { scroller, day, canvas: scroller.querySelector("canvas") });
    this.vehicles = [...day.vehicles].sort((one, other) => other.isTruck - one.isTruck);
    scroller.firstElementChild.style.height = `${AXIS + LANE * this.vehicles.length}px`;
    scroller.addEventListener("scroll", onChange);
    this.canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const vehicle = this.vehicles[Math.floor((offsetY - AXIS + scroller.scrollTop) / LANE)];
      const time =
        offsetX > this.left ? this.start + (offsetX - this.left) / this.scale : undefined;
      onPick(offsetY > AXIS ? vehicle : undefined, time);
    });
  }

  reveal(vehicle) {
    const { scroller } = this,
      top = LANE * this.vehicles.indexOf(vehicle);
    const least = top + LANE + AXIS - scroller.clientHeight;
    scroller.scrollTop = Math.max(Math.min(scroller.scrollTop, top), least);
  }

  // A typical leg is about 60 pixels long. A day too long for that scrolls past the cursor.
  draw(now, picked, legSeconds) {
    const { day, scroller } = this;
    this.canvas.style.height = `${scroller.clientHeight}px`;
    const { pen, width, height } = prepare(this.canvas);
    if (width !== this.width) this.fitNames(pen, width);
    const span = Math.min(((width - this.left) * legSeconds) / 60, day.end - day.start);
    this.start = Math.min(Math.max(now.time - span / 2, day.start), day.end - span);
    this.scale = (width - this.left - 2) / span;
    const axisTicks = ticks(day, this.start, this.start + span, 75 / this.scale);
    for (const [time] of axisTicks) box(pen, Math.round(this.across(time)), AXIS, 1, height, RULE);
    const first = Math.floor(scroller.scrollTop / LANE);
    this.vehicles.slice(first, first + Math.ceil(height / LANE) + 1).forEach((vehicle, row) => {
      const middle = AXIS + LANE * (first + row + 0.5) - scroller.scrollTop;
      this.drawLane(pen, vehicle, middle, width, vehicle === picked);
    });
    box(pen, 0, 0, width, AXIS, "#fff");
    for (const [time, label] of axisTicks.filter(([time]) => this.across(time) < width - 25)) {
      write(pen, label, this.across(time), AXIS / 2, { colour: SOFT, size: 11, align: "center" });
    }
    box(pen, this.across(now.time) - 2, AXIS - 3, 4, height, "#fff");
    box(pen, this.across(now.time) - 1, AXIS - 3, 2, height, INK);
  }

  // The names take the room that they need, up to a third of the width.
  fitNames(pen, width) {
    pen.font = font(12, true);
    const widest = this.vehicles.reduce((most, { id }) => Math.max(most, pen.measureText(id).width), 0);
    this.left = Math.max(Math.min(Math.ceil(widest) + 8, width / 3), width < 500 ? 70 : 110);
    this.width = width;
    this.names = new Map();
  }

  nameOf(pen, vehicle) {
    if (!this.names.has(vehicle)) this.names.set(vehicle, fitted(pen, vehicle.id, this.left - 6));
    return this.names.get(vehicle);
  }

  across(time) {
    return this.left + (time - this.start) * this.scale;
  }

  drawLane(pen, vehicle, middle, width, isPicked) {
    const { events } = vehicle;
    if (isPicked) box(pen, 0, middle - LANE / 2, width, LANE, "#8fcbef55");
    for (let at = Math.max(lastStarted(events, this.start), 0); at < events.length; at++) {
      const event = events[at],
        x = Math.max(this.across(event.start), this.left);
      const right = ENDINGS.has(event.activity) ? width : this.across(event.end);
      if (x > width) break;
      if (right <= x) continue;
      drawActivity(pen, ACTIVITIES[event.activity][0], x, middle, Math.max(right - x - 1, 1), LANE);
      const name = event.place.id;
      if (ACTIVITIES[event.activity][0] === "moving" && right - x > 7 * name.length + 8) {
        write(pen, name, right - 5, middle + 0.5, { colour: "#fff", size: 11, align: "right" });
      }
    }
    write(pen, this.nameOf(pen, vehicle), 2, middle, { bold: isPicked });
  }
}
