"""Between the trucks' rounds and a plan's steps."""

from collections.abc import Sequence

from .... import scenarios
from ....scenarios import TruckPlan
from ....sim.jit.records import NONE
from ..state import SearchState
from .editing import refresh
from .state import StepType, TruckRoutes

StepList = list[tuple[StepType, int, int]]


def set_steps(state: SearchState, routes: TruckRoutes, number: int, steps: StepList) -> bool:
    """Give a truck these steps, or none if they break a rule. Gives which."""
    route = routes.by_truck[number]
    home = (StepType.DRIVE, int(state.world.vehicles[route.truck].home), 0)
    drives = [step for step in steps if step[0] == StepType.DRIVE]
    whole = [home, *steps] if drives and drives[-1] == home else [home, *steps, home]
    for listed in (whole, [home, home]):
        routes.sorties["route"][routes.sorties["route"] == number] = NONE
        if len(listed) < routes.room:
            route.count = len(listed)
            routes.steps[route.first : route.first + route.count] = listed
            if refresh(state, routes, number):
                return listed is whole
    return False


def load_trucks(state: SearchState, routes: TruckRoutes, plans: Sequence[TruckPlan]) -> None:
    """Follow a plan that has been checked. Its sorties go without their stations."""
    world = state.world
    given = {world.vehicle_index[plan.truck]: plan.steps for plan in plans}
    routes.sorties["route"] = NONE
    for number, route in enumerate(routes.by_truck):
        steps: StepList = []
        away: dict[str, tuple[StepType, int, int]] = {}
        crew = routes.crew["drone"][route.first_crew : route.end_crew]
        for step in given.get(route.truck, ()):
            if place := step.drive or step.serve:
                steps.append(
                    (StepType.DRIVE if step.drive else StepType.SERVE, world.place_index[place], 0)
                )
            elif step.launch and world.vehicle_index[step.launch] in crew:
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
    routes.sorties["route"] = NONE
    routes.steps[:], routes.by_truck["count"] = source.best_steps, source.by_truck["best_count"]
    for number in range(len(routes.by_truck)):
        refresh(state, routes, number)


def truck_plans(state: SearchState, routes: TruckRoutes) -> list[TruckPlan]:
    world, plans = state.world, []
    for route in routes.by_truck:
        steps = [
            step
            for at in range(route.first + 1, route.first + route.count)
            if (step := _written(state, routes, at)) is not None
        ]
        if steps:
            plans.append(TruckPlan(truck=world.vehicle_ids[route.truck], steps=tuple(steps)))
    return plans


def _written(state: SearchState, routes: TruckRoutes, at: int) -> scenarios.Step | None:
    world, step, times = state.world, routes.steps[at], routes.step_times[at]
    if step.step_type == StepType.DRIVE and times.drives > routes.step_times[at - 1].drives:
        return scenarios.Step(drive=world.place_ids[step.place])
    if step.step_type == StepType.SERVE:
        return scenarios.Step(serve=world.place_ids[step.place])
    if step.step_type not in (StepType.LAUNCH, StepType.RECOVER):
        return None
    drone = world.vehicle_ids[routes.crew[times.drone].drone]
    if step.step_type == StepType.RECOVER:
        return scenarios.Step(recover=drone)
    stops: list[str] = []
    while (stop := routes.steps[at + 1 + len(stops)]).step_type == StepType.CARRY:
        stops.append(world.place_ids[stop.place])
    held = {"not_before_s": float(times.hold_s)} if times.hold_s > 0 else {}
    return scenarios.Step(launch=drone, stops=tuple(stops), **held)
