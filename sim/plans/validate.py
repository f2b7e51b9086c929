"""Why a plan cannot be flown, as far as that shows without running the day."""

from collections.abc import Iterable, Sequence

from ...scenarios import DronePlan, Plan, suggest
from ..airspace.sky import is_sealed
from ..jit.records import NONE
from ..state.visits import load_after
from ..state.world import TOLERANCE, By, World


class PlanValidator:
    """Collects a plan's faults. Each names the vehicle, the stop and the numbers."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.faults: list[str] = []
        self._served_in: dict[int, str] = {}
        self._listed: set[int] = set()

    def refuse(self, where: str, problem: str) -> None:
        self.faults.append(f"{where}: {problem}")

    def place(self, where: str, name: str) -> int:
        place = self.world.place_index.get(name, NONE)
        if place == NONE:
            hint = suggest(name, self.world.place_ids) if len(self.faults) < 20 else ""
            self.refuse(where, f'the scenario has no order, depot or station "{name}".{hint}')
        return place

    def vehicle(self, where: str, name: str, is_truck: bool) -> int:
        world, kind = self.world, "truck" if is_truck else "drone"
        index = world.vehicle_index.get(name, NONE)
        if index != NONE and world.vehicles[index].is_truck == is_truck:
            return index
        pairs = zip(world.vehicle_ids, world.vehicles["is_truck"], strict=True)
        hint = suggest(name, [other for other, flag in pairs if flag == is_truck])
        self.refuse(where, f'the scenario has no {kind} "{name}".{hint}')
        return NONE

    def enlist(self, vehicle: int, has_work: bool) -> None:
        world, name = self.world, self.world.vehicle_ids[vehicle]
        if vehicle in self._listed:
            self.refuse(name, "it is in the plan twice. Join its two entries.")
        self._listed.add(vehicle)
        if has_work:
            self.require_open(name, world.vehicles[vehicle].home)

    def require_open(self, where: str, place: int) -> None:
        if not self.world.site_of(place).is_open:
            name = self.world.place_ids[place]
            self.refuse(where, f'{name} is only a candidate. Add it to the plan\'s "open".')

    def may_fly(self, where: str, place: int) -> bool:
        if is_sealed(self.world.sky, place):
            self.refuse(where, f"a no-fly zone keeps drones from {self.world.place_ids[place]}.")
        return not is_sealed(self.world.sky, place)

    def serve(self, where: str, vehicle: int, place: int) -> None:
        world, name = self.world, self.world.place_ids[place]
        order, row = world.orders[place], world.vehicles[vehicle]
        if place in self._served_in:
            self.refuse(where, f"{name} is served twice, here and by {self._served_in[place]}.")
        self._served_in.setdefault(place, where)
        if order.by == By.NEITHER:
            self.refuse(where, f"only a drone may serve {name}, and it is in a no-fly zone.")
        elif order.by == (By.DRONE if row.is_truck else By.TRUCK):
            self.refuse(where, f"only a {By(order.by).name.lower()} may serve {name}.")
        if order.by != By.NEITHER and order.depot not in (NONE, row.home):
            theirs, ours = world.place_ids[order.depot], world.place_ids[row.home]
            self.refuse(where, f"{name} must be loaded at {theirs}, but this leaves from {ours}.")

    def flight(self, where: str, drone: int, names: Sequence[str]) -> list[int]:
        """Check the stops of one trip or sortie. Gives its orders."""
        world, orders = self.world, []
        for name in names:
            if (place := self.place(where, name)) == NONE or not self.may_fly(where, place):
                continue
            if world.has_order(place):
                self.serve(where, drone, place)
                orders.append(place)
            elif world.site_of(place).is_depot:
                self.refuse(where, f"{name} is a depot. Stops are orders and stations.")
            else:
                self.require_open(where, place)
        parcels = sum(world.orders[order].parcels for order in orders)
        if parcels > (most := world.vehicles[drone].max_parcels):
            self.refuse(where, f"it would carry {parcels} parcels, and its max_parcels is {most}.")
        load_kg = sum(world.orders[order].weight_kg for order in orders)
        if self.carries(where, drone, load_kg, world.place_ids[orders[0]] if orders else "", "to"):
            for order in orders:
                load_kg = load_after(world.visits[order], float(load_kg))
                if not self.carries(where, drone, load_kg, world.place_ids[order], "from"):
                    break
        return orders

    def carries(self, where: str, vehicle: int, load_kg: float, stop: str, way: str) -> bool:
        payload_kg = self.world.vehicles[vehicle].payload_kg
        if load_kg <= payload_kg + TOLERANCE:
            return True
        problem = f"it would carry {load_kg:.8g} kg {way} {stop}"
        self.refuse(where, f"{problem}, and its payload is {payload_kg:.8g} kg.")
        return False

    def count_trips(self, drone: int, trips: int) -> None:
        if trips > (most := self.world.vehicles[drone].max_trips):
            problem = f"it would fly {trips} trips, and its max_trips is {most}."
            self.refuse(self.world.vehicle_ids[drone], problem)

    def drone(self, entry: DronePlan) -> None:
        if (drone := self.vehicle("drones", entry.drone, is_truck=False)) == NONE:
            return
        flown = sum(bool(trip.stops) for trip in entry.trips)
        self.enlist(drone, has_work=flown > 0)
        if entry.trips and (truck := self.world.vehicles[drone].carrier) != NONE:
            carrier = self.world.vehicle_ids[truck]
            self.refuse(entry.drone, f"it rides on {carrier}. Launch it in that truck's steps.")
            return
        self.count_trips(drone, flown)
        for number, trip in enumerate(entry.trips, 1):
            self.flight(f"{entry.drone}, trip {number}", drone, trip.stops)

    def unserved(self, plan: Plan) -> None:
        """Check the orders that the plan leaves out, for good or for later."""
        left_out = [entry.id for entry in plan.unserved]
        for where, names in (("unserved", left_out), ("later", plan.later)):
            for name in names:
                place = self.place(where, name)
                if place != NONE and not self.world.has_order(place):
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
