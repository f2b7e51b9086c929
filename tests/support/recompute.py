"""A nominal day, worked out slowly and plainly from a scenario and a plan.

The two engines share their kernels, so they would share a mistake. This shares nothing with them:
it follows docs/model.md and docs/scenarios.md, and imports nothing from skyhaul. It takes a plan
that can be flown, and knows no zones. A comment marks each rule that the docs leave open, where it
follows release 0.1.0.

Each vehicle is a generator. It yields the time at which it goes on, or a condition to wait for.
"""

import itertools
import math
from collections import namedtuple

Event = namedtuple(
    "Event", "activity start_s end_s origin place distance_m energy_wh battery_wh load_kg"
)
Spot = namedtuple("Spot", "id x_m y_m lat lon")


def spot(name, row, prefix=""):
    return Spot(name, *(getattr(row, prefix + key) for key in Spot._fields[1:]))


def distance_m(scenario, a, b):
    if a.lat is None:
        return math.hypot(a.x_m - b.x_m, a.y_m - b.y_m)
    chord = math.dist(unit_vector(a), unit_vector(b))
    return 2 * math.asin(chord / 2) * scenario.earth_radius_m


def unit_vector(place):
    lat, lon = math.radians(place.lat), math.radians(place.lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def power_w(spec, load_kg, vertical_mps, forward_mps):
    energy, mass_kg = spec.energy, spec.mass_kg + load_kg
    if energy.model == "linear":
        return energy.w_per_kg * mass_kg + energy.base_w
    if energy.model == "rotor":
        return energy.k * mass_kg**1.5 + energy.base_w
    weight_n = mass_kg * energy.gravity_mps2
    if energy.model == "lift_drag":  # Left open: it hovers at the power of its cruise.
        return weight_n * spec.speed_mps / energy.lift_to_drag / energy.efficiency
    lift_n = energy.lift * (forward_mps * math.cos(math.radians(energy.tilt_deg))) ** 2
    thrust_n = math.hypot(weight_n - lift_n, energy.drag * forward_mps**2)
    inflow = vertical_mps / 2 + math.sqrt(vertical_mps**2 / 4 + thrust_n / energy.inflow**2)
    induced_w = energy.induced * thrust_n * inflow
    return induced_w + energy.profile * thrust_n**1.5 + energy.drag * forward_mps**3


def hover_wh(spec, load_kg, seconds):
    if spec.energy is None:
        return 0.0
    if spec.energy.hover_w is not None:
        return spec.energy.hover_w * seconds / 3600
    return power_w(spec, load_kg, 0, 0) * seconds / 3600


def leg(spec, metres, load_kg):
    """A leg's seconds and watt-hours."""
    # Left open: a turn draws the power of the climb.
    phases = [(metres / spec.speed_mps, 0, spec.speed_mps), (spec.turn_s, spec.climb_mps or 0, 0)]
    for vertical_mps in (spec.climb_mps, spec.descent_mps):
        if vertical_mps:
            phases.append((spec.altitude_m / vertical_mps, vertical_mps, 0))
    seconds, energy = sum(phase[0] for phase in phases), spec.energy
    if energy is None:
        return seconds, 0.0
    if energy.model == "lift_drag":
        weight_n = (spec.mass_kg + load_kg) * energy.gravity_mps2
        joules = weight_n * (metres / energy.lift_to_drag + 2 * spec.altitude_m) / energy.efficiency
    else:
        joules = sum(time_s * power_w(spec, load_kg, *speeds) for time_s, *speeds in phases)
    return seconds, joules / 3600 + energy.takeoff_wh


def road_arrival_s(scenario, truck, now_s, seconds):
    """When a drive of these free-flow seconds ends. It is driven one period at a time."""
    turn_s = truck.turn_s if seconds else 0.0
    if not scenario.traffic:
        return now_s + seconds + turn_s

    def of_day_s(clock):
        return sum(
            int(part) * size for part, size in zip(clock.split(":"), (3600, 60), strict=True)
        )

    periods = sorted((of_day_s(clock), factor) for clock, factor in scenario.traffic.items())
    factor = periods[-1][1]
    for day in itertools.count():
        for change_s, next_factor in periods:
            left_s = change_s + 86_400 * day - of_day_s(scenario.start) - now_s
            if left_s >= seconds * factor:
                return now_s + seconds * factor + turn_s
            if left_s > 0:
                now_s, seconds = now_s + left_s, seconds - left_s / factor
            factor = next_factor


class Queue:
    """First come, first served. The first `capacity` in the line are being served."""

    def __init__(self, capacity):
        self.capacity, self.line = capacity, []

    def serves(self, vehicle):
        return vehicle in self.line[: self.capacity]


class Vehicle:
    def __init__(self, day, spec, place):
        self.day, self.spec, self.place = day, spec, place
        self.load_kg, self.used_wh, self.events = 0.0, 0.0, []

    def note(self, activity, start_s, end_s, to=None, metres=0.0, energy_wh=0.0):
        origin, self.place = self.place, to or self.place
        self.used_wh += energy_wh
        capacity_wh = getattr(self.spec, "battery_wh", None)
        battery_wh = None if capacity_wh is None else capacity_wh - self.used_wh
        figures = metres, energy_wh, battery_wh, self.load_kg
        self.events.append(Event(activity, start_s, end_s, origin.id, self.place.id, *figures))

    def spend(self, activity, seconds, **effects):
        start_s = self.day.now_s
        yield start_s + seconds
        self.note(activity, start_s, self.day.now_s, **effects)

    def wait(self, activity, until):
        """Waits for a time or a condition. A wait of no length is no event."""
        start_s = self.day.now_s
        yield until
        if self.day.now_s > start_s:
            self.note(activity, start_s, self.day.now_s)

    def join(self, activity, queue):
        queue.line.append(self)
        yield from self.wait(activity, lambda: queue.serves(self))

    def load(self, orders, not_before_s=0.0):
        """A trip that has orders, and loads none of them here, takes no bay."""
        here = [order for order in orders if f"{order.id}.pickup" not in self.day.origins]
        times_s = [order.release_s for order in orders] + [
            order.origin_earliest_s or 0 for order in here
        ]
        yield from self.wait("wait", max([not_before_s, *times_s]))
        if orders and not here:
            return
        bay, orders = self.day.bays[self.place.id], here
        yield from self.join("bay_queue", bay)
        self.load_kg = sum(order.weight_kg for order in orders)
        yield from self.spend("load", sum(order.setup_s for order in orders))
        bay.line.remove(self)


class Drone(Vehicle):
    visited = None  # the named place that it has yet to leave

    def fly_trips(self, trips):
        home = self.place
        for trip in trips:
            if trip.recharge:
                yield from self.recharge()
            if trip.stops:
                yield from self.load(self.day.orders_among(trip.stops), trip.not_before_s)
                yield from self.visit(trip.stops)
            else:
                yield from self.wait("wait", trip.not_before_s)
            yield from self.leave()
            if trip.to or (trip.stops and home.id in self.day.bays):
                yield from self.fly_to(self.day.places[trip.to] if trip.to else home)
            self.load_kg = 0.0

    def fly_sorties(self):
        self.sortie, self.arrived_s = None, None
        while True:
            yield lambda: self.sortie is not None
            stops, meeting_place = self.sortie
            yield from self.visit(stops)
            yield from self.fly_to(meeting_place)
            self.sortie, self.arrived_s = None, self.day.now_s

    def visit(self, stops):
        for name in stops:
            if self.day.named.get(name) is not self.visited:
                yield from self.leave()
            yield from self.fly_to(self.day.places[name])
            if name in self.day.orders:
                yield from self.serve(self.day.orders[name])
            elif name in self.day.origins:
                yield from self.pick_up(self.day.origins[name])
            else:
                yield from self.recharge()
            self.visited = self.day.named.get(name)

    def leave(self):
        place, self.visited = self.visited, None
        if place is not None:
            yield from self.wait("visit", self.day.now_s + place.visit_s)

    def pick_up(self, order):
        bay = self.day.pickup_bays.get(order.origin, Queue(None))
        yield from self.wait("wait", order.origin_earliest_s or 0.0)
        yield from self.join("bay_queue", bay)
        self.load_kg += order.weight_kg
        yield from self.spend("pickup", order.setup_s)
        bay.line.remove(self)

    def fly_to(self, place):
        metres = distance_m(self.day.scenario, self.place, place)
        if metres == 0:
            self.place = place
            return
        seconds, energy_wh = leg(self.spec, metres, self.load_kg)
        yield from self.spend("fly", seconds, to=place, metres=metres, energy_wh=energy_wh)

    def serve(self, order):
        yield from self.wait("wait", order.earliest_s or 0.0)
        hovering_s = order.service_s if self.spec.hover_service else 0.0
        energy_wh = hover_wh(self.spec, self.load_kg, hovering_s)
        self.load_kg += order.pickup_kg - order.weight_kg
        yield from self.spend("serve", order.service_s, energy_wh=energy_wh)

    def recharge(self):
        # Left open: a battery without a `battery_wh` is always full.
        if (
            self.used_wh == 0
            or self.spec.battery_wh is None
            or not self.day.recharges_at(self.place)
        ):
            return
        site, pads = self.place, self.day.pads[self.place.id]
        yield from self.join("pad_queue", pads)
        if self.day.recharges_at(site):  # The last spare may have gone meanwhile.
            yield from self.refill(site)
            self.used_wh = 0.0
        pads.line.remove(self)

    def refill(self, site):
        shelf, swap_s, energy_wh = self.day.shelves[site.id], site.swap_s or 0.0, -self.used_wh
        if not site.charge_w:
            if shelf:
                shelf.pop()
            yield from self.spend("swap", swap_s, energy_wh=energy_wh)
            return
        charge_s = 3600 * self.used_wh / site.charge_w
        # Left open: a site with spares and no `swap_s` swaps in no time.
        swaps = site.swap_s is not None or site.spare_batteries is not None
        if not swaps or site.spare_batteries == 0:
            # Left open: with no spares at all, the drone's own battery is taken out and charged.
            yield from self.spend("charge", swap_s + charge_s, energy_wh=energy_wh)
            return
        if site.spare_batteries is not None:
            full_s = max(min(shelf), self.day.now_s)
            shelf.remove(min(shelf))
            shelf.append(full_s + swap_s + charge_s)  # Left open: it charges once the swap is over.
            yield from self.wait("battery_wait", full_s)
        yield from self.spend("swap", swap_s, energy_wh=energy_wh)


class Courier(Drone):
    def fly_to(self, place):
        metres = self.spec.detour * distance_m(self.day.scenario, self.place, place)
        seconds, step_s = metres / self.spec.speed_mps, self.spec.round_up_s
        if step_s:
            seconds = step_s * math.ceil(round(seconds / step_s, 9))
        if metres == 0:
            self.place = place
            return
        end_s = road_arrival_s(self.day.scenario, self.spec, self.day.now_s, seconds)
        yield from self.spend("drive", end_s - self.day.now_s, to=place, metres=metres)

    def serve(self, order):
        yield from self.wait("wait", order.earliest_s or 0.0)
        self.load_kg += order.pickup_kg - order.weight_kg
        yield from self.spend("serve", order.service_s)

    def work(self, trips):
        yield self.spec.start_s
        yield from self.fly_trips(trips)


class Truck(Vehicle):
    def follow(self, steps):
        home = self.place
        yield from self.load_trip(steps, home)
        for index, step in enumerate(steps):
            later = steps[index + 1 :]
            if step.drive:
                yield from self.wait("wait", step.not_before_s)
            if step.drive == self.place.id:
                continue  # Left open: a truck that has not left is not back.
            if step.drive:
                yield from self.drive_to(self.day.places[step.drive])
                if self.place is home:
                    self.load_kg = 0.0
                    yield from self.load_trip(later, home)
            elif step.serve:
                yield from self.serve(self.day.orders[step.serve])
            elif step.launch:
                yield from self.launch(step, later)
            else:
                yield from self.recover(self.day.vehicles[step.recover])

    def load_trip(self, steps, home):
        """Loads all that the truck and its drones serve before its next return."""
        names, has_left = [], False
        for step in steps:
            if step.drive == home.id and has_left:
                break
            has_left = has_left or step.drive not in (None, home.id)
            names += [step.serve, *step.stops]
        if orders := self.day.orders_among(names):
            yield from self.load(orders)

    def drive_to(self, place):
        metres, roads = distance_m(self.day.scenario, self.place, place), self.spec.road_times
        if roads is None:
            seconds = metres / self.spec.speed_mps
        else:
            row, column = roads.ids.index(self.place.id), roads.ids.index(place.id)
            seconds = roads.times_s[row][column]
            if roads.distances_m and roads.distances_m[row][column] is not None:
                metres = roads.distances_m[row][column]
        seconds = road_arrival_s(self.day.scenario, self.spec, self.day.now_s, seconds)
        seconds -= self.day.now_s
        yield from self.spend("drive", seconds, to=place, metres=metres)

    def serve(self, order):
        yield from self.wait("wait", order.earliest_s or 0.0)
        self.load_kg += order.pickup_kg - order.weight_kg
        own_s = self.spec.service_s
        yield from self.spend("serve", order.service_s if own_s is None else own_s)

    def launch(self, step, later):
        drone, meeting_place = self.day.vehicles[step.launch], self.place
        for coming in later:
            if coming.recover == step.launch:
                break
            if coming.drive:
                meeting_place = self.day.places[coming.drive]
        yield from self.wait("wait", step.not_before_s)
        drone.place, drone.arrived_s, start_s = self.place, None, self.day.now_s
        drone.load_kg = sum(order.weight_kg for order in self.day.orders_among(step.stops))
        self.load_kg -= drone.load_kg
        yield from self.spend("launch", self.spec.launch_s)
        drone.note("launch", start_s, self.day.now_s)
        drone.sortie = step.stops, meeting_place

    def recover(self, drone):
        yield from self.wait("wait", lambda: drone.arrived_s is not None)
        start_s = self.day.now_s
        if start_s > drone.arrived_s:
            energy_wh = hover_wh(drone.spec, drone.load_kg, start_s - drone.arrived_s)
            drone.note("hover", drone.arrived_s, start_s, energy_wh=energy_wh)
        self.load_kg, drone.load_kg = self.load_kg + drone.load_kg, 0.0
        yield from self.spend("recover", self.spec.recover_s)
        drone.note("recover", start_s, self.day.now_s, energy_wh=-drone.used_wh)


class Day:
    def __init__(self, scenario):
        sites = (*scenario.depots, *scenario.stations)
        self.scenario, self.now_s, self.vehicles = scenario, 0.0, {}
        self.orders = {order.id: order for order in scenario.orders}
        self.places = {site.id: site for site in sites} | self.orders
        self.bays = {depot.id: Queue(depot.loading_bays) for depot in scenario.depots}
        self.pads = {site.id: Queue(site.pads) for site in sites}
        # A shelf has the time at which each spare battery is full.
        self.shelves = {site.id: [0.0] * (site.spare_batteries or 0) for site in sites}
        self.add_origins()
        fleet = (Drone, scenario.drones), (Courier, scenario.couriers), (Truck, scenario.trucks)
        for kind, rows in fleet:
            for row in rows:
                if kind is Courier and (row.x_m, row.lat) != (None, None):
                    home = spot(f"{row.id}.start", row)
                else:
                    home = self.places[row.depot or scenario.depots[0].id]
                self.vehicles |= {name: kind(self, row, home) for name in row.ids}

    def add_origins(self):
        """`origins` has the order of each pickup, and `named` the named place of a stop."""
        places, self.origins, self.named = {row.id: row for row in self.scenario.places}, {}, {}
        self.pickup_bays = {name: Queue(row.loading_bays) for name, row in places.items()}
        for order in self.orders.values():
            stop = f"{order.id}.pickup"
            self.named |= {order.id: places.get(order.destination), stop: places.get(order.origin)}
            if order.origin and order.origin not in self.bays:
                self.places[stop] = spot(stop, (places | self.places)[order.origin])
            elif (order.origin_x_m, order.origin_lat) != (None, None):
                self.places[stop] = spot(stop, order, "origin_")
            if stop in self.places:
                self.origins[stop] = order

    def recharges_at(self, site):
        has_run_out = site.spare_batteries is not None and not self.shelves[site.id]
        return site.pads != 0 and (bool(site.charge_w) or not has_run_out)

    def orders_among(self, names):
        return [self.orders[name] for name in names if name in self.orders]

    def run(self, processes):
        """Always resumes the process that is due first; among equals, the first in the list."""
        awaited = dict.fromkeys(processes, 0.0)

        def due_s(process):
            if callable(awaited[process]):
                return self.now_s if awaited[process]() else math.inf
            return max(awaited[process], self.now_s)

        while awaited and due_s(process := min(awaited, key=due_s)) < math.inf:
            self.now_s = due_s(process)
            try:
                awaited[process] = next(process)
            except StopIteration:
                del awaited[process]


def recompute(scenario, plan):
    """The events of each vehicle that does anything, by its id."""
    day, processes = Day(scenario), []
    trips = {entry.drone: entry.trips for entry in plan.drones}
    trips |= {entry.courier: entry.trips for entry in plan.couriers}
    steps = {entry.truck: entry.steps for entry in plan.trucks}
    for name, vehicle in day.vehicles.items():
        if isinstance(vehicle, Truck):
            processes.append(vehicle.follow(steps.get(name, ())))
        elif isinstance(vehicle, Courier):
            processes.append(vehicle.work(trips.get(name, ())))
        elif vehicle.spec.truck:
            processes.append(vehicle.fly_sorties())
        else:
            processes.append(vehicle.fly_trips(trips.get(name, ())))
    day.run(processes)
    return {name: vehicle.events for name, vehicle in day.vehicles.items() if vehicle.events}
