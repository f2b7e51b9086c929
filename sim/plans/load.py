"""From a plan to a day that is ready to run, or to `PlanRefused`."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from ...scenarios import Plan, PlanRefused, Step, Trip, TruckPlan
from ..activities.takeover import takeover_room
from ..fast_engine.loop import advance
from ..fast_engine.state import new_engine, reset
from ..jit.records import NONE, Ints, Table
from ..restart import restart
from ..state.day import Day, OrderStatus, Shortfall, Task, TaskType, new_day
from ..state.world import World
from .network import capacity_faults, choice_faults, chosen
from .screen import TripScreen
from .screen_trucks import exceeded_limits
from .step_arrays import list_step_arrays, step_arrays
from .trip_arrays import list_arrays, trip_arrays
from .trips import add_flight
from .validate import PlanValidator
from .validate_trucks import validate_truck
from .written_loads import WrittenLoads

_SMALL_DAY = (
    900  # orders. Only for more does it pay to compile the screens and the trucks' listing.
)
_PURPOSES = {
    Shortfall.LEG: "to reach {stop}",
    Shortfall.SERVICE: "to hover while it serves {stop}",
    Shortfall.SAFE_RETURN: "to reach a depot or a station from {stop} (safe_return)",
    Shortfall.HOVER: "to hover at {stop} until it is recovered",
}


def planned_day(world: World, plan: Plan) -> Day:
    """The day of a plan that can be flown at nominal times. Any other raises PlanRefused."""
    _refuse([*choice_faults(world, plan)])
    world = chosen(world, plan)
    _refuse(_structure_faults(world, plan))
    day = listed_day(world, plan)
    _refuse([*capacity_faults(day), *battery_faults(day)])
    return day


def _structure_faults(world: World, plan: Plan) -> list[str]:
    if len(world.orders) > _SMALL_DAY and _passes_screens(world, plan):
        return []
    validator = PlanValidator(world)
    for drone in plan.drones:
        validator.drone(drone)
    for courier in plan.couriers:
        validator.courier(courier)
    for truck in plan.trucks:
        validate_truck(validator, truck)
    validator.unserved(plan)
    return validator.faults


def _passes_screens(world: World, plan: Plan) -> bool:
    screen = TripScreen(world)
    if plan.trucks:
        arrays = step_arrays(world, plan.trucks)
        if arrays is None or exceeded_limits(world, arrays, screen.marks) != 0:
            return False
    return screen.screened(plan)[1] == 0


def _refuse(faults: list[str]) -> None:
    if faults:
        raise PlanRefused(faults)


def listed_day(world: World, plan: Plan) -> Day:
    """The day of a plan whose structure is known to be sound."""
    day = new_day(world)
    by_vehicle = [(world.vehicle_index[name], trips) for name, trips in plan.trips_by_vehicle()]
    list_arrays(day, trip_arrays(world, by_vehicle))
    if (
        plan.trucks
        and len(world.orders) > _SMALL_DAY
        and (steps := step_arrays(world, plan.trucks))
    ):
        list_step_arrays(day, steps)
    else:
        list_steps(day, plan.trucks)
    return day


def battery_faults(day: Day) -> list[str]:
    """Fly the day at nominal times, and tell where a battery would dip into its reserve."""
    world, faults = day.world, []
    engine, day.is_check, day.is_noisy = new_engine(day), True, False
    restart(day, 0, 0)
    reset(engine)
    advance(engine, math.inf)
    day.is_check = False
    for drone in np.flatnonzero(day.vehicles["shortfall"]).tolist():
        state, vehicle = day.vehicles[drone], world.vehicles[drone]
        trips = day.trips[: day.trip_count]
        number = np.sum((trips["vehicle"] == drone) & (trips["first_stop"] <= state.short_stop))
        stop = world.place_ids[day.stops[state.short_stop].place]
        faults.append(
            f"{world.vehicle_ids[drone]}, {'trip' if vehicle.carrier == NONE else 'sortie'} "
            f"{number}: not enough battery. It would use {state.short_wh:.9g} Wh "
            f"{_PURPOSES[Shortfall(state.shortfall)].format(stop=stop)}, and its battery of "
            f"{vehicle.battery_wh:.9g} Wh gives {vehicle.usable_wh:.9g} Wh above the reserve."
        )
    return faults


def visits_of(world: World, names: Sequence[str]) -> Ints:
    """The visits that a plan's stops name. Each has the id and the number of its place."""
    return np.array([world.place_index[name] for name in names], np.int64)


def list_trips(day: Day, drone: int, trips: Sequence[Trip]) -> None:
    list_arrays(day, trip_arrays(day.world, [(drone, trips)]))


def list_steps(day: Day, entries: Iterable[TruckPlan]) -> None:
    """Give the drivers these steps, in place of any that they had."""
    world, tasks = day.world, TaskList(day, [], [])
    steps = {world.vehicle_index[entry.truck]: entry.steps for entry in entries}
    sorties = [step.stops for own in steps.values() for step in own if step.launch]
    day.make_room(sum(map(len, sorties)) + len(sorties), len(sorties))
    for truck in range(day.first_truck, len(world.vehicles)):
        day.rosters["first_task"][truck] = len(tasks.rows)
        tasks.add_truck(truck, steps.get(truck, ()), int(world.vehicles["home"][truck]))
    tasks.store()


