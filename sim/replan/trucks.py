"""Takes back a truck's later steps, and gives it others.

A drone in the air is flying to a set place, so the steps up to its recovery stay.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...scenarios import Step
from ..fast_engine.state import Engine, Phase, schedule
from ..jit.records import Table
from ..plans.load import TaskList
from ..state.day import Day, Failure, OrderStatus, Task, TaskType
from .drones import end_roster, free_order, taken_back


@dataclass(frozen=True)
class Halt:
    """Where a truck will be once its fixed steps are done."""

    place: int
    aboard: frozenset[int]  # the orders loaded since it was last home, served or not
    steps: tuple[Step, ...]  # those taken back


def take_back_steps(day: Day, truck: int) -> Halt:
    world, state, first = day.world, day.vehicles[truck], day.rosters[truck].first_task
    place, aboard, away, at = world.vehicles[truck].home, set[int](), set[int](), first
    last_sorties = {drone: day.vehicles[drone].trip for drone in _crew(day, truck)}
    while (task := day.tasks[at]).task_type != TaskType.FINISH and (at <= state.task or away):
        place, at = task.place, at + 1
        aboard.update(day.cargo[task.first_cargo : task.end_cargo].tolist())
        if task.task_type == TaskType.DRIVE and place == world.vehicles[truck].home:
            aboard.clear()
        elif task.task_type == TaskType.LAUNCH:
            away.add(task.drone)
            last_sorties[task.drone] = task.trip
        elif task.task_type == TaskType.RECOVER:
            away.remove(task.drone)
    steps = [
        step
        for task in day.tasks[
            at : at + int(np.argmax(day.tasks["task_type"][at:] == TaskType.FINISH))
        ]
        if (step := _taken_back(day, task, last_sorties)) is not None
    ]
    for drone, sortie in last_sorties.items():
        end_roster(day, drone, sortie)
    day.tasks[at].task_type = TaskType.FINISH
    return Halt(int(place), frozenset(aboard), tuple(steps))


def give_steps(
    engine: Engine, truck: int, halt: Halt, steps: Sequence[Step], now_s: float, from_s: float
) -> None:
    """The steps follow the fixed ones, and start no earlier than `from_s`."""
    day, state, roster = engine.day, engine.day.vehicles[truck], engine.day.rosters[truck]
    if not steps:
        return
    sorties = [step for step in steps if step.launch]
    day.make_room(sum(len(step.stops) + 1 for step in sorties), len(sorties))
    fixed, done = day.tasks_of(truck), state.task - roster.first_task
    tasks = TaskList(day, _rows(day.tasks) + _rows(fixed), day.cargo.tolist())
    first = len(day.tasks)
    tasks.add(TaskType.WAIT, halt.place, ready_s=from_s)
    tasks.add_truck(truck, steps, halt.place, halt.aboard)
    tasks.store()
    day.make_room()
    roster.first_task, state.task = first, first + min(done, len(fixed) - 1)
    if done == len(fixed):
        engine.actors[truck].phase = Phase.NEXT
        schedule(engine, truck, now_s)


def _rows(tasks: Table[Task]) -> list[dict[str, object]]:
    return [{name: getattr(task, name) for name in Task.__annotations__} for task in tasks]


def _crew(day: Day, truck: int) -> list[int]:
    """Its drones whose sorties still count: those not lost, or all if the driver takes over."""
    rides = day.world.vehicles["carrier"] == truck
    counts = day.has_takeovers | (day.vehicles["failure"] == Failure.NONE)
    return np.flatnonzero(rides & counts).tolist()


def _taken_back(day: Day, task: Task, crew: dict[int, int]) -> Step | None:
    world = day.world
    if task.task_type == TaskType.DRIVE:
        return Step(drive=world.place_ids[task.place], not_before_s=float(task.ready_s))
    if task.task_type == TaskType.SERVE:
        order = world.visits[task.visit].order
        if day.outcomes[order].status != OrderStatus.ASSIGNED:
            return None
        free_order(day, order)
        return Step(serve=world.place_ids[task.visit])
    if task.task_type not in (TaskType.LAUNCH, TaskType.RECOVER) or task.drone not in crew:
        return None
    if task.task_type == TaskType.RECOVER:
        return Step(recover=world.vehicle_ids[task.drone])
    stops = taken_back(day, task.trip).stops
    return Step(launch=world.vehicle_ids[task.drone], stops=stops, not_before_s=float(task.ready_s))
