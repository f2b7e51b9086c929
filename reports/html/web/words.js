// Times, amounts and activities as people read them.

function clock(seconds, withSeconds = true, firstDate = "") {
  const whole = Math.floor(seconds + 1e-6),
    days = Math.floor(whole / 86400);
  const rest = whole - 86400 * days;
  const parts = [rest / 3600, (rest / 60) % 60, ...(withSeconds ? [rest % 60] : [])];
  const text = parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
  if (firstDate) {
    const date = new Date(Date.parse(firstDate) + 86400000 * days);
    const [weekday, day, month] = date.toUTCString().split(/,? /);
    return `${weekday} ${+day} ${month} ${text}`;
  }
  return days ? `${text}${days > 0 ? "+" : ""}${days}d` : text;
}

// A value and its unit, joined by a non-breaking space.
const amount = (value, digits, unit) => `${+value.toFixed(digits)}\u00a0${unit}`;

function duration(seconds) {
  if (seconds < 120) return amount(seconds, seconds < 10 ? 1 : 0, "s");
  return seconds < 7200 ? amount(seconds / 60, 1, "min") : amount(seconds / 3600, 1, "h");
}

const distance = (metres) =>
  metres < 1000 ? amount(metres, 3, "m") : amount(metres / 1000, 1, "km");
const weight = (kg) => amount(kg, 2, "kg");
const percent = (share) => `${Math.round(100 * share)}%`;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Ids in a fleet differ at their ends, so a long one loses its middle.
function clipped(name, most) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const head = Math.floor((most - 1) / 3),
    tail = most - 1 - head;
  return [...letters.slice(0, head), "…", ...letters.slice(letters.length - tail)].join("");
}

// For each activity of the event log: its kind on the timeline, and its words before the place.
const ACTIVITIES = {
  fly: ["moving", "Flies to"],
  divert: ["trouble", "Diverts, low on battery, to"],
  serve: ["serving", "Serves"],
  wait: ["waiting", "Waits at"],
  bay_queue: ["queueing", "Queues for a loading bay at"],
  pilot_queue: ["queueing", "Waits for a pilot at"],
  closed: ["waiting", "Waits for opening hours at"],
  load: ["loading", "Loads at"],
  pad_queue: ["queueing", "Queues for a pad at"],
  battery_wait: ["queueing", "Waits for a full battery at"],
  charge: ["recharging", "Charges at"],
  swap: ["recharging", "Swaps its battery at"],
  drive: ["moving", "Drives to"],
  launch: ["loading", "Launch at"],
  recover: ["loading", "Recovery at"],
  hover: ["queueing", "Hovers for its truck at"],
  forced_landing: ["trouble", "Runs out of battery and lands, bound for"],
  grounded: ["trouble", "Is grounded for the day at"],
  wind: ["trouble", "Waits out the weather at"],
  outage: ["trouble", "Waits out an outage at"],
  repair: ["trouble", "Is repaired at"],
  broken: ["trouble", "Breaks down for the day at"],
  failed: ["trouble", "Fails to deliver"],
  cancelled: ["waiting", "Arrives after the cancellation of"],
  pickup: ["loading", "Picks up"],
  visit: ["loading", "Gets ready to leave"],
};

function describeEvent({ activity, drone, place }) {
  if (drone) return `${activity === "launch" ? "Launches" : "Recovers"} ${drone.id} at ${place.id}`;
  const words = ACTIVITIES[activity][1];
  if (activity === "pickup") return `${words} ${place.order.id} at ${place.location.id}`;
  const isAboutOrder = ["serve", "failed", "cancelled"].includes(activity);
  return `${words} ${((isAboutOrder ? place.order : place.location) ?? place).id}`;
}

// Text only ever enters the page this way, so no name is read as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}
