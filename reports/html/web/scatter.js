// A chart of one measure of a front's plans against their cost. A click picks the nearest plan.

const FRAME = { left: 48, right: 14, top: 28, bottom: 38 }; // pixels round the plot
const PICK_RADIUS = 24;

// An axis that spans these values: its ticks, and the share of its length at which a value lies.
function axisOver(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // A few far-out plans would crowd all the others into a corner of an even scale.
  const isLog = low > 0 && high > 5 * low,
    warp = isLog ? Math.log : Number;
  const span = warp(high) - warp(low);
  const share = (value) => (span ? 0.04 + (0.92 * (warp(value) - warp(low))) / span : 0.5);
  if (!span) return { share, ticks: [low] };
  const ticks = isLog ? roundFactors(low, high) : roundSteps(low, high);
  return { share, ticks: ticks.filter((tick) => share(tick) >= 0 && share(tick) <= 1) };
}

function roundSteps(low, high) {
  const least = (high - low) / 5,
    power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((digit) => digit * power >= least);
  return Array.from({ length: 7 }, (_, at) => step * (Math.floor(low / step) + at));
}

function roundFactors(low, high) {
  const digits = high > 100 * low ? [1] : [1, 2, 5],
    found = [];
  for (let power = 10 ** Math.floor(Math.log10(low)); power <= high; power *= 10)
    found.push(...digits.map((digit) => digit * power));
  return found;
}

const tickText = (value) => value.toLocaleString("en", { maximumSignificantDigits: 6 });

class Scatter {
  constructor(canvas, plans, title, valueOf, onPick) {
    Object.assign(this, { canvas, plans, title, valueOf, marks: [] });
    this.across = axisOver(plans.map((plan) => plan.cost));
    this.up = axisOver(plans.map(valueOf));
    canvas.addEventListener("click", (event) => {
      const plan = this.nearest(event);
      if (plan) onPick(plan);
    });
    canvas.addEventListener("mousemove", (event) => {
      const plan = this.nearest(event);
      canvas.style.cursor = plan ? "pointer" : "";
      canvas.title = plan?.outline ?? "";
    });
  }

  nearest({ offsetX, offsetY }) {
    let best = null,
      least = PICK_RADIUS;
    for (const { plan, x, y } of this.marks) {
      const gap = Math.hypot(x - offsetX, y - offsetY);
      if (gap < least) [best, least] = [plan, gap];
    }
    return best;
  }

  draw(chosen) {
    const { pen, width, height } = prepare(this.canvas),
      { left, top } = FRAME;
    const [right, bottom] = [width - FRAME.right, height - FRAME.bottom];
    const xOf = (cost) => left + (right - left) * this.across.share(cost),
      yOf = (value) => bottom - (bottom - top) * this.up.share(value);
    const small = { colour: SOFT, size: 11 };
    write(pen, this.title, 0, 10, { bold: true, size: 13 });
    write(pen, "Cost", (left + right) / 2, height - 8, { ...small, size: 12, align: "center" });
    for (const tick of this.across.ticks) {
      box(pen, Math.round(xOf(tick)), top, 1, bottom - top, RULE);
      write(pen, tickText(tick), xOf(tick), bottom + 11, { ...small, align: "center" });
    }
    for (const tick of this.up.ticks) {
      box(pen, left, Math.round(yOf(tick)), right - left, 1, RULE);
      write(pen, tickText(tick), left - 4, yOf(tick), { ...small, align: "right" });
    }
    this.marks = this.plans.map((plan) => ({ plan, x: xOf(plan.cost), y: yOf(this.valueOf(plan)) }));
    for (const { plan, x, y } of this.marks) {
      pen.beginPath();
      (plan.isLate ? triangle : disc(0.9))(pen, x, y, 4.5);
      paint(pen, plan.isLate ? ORANGE : BLUE, "#fff", 0.75);
    }
    const { x, y } = this.marks.find(({ plan }) => plan === chosen),
      isOnLeft = x < width / 2;
    pen.beginPath();
    pen.arc(x, y, 9, 0, TURN);
    paint(pen, null, INK, 2.5);
    const look = { bold: true, halo: true, align: isOnLeft ? "left" : "right" };
    write(pen, `Plan ${chosen.number}`, x + (isOnLeft ? 12 : -12), Math.max(y - 12, top), look);
  }
}
