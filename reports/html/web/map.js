// Draws the map as it is at one second of the day, and finds what a click points at.

const TAP_RADIUS = 16; // pixels between a tap and what it picks, at most
const MOST_NAMED = 40,
  MOST_LABELLED = 12;

class DayMap {
  constructor(canvas, day, onChange, onTap) {
    Object.assign(this, { canvas, day, targets: [], backdrop: new Backdrop(), hasRoutes: false });
    const corners = day.events.flatMap((event) => (event.path?.length > 2 ? event.path : []));
    const homes = day.vehicles.map((vehicle) => vehicle.home);
    const points = [...day.orders, ...day.sites, ...day.origins, ...homes, ...corners];
    this.view = new View(canvas, points, onChange, (x, y, isSecond) =>
      onTap(this.nearest(x, y), isSecond),
    );
    canvas.addEventListener("mousemove", (event) => {
      const found = this.nearest(event.offsetX, event.offsetY);
      canvas.style.cursor = found ? "pointer" : this.view.zoom > 1 ? "grab" : "";
      canvas.title = found?.id ?? "";
    });
  }

  // Vehicles and sites are drawn over the orders, so a tap on one of them is meant for it.
  nearest(x, y) {
    let best = null,
      least = TAP_RADIUS;
    for (const target of this.targets) {
      const gap = Math.hypot(target.x - x, target.y - y) - target.radius;
      if (gap < least) [best, least] = [target.thing, gap];
    }
    return best;
  }

  // Registers a thing as a target for clicks, and returns its pixel.
  put(thing, point, radius) {
    const [x, y] = this.view.pixel(point);
    this.targets.push({ thing, x, y, radius });
    return [x, y];
  }

  draw(now, picked) {
    this.view.measure();
    this.track(now, picked);
    this.pen = prepare(this.canvas).pen;
    this.labels = new Labels(this.pen, this.view.width, this.view.height);
    this.targets = [];
    const room = Math.min(this.view.width, this.view.height) * this.view.zoom;
    const sized = (count, share, least, most) =>
      Math.min(Math.max((share * room) / Math.sqrt(count + 1), least), most);
    const orderSize = sized(this.day.orders.length, 0.17, 2.6, 6);
    const backdrop = this.backdrop.update(this.view, this.day, now, orderSize, this.hasRoutes);
    this.pen.drawImage(backdrop, 0, 0, this.view.width, this.view.height);
    this.drawLegs(now, picked);
    this.drawHandlings(now, orderSize);
    this.drawOrigins(orderSize + 2);
    const orders = this.drawOrders(now, orderSize);
    this.drawSites(sized(this.day.sites.length, 0.08, 5, 10));
    const vehicles = this.drawVehicles(now, sized(this.day.vehicles.length, 0.1, 6, 10));
    if (picked) this.drawRing(picked, now);
    this.drawQueues(now);
    this.drawNames(vehicles, orders, picked);
    nameZones(this.labels, this.view, this.day.zones);
    drawScale(this.pen, this.view);
  }

  // A vehicle on the move is kept well inside the map, so that where it is going shows.
  track(now, picked) {
    const { view } = this,
      state = now.vehicles.get(picked),
      isMoving = state && now.time !== this.lastTime;
    view.track(state ?? picked, isMoving ? Math.min(view.width, view.height) / 4 : MARGIN);
    this.lastTime = now.time;
  }

  // A truck's whole route, the trip of the picked drone or order, and each leg under way.
  drawLegs(now, picked) {
    const { pen, view, day } = this,
      pixels = (path) => path.map((point) => view.pixel(point));
    for (const event of day.vehicles.filter((one) => one.isTruck).flatMap((one) => one.events)) {
      if (event.path) line(pen, pixels(event.path), event.end <= now.time ? FAINT : "#dde2e8", 3);
    }
    for (const event of this.tripOf(picked, now.time)) {
      if (event.path) line(pen, pixels(event.path), "#8fcbefb0", 6);
    }
    for (const state of now.vehicles.values()) {
      const path = state.event?.path;
      if (!path) continue;
      const { isTruck, isCourier } = state.vehicle;
      const [colour, width] = [isTruck || isCourier ? SOFT : "#0065a3a0", isTruck ? 3 : 1.3];
      line(pen, pixels([...path.slice(0, state.next), state]), colour, width);
      line(pen, pixels([state, ...path.slice(state.next)]), colour, 1, [3, 4]);
    }
  }

  // Launches are marked above their place and recoveries below it, faintly until they happen.
  drawHandlings(now, orderSize) {
    // The latest come first, so that at one place a past one covers one to come.
    for (const { activity, place, start } of this.day.handlings.toReversed()) {
      const [x, y] = this.view.pixel(place),
        isLaunch = activity === "launch",
        gap = (place.kind === "site" ? 12 : orderSize) + 0.8 * orderSize;
      const colour = start <= now.time ? INK : FAINT;
      drawHandling(this.pen, x, isLaunch ? y - gap : y + gap, 0.8 * orderSize, isLaunch, colour);
    }
  }

  tripOf(picked, time) {
    const ride = picked?.kind === "order" && picked.rides.at(-1);
    const vehicle = ride ? ride.vehicle : picked;
    if (!vehicle?.events || vehicle.isTruck) return [];
    const trip = vehicle.events[lastStarted(vehicle.events, ride ? ride.start : time)]?.trip;
    return vehicle.events.filter((event) => event.trip === trip);
  }

