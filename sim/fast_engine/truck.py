"""A truck's day as a state machine. `simpy_engine/truck.py` tells the same story in order."""

import math

from ..activities.queue import leave_queue
from ..activities.service import await_window
from ..activities.truck import (
    awaited_drone,
    drive,
    hold_truck,
    launch,
    load_truck,
    next_task,
    recover,
    serve_by_truck,
    task_of,
)
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import TaskType
from ..state.resources import ResourceKind
from .state import Actor, Engine, Phase, release, request, schedule


@kernel
def _begin_task(engine: Engine, truck: int, actor: Actor) -> float:
    day, now_s = engine.day, engine.now_s
    task_type = next_task(day, truck, now_s)
    if task_type == TaskType.DRIVE:
        return drive(day, truck, now_s)
    if task_type == TaskType.SERVE:
        actor.phase = Phase.SERVE
        return await_window(day, truck, now_s)
    if task_type == TaskType.RECOVER:
        actor.phase, drone = Phase.RECOVER, awaited_drone(day, truck)
        if drone == NONE:
            return now_s
        engine.actors[drone].is_awaited = True
        return math.inf
    if task_type == TaskType.FINISH:
        return math.inf
    if task_type != TaskType.WAIT:
        actor.phase = Phase.LAUNCH if task_type == TaskType.LAUNCH else Phase.QUEUE_FOR_BAY
    return hold_truck(day, truck, now_s)


@kernel
def step_truck(engine: Engine, truck: int) -> float:
    """Do the driver's next thing. Gives the time of the one after; infinite if it must wait."""
    day, actor, now_s = engine.day, engine.actors[truck], engine.now_s
    phase, actor.phase = actor.phase, Phase.NEXT
    if phase == Phase.SERVE:
        return serve_by_truck(day, truck, now_s)
    if phase == Phase.RECOVER:
        return recover(day, truck, now_s)
    if phase == Phase.LAUNCH:
        actor.phase = Phase.LAUNCHED
        return launch(day, truck, now_s)
    if phase == Phase.QUEUE_FOR_BAY:
        actor.phase = Phase.LOAD
        return request(engine, truck, ResourceKind.BAY)
    if phase == Phase.LOAD:
        leave_queue(day, truck, now_s)
        actor.phase = Phase.LOADED
        return load_truck(day, truck, now_s)
    if phase == Phase.LOADED:
        release(engine, truck)
    elif phase == Phase.LAUNCHED:
        drone = task_of(day, truck).drone
        engine.actors[drone].phase = Phase.FLY
        schedule(engine, drone, now_s)
    return _begin_task(engine, truck, actor)
