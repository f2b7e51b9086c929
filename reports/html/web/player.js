// Holds the time and what is picked, wires up the controls, and redraws at most once a frame.

const SPEEDS = [1, 10, 30, 60, 120, 300, 600, 1800];

class Player {
  constructor(root) {
    const part = (name) => root.querySelector(`.${name}`);
    const day = new Day(JSON.parse(root.querySelector("script").textContent));
    const redraw = () => this.redraw(),
      seek = (time) => this.seek(time);
    const pick = (thing) => this.pick(thing);
    const legs = day.events
      .filter((event) => event.path)
      .map(durationOf)
      .sort((a, b) => a - b);
    Object.assign(this, { day, time: day.busiest(), picked: null, isPlaying: false });
    this.legSeconds = Math.max(legs[legs.length >> 1] ?? 60, 1);
    this.map = new DayMap(part("map canvas"), day, redraw, pick);
    this.overview = new Overview(part("overview canvas"), day, seek);
    this.panel = new Panel(root, day, seek, pick);
    this.lanes = new Lanes(part("lanes"), day, redraw, (vehicle, time) => {
      this.seek(time ?? this.time);
      this.pick(vehicle ?? this.picked);
    });
    this.controls = Object.fromEntries(
      ["play", "speed", "slider", "clock"].map((name) => [name, part(name)]),
    );
    this.wirePlayback();
    part("rewind").addEventListener("click", () => seek(day.start));
    part("closer").addEventListener("click", () => this.map.view.zoomBy(2));
    part("farther").addEventListener("click", () => this.map.view.zoomBy(0.5));
    part("fit").addEventListener("click", () => this.map.view.zoomBy(0));
    part("find").addEventListener("input", ({ target }) => this.find(target.value));
    new ResizeObserver(redraw).observe(part("stage"));
    this.draw();
  }

  wirePlayback() {
    const { day } = this,
      { play, speed, slider } = this.controls;
    // At first a typical leg takes about two seconds.
    const usual = SPEEDS.findLast((one) => one <= this.legSeconds / 1.5) ?? 1;
    speed.append(...SPEEDS.map((one) => new Option(`${one}×`, one, false, one === usual)));
    Object.assign(slider, { min: day.start, max: day.end });
    slider.addEventListener("input", () => this.seek(slider.valueAsNumber));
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

  pick(thing) {
    this.picked = thing;
    this.panel.showStory(thing);
    if (thing?.kind === "vehicle") this.lanes.reveal(thing);
    this.redraw();
  }

  find(typed) {
    const wanted = typed.trim().toLowerCase(),
      { orders, vehicles, sites, origins } = this.day;
    const things = wanted ? [...orders, ...vehicles, ...sites, ...origins] : [];
    const found =
      things.find((thing) => thing.id === typed) ??
      things.find((thing) => thing.id.toLowerCase() === wanted) ??
      things.find((thing) => thing.id.toLowerCase().includes(wanted));
    this.pick(found ?? null);
    if (found) this.map.view.reveal(this.now.vehicles.get(found) ?? found);
    else if (wanted) this.panel.box.replaceChildren(element("p", "", "Nothing has that id."));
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
    const { play, slider, clock: face } = this.controls,
      now = this.day.at(this.time);
    this.now = now;
    if (!this.map.canvas.clientWidth || !this.map.canvas.clientHeight) return;
    this.map.draw(now, this.picked);
    this.overview.draw(now);
    this.lanes.draw(now, this.picked, this.legSeconds);
    this.panel.draw(now);
    setText(play, this.isPlaying ? "Pause" : "Play");
    setText(face, this.day.clock(this.time));
    slider.value = this.time;
    slider.setAttribute("aria-valuetext", face.textContent);
  }
}

for (const root of document.querySelectorAll(".replay")) root.player = new Player(root);
