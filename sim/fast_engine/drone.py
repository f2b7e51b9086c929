"""A drone's day as a state machine. `simpy_engine/drone.py` tells the same story in order."""

import math

from ..activities.flight import Arrival, arrive, fly, has_fault, serve
from ..activities.hours import await_hours, gives_way
from ..activities.pickup import needs_bay, pick_up
from ..activities.pilots import assign_pilot, await_pilot, join_pilot_queue
from ..activities.queue import leave_queue
from ..activities.service import await_window
from ..activities.trip_end import end_trip, is_operational, repair
from ..activities.turnaround import begin_trip, hold, load, moves, recharge, starts_in_bay
from ..dispatch.ask_policy import has_trip, may_work, prepare_to_ask
from ..dispatch.idle import go_idle, next_to_wake, wake_up
from ..dispatch.trucks import next_truck_to_wake
from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE
from ..state.resources import ResourceKind
from .state import Actor, Engine, Phase, release, request, schedule


@kernel
def wake_trucks(engine: Engine) -> None:
    truck = next_truck_to_wake(engine.day)
    while truck != NONE:
        schedule(engine, truck, engine.now_s)
        truck = next_truck_to_wake(engine.day)


@kernel
def wake_next(engine: Engine, after: int) -> None:
    if engine.day.dispatches_trucks:
        wake_trucks(engine)
    idle_drone = next_to_wake(engine.day, after)
    if idle_drone != NONE:
        wake_up(engine.day, idle_drone)
        schedule(engine, idle_drone, engine.now_s)


@kernel
def _queue_for_pad(engine: Engine, drone: int, then: Phase) -> float:
    actor = engine.actors[drone]
    actor.phase, actor.then = Phase.RECHARGE, then
    return request(engine, drone, ResourceKind.PAD)


@kernel
def _assign_pilots(engine: Engine) -> None:
    drone = assign_pilot(engine.day, engine.now_s)
    while drone != NONE:
        schedule(engine, drone, engine.now_s)
        drone = assign_pilot(engine.day, engine.now_s)


@kernel
def _get_pilot(engine: Engine, drone: int, actor: Actor) -> float:
    day, now_s = engine.day, engine.now_s
    if actor.phase == Phase.AWAIT_PILOT or join_pilot_queue(day, drone, now_s):
        actor.phase = Phase.AWAIT_PILOT
        _assign_pilots(engine)
        again_s = await_pilot(day, drone, now_s)
        if again_s > now_s:
            return again_s
    if is_operational(day, drone):
        actor.phase = Phase.FLY
        return now_s
    actor.phase = Phase.NEXT
    wake_next(engine, NONE)
    return math.inf


@kernel
def leave_bay_until_open(engine: Engine, vehicle: int, again: Phase) -> float:
    release(engine, vehicle)
    engine.actors[vehicle].phase = again
    return await_hours(engine.day, vehicle, engine.now_s)


@inline_kernel
def _between_trips(engine: Engine, drone: int, actor: Actor) -> float:
    day = engine.day
    if actor.phase == Phase.ANSWERED:
        wake_next(engine, drone)
        if not has_trip(day, drone):
            actor.phase = Phase.ASK
            return go_idle(day, drone)
    if has_trip(day, drone):
        if begin_trip(day, drone):
            return _queue_for_pad(engine, drone, Phase.HOLD)
        actor.phase = Phase.HOLD
        return engine.now_s
    if may_work(day, drone):
        actor.phase = Phase.ANSWERED
        if not prepare_to_ask(day, drone, engine.now_s):
            return engine.now_s
        engine.asking = drone
    return math.inf


@kernel
def _finish(engine: Engine, drone: int, actor: Actor) -> float:
    day, truck = engine.day, engine.day.world.vehicles[drone].carrier
    has_work_for_others = end_trip(day, drone, engine.now_s)
    if day.first_for_pilot != NONE:
        _assign_pilots(engine)
    actor.phase = Phase.NEXT
    if actor.is_awaited:
        actor.is_awaited = False
        schedule(engine, truck, engine.now_s)
    if has_work_for_others:
        wake_next(engine, NONE)
    return engine.now_s if is_operational(day, drone) and truck == NONE else math.inf


@inline_kernel
def _land(engine: Engine, drone: int, actor: Actor) -> float:
    if has_fault(engine.day, drone):
        mended_s = repair(engine.day, drone, engine.now_s)
        if engine.day.is_rescuing:
            wake_next(engine, NONE)
        return mended_s
    arrival = arrive(engine.day, drone)
    if arrival == Arrival.ORDER:
        actor.phase = Phase.SERVE
        return await_window(engine.day, drone, engine.now_s)
    if arrival == Arrival.PICKUP:
        actor.phase = Phase.QUEUE_FOR_PICKUP
        return await_window(engine.day, drone, engine.now_s)
    if arrival == Arrival.END:
        return _finish(engine, drone, actor)
    if arrival == Arrival.CHARGER:
        return _queue_for_pad(engine, drone, Phase.FLY)
    actor.phase = Phase.FLY
    return engine.now_s


@inline_kernel
def step_drone(engine: Engine, drone: int) -> float:
    """Do the drone's next thing. Gives the time of the one after; infinite if it must be woken."""
    day, actor, now_s = engine.day, engine.actors[drone], engine.now_s
    phase = actor.phase
    if phase == Phase.FLY:
        actor.phase = Phase.ARRIVE
        return fly(day, drone, now_s)
    if phase == Phase.ARRIVE:
        return _land(engine, drone, actor)
    if phase == Phase.SERVE:
        actor.phase = Phase.FLY
        return serve(day, drone, now_s)
    if phase == Phase.RECHARGE:
        leave_queue(day, drone, now_s)
        actor.phase = Phase.RECHARGED
        return recharge(day, drone, now_s)
    if phase == Phase.RECHARGED or phase == Phase.LOADED:
        release(engine, drone)
        actor.phase = actor.then
        return now_s
    if phase == Phase.HOLD:
        actor.phase = Phase.QUEUE_FOR_BAY if moves(day, drone) else Phase.NEXT
        return hold(day, drone, now_s)
    if phase == Phase.QUEUE_FOR_BAY:
        actor.then = Phase.QUEUE_FOR_PILOT if day.world.vehicles[drone].needs_pilot else Phase.FLY
        if not starts_in_bay(day, drone):
            actor.phase = actor.then
            return load(day, drone, now_s)
        actor.phase = Phase.LOAD
        return request(engine, drone, ResourceKind.BAY)
    if phase == Phase.LOAD:
        leave_queue(day, drone, now_s)
        if gives_way(day, drone, now_s):
            return leave_bay_until_open(engine, drone, Phase.QUEUE_FOR_BAY)
        actor.phase = Phase.LOADED
        return load(day, drone, now_s)
    if phase == Phase.QUEUE_FOR_PICKUP:
        if not needs_bay(day, drone):
            actor.phase = Phase.FLY
            return pick_up(day, drone, now_s)
        actor.phase = Phase.PICK_UP
        return request(engine, drone, ResourceKind.BAY)
    if phase == Phase.PICK_UP:
        leave_queue(day, drone, now_s)
        if gives_way(day, drone, now_s):
            return leave_bay_until_open(engine, drone, Phase.QUEUE_FOR_PICKUP)
        actor.phase, actor.then = Phase.LOADED, Phase.FLY
        return pick_up(day, drone, now_s)
    if phase == Phase.QUEUE_FOR_PILOT or phase == Phase.AWAIT_PILOT:
        return _get_pilot(engine, drone, actor)
    return _between_trips(engine, drone, actor)
