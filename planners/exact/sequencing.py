"""The cheapest sequence in which a drone can fly a set of orders, by branch and bound.

The set fixes the take-off time and the first load. The bounds rest on one fact: no order is
reached sooner, or for less energy, by way of another.
"""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, IntGrid, Ints, Row, Table, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.distance import distance_m, with_distance_table
from ...sim.physics.energy import keeps_reserve, leg_rates, rated_wh
from ...sim.physics.leg import leg_s
from ...sim.physics.trip import extend, take_off
from ...sim.physics.turnaround import Start
from ...sim.state.objective import flying_cost, order_cost
from ...sim.state.visits import start_load_kg
from ...sim.state.world import TOLERANCE, Vehicle, World
from ..common.trip.evaluate import may_carry, total_setup_s

MOST_STOPS = 20
MOST_STEPS = 20_000_000  # for one set, which is about a second's work


class PathStep(Row):
    """One level of the depth-first search: the drone as it leaves a stop."""

    member: int  # the stop's index in the set; the depot's is the size of the set
    visited: int  # a bit for each member
    next_member: int  # the member to try next
    place: int
    time_s: float
    load_kg: float
    used_wh: float
    flown_m: float
    order_cost: float


class TourSequencer(Bundle):
    """The working space of the branch and bound, which takes one set of orders at a time."""

    world: World
    length_m: FloatGrid  # between members
    flight_s: FloatGrid
    path: Table[PathStep]
    best: Ints  # the cheapest sequence so far
    gave_up: bool  # some set took more than MOST_STEPS


def new_sequencer(world: World) -> TourSequencer:
    shape = (MOST_STOPS + 1, MOST_STOPS + 1)
    return TourSequencer(
        world=with_distance_table(world),
        length_m=np.zeros(shape),
        flight_s=np.zeros(shape),
        path=PathStep.table(MOST_STOPS + 1),
        best=ints(MOST_STOPS),
    )


@kernel
def _may_load(world: World, drone: Vehicle, orders: Ints) -> bool:
    parcels = 0
    for index in orders:
        if not may_carry(drone, world.orders[index]):
            return False
        parcels += world.orders[index].parcels
    within_payload = start_load_kg(world, orders) <= drone.payload_kg + TOLERANCE
    return within_payload and parcels <= drone.max_parcels


@kernel
def _take_off(sequencer: TourSequencer, drone: Vehicle, orders: Ints) -> None:
    """Fill in the legs between the set's members, and the root of the search."""
    world, start, release_s = sequencer.world, sequencer.path[0], 0.0
    for a in range(len(orders)):
        release_s = max(release_s, world.orders[orders[a]].release_s)
        for b in range(a + 1, len(orders) + 1):
            length_m = distance_m(world, orders[a], orders[b] if b < len(orders) else drone.home)
            sequencer.length_m[a, b] = sequencer.length_m[b, a] = length_m
            sequencer.flight_s[a, b] = sequencer.flight_s[b, a] = leg_s(drone, length_m)
    start.member, start.visited, start.next_member = len(orders), 0, 0
    start.place = drone.home
    start.time_s = release_s + total_setup_s(world, orders)
    start.load_kg = start_load_kg(world, orders)
    start.used_wh, start.flown_m, start.order_cost = 0.0, 0.0, 0.0


@kernel
def _visit(sequencer: TourSequencer, drone: Vehicle, orders: Ints, depth: int, member: int) -> bool:
    """Extend the path at this depth to one more member. Return whether that is feasible."""
    old, new = sequencer.path[depth], sequencer.path[depth + 1]
    state = take_off(Start(old.place, old.time_s, old.used_wh), old.load_kg, 0.0)
    state = extend(sequencer.world, drone, state, orders[member])
    new.member = member
    new.visited = old.visited | (1 << member)
    new.next_member = 0
    new.place, new.time_s = state.place, state.time_s
    new.load_kg, new.used_wh = state.load_kg, state.used_wh
    new.flown_m = old.flown_m + state.distance_m
    new.order_cost = old.order_cost + state.order_cost
    within_payload = state.load_kg <= drone.payload_kg + TOLERANCE
    return within_payload and not state.misses_window and keeps_reserve(drone, state.peak_wh)


@kernel
def _least_cost(sequencer: TourSequencer, drone: Vehicle, orders: Ints, at: PathStep) -> float:
    """A lower bound on the cost of any tour that starts with this path.

    It is exact once every order is served, and infinite if the drone cannot get home.
    """
    world, home = sequencer.world, len(orders)
    cost, onward_m = at.order_cost, sequencer.length_m[at.member, home]
    for member in range(len(orders)):
        if not at.visited >> member & 1:
            order = world.orders[orders[member]]
            served_s = max(at.time_s + sequencer.flight_s[at.member, member], order.earliest_s)
            cost += order_cost(world.weights, order, served_s)
            via_m = sequencer.length_m[at.member, member] + sequencer.length_m[member, home]
            onward_m = max(onward_m, via_m)
    load_kg = at.load_kg if at.visited == (1 << len(orders)) - 1 else 0.0
    used_wh = at.used_wh + rated_wh(leg_rates(drone, load_kg), onward_m)
    back_s = at.time_s + sequencer.flight_s[at.member, home]
    if not keeps_reserve(drone, used_wh) or back_s > drone.end_s + TOLERANCE:
        return math.inf
    return cost + flying_cost(world.weights, at.flown_m + onward_m, used_wh) + world.weights.trips


@kernel
def _cheapest(sequencer: TourSequencer, drone: Vehicle, orders: Ints) -> float:
    """The least cost, with its sequence in `best`. It is infinite if no sequence can be flown."""
    _take_off(sequencer, drone, orders)
    path, least, depth = sequencer.path, math.inf, 0
    for _ in range(MOST_STEPS):
        member = path[depth].next_member
        while path[depth].visited >> member & 1:
            member += 1
        path[depth].next_member = member + 1
        if member >= len(orders):
            if depth == 0:
                return least
            depth -= 1
        elif _visit(sequencer, drone, orders, depth, member):
            cost = _least_cost(sequencer, drone, orders, path[depth + 1])
            if cost < least and depth + 1 < len(orders):
                depth += 1
            elif cost < least:
                least = cost
                for position in range(len(orders)):
                    sequencer.best[position] = orders[path[position + 1].member]
    sequencer.gave_up = True
    return math.inf


@kernel
def sequence_sets(sequencer: TourSequencer, drone: int, sets: IntGrid, costs: Floats) -> None:
    """Put each row of `sets` in its cheapest sequence, and write its cost, or infinity."""
    for row in range(len(sets)):
        vehicle, orders = sequencer.world.vehicles[drone], sets[row]
        costs[row] = math.inf
        if not sequencer.gave_up and _may_load(sequencer.world, vehicle, orders):
            costs[row] = _cheapest(sequencer, vehicle, orders)
        if costs[row] < math.inf:
            for position in range(len(orders)):
                orders[position] = sequencer.best[position]
