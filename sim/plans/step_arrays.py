"""The trucks' steps as arrays, which compiled code screens and lists.

This is the quick way for whole days with no written loadings. `TaskList` takes any steps.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ...scenarios import TruckPlan
from ..activities.takeover import MOST_TASKS
from ..jit.kernel import kernel
from ..jit.records import NONE, Ints, Row, Table, ints
from ..state.day import Day, OrderStatus, Task, TaskType
from ..state.world import World
from .trips import add_flight

_DRIVE, _SERVE, _LAUNCH, _RECOVER = (
    TaskType[name].value for name in ("DRIVE", "SERVE", "LAUNCH", "RECOVER")
)


class PlannedStep(Row):
    task_type: TaskType
    subject: int  # a place or a drone
    first_stop: int
    end_stop: int
    not_before_s: float


_WORDS = len(PlannedStep.__annotations__)


class StepArrays(NamedTuple):
    steps: Table[PlannedStep]
    stops: Ints  # of the sorties
    ends: Ints  # by truck, in fleet order: where its steps end


def step_arrays(world: World, entries: Sequence[TruckPlan]) -> StepArrays | None:
    """None if a name is unknown, a truck is there twice, or a step has a `load`."""
    places, vehicles = world.place_index, world.vehicle_index
    by_truck = {entry.truck: entry.steps for entry in entries}
    if len(by_truck) < len(entries):
        return None
    # The rows lie end to end in one list of whole numbers, which NumPy converts far more quickly.
    words, stops, ends, holds = list[int](), list[int](), [], {}
    try:
        for truck in np.flatnonzero(world.vehicles["is_truck"]).tolist():
            for step in by_truck.pop(world.vehicle_ids[truck], ()):
                fields = step.__dict__  # A model's attributes are slower to read.
                if name := fields["serve"]:
                    words += _SERVE, places[name], 0, 0, 0
                    continue
                if name := fields["recover"]:
                    words += _RECOVER, vehicles[name], 0, 0, 0
                    continue
                if fields["not_before_s"]:
                    holds[len(words) // _WORDS] = fields["not_before_s"]
                if name := fields["launch"]:
                    first = len(stops)
                    stops += map(places.__getitem__, fields["stops"])
                    words += _LAUNCH, vehicles[name], first, len(stops), 0
                elif (name := fields["drive"]) and not fields["load"]:
                    words += _DRIVE, places[name], 0, 0, 0
                else:
                    return None
            ends.append(len(words) // _WORDS)
    except KeyError:
        return None
    if by_truck:
        return None
    steps = cast(
        Table[PlannedStep], np.fromiter(words, np.int64, len(words)).view(PlannedStep.dtype)
    )
    if holds:
        steps["not_before_s"][list(holds)] = list(holds.values())
    return StepArrays(steps, np.array(stops, np.int64), np.array(ends, np.int64))


def list_step_arrays(day: Day, arrays: StepArrays) -> None:
    """Give the drivers steps that can be followed, in place of any that they had."""
    steps, stops, ends = arrays
    sorties = int(np.count_nonzero(steps["task_type"] == _LAUNCH))
    day.make_room(len(stops) + sorties, sorties)
    # A step may add a wait and a loading to its own task, and a sortie's stop may be taken over.
    tasks = Task.table(3 * len(steps) + 2 * len(ends) + MOST_TASKS * len(stops))
    cargo, drives = ints(len(steps) + len(stops)), ints(len(day.world.places))
    count, loaded = _list_steps(day, steps, stops, ends, tasks, cargo, drives)
    day.tasks, day.cargo = tasks[:count], cargo[:loaded]
    as_bytes = np.asarray(day.tasks).view(np.uint8)  # Rows are copied field by field.
    day.planned_tasks = cast(Table[Task], as_bytes.copy().view(Task.dtype))


@kernel
def _add(tasks: Table[Task], count: int, task_type: int, place: int, ready_s: float) -> int:
    task = tasks[count]
    task.task_type, task.place, task.ready_s = task_type, place, ready_s  # type: ignore[assignment]
    return count + 1


@kernel
def _load_round(
    world: World, steps: Table[PlannedStep], stops: Ints, home: int, cargo: Ints, loaded: int
) -> tuple[int, float]:
    """Add to the cargo all that leaves the truck until it is next home.

    Gives the cargo's new length, and when the last of those orders is ready.
    """
    first, is_away = loaded, False
    for step in steps:
        if step.task_type == _DRIVE:
            if is_away and step.subject == home:
                break
            is_away = step.subject != home
        elif step.task_type == _SERVE:
            cargo[loaded] = world.visits[step.subject].order
            loaded += 1
        for stop in stops[step.first_stop : step.end_stop]:
            if world.visits[stop].order != NONE:
                cargo[loaded] = world.visits[stop].order
                loaded += 1
    ready_s = 0.0
    for order in cargo[first:loaded]:
        ready_s = max(ready_s, world.orders[order].ready_s)
    return loaded, ready_s


@kernel
def _rendezvous(steps: Table[PlannedStep], place: int) -> int:
    """Where the drone that the first of these steps launches is recovered."""
    for step in steps:
        if step.task_type == _RECOVER and step.subject == steps[0].subject:
            break
        if step.task_type == _DRIVE:
            place = step.subject
    return place


@kernel
def _list_steps(
    day: Day,
    steps: Table[PlannedStep],
    stops: Ints,
    ends: Ints,
    tasks: Table[Task],
    cargo: Ints,
    drives: Ints,
) -> tuple[int, int]:
    """Gives the number of tasks, and the length of the cargo. `drives` is zeros, by place."""
    world, count, loaded, first = day.world, 0, 0, 0
    for number in range(len(ends)):
        truck, own = day.first_truck + number, steps[first : ends[number]]
        first, home = ends[number], world.vehicles[truck].home
        day.rosters[truck].first_task = count
        place, begins_round, flown = home, True, 0
        for at in range(len(own)):
            step = own[at]
            if begins_round:
                end, ready_s = _load_round(world, own[at:], stops, home, cargo, loaded)
                if end > loaded:
                    tasks[count].first_cargo, tasks[count].end_cargo = loaded, end
                    count = _add(tasks, count, TaskType.LOAD.value, home, ready_s)
                loaded, begins_round = end, False
            if step.task_type == _DRIVE:
                if step.not_before_s != 0:
                    count = _add(tasks, count, TaskType.WAIT.value, place, step.not_before_s)
                if step.subject == place:
                    continue
                place, begins_round = step.subject, step.subject == home
                tasks[count].earlier_drives = drives[place]
                drives[place] += 1
            elif step.task_type == _SERVE:
                outcome = day.outcomes[world.visits[step.subject].order]
                outcome.status, outcome.vehicle, outcome.trip = OrderStatus.ASSIGNED, truck, NONE
                tasks[count].visit = step.subject
            else:
                if step.task_type == _LAUNCH:
                    visits = stops[step.first_stop : step.end_stop]
                    add_flight(day, step.subject, visits, place, _rendezvous(own[at:], place))
                    flown += len(visits)
                tasks[count].drone = step.subject
                tasks[count].trip = day.rosters[step.subject].last_trip
            count = _add(tasks, count, int(step.task_type), place, step.not_before_s)
        for _ in range(1 + MOST_TASKS * flown):
            count = _add(tasks, count, TaskType.FINISH.value, place, 0.0)
        for step in own:
            if step.task_type == _DRIVE:
                drives[step.subject] = 0
    return count, loaded
