"""Gives a truck more steps after those that it has, as its policy does many times a day."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...scenarios import Step
from ..activities.takeover import takeover_room
from ..plans.load import TaskList
from ..state.day import Day, Task, TaskType
from ..state.order_pool import is_waiting, take


def list_no_steps(day: Day) -> None:
    """Leave every truck with no tasks."""
    trucks = np.arange(day.first_truck, len(day.vehicles))
    homes = day.world.vehicles["home"][trucks]
    day.tasks = Task.table(len(trucks), task_type=TaskType.FINISH, place=homes)
    day.rosters["first_task"][trucks] = np.arange(len(trucks))


def last_place(day: Day, truck: int) -> int:
    """Where the truck's tasks leave it."""
    tasks = day.tasks_of(truck)
    return int(tasks[-1].place if len(tasks) else day.world.vehicles[truck].home)


def _returns(day: Day, truck: int) -> Any:
    """The positions, among the truck's tasks, of its drives to the depot."""
    tasks, home = day.tasks_of(truck), day.world.vehicles[truck].home
    return np.flatnonzero((tasks["task_type"] == TaskType.DRIVE) & (tasks["place"] == home))


def last_cargo(day: Day, truck: int) -> set[int]:
    """The orders that its tasks load after its last return to the depot, served or not."""
    tasks = day.tasks_of(truck)[_returns(day, truck).max(initial=0) :]
    loads = tasks[tasks["task_type"] == TaskType.LOAD]
    return {at for load in loads for at in day.cargo[load.first_cargo : load.end_cargo].tolist()}


def append_steps(
    day: Day, truck: int, steps: Sequence[Step], ahead: Sequence[int], now_s: float
) -> list[int]:
    """Add steps that start now at the earliest. Gives the orders that they load.

    `ahead` are the orders that the truck will serve after these steps, before it is next home.
    """
    sorties = [step for step in steps if step.launch]
    day.make_room(sum(len(step.stops) + 1 for step in sorties), len(sorties))
    place, state, loaded = last_place(day, truck), day.vehicles[truck], len(day.cargo)
    tasks = TaskList(day, [], day.cargo.tolist())
    if state.is_between_trips and state.back_s < now_s:
        tasks.add(TaskType.WAIT, place, ready_s=now_s)  # The day's plan must show the pause.
    tasks.add_truck(truck, steps, place, last_cargo(day, truck), ahead)
    day.cargo = np.array(tasks.cargo, np.int64)
    _splice(day, truck, tasks)
    for order in tasks.cargo[loaded:]:
        if day.is_dispatched and is_waiting(day.pool, order):
            take(day.pool, order)
    return tasks.cargo[loaded:]


def _splice(day: Day, truck: int, added: TaskList) -> None:
    """Write the rows over the truck's FINISH. Its block doubles whenever it is too short."""
    own, first = day.tasks_of(truck), day.rosters[truck].first_task
    is_behind = day.rosters["first_task"] > first
    end = day.rosters["first_task"][is_behind].min(initial=len(day.tasks))
    room = takeover_room(day, own["trip"][own["task_type"] == TaskType.LAUNCH])
    if (needed := len(own) + len(added.rows) + room) > end - first:
        tasks: Any = day.tasks
        blanks: Any = Task.table(needed, task_type=TaskType.FINISH)
        day.tasks = np.insert(tasks, end, blanks)  # type: ignore[assignment]
        day.rosters["first_task"][is_behind] += needed
        day.vehicles["task"][is_behind] += needed
        day.make_room()
    day.tasks[first + len(own) : first + len(own) + len(added.rows)] = added.table()
