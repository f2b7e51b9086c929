"""The compiled engine's own state: a calendar of turns, and a queue for each resource."""

import math
from enum import IntEnum
from typing import Any

from numpy import uint64 as unsigned

from ..activities.queue import join_queue
from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE, Floats, Ints, Row, Table, floats, ints
from ..jit.struct import Bundle
from ..state.day import Day
from ..state.resources import ResourceKind
from .trucks_entry import address_of_step_truck


class Phase(IntEnum):
    """What a vehicle does at its next turn."""

    NEXT = 0  # trip or step
    ASK = 1
    ANSWERED = 2
    RECHARGE = 3
    RECHARGED = 4
    HOLD = 5
    QUEUE_FOR_BAY = 6
    LOAD = 7
    LOADED = 8
    FLY = 9
    ARRIVE = 10
    SERVE = 11
    LAUNCH = 12
    LAUNCHED = 13
    RECOVER = 14
    AWAIT_BATTERY = 15
    QUEUE_FOR_PICKUP = 16
    PICK_UP = 17
    QUEUE_FOR_PILOT = 18
    AWAIT_PILOT = 19
    BEGIN_TASK = 20


class Actor(Row):
    """A vehicle's state machine."""

    phase: Phase
    then: Phase  # after a recharge or a loading
    behind: int  # the next vehicle in its queue
    is_awaited: bool  # by its truck


class Queue(Row):
    """The free servers of a resource, and a linked list of the vehicles that wait for one."""

    free: int
    length: int
    head: int
    tail: int


class Engine(Bundle):
    day: Day
    now_s: float
    asking: int  # the vehicle that waits for a decision, or NONE
    stops_at_incidents: bool  # `advance` returns whenever a trip goes wrong
    actors: Table[Actor]
    queues: Table[Queue]  # by resource
    # A knockout tournament between the vehicles' next turns. Node 1 holds the winner.
    turn_s: Floats
    winner: Ints
    truck_address: int  # for `step_truck_at`

    def __setstate__(self, fields: dict[str, Any]) -> None:
        super().__setstate__(fields)
        has_trucks = self.day.first_truck < len(self.actors)
        self.truck_address = address_of_step_truck(self) if has_trucks else 0


def new_engine(day: Day) -> Engine:
    fleet = len(day.vehicles)
    width = 1 << max(fleet - 1, 0).bit_length()
    return Engine(
        day=day,
        actors=Actor.table(fleet),
        queues=Queue.table(len(day.world.resources)),
        turn_s=floats(2 * width),
        winner=ints(2 * width),
    )


@kernel
def schedule(engine: Engine, vehicle: int, time_s: float) -> None:
    """Set a vehicle's next turn. The left side wins a tie, which gives fleet order."""
    turns_s, winners, one = engine.turn_s, engine.winner, unsigned(1)
    node = unsigned(len(winners) // 2 + vehicle)
    turns_s[node], winners[node] = time_s, vehicle
    # The winner so far stays in registers, and nothing branches on a comparison.
    while node > one:
        rival_s, rival = turns_s[node ^ one], winners[node ^ one]
        loses = (rival_s < time_s) | ((rival_s == time_s) & (node & one == one))
        vehicle += (rival - vehicle) & -int(loses)
        time_s, node = min(time_s, rival_s), node >> one
        turns_s[node], winners[node] = time_s, vehicle


@kernel
def request(engine: Engine, vehicle: int, kind: ResourceKind) -> float:
    """Ask for a resource. Gives when the vehicle goes on: now, or infinity if it must queue."""
    queue = engine.queues[join_queue(engine.day, vehicle, kind.value, engine.now_s)]
    if queue.free > 0:
        queue.free -= 1
        return engine.now_s
    if queue.length == 0:
        queue.head = vehicle
    else:
        engine.actors[queue.tail].behind = vehicle
    queue.tail = vehicle
    queue.length += 1
    return math.inf


@kernel
def release(engine: Engine, vehicle: int) -> None:
    """Give back the resource that the vehicle holds, to the first in its queue if there is one."""
    queue = engine.queues[engine.day.vehicles[vehicle].resource]
    if queue.length == 0:
        queue.free += 1
    else:
        schedule(engine, queue.head, engine.now_s)
        queue.head = engine.actors[queue.head].behind
        queue.length -= 1


@shared_kernel
def reset(engine: Engine) -> None:
    world = engine.day.world
    engine.now_s, engine.asking = 0.0, NONE
    for index in range(len(world.resources)):
        engine.queues[index].free = world.resources[index].capacity
        engine.queues[index].length = 0
    for node in range(len(engine.turn_s)):
        engine.turn_s[node] = math.inf
    for index in range(len(engine.actors)):
        engine.actors[index].phase, engine.actors[index].is_awaited = Phase.NEXT, False
        if world.vehicles[index].carrier == NONE:
            schedule(engine, index, world.vehicles[index].start_s)
