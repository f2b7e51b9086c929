"""Converts the trucks' routes from and to a plan's steps, and restores the best routes."""

from collections.abc import Sequence

from .... import scenarios
from ....scenarios import TruckPlan
from ....sim.jit.records import NONE
from ..state import SearchState
from .editing import refresh
from .state import StepType, TruckRoutes

StepList = list[tuple[StepType, int, int]]  # the fields of `RouteStep`s


def set_steps(state: SearchState, routes: TruckRoutes, number: int, steps: StepList) -> bool:
    """Make these steps route `number`, with the drives to the depot at both ends.

    If they are infeasible or too many, the route is left empty. Return whether they were taken.
    """
    route = routes.by_truck[number]
    home = (StepType.DRIVE, int(state.world.vehicles[route.truck].home), 0)
    drives = [step for step in steps if step[0] == StepType.DRIVE]
    whole = [home, *steps] if drives and drives[-1] == home else [home, *steps, home]
    for listed in (whole, [home, home]):
        routes.by_order["route"][routes.by_order["route"] == number] = NONE
        if len(listed) < routes.room:
            route.count = len(listed)
            routes.steps[route.first : route.first + route.count] = listed
            if refresh(state, routes, number):
                return listed is whole
    return False


def load_trucks(state: SearchState, routes: TruckRoutes, plans: Sequence[TruckPlan]) -> None:
    """Set the routes to those of a validated plan. Its sorties lose their stations."""
    world = state.world
    given = {world.vehicle_index[plan.truck]: plan.steps for plan in plans}
    routes.by_order["route"] = NONE
    for number, route in enumerate(routes.by_truck):
        steps: StepList = []
        away: dict[str, tuple[StepType, int, int]] = {}
        carried = routes.carried["drone"][route.first_carried : route.end_carried]
        for step in given.get(route.truck, ()):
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
        set_steps(state, routes, number, steps)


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
            if (step := _plan_step(state, routes, at)) is not None
        ]
        if steps:
            plans.append(TruckPlan(truck=world.vehicle_ids[route.truck], steps=tuple(steps)))
    return plans


def _plan_step(state: SearchState, routes: TruckRoutes, at: int) -> scenarios.Step | None:
    """A route's step as a plan's step; None for a CARRY, or a drive that goes nowhere."""
    world = state.world
    step = routes.steps[at]
    times = routes.step_times[at]
    if step.step_type == StepType.DRIVE and times.drives > routes.step_times[at - 1].drives:
        return scenarios.Step(drive=world.place_ids[step.place])
    if step.step_type == StepType.SERVE:
        return scenarios.Step(serve=world.place_ids[step.place])
    if step.step_type not in (StepType.LAUNCH, StepType.RECOVER):
        return None
    drone = world.vehicle_ids[routes.carried[times.drone].drone]
    if step.step_type == StepType.RECOVER:
        return scenarios.Step(recover=drone)
    stops: list[str] = []
    while (stop := routes.steps[at + 1 + len(stops)]).step_type == StepType.CARRY:
        stops.append(world.place_ids[stop.place])
    held = {"not_before_s": float(times.hold_s)} if times.hold_s > 0 else {}
    return scenarios.Step(launch=drone, stops=tuple(stops), **held)
