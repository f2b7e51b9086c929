"""Between the trucks' rounds and a plan's steps."""

from collections.abc import Sequence

from .... import scenarios
from ....scenarios import TruckPlan
from ....sim.jit.records import NONE
from ..state import Core
from .editing import refresh
from .state import Act, Rounds

Listed = list[tuple[Act, int, int]]


def set_steps(core: Core, rounds: Rounds, number: int, steps: Listed) -> bool:
    """Give a truck these steps, or none if they break a rule. Gives which."""
    route = rounds.routes[number]
    home = (Act.DRIVE, int(core.world.vehicles[route.truck].home), 0)
    drives = [step for step in steps if step[0] == Act.DRIVE]
    whole = [home, *steps] if drives and drives[-1] == home else [home, *steps, home]
    for listed in (whole, [home, home]):
        rounds.sorties["route"][rounds.sorties["route"] == number] = NONE
        if len(listed) < rounds.room:
            route.count = len(listed)
            rounds.steps[route.first : route.first + route.count] = listed
            if refresh(core, rounds, number):
                return listed is whole
    return False


def load_trucks(core: Core, rounds: Rounds, plans: Sequence[TruckPlan]) -> None:
    """Follow a plan that has been checked. Its sorties go without their stations."""
    world = core.world
    given = {world.vehicle_index[plan.truck]: plan.steps for plan in plans}
    rounds.sorties["route"] = NONE
    for number, route in enumerate(rounds.routes):
        steps: Listed = []
        away: dict[str, tuple[Act, int, int]] = {}
        crew = rounds.crew["drone"][route.first_crew : route.end_crew]
        for step in given.get(route.truck, ()):
            if place := step.drive or step.serve:
                steps.append((Act.DRIVE if step.drive else Act.SERVE, world.place_index[place], 0))
            elif step.launch and world.vehicle_index[step.launch] in crew:
                kind = int(world.vehicles[world.vehicle_index[step.launch]].kind)
                places = [world.place_index[stop] for stop in step.stops]
                if orders := [place for place in places if place < len(world.orders)]:
                    steps += [(Act.LAUNCH, orders[0], kind)]
                    steps += [(Act.CARRY, order, kind) for order in orders]
                    away[step.launch] = (Act.RECOVER, orders[0], kind)
            elif step.recover in away:
                steps.append(away.pop(step.recover))
        set_steps(core, rounds, number, steps)


def recall_rounds(core: Core, rounds: Rounds, source: Rounds) -> None:
    rounds.sorties["route"] = NONE
    rounds.steps[:], rounds.routes["count"] = source.best_steps, source.routes["best_count"]
    for number in range(len(rounds.routes)):
        refresh(core, rounds, number)


def truck_plans(core: Core, rounds: Rounds) -> list[TruckPlan]:
    world, plans = core.world, []
    for route in rounds.routes:
        steps = [
            step
            for at in range(route.first + 1, route.first + route.count)
            if (step := _written(core, rounds, at)) is not None
        ]
        if steps:
            plans.append(TruckPlan(truck=world.vehicle_ids[route.truck], steps=tuple(steps)))
    return plans


def _written(core: Core, rounds: Rounds, at: int) -> scenarios.Step | None:
    world, step, mark = core.world, rounds.steps[at], rounds.marks[at]
    if step.act == Act.DRIVE and mark.drives > rounds.marks[at - 1].drives:
        return scenarios.Step(drive=world.place_ids[step.place])
    if step.act == Act.SERVE:
        return scenarios.Step(serve=world.place_ids[step.place])
    if step.act not in (Act.LAUNCH, Act.RECOVER):
        return None
    drone = world.vehicle_ids[rounds.crew[mark.drone].drone]
    if step.act == Act.RECOVER:
        return scenarios.Step(recover=drone)
    stops: list[str] = []
    while (stop := rounds.steps[at + 1 + len(stops)]).act == Act.CARRY:
        stops.append(world.place_ids[stop.place])
    held = {"not_before_s": float(mark.hold_s)} if mark.hold_s > 0 else {}
    return scenarios.Step(launch=drone, stops=tuple(stops), **held)
