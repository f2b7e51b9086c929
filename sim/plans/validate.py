"""Why a plan cannot be flown, as far as that shows without running the day."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...scenarios import CourierPlan, DronePlan, Plan, Trip, suggest
from ..airspace.sky import is_sealed
from ..jit.records import NONE
from ..physics.driving import drive_s
from ..state.plain_rows import WorldRows
from ..state.visits import load_after
from ..state.world import TOLERANCE, By, VisitKind, World

_KINDS = By.DRONE, By.COURIER, By.TRUCK
_load_after = getattr(load_after, "py_func", load_after)  # for plain rows


class PlanValidator:
    """Collects a plan's faults. Each names the vehicle, the stop and the numbers."""

    def __init__(self, world: World, rows: WorldRows | None = None) -> None:
        self.world = world
        self.orders, self.visits, self.vehicles = rows or WorldRows.of(world)
        self.exceeded = 0  # of the faults, the limits that a vehicle could go beyond
        self.overloads = 0  # the legs with too much aboard, after the first of their round
        self.faults: list[str] = []
        self._served_in: dict[int, str] = {}
        self._listed: set[int] = set()

    def refuse(self, where: str, problem: str) -> None:
        self.faults.append(f"{where}: {problem}")

    def exceed(self, where: str, problem: str) -> None:
        self.refuse(where, problem)
        self.exceeded += 1

    @property
    def served(self) -> list[int]:
        return list(self._served_in)

    def place(self, where: str, name: str) -> int:
        place = self.world.place_index.get(name, NONE)
        if place == NONE:
            hint = suggest(name, self.world.place_ids) if len(self.faults) < 20 else ""
            self.refuse(where, f'the scenario has no order, depot or station "{name}".{hint}')
        return place

    def vehicle(self, where: str, name: str, by: By) -> int:
        world = self.world
        index = world.vehicle_index.get(name, NONE)
        if index != NONE and self.vehicles[index].by == by:
            return index
        pairs = zip(world.vehicle_ids, world.vehicles["by"], strict=True)
        hint = suggest(name, [other for other, own in pairs if own == by])
        self.refuse(where, f'the scenario has no {by.name.lower()} "{name}".{hint}')
        return NONE

    def enlist(self, vehicle: int, has_work: bool) -> None:
        name = self.world.vehicle_ids[vehicle]
        if vehicle in self._listed:
            self.refuse(name, "it is in the plan twice. Join its two entries.")
        self._listed.add(vehicle)
        if has_work and not self.vehicles[vehicle].stays_out:
            self.require_open(name, self.vehicles[vehicle].home)

    def require_open(self, where: str, place: int) -> None:
        if not self.world.site_of(place).is_open:
            name = self.world.place_ids[place]
            self.refuse(where, f'{name} is only a candidate. Add it to the plan\'s "open".')

    def may_fly(self, where: str, place: int) -> bool:
        if is_sealed(self.world.sky, place):
            self.refuse(where, f"a no-fly zone keeps drones from {self.world.place_ids[place]}.")
        return not is_sealed(self.world.sky, place)

    def serve(self, where: str, vehicle: int, place: int, start: int = NONE) -> None:
        """`start` is where the vehicle's trip starts, if that is not its own depot."""
        world, name = self.world, self.world.place_ids[place]
        order, row = self.orders[place], self.vehicles[vehicle]
        start = row.home if start == NONE else start
        if place in self._served_in:
            self.exceed(where, f"{name} is served twice, here and by {self._served_in[place]}.")
        self._served_in.setdefault(place, where)
        if order.pickup != NONE and (row.is_truck or row.carrier != NONE):
            self.refuse(
                where, f"{name} has an origin, and trucks and their drones pick nothing up."
            )
        elif order.by == By.NEITHER and order.pickup == NONE:
            self.refuse(where, f"only a drone may serve {name}, and it is in a no-fly zone.")
        elif not order.by & row.by:
            kinds = [kind.name.lower() for kind in _KINDS if order.by & kind]
            who = f"only a {' or a '.join(kinds)}" if kinds else "no vehicle"
            self.refuse(where, f"{who} may serve {name}.")
        if row.stays_out and order.pickup == NONE:
            self.refuse(where, f"{name} is loaded at a depot, and this courier has none.")
        elif order.by != By.NEITHER and order.depot not in (NONE, start):
            theirs, ours = world.place_ids[order.depot], world.place_ids[start]
            self.refuse(where, f"{name} must be loaded at {theirs}, but this leaves from {ours}.")

    def flight(self, where: str, drone: int, names: Sequence[str], start: int = NONE) -> list[int]:
        """Check the stops of one trip or sortie. Gives its visits to orders, and their pickups."""
        visits, flies = [], not self.vehicles[drone].is_courier
        for name in names:
            place = self.place(where, name)
            if place == NONE or (flies and not self.may_fly(where, place)):
                continue
            kind = self.visits[place].kind
            if kind == VisitKind.DELIVERY:
                self.serve(where, drone, place, start)
            if self.visits[place].order != NONE:
                visits.append(place)
            elif kind == VisitKind.DEPOT:
                self.refuse(where, f"{name} is a depot. Stops are orders and stations.")
            elif kind == VisitKind.STATION and flies:
                self.require_open(where, place)
            else:
                self.refuse(where, f"{name} is no stop for it. Its stops are orders and pickups.")
        if self.pairs_pickups(where, visits):
            self._check_loads(where, drone, visits)
        return visits

    def pairs_pickups(self, where: str, visits: list[int]) -> bool:
        """Check that each order with an origin is picked up once, and then delivered."""
        world, before, aboard = self.world, len(self.faults), dict[int, None]()
        for visit in visits:
            order = int(self.visits[visit].order)
            name, pickup = world.place_ids[order], self.orders[order].pickup
            if visit == pickup and order in aboard:
                self.refuse(where, f"{name} is picked up twice.")
            elif visit == pickup:
                aboard[order] = None
            elif pickup != NONE and aboard.pop(order, NONE) == NONE:
                stop = world.place_ids[pickup]
                self.refuse(where, f"{name} has an origin. Put the stop {stop} before it.")
        for order in aboard:
            name = world.place_ids[order]
            self.refuse(where, f"{name} is picked up and not delivered. Put it after its pickup.")
        return len(self.faults) == before

    def _check_loads(self, where: str, vehicle: int, visits: list[int]) -> None:
        world, row = self.world, self.vehicles[vehicle]
        orders = [self.orders[self.visits[visit].order] for visit in visits]
        parcels = most = sum(order.parcels for order in orders if order.pickup == NONE)
        origins = {NONE for order in orders if order.pickup == NONE}
        for visit, order in zip(visits, orders, strict=True):
            parcels += order.parcels if visit == order.pickup else -order.parcels
            most = max(most, parcels)
            if visit == order.pickup:
                origins.add(world.places[visit].location)
        if most > row.max_parcels:
            limit = f"its max_parcels is {row.max_parcels}"
            self.exceed(where, f"it would carry {most} parcels, and {limit}.")
        if len(origins) > row.max_origins:
            limit = f"its max_origins is {row.max_origins}"
            self.refuse(where, f"it would load at {len(origins)} origins, and {limit}.")
        load_kg = sum(self.visits[visit].depot_kg for visit in visits)
        if visits and self.carries(where, vehicle, load_kg, world.place_ids[visits[0]], "to"):
            for visit in visits:
                load_kg = _load_after(self.visits[visit], float(load_kg))
                if not self.carries(where, vehicle, load_kg, world.place_ids[visit], "from"):
                    break

    def carries(self, where: str, vehicle: int, load_kg: float, stop: str, way: str) -> bool:
        payload_kg = self.vehicles[vehicle].payload_kg
        if load_kg <= payload_kg + TOLERANCE:
            return True
        problem = f"it would carry {load_kg:.8g} kg {way} {stop}"
        self.exceed(where, f"{problem}, and its payload is {payload_kg:.8g} kg.")
        return False

    def count_trips(self, drone: int, trips: int) -> None:
        if trips > (most := self.vehicles[drone].max_trips):
            problem = f"it would fly {trips} trips, and its max_trips is {most}."
            self.exceed(self.world.vehicle_ids[drone], problem)

    def drone(self, entry: DronePlan) -> None:
        if (drone := self.vehicle("drones", entry.drone, By.DRONE)) == NONE:
            return
        if entry.trips and (truck := self.vehicles[drone].carrier) != NONE:
            self.enlist(drone, has_work=any(trip.stops for trip in entry.trips))
            carrier = self.world.vehicle_ids[truck]
            self.refuse(entry.drone, f"it rides on {carrier}. Launch it in that truck's steps.")
        else:
            self._trips(drone, entry.trips)

    def courier(self, entry: CourierPlan) -> None:
        if (courier := self.vehicle("couriers", entry.courier, By.COURIER)) != NONE:
            self._trips(courier, entry.trips)

    def _trips(self, vehicle: int, trips: Sequence[Trip]) -> None:
        row, made = self.vehicles[vehicle], 0
        self.enlist(vehicle, has_work=any(trip.stops or trip.to for trip in trips))
        start = row.home
        for number, trip in enumerate(trips, 1):
            where = f"{self.world.vehicle_ids[vehicle]}, trip {number}"
            visits = self.flight(where, vehicle, trip.stops, start)
            end = self._end(where, vehicle, trip, start)
            if row.stays_out:
                end = visits[-1] if visits else start
            if row.first_road != NONE:
                self._check_roads(where, vehicle, [start, *visits, end])
            made, start = made + bool(trip.stops or end != start), end
        self.count_trips(vehicle, made)

    def _end(self, where: str, vehicle: int, trip: Trip, start: int) -> int:
        world, row = self.world, self.vehicles[vehicle]
        if trip.to is None:
            return row.home if trip.stops else start
        depots = [depot.id for depot in world.scenario.depots]
        if trip.to not in depots:
            self.refuse(where, f'the scenario has no depot "{trip.to}".{suggest(trip.to, depots)}')
            return row.home
        end = world.place_index[trip.to]
        if end != row.home and not row.roams:
            fix = "Only drones roam." if row.is_courier else "Give it roams = true."
            self.refuse(where, f"it cannot end a trip at {trip.to}. {fix}")
        self.require_open(where, end)
        return end

    def _check_roads(self, where: str, vehicle: int, places: list[int]) -> None:
        world = self.world
        for origin, place in pairwise(places):
            if drive_s(world, world.vehicles[vehicle], origin, place) == math.inf:
                ends = world.location_ids[origin], world.location_ids[place]
                self.refuse(where, "its road_times has no road from {} to {}.".format(*ends))

    def unserved(self, plan: Plan) -> None:
        """Check the orders that the plan leaves out, for good or for later."""
        left_out = [entry.id for entry in plan.unserved]
        for where, names in (("unserved", left_out), ("later", plan.later)):
            for name in names:
                place = self.place(where, name)
                if place >= len(self.world.orders):
                    self.refuse(where, f"{name} is not an order.")
                elif place in self._served_in:
                    self.refuse(where, f"{name} is also served, by {self._served_in[place]}.")
        for name in sorted(set(left_out).intersection(plan.later)):
            self.refuse("later", f"{name} is also under unserved. Keep one of them.")


def opening_faults(world: World, names: Iterable[str]) -> list[str]:
    sites = world.site_ids
    return [
        f'open: the scenario has no depot or station "{name}".{suggest(name, sites)}'
        for name in names
        if name not in sites
    ]
