"""Converts the trucks' routes from and to a plan's steps, and restores the best routes."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from .... import scenarios
from ....scenarios import TruckPlan
from ....sim.jit.records import NONE
from ..state import SearchState
from .driving import list_hops
from .editing import refresh
from .roads import QUICKEST
from .sorties import find_stations
from .state import StepType, TruckRoute, TruckRoutes

StepList = list[tuple[StepType, int, int]]  # the fields of `RouteStep`s


def set_steps(state: SearchState, routes: TruckRoutes, number: int, steps: StepList) -> bool:
    """Make these steps route `number`, with the drives to its origin and to the depot.

    If they are infeasible or too many, the route is left empty. Return whether they were taken.
    """
    route = routes.by_truck[number]
    home = (StepType.DRIVE, int(state.world.vehicles[route.truck].home), 0)
    start = (StepType.DRIVE, int(route.origin), 0)
    drives = [step for step in steps if step[0] == StepType.DRIVE]
    whole = [start, *steps] if drives and drives[-1][:2] == home[:2] else [start, *steps, home]
    for listed in (whole, [start, home]):
        routes.by_order["route"][routes.by_order["route"] == number] = NONE
        if len(listed) < routes.room:
            route.count = len(listed)
            routes.steps[route.first : route.first + route.count] = listed
            if refresh(state, routes, number):
                return listed is whole
    return False


def load_trucks(state: SearchState, routes: TruckRoutes, plans: Sequence[TruckPlan]) -> None:
    """Set the routes to those of a validated plan. Its sorties' stations are chosen anew."""
    world = state.world
    given = {world.vehicle_index[plan.truck]: plan.steps for plan in plans}
    routes.by_order["route"] = NONE
    for number, route in enumerate(routes.by_truck):
        load_truck(state, routes, number, given.get(route.truck, ()))


def load_truck(
    state: SearchState, routes: TruckRoutes, number: int, given: Sequence[scenarios.Step]
) -> bool:
    """Make a plan's steps route `number`. Return whether they were taken, as `set_steps` does."""
    world, route = state.world, routes.by_truck[number]
    steps: StepList = []
    away: dict[str, tuple[StepType, int, int]] = {}
    carried = routes.carried["drone"][route.first_carried : route.end_carried]
    for step in given:
        if place := step.drive or step.serve:
            step_type = StepType.DRIVE if step.drive else StepType.SERVE
            steps.append((step_type, world.place_index[place], 0))
        elif step.launch and world.vehicle_index[step.launch] in carried:
            kind = int(world.vehicles[world.vehicle_index[step.launch]].kind)
            places = [world.place_index[stop] for stop in step.stops]
            if orders := [place for place in places if world.has_order(place)]:
                steps += [(StepType.LAUNCH, orders[0], kind)]
                steps += [(StepType.CARRY, order, kind) for order in orders]
                away[step.launch] = (StepType.RECOVER, orders[0], kind)
        elif step.recover in away:
            steps.append(away.pop(step.recover))
    return set_steps(state, routes, number, _with_ways(state, routes, route, steps))


def _with_ways(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, steps: StepList
) -> StepList:
    """The steps, with each run of drives that follows a way as one drive."""
    if not routes.roads.ways:
        return steps
    joined = StepList()
    origin = int(route.origin)
    for is_drive, run in groupby(steps, lambda step: step[0] == StepType.DRIVE):
        if not is_drive:
            joined += run
            continue
        places = [place for _, place, _ in run]
        while places:
            count, way = _longest_way(state, routes, route, origin, places)
            origin, places = places[count - 1], places[count:]
            joined.append((StepType.DRIVE, origin, way))
    return joined


def _longest_way(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, origin: int, places: list[int]
) -> tuple[int, int]:
    """How many of these places one way follows, and which. With none, the quickest to the first."""
    for count in range(len(places), 0, -1):
        for way in range(routes.roads.ways):
            if _hops(state, routes, route, way, origin, places[count - 1]) == places[:count]:
                return count, way
    return 1, QUICKEST


def _hops(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, way: int, origin: int, place: int
) -> list[int]:
    count = list_hops(state.world, routes, route, way, origin, place)
    return list(map(int, routes.hops[:count]))


def recall_truck_routes(state: SearchState, routes: TruckRoutes, source: TruckRoutes) -> None:
    """Set the routes to the best solution of `source`, which may be `routes` itself."""
    routes.by_order["route"] = NONE
    routes.steps[:] = source.best_steps
    routes.by_truck["count"] = source.by_truck["best_count"]
    for number in range(len(routes.by_truck)):
        refresh(state, routes, number)


def truck_plans(state: SearchState, routes: TruckRoutes) -> list[TruckPlan]:
    """The present routes as a plan. A truck that does nothing is left out."""
    world = state.world
    plans = []
    for route in routes.by_truck:
        steps = [
            step
            for at in range(route.first + 1, route.first + route.count)
            for step in _plan_steps(state, routes, route, at)
        ]
        if steps:
            plans.append(TruckPlan(truck=world.vehicle_ids[route.truck], steps=tuple(steps)))
    return plans


def _plan_steps(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int
) -> list[scenarios.Step]:
    """A route's step as a plan's steps; none for a CARRY, or a drive that goes nowhere."""
    world = state.world
    step = routes.steps[at]
    times, before = routes.step_times[at], routes.step_times[at - 1]
    if step.step_type == StepType.DRIVE and times.drives > before.drives:
        passed = []
        if routes.roads.ways:
            passed = _hops(state, routes, route, times.way, before.place, step.place)[:-1]
        last = scenarios.Step(drive=world.place_ids[step.place], **_held(times.held_until_s))
        return [*(scenarios.Step(drive=world.place_ids[place]) for place in passed), last]
    if step.step_type == StepType.SERVE:
        return [scenarios.Step(serve=world.place_ids[step.place])]
    if step.step_type not in (StepType.LAUNCH, StepType.RECOVER):
        return []
    drone = world.vehicle_ids[routes.carried[times.drone].drone]
    if step.step_type == StepType.RECOVER:
        return [scenarios.Step(recover=drone)]
    stops = tuple(world.place_ids[visit] for visit in _sortie_stops(routes, at))
    return [scenarios.Step(launch=drone, stops=stops, **_held(times.hold_s))]


def _sortie_stops(routes: TruckRoutes, launch_at: int) -> list[int]:
    launch, times, orders = routes.steps[launch_at], routes.step_times[launch_at], list[int]()
    while (stop := routes.steps[launch_at + 1 + len(orders)]).step_type == StepType.CARRY:
        orders.append(stop.place)
    if not routes.by_order[launch.place].has_stations:
        return orders
    routes.stops[: len(orders)] = orders
    end = routes.step_times[times.partner].place
    count = find_stations(routes, launch.kind, times.place, end, len(orders))
    return list(map(int, routes.sortie_router.router.stops[:count]))


def _held(until_s: float) -> dict[str, Any]:
    return {"not_before_s": float(until_s)} if until_s > 0 else {}
