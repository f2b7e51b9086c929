"""Why a truck's steps cannot be followed."""

import math

from ...scenarios import Step, TruckPlan
from ..jit.records import NONE
from ..physics.driving import drive_s
from ..state.world import TOLERANCE, By, VisitKind
from .validate import PlanValidator


class TruckValidator:
    """Follows one driver's steps without flying them."""

    def __init__(self, validator: PlanValidator, truck: int) -> None:
        self.validator, self.world, self.index = validator, validator.world, truck
        self.truck = validator.vehicles[truck]
        self.place = self.truck.home
        self.drives = 0
        self.visited: set[int] = set()
        self.away: dict[int, tuple[str, int, float]] = {}  # its launch, drives by then, pickups
        self.sorties: dict[int, int] = {}
        self.changes: list[tuple[str, float, float]] = []  # of the load: where, off, on
        self.loads: dict[int, int] = {}  # by order that a step loads, that step's change
        self.loaded_later_kg = 0.0

    def follow(self, entry: TruckPlan) -> None:
        where = entry.truck
        for number, step in enumerate(entry.steps, 1):
            where = f"{entry.truck}, step {number}"
            if step.drive is not None:
                self._drive(where, step.drive)
                self._load(where, step.load)
            elif step.serve is not None:
                self._serve(where, step.serve)
            elif step.launch is not None:
                self._launch(where, step, self._own_drone(where, step.launch))
            elif step.recover is not None:
                self._recover(where, self._own_drone(where, step.recover))
        self._check_payload()
        for drone, (launch, _, _) in self.away.items():
            name = self.world.vehicle_ids[drone]
            self.validator.refuse(launch, f"{name} is launched and never recovered.")
        for drone, sorties in self.sorties.items():
            self.validator.count_trips(drone, sorties)
        if self.place != self.truck.home:
            here, home = self.world.place_ids[self.place], self.world.place_ids[self.truck.home]
            self.validator.refuse(where, f"the truck ends at {here}. Add a drive to {home}.")

    def _drive(self, where: str, name: str) -> None:
        place = self.validator.place(where, name)
        if place in (NONE, self.place):
            return
        if self.validator.visits[place].kind in (VisitKind.DEPOT, VisitKind.STATION):
            self.validator.require_open(where, place)
        if self.truck.first_road != NONE and not self._has_road(place):
            here = self.world.place_ids[self.place]
            self.validator.refuse(where, f"its road times have no road from {here} to {name}.")
        if place in self.visited and not self.truck.revisits:
            self.validator.exceed(where, f"it drives to {name} again, and its revisits is false.")
        self.visited.add(place)
        self.place = place
        self.drives += 1
        if place == self.truck.home:
            self._check_payload()

    def _has_road(self, place: int) -> bool:
        return drive_s(self.world, self.world.vehicles[self.index], self.place, place) < math.inf

    def _load(self, where: str, names: tuple[str, ...]) -> None:
        if not names:
            return
        if self.place != self.truck.home:
            home = self.world.place_ids[self.truck.home]
            self.validator.refuse(where, f"the truck can load only at {home}.")
        for name in names:
            place = self.validator.place(where, name)
            if place != NONE and not self.world.has_order(place):
                self.validator.refuse(where, f"{name} is not an order.")
            self.loads[place] = len(self.changes)
        self.changes.append((where, 0.0, 0.0))

    def _count_loading(self, order: int) -> None:
        """An order is served. Add its weight to the step that loads it, if there is one."""
        if order in self.loads:
            weight_kg, at = self.validator.orders[order].weight_kg, self.loads[order]
            where, off_kg, on_kg = self.changes[at]
            self.changes[at] = where, off_kg, on_kg + weight_kg
            self.loaded_later_kg += weight_kg

    def _serve(self, where: str, name: str) -> None:
        if (place := self.validator.place(where, name)) == NONE:
            return
        if self.validator.visits[place].kind != VisitKind.DELIVERY:
            self.validator.refuse(where, f"{name} is not an order.")
            return
        if place != self.place:
            here = self.world.place_ids[self.place]
            self.validator.refuse(
                where, f"the truck is at {here}. Add a drive to {name} before this."
            )
        self.validator.serve(where, self.index, place)
        self._count_loading(place)
        order = self.validator.orders[place]
        self.changes.append((where, order.weight_kg, order.pickup_kg))

    def _own_drone(self, where: str, name: str) -> int:
        drone = self.validator.vehicle(where, name, By.DRONE)
        if drone != NONE and self.validator.vehicles[drone].carrier != self.index:
            self.validator.refuse(where, f"{name} does not ride on this truck.")
            return NONE
        return drone

    def _launch(self, where: str, step: Step, drone: int) -> None:
        if drone == NONE:
            return
        if drone in self.away:
            problem = f"{step.launch} is launched again, with no recovery since"
            self.validator.refuse(where, f"{problem} {self.away[drone][0]}.")
        self.validator.may_fly(where, self.place)
        places = self.validator.flight(f"{where}, {step.launch}", drone, step.stops)
        for place in places:
            self._count_loading(place)
        orders = [self.validator.orders[self.validator.visits[place].order] for place in places]
        self.away[drone] = (where, self.drives, sum(order.pickup_kg for order in orders))
        self.sorties[drone] = self.sorties.get(drone, 0) + 1
        self.changes.append((where, sum(order.weight_kg for order in orders), 0.0))

    def _recover(self, where: str, drone: int) -> None:
        if drone == NONE:
            return
        name = self.world.vehicle_ids[drone]
        if drone not in self.away:
            self.validator.refuse(where, f"{name} is recovered, but it has not been launched.")
            return
        self.validator.may_fly(where, self.place)
        _, drives, pickup_kg = self.away.pop(drone)
        if drives == self.drives and not self.truck.loops:
            self.validator.exceed(where, f"{name} is recovered with no drive, and loops is false.")
        self.changes.append((where, 0.0, pickup_kg))

    def _check_payload(self) -> None:
        """Check the load from one visit to the depot to the next."""
        changes, self.changes = self.changes, []
        load_kg = sum(off_kg for _, off_kg, _ in changes) - self.loaded_later_kg
        self.loads, self.loaded_later_kg = {}, 0.0
        legs = [(where, load_kg, "to") for where, _, _ in changes[:1]]
        for where, off_kg, on_kg in changes:
            load_kg += on_kg - off_kg
            legs.append((where, load_kg, "from"))
        most_kg = self.truck.payload_kg + TOLERANCE
        if overloaded := [leg for leg in legs if leg[1] > most_kg]:
            where, load_kg, way = overloaded[0]
            self.validator.carries(where, self.index, load_kg, "this step", way)
            self.validator.overloads += len(overloaded) - 1


def validate_truck(validator: PlanValidator, entry: TruckPlan) -> None:
    if (truck := validator.vehicle("trucks", entry.truck, By.TRUCK)) != NONE:
        validator.enlist(truck, has_work=bool(entry.steps))
        TruckValidator(validator, truck).follow(entry)
