// The side panel: the legends, the number of orders in each state, and the picked thing's story.

const MOST_WORST = 20;
const STATE_ORDER = [
  "toCome",
  "aboard",
  "waiting",
  "onTime",
  "overdue",
  "late",
  "unserved",
  "cancelled",
];

function legendEntry(name, draw, ...more) {
  const canvas = element("canvas");
  draw(prepare(canvas, 20, 20).pen);
  return element("li", "", canvas, name, ...more);
}

// Writing the same text again would still make the browser lay the page out anew.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

class Panel {
  constructor(root, day, onSeek, onPick) {
    Object.assign(this, {
      day,
      onSeek,
      onPick,
      box: root.querySelector(".story"),
      counts: new Map(),
    });
    const hasCancelled = day.orders.some((order) => order.cancelled !== null);
    for (const state of STATE_ORDER.filter((one) => one !== "cancelled" || hasCancelled)) {
      const count = element("b", state),
        draw = (pen) => drawOrder(pen, state, 10, 10, 5.5);
      this.counts.set(state, count);
      root.querySelector(".states").append(legendEntry(STATES[state].name, draw, count));
    }
    const seen = new Set(day.events.map((event) => ACTIVITIES[event.activity][0]));
    for (const kind of Object.keys(KINDS).filter((one) => seen.has(one))) {
      const draw = (pen) => drawActivity(pen, kind, 1, 10, 18, 18);
      root.querySelector(".activities").append(legendEntry(KINDS[kind].name, draw));
    }
    this.showStory(null);
  }

  // Shows the story of an order, a vehicle or a site or, for null, the help.
  showStory(thing) {
    this.story = thing && storyOf(this.day, thing);
    if (!thing) return this.box.replaceChildren(...this.help());
    const { title, summary, moments } = this.story;
    this.status = element("p", "status");
    this.list = element("ol");
    this.current = undefined;
    for (const { start, text } of moments) this.list.append(this.entry(start, text));
    const close = element("button", "close", "Close");
    close.addEventListener("click", () => this.onPick(null));
    this.box.replaceChildren(
      element("h3", "", title, close),
      this.status,
      element("p", "", summary),
      this.list,
    );
  }

  // A line that goes to its time when clicked, and to its order if it has one.
  entry(time, text, order) {
    const button = element("button", "", element("time", "", this.day.clock(time)), text);
    button.addEventListener("click", () => {
      this.onSeek(time);
      if (order) this.onPick(order);
    });
    return element("li", "", button);
  }

  // The orders that fared worst: those not served, and then the latest.
  worst() {
    const { orders } = this.day,
      lateness = (order) => order.served - order.due;
    const missed = orders.filter((order) => order.served === null && order.cancelled === null);
    const late = orders
      .filter((order) => order.delays)
      .sort((one, other) => lateness(other) - lateness(one));
    const entries = [
      ...missed
        .slice(0, MOST_WORST)
        .map((one) =>
          this.entry(one.rides.at(-1)?.end ?? one.release, `${one.id} is not served`, one),
        ),
      ...late
        .slice(0, MOST_WORST)
        .map((one) => this.entry(one.served, `${one.id} is ${duration(lateness(one))} late`, one)),
    ];
    return entries.length
      ? [element("h3", "", "What went wrong"), element("ol", "", ...entries)]
      : [];
  }

  help() {
    const { vehicles, sites, origins, zones, handlings } = this.day,
      open = sites.filter((site) => site.isOpen);
    const site = (isDepot) => (pen) => drawSite(pen, 10, 11, 7, { isDepot, isOpen: true });
    const handling = (isLaunch) => (pen) => drawHandling(pen, 10, 10, 5, isLaunch);
    const zone = (noFly) => (pen) => {
      pen.rect(2, 3, 16, 14);
      paintZone(pen, noFly, 1);
    };
    const entries = [
      vehicles.some((one) => !one.isTruck && !one.isCourier) &&
        legendEntry("Drone, with its parcels and battery", (pen) =>
          drawDrone(pen, 10, 7, 6, { battery: 0.7, load: 1 }),
        ),
      vehicles.some((one) => one.isCourier) &&
        legendEntry("Courier, with its parcels", (pen) => drawCourier(pen, 10, 10, 7, {})),
      vehicles.some((one) => one.isTruck) &&
        legendEntry("Truck, with the drones on it", (pen) => drawTruck(pen, 10, 10, 7)),
      handlings.length > 0 && legendEntry("Launch", handling(true)),
      handlings.length > 0 && legendEntry("Recovery", handling(false)),
      sites.length > 0 && legendEntry("Depot", site(true)),
      origins.length > 0 && legendEntry("Place or origin", (pen) => drawOrigin(pen, 10, 10, 6)),
      open.some((one) => !one.isDepot) && legendEntry("Charging station", site(false)),
      zones.some((one) => one.noFly) && legendEntry("No-fly zone", zone(true)),
      zones.some((one) => !one.noFly) && legendEntry("Risk zone: darker is riskier", zone(false)),
    ];
    return [
      element("p", "", "Click anything for its story."),
      element("ul", "key", ...entries.filter(Boolean)),
      ...this.worst(),
    ];
  }

  draw(now) {
    for (const [state, count] of this.counts)
      setText(count, (now.orders[state]?.length ?? 0).toLocaleString("en"));
    if (!this.story) return;
    setText(this.status, this.story.status(now));
    const current = lastStarted(this.story.moments, now.time),
      { list } = this;
    if (current === this.current) return;
    this.current = current;
    [...list.children].forEach((item, at) => {
      item.className = at === current ? "current" : at > current ? "ahead" : "";
    });
    list.scrollTop = (list.children[current]?.offsetTop ?? 0) - list.clientHeight / 3;
  }
}
