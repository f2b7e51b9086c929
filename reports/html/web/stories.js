// The story that the side panel shows for an order, a vehicle or a site: a title, a summary,
// its `moments` (timed lines of text), and a function that gives its status at any second.

const MOST_WAITS = 20;

function orderStory(day, order) {
  const moments = [[order.release, "Released"]];
  if (order.due !== null) moments.push([order.due, "Due"]);
  for (const { vehicle, start } of order.rides) {
    if (order.cancelled !== null && order.cancelled <= start) continue;
    const isFetched = order.pickup > 0 && order.weight === 0;
    const taken = isFetched ? `${vehicle.id} sets out for it` : `Loaded on ${vehicle.id}`;
    const waited = start - order.release;
    moments.push([start, waited >= 1 ? `${taken}, after waiting ${duration(waited)}` : taken]);
  }
  for (const visit of order.visits) {
    if (visit.activity === "failed")
      moments.push([visit.start, `${visit.vehicle.id} fails to deliver it`]);
    if (visit.activity === "serve")
      moments.push([visit.start, `Served by ${visit.vehicle.id}${margin(order)}`]);
  }
  if (order.isOutsourced) moments.push([order.served, `Served by the outside carrier${margin(order)}`]);
  if (order.cancelled !== null) moments.push([order.cancelled, "Cancelled"]);
  const summary = [
    order.origin && `From ${order.origin.location.id}.`,
    order.location && `To ${order.location.id}.`,
    order.weight > 0 && `${weight(order.weight)} to deliver.`,
    order.pickup > 0 && `${weight(order.pickup)} to collect.`,
    order.reason && order.cancelled === null && `Not served: ${order.reason}.`,
    order.delays && `Why it is late: ${delays(day, order)}.`,
  ];
  const status = ({ time }) => {
    const state = day.stateOf(order, time);
    return (
      STATES[state].name +
      (state === "aboard" ? `, with ${day.rideAt(order, time).vehicle.id}` : "")
    );
  };
  return { title: `Order ${order.id}`, summary, moments, status };
}

function margin({ due, served, delays }) {
  if (due === null) return "";
  return delays
    ? `, ${duration(served - due)} late`
    : `, with ${duration(Math.max(due - served, 0))} to spare`;
}

function delays(day, order) {
  const parts = day.causes
    .map((cause, at) => [cause, order.delays[at]])
    .sort((a, b) => b[1] - a[1]);
  const shown = parts.filter(([, seconds], rank) => rank === 0 || seconds >= 0.5);
  return shown.map(([cause, seconds]) => `${cause} (${duration(seconds)})`).join(", ");
}

function vehicleStory(day, vehicle) {
  const { events, capacity } = vehicle,
    count = (...kinds) => events.filter((e) => kinds.includes(e.activity)).length;
  const queued = sum(
    events.filter((event) => event.activity.endsWith("_queue")),
    durationOf,
  );
  const lowest = 1 - events.reduce((most, event) => Math.max(most, event.used), 0) / capacity;
  const made = new Set(events.filter((e) => e.path || e.activity === "serve").map((e) => e.trip));
  const trips = vehicle.isTruck ? "" : ` in ${counted(made.size, "trip")}`;
  const summary = [
    `Serves ${counted(count("serve"), "order")}${trips}, over ${distance(sum(events, (e) => e.length))}.`,
    vehicle.isTruck && count("launch") > 0 && `Launches ${counted(count("launch"), "sortie")}.`,
    capacity !== null && `Lowest battery ${percent(lowest)}.`,
    queued > 0 && `Queues for ${duration(queued)}.`,
  ];
  const moments = events.map((event) => {
    const extent = event.path
      ? distance(event.length)
      : durationOf(event) > 0 && duration(durationOf(event));
    return [event.start, describeEvent(event) + (extent ? `, ${extent}` : "")];
  });
  const status = (now) => {
    const { event, isRiding, battery, load, site } = now.vehicles.get(vehicle);
    const idle = isRiding
      ? `Rides on ${vehicle.carrier.id}`
      : `Idle${site ? ` at ${site.id}` : ""}`;
    const facts = [
      battery !== null && `battery ${percent(battery)}`,
      load > 0 && `load ${weight(load)}`,
    ];
    return [event ? describeEvent(event) : idle, ...facts].filter(Boolean).join(" · ");
  };
  return {
    title: `${vehicle.isTruck ? "Truck" : vehicle.isCourier ? "Courier" : "Drone"} ${vehicle.id}`,
    summary,
    moments,
    status,
  };
}

function siteStory(day, site) {
  const capacityText = (count, noun) =>
    count === null ? `No limit on ${noun}s.` : `${counted(count, noun)}.`;
  const waits = site.visits.filter((event) => ACTIVITIES[event.activity][0] === "queueing");
  waits.sort((one, other) => durationOf(other) - durationOf(one));
  const longest = waits.slice(0, MOST_WAITS),
    all = counted(waits.length, "wait");
  const listed = waits.length > MOST_WAITS ? `The ${MOST_WAITS} longest of ${all}` : all;
  const summary = [
    site.isDepot && capacityText(site.bays, "loading bay"),
    capacityText(site.pads, "pad"),
    waits.length
      ? `Vehicles queue for ${duration(sum(waits, durationOf))} in all. ${listed}:`
      : "Nobody queues here.",
  ];
  const moments = [
    ...longest.map((event) => [
      event.start,
      `${event.vehicle.id}: ${describeEvent(event)}, ${duration(durationOf(event))}`,
    ]),
    ...site.outages.map((outage) => [outage.start, `Outage for ${duration(durationOf(outage))}`]),
  ];
  const status = (now) =>
    site.isOpen ? `${counted(now.sites.get(site).length, "vehicle")} here` : "Not opened";
  return { title: `${site.isDepot ? "Depot" : "Station"} ${site.id}`, summary, moments, status };
}

function originStory(day, origin) {
  const visits = origin.stops.flatMap((stop) => stop.visits),
    count = (activity) => visits.filter((event) => event.activity === activity).length;
  const queued = sum(
    visits.filter((event) => event.activity === "bay_queue"),
    durationOf,
  );
  const summary = [
    `${counted(count("pickup"), "order")} picked up, and ${count("serve")} delivered.`,
    queued > 0 && `Vehicles queue for ${duration(queued)} in all.`,
  ];
  const moments = visits
    .filter((event) => ["pickup", "serve", "failed"].includes(event.activity))
    .map((event) => [event.start, `${event.vehicle.id}: ${describeEvent(event)}`]);
  const status = ({ time }) => {
    const here = visits.filter((event) => event.start <= time && time < event.end);
    return `${counted(here.length, "vehicle")} here`;
  };
  return { title: `Place ${origin.id}`, summary, moments, status };
}

function storyOf(day, thing) {
  const builders = { order: orderStory, vehicle: vehicleStory, site: siteStory, origin: originStory };
  const story = builders[thing.kind](day, thing);
  const moments = story.moments
    .map(([start, text]) => ({ start, text }))
    .sort((a, b) => a.start - b.start);
  return { ...story, moments, summary: story.summary.filter(Boolean).join(" ") };
}