class TaskList:
    """The drivers' steps, with the loading that a plan leaves implied."""

    def __init__(self, day: Day, rows: list[dict[str, Any]], cargo: list[int]) -> None:
        self.day, self.world, self.rows, self.cargo = day, day.world, rows, cargo

    def add_truck(
        self,
        truck: int,
        steps: Sequence[Step],
        place: int,
        aboard: Collection[int] = (),
        ahead: Sequence[int] = (),
    ) -> None:
        """The truck starts at `place`, with the orders `aboard` already loaded.

        `ahead` are those that it will serve after these steps, and before it is next home.
        """
        world, home = self.world, int(self.world.vehicles["home"][truck])
        order_of, served = world.visits["order"].item, list[int]()
        trip_start, loaded = len(self.rows), len(self.cargo)
        drives: Counter[int] = Counter()
        sorties: dict[int, int] = {}
        written = WrittenLoads(world)
        for position, step in enumerate(steps):
            if step.drive is not None and step.not_before_s:
                self.add(TaskType.WAIT, place, ready_s=step.not_before_s)
            if step.drive is not None and world.place_index[step.drive] != place:
                place, held_s = world.place_index[step.drive], step.not_before_s
                self.add(TaskType.DRIVE, place, ready_s=held_s, earlier_drives=drives[place])
                drives[place] += 1
                if place == home:
                    self._load(trip_start, loaded, place, aboard)
                    written.store(self.cargo)
                    trip_start, loaded, aboard = len(self.rows), len(self.cargo), ()
            elif step.serve is not None:
                visit = world.place_index[step.serve]
                served.append(order_of(visit))
                self.cargo += written.others(served[-1:], aboard)
                self.add(TaskType.SERVE, place, visit=visit)
            elif step.launch is not None:
                drone, stops = world.vehicle_index[step.launch], visits_of(world, step.stops)
                end = self._rendezvous(steps, position, place)
                sorties[drone] = trip = add_flight(self.day, drone, stops, place, end)
                orders = map(order_of, stops.tolist())
                self.cargo += written.others([each for each in orders if each != NONE], aboard)
                self.add(TaskType.LAUNCH, place, drone=drone, trip=trip, ready_s=step.not_before_s)
            elif step.recover is not None:
                drone = world.vehicle_index[step.recover]
                self.add(TaskType.RECOVER, place, drone=drone, trip=sorties[drone])
            if step.load:
                self.add(TaskType.LOAD, place)
                written.begin(self.rows[-1], step.load)
        self.cargo += written.others(ahead, aboard)
        self._load(trip_start, loaded, home, aboard)
        written.store(self.cargo)
        self._assign(served, truck)
        self._finish(place)

    def table(self) -> Table[Task]:
        names = set[str]().union(*self.rows)
        columns = {name: [row.get(name, 0) for row in self.rows] for name in names}
        return Task.table(len(self.rows), **columns)

    def store(self) -> None:
        self.day.tasks = self.table()
        self.day.planned_tasks = self.day.tasks.copy()
        self.day.cargo = np.array(self.cargo, np.int64)

    def add(self, task_type: TaskType, place: int, **fields: Any) -> None:
        fields["task_type"], fields["place"] = int(task_type), place
        self.rows.append(fields)

    def _assign(self, orders: list[int], truck: int) -> None:
        outcomes, rows = self.day.outcomes, np.array(orders, np.int64)
        outcomes["status"][rows] = OrderStatus.ASSIGNED
        outcomes["vehicle"][rows] = truck
        outcomes["trip"][rows] = NONE

    def _finish(self, place: int) -> None:
        """End the truck's tasks, with blank rows for any takeover of its sorties."""
        own = takewhile(lambda row: row["task_type"] != TaskType.FINISH, reversed(self.rows))
        sorties = [row["trip"] for row in own if row["task_type"] == TaskType.LAUNCH]
        self.add(TaskType.FINISH, place)
        self.rows += self.rows[-1:] * takeover_room(self.day, sorties)

    def _load(self, position: int, first: int, depot: int, aboard: Collection[int]) -> None:
        if first < len(self.cargo):
            ready_s = self.world.orders["ready_s"][self.cargo[first:]].max()
            self.add(TaskType.LOAD, depot, ready_s=ready_s, first_cargo=first)
            self.rows[-1]["end_cargo"] = len(self.cargo)
            kept = [at for at in aboard if self.day.outcomes[at].status != OrderStatus.SERVED]
            self.rows[-1]["kept_kg"] = self.world.orders["weight_kg"][kept].sum()
            self.rows.insert(position, self.rows.pop())

    def _rendezvous(self, steps: Sequence[Step], launch: int, place: int) -> int:
        position = launch
        while steps[position].recover != steps[launch].launch:
            if (name := steps[position].drive) is not None:
                place = self.world.place_index[name]
            position += 1
        return place
