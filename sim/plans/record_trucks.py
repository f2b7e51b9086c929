"""The tasks that the trucks were given, as a plan's steps."""

from ...scenarios import Step, TruckPlan
from ..jit.records import NONE, Table
from ..state.day import Day, Task, TaskType


def truck_plans_of(day: Day) -> tuple[TruckPlan, ...]:
    trucks = range(day.first_truck, len(day.vehicles))
    plans = [TruckPlan(truck=day.world.vehicle_ids[at], steps=_steps_of(day, at)) for at in trucks]
    return tuple(plan for plan in plans if plan.steps)


def _steps_of(day: Day, truck: int) -> tuple[Step, ...]:
    """A wait holds the next drive or launch. An order that was sent twice is listed last only."""
    world, tasks = day.world, day.tasks_of(truck)
    ids, home = world.place_ids, world.vehicles[truck].home
    last_serves = {t.visit: at for at, t in enumerate(tasks) if t.task_type == TaskType.SERVE}
    steps, held_s = list[Step](), 0.0
    for at, task in enumerate(tasks):
        if task.task_type == TaskType.WAIT:
            held_s = max(held_s, float(task.ready_s))
        elif task.task_type == TaskType.LOAD and not _is_implied(tasks, at):
            if names := tuple(ids[order] for order in day.cargo[task.first_cargo : task.end_cargo]):
                steps.append(Step(drive=ids[home], not_before_s=held_s, load=names))
                held_s = 0.0
        elif task.task_type == TaskType.DRIVE:
            steps.append(Step(drive=ids[task.place], not_before_s=held_s))
            held_s = 0.0
        elif task.task_type == TaskType.SERVE:
            is_own = day.outcomes[world.visits[task.visit].order].vehicle == truck
            if is_own and last_serves[task.visit] == at:
                steps.append(Step(serve=ids[task.visit]))
        elif task.task_type == TaskType.LAUNCH and (stops := _stops_of(day, task)):
            drone, start_s = world.vehicle_ids[task.drone], max(held_s, float(task.ready_s))
            steps.append(Step(launch=drone, stops=stops, not_before_s=start_s))
            held_s = 0.0
        elif task.task_type == TaskType.RECOVER and _stops_of(day, task):
            steps.append(Step(recover=world.vehicle_ids[task.drone]))
    if len(tasks) and tasks[-1].place != home:  # On a running day, a policy has yet to say.
        steps.append(Step(drive=ids[home]))
    return tuple(steps)


def _is_implied(tasks: Table[Task], load: int) -> bool:
    """Whether this loading is where a plan would have it anyway: at the start, or on arrival."""
    return load == 0 or tasks[load - 1].task_type == TaskType.DRIVE


def _stops_of(day: Day, task: Task) -> tuple[str, ...]:
    trip = day.trips[task.trip]
    return tuple(
        day.world.place_ids[stop.visit]
        for stop in day.stops[trip.first_stop : trip.last_stop]
        if stop.order == NONE or day.outcomes[stop.order].trip == task.trip
    )
