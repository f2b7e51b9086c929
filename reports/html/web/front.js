// Lets the reader choose a plan of a front, from a list, a chart or a table, and shows that plan.

class FrontChooser {
  constructor(root) {
    const { picked, plans } = dataIn(root);
    this.part = (name) => root.querySelector(`.${name}`);
    this.plans = plans;
    this.firstReplay = dataIn(this.part("replay")); // A plan holds only what differs from it.
    this.part("chooser").hidden = false;
    this.wireList();
    this.charts = this.makeCharts();
    this.rows = [...root.querySelectorAll(".plans table")].flatMap((table) => this.wireTable(table));
    this.part("replay").player.showRoutes(true);
    this.mark(plans[picked - 1]);
    new ResizeObserver(() => this.drawCharts()).observe(this.part("charts"));
    fitTables(root);
  }

  wireList() {
    this.list = this.part("choice select");
    for (const { number, role } of this.plans)
      this.list.append(new Option(`Plan ${number}${role && `: ${role}`}`, number));
    this.list.addEventListener("change", () => this.choose(this.plans[this.list.selectedIndex]));
    for (const [name, step] of Object.entries({ cheaper: -1, dearer: 1 })) {
      const next = () => this.plans[this.list.selectedIndex + step];
      this.part(name).addEventListener("click", () => this.choose(next()));
    }
  }

  makeCharts() {
    const longest = Math.max(...this.plans.map((plan) => plan.time));
    const [unit, seconds] = longest < 7200 ? ["minutes", 60] : ["hours", 3600];
    const chart = (name, title, valueOf) =>
      new Scatter(this.part(name), this.plans, title, valueOf, (plan) => this.choose(plan));
    return [
      chart("time", `Delivery time, in ${unit}`, (plan) => plan.time / seconds),
      chart("risk", "Risk", (plan) => plan.risk),
    ];
  }

  // A row begins with its plan's number. The table is one stop for Tab, as a story is.
  wireTable(table) {
    const rows = [...table.querySelectorAll("tbody tr")].map((row) => {
      const [cell] = row.cells,
        plan = this.plans[parseInt(cell.textContent) - 1];
      const button = element("button", "", cell.textContent);
      cell.replaceChildren(button);
      row.addEventListener("click", () => {
        this.choose(plan);
        this.part("chooser").scrollIntoView();
        this.list.focus({ preventScroll: true });
      });
      return { plan, button };
    });
    new Roving(table).add(rows.map(({ button }) => button));
    return rows;
  }

  choose(plan) {
    this.mark(plan);
    // Both are written by `front_page.py`, which has escaped the user's text in them.
    this.part("figures").innerHTML = plan.figuresHtml;
    this.part("design").innerHTML = plan.designHtml;
    fitTables(this.part("design"));
    const replay = this.part("replay"),
      { hasRoutes } = replay.player.map;
    replay.hidden = !plan.replay;
    this.part("unreplayed").hidden = !!plan.replay;
    if (!plan.replay) return replay.player.stop();
    replay.querySelector("h2").textContent = `Plan ${plan.number}, replayed`;
    startReplay(replay, { ...this.firstReplay, ...plan.replay });
    replay.player.showRoutes(hasRoutes);
  }

  mark(plan) {
    this.chosen = plan;
    this.list.value = plan.number;
    this.part("cheaper").disabled = plan === this.plans[0];
    this.part("dearer").disabled = plan === this.plans.at(-1);
    this.part("outline").textContent = plan.outline;
    for (const row of this.rows) row.button.setAttribute("aria-current", row.plan === plan);
    this.drawCharts();
  }

  drawCharts() {
    for (const chart of this.charts) chart.draw(this.chosen);
  }
}

for (const root of document.querySelectorAll(".front")) root.chooser = new FrontChooser(root);
