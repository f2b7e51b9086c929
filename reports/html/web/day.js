// The event log, and the state of everything at any second. Nothing here draws.

const MOVES = new Set(["fly", "divert", "drive"]);
const ENDINGS = new Set(["forced_landing", "grounded", "broken"]);

const sum = (items, size) => items.reduce((total, item) => total + size(item), 0);
const durationOf = (event) => event.end - event.start;

function rowsOf(columns) {
  const keys = Object.keys(columns);
  return columns[keys[0]].map((_, at) => Object.fromEntries(keys.map((k) => [k, columns[k][at]])));
}

// The position of the last item that has started by `time`, or -1.
function lastStarted(items, time) {
  let low = 0,
    high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].start <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// The point at a share of a path's length, and the position of the corner that follows it.
function along(path, share) {
  const lengths = path.slice(1).map((to, at) => Math.hypot(to.x - path[at].x, to.y - path[at].y));
  let left = share * sum(lengths, Number),
    at = 0;
  while (at < lengths.length - 1 && left > lengths[at]) {
    left -= lengths[at];
    at += 1;
  }
  const from = path[at],
    to = path[at + 1],
    part = lengths[at] ? left / lengths[at] : 1;
  return { x: from.x + part * (to.x - from.x), y: from.y + part * (to.y - from.y), next: at + 1 };
}

// Built from the data of `replay.py`. Rows refer to each other by index there, and by object here.
class Day {
  constructor(data) {
    const places = rowsOf(data.places),
      points = (pairs) => pairs.map(([x, y]) => ({ x, y }));
    const placed = (kind, first) => (row, at) => Object.assign(places[first + at], row, { kind });
    this.clockStart = data.clockStart;
    this.firstDate = data.firstDate;
    this.causes = data.causes;
    this.orders = rowsOf(data.orders).map(placed("order", 0));
    this.sites = rowsOf(data.sites).map(placed("site", this.orders.length));
    this.zones = data.zones.map((zone) => ({ ...zone, rings: zone.rings.map(points) }));
    this.vehicles = rowsOf(data.vehicles);
    for (const place of places) Object.assign(place, { rides: [], visits: [], outages: [] });
    this.origins = data.origins.map(({ id, stops }) => {
      const origin = { kind: "origin", id, x: places[stops[0]].x, y: places[stops[0]].y };
      for (const stop of stops) places[stop].location = origin;
      return Object.assign(origin, { stops: stops.map((stop) => places[stop]) });
    });
    for (const order of this.orders) {
      order.origin = places[order.origin];
      if (order.origin) order.origin.order = order;
    }
    for (const vehicle of this.vehicles) {
      const carrier = this.vehicles[vehicle.carrier];
      Object.assign(vehicle, { kind: "vehicle", home: places[vehicle.home], carrier, events: [] });
    }
    this.events = rowsOf(data.events);
    this.events.forEach((event, at) => {
      event.vehicle = this.vehicles[event.vehicle];
      event.activity = data.activities[event.activity];
      event.place = places[event.place];
      event.drone = this.vehicles[data.handled[at]]; // that a truck launches or recovers
      if (data.paths[at]) event.path = points(data.paths[at]);
      else if (MOVES.has(event.activity)) event.path = [places[event.origin], event.place];
      // A forced landing is where the leg before it ended, and not where that was bound.
      event.spot = event.path?.at(-1) ?? event.place;
      if (event.activity === "forced_landing") event.spot = event.vehicle.events.at(-1).spot;
      event.vehicle.events.push(event);
      if (!event.path) event.place.visits.push(event);
    });
    for (const [order, vehicle, start, end] of data.rides) {
      this.orders[order].rides.push({ vehicle: this.vehicles[vehicle], start, end });
    }
    for (const [site, start, end] of data.outages) places[site].outages.push({ start, end });
    this.handlings = this.events.filter((event) => event.drone);
    [this.start, this.end] = this.span();
  }

