"""What each planner proposes for the rest of a day."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ...planners.budget import Budget
from ...planners.common.initial_state import InitialState
from ...planners.common.rng import new_rng
from ...planners.job import Job
from ...planners.live_trucks.revising import revised_steps
from ...planners.registry import planner_named
from ...planners.replan.remainder import remainder
from ...planners.search.searcher import Searcher
from ...planners.search.stages import cooled
from ...scenarios import DronePlan, InputError, Plan, RoadTimes, Scenario, Step, TruckPlan
from ...sim.build import build_world
from ...sim.physics.driving import drive_s
from ...sim.replan.drones import working_drones
from ...sim.replan.revision import Revision, forecast, trips_begun
from ...sim.state.day import Day, Failure
from ...sim.state.world import World

_TEMPERATURES, _SLICES = (0.2, 0.01), 10


def proposal(revision: Revision, planner: str, iterations: int) -> Plan:
    """A planner's plan for the rest of the day.

    `search` with no iterations only inserts the missing orders. The other planners leave the
    trucks' steps as they are.
    """
    trucks = revision.rest.trucks
    ahead = forecast(revision.engine, revision.now_s).day if planner == "search" else revision.day
    if planner == "search" and trucks and revision.day.has_takeovers:
        trucks = revised_steps(
            revision, revision.orders, lambda search: search.anneal(iterations, _TEMPERATURES)
        )
    elif planner == "search":
        trucks = tuple(_for_truck(revision, ahead, entry, iterations) for entry in trucks)
    world = revision.day.world
    steps = [step for entry in trucks for step in entry.steps]
    taken = _places_served(world, steps)
    taken = taken.union(*(halt.aboard for halt in revision.halts.values()))
    orders = np.setdiff1d(revision.orders, np.array(list(taken), np.int64))
    if not len(orders) or not working_drones(revision.day):
        return Plan(trucks=trucks)
    if planner == "search":
        return Plan(drones=_searched(revision, ahead, orders, iterations), trucks=trucks)
    return Plan(drones=_planned_afresh(revision, orders, planner, iterations), trucks=trucks)


def _searched(
    revision: Revision, ahead: Day, orders: Any, iterations: int
) -> tuple[DronePlan, ...]:
    """The drones' trips by `search`, warm-started, with each drone free when it is due back."""
    world, states = ahead.world, ahead.vehicles
    free_s = np.maximum(states["back_s"], revision.now_s)
    done = np.where(states["failure"] == Failure.NONE, states["trips"], world.vehicles["max_trips"])
    initial = InitialState(
        orders, free_s, states["used_wh"].copy(), done, revision.now_s, trucks=()
    )
    searcher = Searcher(world, initial, new_rng(0))
    searcher.load(Plan(drones=revision.rest.drones))
    searcher.restart()
    if iterations:
        for part in range(_SLICES):
            searcher.state.relative_temperature = cooled(_TEMPERATURES, part / (_SLICES - 1))
            searcher.run(math.ceil(iterations / _SLICES))
    searcher.recall(searcher)
    trips = searcher.trips()
    return tuple(DronePlan(drone=world.vehicle_ids[at], trips=tuple(trips[at])) for at in trips)


def _planned_afresh(
    revision: Revision, orders: Any, planner: str, iterations: int
) -> tuple[DronePlan, ...]:
    """The drones' trips by a planner with no warm start, which takes all to be free now."""
    day, now_s = revision.day, revision.now_s
    scenario = _later(day, now_s, orders.tolist(), working_drones(day))
    plan = _plan(scenario.model_copy(update={"trucks": ()}), planner, iterations)
    return tuple(
        DronePlan(drone=entry.drone, trips=tuple(_delayed(trip, now_s) for trip in entry.trips))
        for entry in plan.drones
    )


