"""A truck's day as a state machine. `simpy_engine/truck.py` tells the same story in order."""

import math

from ..activities.hours import gives_way
from ..activities.queue import leave_queue
from ..activities.service import await_window
from ..activities.truck import (
    await_battery,
    await_next_task,
    awaited_drone,
    drive,
    hold_truck,
    launch,
    launched_drone,
    load_truck,
    next_task,
    recover,
    serve_by_truck,
)
from ..dispatch.trucks import has_added_orders, has_task, park, prepare_truck_to_ask
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import TaskType
from ..state.resources import ResourceKind
from .drone import leave_bay_until_open, wake_next, wake_trucks
from .state import Actor, Engine, Phase, release, request, schedule


@kernel
def _begin_task(engine: Engine, truck: int, actor: Actor) -> float:
    day, now_s = engine.day, engine.now_s
    open_s = await_next_task(day, truck, now_s)
    if open_s > now_s:
        actor.phase = Phase.BEGIN_TASK
        return open_s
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
        actor.phase = Phase.AWAIT_BATTERY if task_type == TaskType.LAUNCH else Phase.QUEUE_FOR_BAY
    return hold_truck(day, truck, now_s)


@kernel
def _follow_answer(engine: Engine, truck: int, actor: Actor) -> float:
    if has_added_orders(engine.day, truck):
        wake_next(engine, NONE)
    wake_trucks(engine)
    if has_task(engine.day, truck):
        return _begin_task(engine, truck, actor)
    return park(engine.day, truck)


@kernel
def step_truck(engine: Engine, truck: int) -> float:
    """Do the driver's next thing. Gives the time of the one after; infinite if it must wait."""
    day, actor, now_s = engine.day, engine.actors[truck], engine.now_s
    phase, actor.phase = actor.phase, Phase.NEXT
    if phase == Phase.SERVE:
        return serve_by_truck(day, truck, now_s)
    if phase == Phase.RECOVER:
        return recover(day, truck, now_s)
    if phase == Phase.AWAIT_BATTERY:
        actor.phase = Phase.LAUNCH
        return await_battery(day, truck, now_s)
    if phase == Phase.LAUNCH:
        actor.phase = Phase.LAUNCHED
        return launch(day, truck, now_s)
    if phase == Phase.QUEUE_FOR_BAY:
        actor.phase = Phase.LOAD
        return request(engine, truck, ResourceKind.BAY)
    if phase == Phase.LOAD:
        leave_queue(day, truck, now_s)
        if gives_way(day, truck, now_s):
            return leave_bay_until_open(engine, truck, Phase.QUEUE_FOR_BAY)
        actor.phase = Phase.LOADED
        return load_truck(day, truck, now_s)
    if phase == Phase.BEGIN_TASK:
        return _begin_task(engine, truck, actor)
    if phase == Phase.ANSWERED:
        return _follow_answer(engine, truck, actor)
    if phase == Phase.LOADED:
        release(engine, truck)
    elif phase == Phase.LAUNCHED:
        drone = launched_drone(day, truck)
        if drone != NONE:
            engine.actors[drone].phase = Phase.FLY
            schedule(engine, drone, now_s)
    if day.dispatches_trucks:
        prepare_truck_to_ask(day, truck, now_s)
        actor.phase, engine.asking = Phase.ANSWERED, truck
        return math.inf
    return _begin_task(engine, truck, actor)