  // The first and last seconds of the replay.
  span() {
    let start = Infinity,
      end = 0;
    for (const event of this.events.filter((one) => one.activity !== "wait")) {
      start = Math.min(start, event.start);
      end = Math.max(end, event.end);
    }
    for (const order of this.orders) {
      start = Math.min(start, order.release);
      end = Math.max(end, order.release, order.cancelled ?? 0, order.served ?? 0);
    }
    start = Math.floor(Math.min(start, end));
    return [start, Math.max(Math.ceil(end), start + 1)];
  }

  clock(time, withSeconds) {
    return clock(this.clockStart + time, withSeconds, this.firstDate);
  }

  // `event` is the activity under way, if there is one. `battery` is a share, or null.
  vehicleAt(vehicle, time) {
    const last = vehicle.events[lastStarted(vehicle.events, time)];
    const isOut = ENDINGS.has(last?.activity),
      event = isOut || time < last?.end ? last : null;
    const share = event && !isOut ? (time - event.start) / (event.end - event.start) : 1;
    const isRiding = !!vehicle.carrier && !event && (!last || last.activity === "recover");
    let spot = last?.spot ?? vehicle.home;
    if (event?.path) spot = along(event.path, share);
    else if (isRiding) spot = this.vehicleAt(vehicle.carrier, time);
    const isSwapping = event?.activity === "swap" || event?.activity === "recover";
    const used = last ? last.used - last.energy * (isSwapping ? 1 : 1 - share) : 0;
    return {
      vehicle,
      event,
      isOut,
      isRiding,
      x: spot.x,
      y: spot.y,
      next: spot.next,
      site: spot.kind === "site" ? spot : null,
      battery: vehicle.capacity === null ? null : Math.max(1 - used / vehicle.capacity, 0),
      // What a vehicle brings back to its depot is unloaded there.
      load: event || (last && spot !== vehicle.home) ? last.load : 0,
      parcels: 0,
    };
  }

  rideAt(order, time) {
    const ride = order.rides[lastStarted(order.rides, time)];
    return ride && time < ride.end ? ride : null;
  }

  // The order's state at `time`, as a key of STATES.
  stateOf(order, time) {
    if (order.served !== null && order.served <= time) return order.delays ? "late" : "onTime";
    if (order.cancelled !== null && order.cancelled <= time) return "cancelled";
    if (this.rideAt(order, time)) return "aboard";
    if (time < order.release) return "toCome";
    const isNeverServed = order.served === null && order.cancelled === null;
    if (isNeverServed && time >= (order.rides.at(-1)?.end ?? 0)) return "unserved";
    return order.due !== null && time > order.due ? "overdue" : "waiting";
  }

  // Everything at one second: the vehicles, the orders by state, and who is at each site.
  at(time) {
    const vehicles = new Map(this.vehicles.map((one) => [one, this.vehicleAt(one, time)]));
    const orders = {},
      sites = new Map(this.sites.map((site) => [site, []]));
    for (const order of this.orders) {
      const state = this.stateOf(order, time);
      (orders[state] ??= []).push(order);
      const isParcel = order.weight > 0 || order.pickup === 0;
      if (state === "aboard" && isParcel)
        vehicles.get(this.rideAt(order, time).vehicle).parcels += 1;
    }
    for (const now of vehicles.values()) sites.get(now.site)?.push(now);
    return { time, vehicles, orders, sites };
  }

  // How many of the [start, end) spans cover each of `steps` even times through the day.
  tally(spans, steps) {
    const counts = new Array(steps + 1).fill(0),
      size = (this.end - this.start) / (steps - 1);
    const step = (time) => Math.min(Math.max(Math.ceil((time - this.start) / size), 0), steps);
    for (const [start, end] of spans.filter(([from, to]) => to > from)) {
      counts[step(start)] += 1;
      counts[step(end)] -= 1;
    }
    for (let at = 1; at < steps; at++) counts[at] += counts[at - 1];
    return counts.slice(0, steps);
  }

  // The middle one of the times when the most vehicles are on the move.
  busiest(steps = 400) {
    const counts = this.tally(
      this.events.filter((e) => e.path).map((e) => [e.start, e.end]),
      steps,
    );
    const most = Math.max(...counts),
      peaks = [...counts.keys()].filter((at) => counts[at] === most);
    return this.start + ((this.end - this.start) * peaks[peaks.length >> 1]) / (steps - 1);
  }
}
