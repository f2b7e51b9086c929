// The side panel: the legends, the number of orders in each state, and the picked thing's story.

const MOST_WORST = 10; // until the reader asks for all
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
      caption: root.querySelector(".moment h3"),
      map: root.querySelector(".map canvas"),
      counts: new Map(),
    });
    const outcomes = day.at(day.end).orders;
    for (const state of STATE_ORDER.filter((one) => one !== "cancelled" || outcomes.cancelled)) {
      const count = element("b", state),
        draw = (pen) => drawOrder(pen, state, 10, 10, 5.5);
      const entry = legendEntry(STATES[state].name, draw, count);
      // The day's totals stand in the tiles, so a count so far says what it will come to.
      const total = outcomes[state]?.length;
      if (total) entry.append(element("small", "", `of ${total.toLocaleString("en")}`));
      this.counts.set(state, count);
      root.querySelector(".states").append(entry);
    }
    const seen = new Set(day.events.map((event) => ACTIVITIES[event.activity][0]));
    for (const kind of Object.keys(KINDS).filter((one) => seen.has(one))) {
      const draw = (pen) => drawActivity(pen, kind, 1, 10, 18, 18);
      root.querySelector(".activities").append(legendEntry(KINDS[kind].name, draw));
    }
    // It is kept, so that a reader comes back to the same place in its lists.
    this.home = [...this.help(), ...this.worst(outcomes)];
    this.showStory(null);
  }

  // Shows the story of an order, a vehicle or a site or, for null, the help.
  showStory(thing) {
    const { box } = this,
      focused = box.contains(document.activeElement) ? document.activeElement : null;
    if (!this.story) this.left = { focused, scrollTop: box.scrollTop };
    this.story = thing && storyOf(this.day, thing);
    box.classList.toggle("open", !!thing);
    box.replaceChildren(...(thing ? this.storyParts() : this.home));
    box.scrollTop = thing ? 0 : this.left.scrollTop;
    // The focus must not go with what was removed.
    const next = thing ? box.querySelector(".close") : (this.left.focused ?? this.map);
    if (focused) next.focus({ preventScroll: !!thing });
  }

  showNotice(words) {
    this.box.classList.add("open");
    this.box.replaceChildren(element("p", "", words));
  }

  // On a phone the story lies over the page. This scrolls what the reader is using clear of it.
  uncover(part) {
    if (getComputedStyle(this.box).position === "sticky") part.scrollIntoView({ block: "nearest" });
  }

  storyParts() {
    const { title, summary, moments } = this.story;
    this.status = element("p", "status");
    this.lines = new Lines(moments.map(({ start, text }) => this.entry(start, text)));
    this.current = undefined;
    const close = element("button", "close", "Close");
    close.addEventListener("click", () => this.onPick(null));
    const heading = element("h3", "", title, close);
    return [heading, this.status, element("p", "", summary), this.lines.list];
  }

  // A line that goes to its time when clicked, and to its order if it has one.
  entry(time, text, order) {
    const button = element("button", "", element("time", "", this.day.clock(time)), text);
    button.addEventListener("click", () => {
      this.onSeek(time);
      if (order) this.onPick(order);
    });
    return button;
  }

  // The orders that fared badly: those not served, and the late ones, the latest first.
  worst({ unserved = [], late = [] }) {
    const lateness = (order) => order.served - order.due;
    const missed = (one) =>
      this.entry(one.rides.at(-1)?.end ?? one.release, `${one.id} is not served`, one);
    const delayed = (one) =>
      this.entry(one.served, `${one.id} is ${duration(lateness(one))} late`, one);
    const latest = late.toSorted((one, other) => lateness(other) - lateness(one));
    return [...this.listOf(unserved, "not served", missed), ...this.listOf(latest, "late", delayed)];
  }

  listOf(orders, outcome, entryOf) {
    if (!orders.length) return [];
    const count = orders.length.toLocaleString("en"),
      lines = new Lines(orders.slice(0, MOST_WORST).map(entryOf));
    const all = element("button", "all", `Show all ${count} ${outcome}`);
    all.hidden = orders.length <= MOST_WORST;
    all.addEventListener("click", () => {
      lines.add(orders.slice(MOST_WORST).map(entryOf));
      lines.buttons[MOST_WORST].focus();
      all.hidden = true;
    });
    return [element("h3", "", `${count} ${outcome} in the whole day`), lines.list, all];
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
    ];
  }

  draw(now) {
    setText(this.caption, `Orders at ${this.day.clock(now.time)}, the slider's time`);
    for (const [state, count] of this.counts)
      setText(count, (now.orders[state]?.length ?? 0).toLocaleString("en"));
    if (!this.story) return;
    setText(this.status, this.story.status(now));
    const current = lastStarted(this.story.moments, now.time),
      { list } = this.lines;
    if (current === this.current) return;
    this.current = current;
    [...list.children].forEach((item, at) => {
      item.className = at === current ? "current" : at > current ? "ahead" : "";
    });
    if (list.contains(document.activeElement)) return; // The reader is moving through it.
    this.lines.enterAt(Math.max(current, 0));
    list.scrollTop = (list.children[current]?.offsetTop ?? 0) - list.clientHeight / 3;
  }
}
