// Holds the time and what is picked, wires up the controls, and redraws at most once a frame.

const SPEEDS = [1, 10, 30, 60, 120, 300, 600, 1800];

class Player {
  constructor(root, data) {
    const part = (name) => root.querySelector(`.${name}`);
    const day = new Day(data);
    const redraw = () => this.redraw(),
      seek = (time) => this.seek(time);
    const legs = day.events
      .filter((event) => event.path)
      .map(durationOf)
      .sort((a, b) => a - b);
    Object.assign(this, { day, time: day.busiest(), picked: null, isPlaying: false });
    this.legSeconds = Math.max(legs[legs.length >> 1] ?? 60, 1);
    this.map = new DayMap(part("map canvas"), day, redraw, (thing, isSecond) =>
      this.tap(thing, isSecond),
    );
    this.overview = new Overview(part("overview canvas"), day);
    this.panel = new Panel(root, day, seek, (thing) => this.pick(thing));
    this.lanes = new Lanes(part("lanes"), day, redraw, (vehicle, time) => {
      this.seek(time ?? this.time);
      if (vehicle) this.pick(vehicle, part("lanes"));
    });
    this.controls = Object.fromEntries(
      ["play", "speed", "slider", "clock", "find", "follow", "routes"].map((name) => [name, part(name)]),
    );
    this.wirePlayback();
    this.wireMap(part);
    wireSlider(part("scrubber"), day, () => this.time, seek);
    part("rewind").addEventListener("click", () => seek(day.start));
    part("find").addEventListener("input", ({ target }) => this.find(target.value));
    this.resizing = new ResizeObserver(redraw);
    this.resizing.observe(part("stage"));
    this.draw();
  }

  wireMap(part) {
    const { view } = this.map;
    for (const [name, factor] of Object.entries({ closer: 2, farther: 0.5, fit: 0 }))
      part(name).addEventListener("click", () => view.zoomOnSubject(factor));
    part("routes").addEventListener("click", () => this.showRoutes(!this.map.hasRoutes));
    part("follow").addEventListener("click", () => {
      view.follow(view.subject);
      this.map.canvas.focus({ preventScroll: true }); // The button is about to go.
    });
  }

  wirePlayback() {
    const { day } = this,
      { play, speed } = this.controls;
    // At first a typical leg takes about two seconds.
    const usual = SPEEDS.findLast((one) => one <= this.legSeconds / 1.5) ?? 1;
    speed.append(...SPEEDS.map((one) => new Option(`${one}×`, one, false, one === usual)));
    play.addEventListener("click", () => {
      if (!this.isPlaying && this.time >= day.end) this.time = day.start;
      this.isPlaying = !this.isPlaying;
      this.lastFrame = performance.now();
      this.redraw();
    });
  }

  seek(time) {
    this.time = Math.min(Math.max(time, this.day.start), this.day.end);
    this.redraw();
  }

  showRoutes(hasRoutes) {
    this.map.hasRoutes = hasRoutes;
    this.controls.routes.setAttribute("aria-pressed", hasRoutes);
    this.redraw();
  }

  // A double click is meant to zoom, so it gives back what its first click replaced.
  tap(thing, isSecond) {
    const { view } = this.map,
      { centre, isFollowing } = view;
    if (!isSecond) {
      this.replaced = { picked: this.picked, viewed: { centre, isFollowing } };
      this.pick(thing);
    } else if (this.replaced?.picked) {
      this.pick(this.replaced.picked);
      Object.assign(view, this.replaced.viewed);
    }
  }

  // `inUse` is the part of the page that the story must not cover.
  pick(thing, inUse = this.map.canvas.parentElement) {
    this.picked = thing;
    this.panel.showStory(thing);
    if (thing) {
      const isVehicle = thing.kind === "vehicle";
      if (isVehicle) this.lanes.reveal(thing);
      this.map.view.follow(isVehicle ? this.day.vehicleAt(thing, this.time) : thing);
      this.panel.uncover(inUse);
    }
    this.redraw();
  }

  stop() {
    this.isPlaying = false;
    this.resizing.disconnect();
  }

  find(typed) {
    const wanted = typed.trim().toLowerCase(),
      { orders, vehicles, sites, origins } = this.day;
    const things = wanted ? [...orders, ...vehicles, ...sites, ...origins] : [];
    const found =
      things.find((thing) => thing.id === typed) ??
      things.find((thing) => thing.id.toLowerCase() === wanted) ??
      things.find((thing) => thing.id.toLowerCase().includes(wanted));
    this.pick(found ?? null, this.controls.find);
    if (wanted && !found) this.panel.showNotice("Nothing has that id.");
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.isPlaying) this.advance();
      this.draw();
    });
  }

  // A tab that was hidden for a while goes on from where it was.
  advance() {
    const now = performance.now(),
      elapsed = Math.min((now - this.lastFrame) / 1000, 0.25);
    this.lastFrame = now;
    this.seek(this.time + elapsed * this.controls.speed.value);
    this.isPlaying = this.time < this.day.end;
  }

  draw() {
    const { play, slider, follow, clock: face } = this.controls,
      now = this.day.at(this.time);
    this.now = now;
    if (!this.map.canvas.clientWidth || !this.map.canvas.clientHeight) return;
    this.map.draw(now, this.picked);
    this.overview.draw(now);
    this.lanes.draw(now, this.picked, this.legSeconds);
    this.panel.draw(now);
    setText(play, this.isPlaying ? "Pause" : "Play");
    setText(face, this.day.clock(this.time));
    follow.hidden = !this.picked || this.map.view.isFollowing || this.map.view.zoom === 1;
    slider.value = this.time;
    slider.setAttribute("aria-valuetext", face.textContent);
  }
}

const dataIn = (root) => JSON.parse(root.querySelector(":scope > script").textContent);

// Starts a replay afresh, in the place of any that was there.
function startReplay(root, data) {
  const stage = root.querySelector(".stage");
  root.blank ??= stage.cloneNode(true);
  root.player?.stop();
  stage.replaceWith(root.blank.cloneNode(true));
  root.player = new Player(root, data);
}

const replays = [...document.querySelectorAll(".replay")];
for (const root of replays) startReplay(root, dataIn(root));

// A tap may leave the focus outside every replay, and then Escape is meant for any open story.
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  const own = target.closest(".replay");
  for (const { player } of own ? [own] : replays) if (player.picked) player.pick(null);
});