def _for_truck(revision: Revision, ahead: Day, entry: TruckPlan, iterations: int) -> TruckPlan:
    """Replan the truck's route up to its next return to the depot, and keep its later steps.

    That route is planned as a day of its own, whose depot is where the truck will next stand.
    """
    world = revision.day.world
    truck, steps = world.vehicle_index[entry.truck], entry.steps
    halt, home = revision.halts[truck], world.vehicles[truck].home
    end = next(
        (at for at, step in enumerate(steps) if step.drive == world.place_ids[home]), len(steps)
    )
    while end + 1 < len(steps) and steps[end + 1].recover:
        end += 1
    current, later = steps[: end + 1], steps[end + 1 :]
    named, kept = _places_served(world, current), _places_served(world, later)
    if halt.place == home:  # It can load again what it has brought back.
        crew = [truck, *np.flatnonzero(world.vehicles["carrier"] == truck)]
        named |= set(np.flatnonzero(np.isin(revision.day.outcomes["vehicle"], crew)).tolist())
    orders = [at for at in revision.orders.tolist() if at in (named | halt.aboard) - kept]
    if not orders or any(step.recover for step in later[:1]):
        return entry

    start_s = max(float(ahead.vehicles[truck].back_s), revision.now_s)
    scenario = _from_the_halt(revision, truck, orders, start_s)
    plan = None
    with suppress(InputError):  # The steps may be infeasible from a depot that has moved.
        present = TruckPlan(truck=entry.truck, steps=tuple(_delayed(s, -start_s) for s in current))
        plan = _plan(scenario, "search", iterations, Plan(trucks=(present,)))
    plan = plan or _plan(scenario, "search", iterations)
    found = [_delayed(step, start_s) for each in plan.trucks for step in each.steps]
    if next((step.drive for step in reversed(found) if step.drive), None) != world.place_ids[home]:
        found.append(Step(drive=world.place_ids[home]))
    return TruckPlan(truck=entry.truck, steps=(*found, *later))


def _places_served(world: World, steps: Iterable[Step]) -> set[int]:
    """Where these steps serve an order, or send a drone."""
    names = (name for step in steps for name in (step.serve, *step.stops))
    return {world.place_index[name] for name in names if name}


def _from_the_halt(revision: Revision, truck: int, orders: list[int], start_s: float) -> Scenario:
    """A scenario of one truck, its drones and these orders, from its next stop at `start_s`.

    The depot is moved to that stop. Road times into it are still those to the real depot, so that
    the route ends there.
    """
    day, world, halt = revision.day, revision.day.world, revision.halts[truck]
    whole, vehicle, name = world.scenario, world.vehicles[truck], world.vehicle_ids[truck]
    is_crew = (world.vehicles["carrier"] == truck) & (day.vehicles["failure"] == Failure.NONE)
    scenario = _later(day, start_s, orders, np.flatnonzero(is_crew).tolist())
    rows: Any = (*whole.orders, *whole.depots, *whole.stations)
    position = {key: getattr(rows[halt.place], key) for key in ("x_m", "y_m", "lat", "lon")}
    places = [at for at in orders if drive_s(world, vehicle, vehicle.home, at) < math.inf]
    times_s = [
        [drive_s(world, vehicle, origin, place) for place in (vehicle.home, *places)]
        for origin in (halt.place, *places)
    ]
    times_s[0][0] = 0.0
    ids = tuple(world.place_ids[at] for at in (vehicle.home, *places))
    roads = RoadTimes.model_construct(ids=ids, times_s=tuple(map(tuple, times_s)))
    row = next(row for row in whole.trucks if name in row.ids)
    alone = {"id": name, "count": None, "depot": ids[0], "speed_mps": None, "road_times": roads}
    no_turn = {"turn_s": 0.0}  # It is in these times already.
    loaded = {"setup_s": 0.0, "release_s": 0.0}
    tables = {
        "depots": [rows[vehicle.home].model_copy(update=position | {"candidate": False})],
        "trucks": [row.model_copy(update=alone | no_turn)],
        "drones": [drone.model_copy(update={"truck": name}) for drone in scenario.drones],
        "orders": [
            order.model_copy(update=loaded if at in halt.aboard else {})
            for at, order in zip(orders, scenario.orders, strict=True)
        ],
    }
    return scenario.model_copy(update={key: tuple(listed) for key, listed in tables.items()})


def _later(day: Day, start_s: float, orders: list[int], drones: list[int]) -> Scenario:
    """The scenario that is left at `start_s` for these orders and drones, with its clock at 0."""
    return remainder(day.world, start_s, orders, {at: trips_begun(day, at) for at in drones})


def _delayed(work: Any, by_s: float) -> Any:
    """A trip or a step, with any hold moved."""
    held_s = max(work.not_before_s + by_s, 0.0) if work.not_before_s else 0.0
    return work.model_copy(update={"not_before_s": held_s})


def _plan(scenario: Scenario, planner: str, iterations: int, start: Plan | None = None) -> Plan:
    job = Job(planner, build_world(scenario), Budget(None, iterations), start=start)
    return planner_named(planner)(job).plan