  drawOrders(now, size) {
    const { pen, view } = this,
      shown = [];
    for (const state in STATES) {
      const isKept = Backdrop.KEPT.includes(state);
      for (const order of now.orders[state] ?? []) {
        const [x, y] = this.put(order, order, 0);
        if (x < -9 || y < -9 || x > view.width + 9 || y > view.height + 9) continue;
        if (!isKept) drawOrder(pen, state, x, y, size);
        shown.push([order, x, y]);
      }
    }
    return shown;
  }

  drawOrigins(size) {
    for (const origin of this.day.origins) drawOrigin(this.pen, ...this.put(origin, origin, 1), size);
  }

  drawSites(size) {
    for (const site of this.day.sites) {
      const [x, y] = this.put(site, site, site.isOpen ? size / 2 : -2);
      drawSite(this.pen, x, y, site.isOpen ? size : size / 1.5, site);
      this.labels.reserve(x, y, size);
    }
  }

  // Drones at a site or on a truck are counted there instead.
  drawVehicles(now, size) {
    const states = [...now.vehicles.values()],
      riders = new Map();
    for (const { vehicle, isRiding } of states) {
      if (isRiding) riders.set(vehicle.carrier, (riders.get(vehicle.carrier) ?? 0) + 1);
    }
    const trucks = states.filter((state) => state.vehicle.isTruck);
    const drones = states.filter(
      (state) => !(state.vehicle.isTruck || state.isRiding || state.site),
    );
    return [...trucks, ...drones].map((state) => {
      const { vehicle } = state,
        radius = vehicle.isTruck ? size / 2 : size / 2 + 1, // A drone wins a tie with its truck.
        [x, y] = this.put(vehicle, state, radius);
      if (vehicle.isTruck) drawTruck(this.pen, x, y, size + 2, riders.get(vehicle));
      else if (vehicle.isCourier) drawCourier(this.pen, x, y, size, state);
      else drawDrone(this.pen, x, y, size, state);
      this.labels.reserve(x, y, size + 3);
      return [state, x, y];
    });
  }

  // Only a few things in sight are named, and the picked one always.
  drawNames(vehicles, orders, picked) {
    for (const [{ vehicle, battery, load }, x, y] of vehicles) {
      if (this.day.vehicles.length > MOST_LABELLED && vehicle !== picked) continue;
      const facts = [battery !== null && percent(battery), load > 0 && weight(load)].filter(
        Boolean,
      );
      const lines = [
        [clipped(vehicle.id, vehicle === picked ? 26 : 16), { bold: true }],
        [facts.join(" · "), { colour: SOFT }],
      ];
      this.labels.place(lines, x, y, vehicle === picked ? 23 : 18);
    }
    for (const origin of this.day.origins) {
      if (this.day.origins.length > MOST_NAMED && origin !== picked) continue;
      const [x, y] = this.view.pixel(origin);
      this.labels.place([[clipped(origin.id, 14), { colour: SOFT }]], x, y, 11);
    }
    for (const [order, x, y] of orders) {
      if ((orders.length > MOST_NAMED || order.location) && order !== picked) continue;
      this.labels.place(
        [[clipped(order.id, order === picked ? 26 : 14), { colour: SOFT }]],
        x,
        y,
        order === picked ? 16 : 9,
      );
    }
  }

  // Under each site: its name, the drones that are there, and a block for each one in a queue.
  drawQueues(now) {
    const open = this.day.sites.filter((site) => site.isOpen);
    for (const site of open) {
      const here = now.sites.get(site),
        [x, top] = this.view.pixel(site);
      const countOf = (...kinds) => here.filter((state) => kinds.includes(state.event?.activity)).length;
      const couriers = here.filter((state) => state.vehicle.isCourier).length;
      const drones = here.filter((state) => !state.vehicle.isTruck).length - couriers;
      const isDown = site.outages.some(({ start, end }) => start <= now.time && now.time < end);
      if (open.length > MOST_NAMED && !drones && !isDown) continue;
      const facts = [
        clipped(site.id, 18),
        drones && counted(drones, "drone"),
        couriers && counted(couriers, "courier"),
        isDown && "OUTAGE",
      ];
      let y = top + 21;
      this.drawCaption(facts.filter(Boolean).join(" · "), x, y, isDown ? RED : INK, 0);
      const queues = {
        bay: countOf("bay_queue"),
        pad: countOf("pad_queue", "battery_wait"),
        pilot: countOf("pilot_queue"),
      };
      for (const [name, count] of Object.entries(queues).filter(([, size]) => size)) {
        y += 15;
        this.drawCaption(`${name} queue ${count}`, x, y, RED, Math.min(count, 12));
      }
    }
  }

  // Text and a row of small blocks, on a white box that keeps them legible over the orders.
  drawCaption(text, middle, y, colour, blocks) {
    const { pen } = this;
    pen.font = font(12, true);
    const words = pen.measureText(text).width,
      half = (words + 7 * blocks) / 2 + 3;
    const { width } = this.view,
      isInSight = middle >= 0 && middle <= width;
    const x = isInSight ? Math.min(Math.max(middle, half), width - half) : middle;
    box(pen, x - half, y - 7.5, 2 * half, 15, "#ffffffd9");
    write(pen, text, x - half + 2, y, { colour, bold: true });
    for (let at = 0; at < blocks; at++)
      box(pen, x - half + words + 6 + 7 * at, y - 5, 5, 9, colour);
    this.labels.reserve(x, y, half, 7);
  }

  drawRing(picked, now) {
    const { pen } = this,
      [x, y] = this.view.pixel(now.vehicles.get(picked) ?? picked);
    pen.beginPath();
    pen.arc(x, y, picked.kind === "order" ? 12 : 19, 0, TURN);
    paint(pen, null, "#fff", 5);
    paint(pen, null, INK, 2);
  }
}
