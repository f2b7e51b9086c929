"""From a plan to a day that is ready to run, or to `PlanRefused`."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from ...scenarios import Plan, PlanRefused, Step, Trip
from ..activities.takeover import takeover_room
from ..fast_engine.loop import advance
from ..fast_engine.state import new_engine, reset
from ..jit.records import NONE, Ints, Table
from ..restart import restart
from ..state.day import Day, OrderStatus, Shortfall, Task, TaskType, new_day
from ..state.world import World
from .network import capacity_faults, choice_faults, chosen
from .trips import add_flight, add_trip, look_ahead, set_charge_level
from .validate import PlanValidator
from .validate_trucks import validate_truck
from .written_loads import WrittenLoads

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
    validator = PlanValidator(world)
    for drone in plan.drones:
        validator.drone(drone)
    for courier in plan.couriers:
        validator.courier(courier)
    for truck in plan.trucks:
        validate_truck(validator, truck)
    validator.unserved(plan)
    _refuse(validator.faults)
    day = listed_day(world, plan)
    _refuse([*capacity_faults(day), *battery_faults(day)])
    return day


def _refuse(faults: list[str]) -> None:
    if faults:
        raise PlanRefused(faults)


def listed_day(world: World, plan: Plan) -> Day:
    """The day of a plan whose structure is known to be sound."""
    day = new_day(world)
    flights: list[Any] = [trip for _, trips in plan.trips_by_vehicle() for trip in trips]
    flights += [step for entry in plan.trucks for step in entry.steps if step.launch]
    day.make_room(sum(len(flight.stops) + 1 for flight in flights), len(flights))
    for name, trips in plan.trips_by_vehicle():
        list_trips(day, world.vehicle_index[name], trips)
    tasks = TaskList(day, [], [])
    steps = {world.vehicle_index[entry.truck]: entry.steps for entry in plan.trucks}
    for truck in np.flatnonzero(world.vehicles["is_truck"]).tolist():
        day.rosters[truck].first_task = len(tasks.rows)
        tasks.add_truck(truck, steps.get(truck, ()), world.vehicles[truck].home)
    tasks.store()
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
    world, first = day.world, day.trip_count
    home = world.vehicles[drone].home
    for trip in trips:
        stops = visits_of(world, trip.stops)
        usual_end = home if trip.stops else NONE
        end = usual_end if trip.to is None else world.place_index[trip.to]
        add_trip(day, drone, stops, end, 0.0, trip.not_before_s, bool(trip.recharge))
        if not isinstance(trip.recharge, bool):
            set_charge_level(day, trip.recharge)
    if world.vehicles[drone].is_courier:
        return
    beyond_wh = 0.0
    for position in reversed(range(len(trips))):
        need_wh = look_ahead(day, first + position, beyond_wh)
        origin = world.site_of(day.trips[first + position].origin)
        beyond_wh = 0.0 if trips[position].recharge and origin.recharges else need_wh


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
        world, vehicle = self.world, self.world.vehicles[truck]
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
                if place == vehicle.home:
                    self._load(trip_start, loaded, place, aboard)
                    written.store(self.cargo)
                    trip_start, loaded, aboard = len(self.rows), len(self.cargo), ()
            elif step.serve is not None:
                visit = world.place_index[step.serve]
                order = int(world.visits[visit].order)
                outcome = self.day.outcomes[order]
                outcome.status, outcome.vehicle, outcome.trip = OrderStatus.ASSIGNED, truck, NONE
                self.cargo += written.others([order], aboard)
                self.add(TaskType.SERVE, place, visit=visit)
            elif step.launch is not None:
                drone, stops = world.vehicle_index[step.launch], visits_of(world, step.stops)
                end = self._rendezvous(steps, position, place)
                sorties[drone] = trip = add_flight(self.day, drone, stops, place, end)
                orders = world.visits["order"][stops].tolist()
                self.cargo += written.others([each for each in orders if each != NONE], aboard)
                self.add(TaskType.LAUNCH, place, drone=drone, trip=trip, ready_s=step.not_before_s)
            elif step.recover is not None:
                drone = world.vehicle_index[step.recover]
                self.add(TaskType.RECOVER, place, drone=drone, trip=sorties[drone])
            if step.load:
                self.add(TaskType.LOAD, place)
                written.begin(self.rows[-1], step.load)
        self.cargo += written.others(ahead, aboard)
        self._load(trip_start, loaded, vehicle.home, aboard)
        written.store(self.cargo)
        self._finish(place)

    def table(self) -> Table[Task]:
        columns = {name: [row.get(name, 0) for row in self.rows] for name in Task.__annotations__}
        return Task.table(len(self.rows), **columns)

    def store(self) -> None:
        self.day.tasks = self.table()
        self.day.planned_tasks = self.day.tasks.copy()
        self.day.cargo = np.array(self.cargo, np.int64)

    def add(self, task_type: TaskType, place: int, **fields: Any) -> None:
        self.rows.append({"task_type": task_type, "place": place, **fields})

    def _finish(self, place: int) -> None:
        """End the truck's tasks, with blank rows for any takeover of its sorties."""
        own = takewhile(lambda row: row["task_type"] != TaskType.FINISH, reversed(self.rows))
        sorties = [row["trip"] for row in own if row["task_type"] == TaskType.LAUNCH]
        for _ in range(1 + takeover_room(self.day, sorties)):
            self.add(TaskType.FINISH, place)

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
