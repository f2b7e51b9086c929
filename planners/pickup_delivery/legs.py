"""The least time and cost of each leg, from which insertions are bounded before they are timed."""

from typing import NamedTuple

import numpy as np

from ...sim.jit.kernel import inline_kernel, kernel
from ...sim.jit.records import Ints, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.physics.leg import leg
from ...sim.state.visits import is_same_location
from ...sim.state.world import Vehicle, VisitKind, World
from ..common.trip.timing import travel_cost

_MOST_TABLED = 4_000_000  # legs, of all ways of travelling
_NOT_ABOUT_TRAVEL = ("key", "kind", "home", "start_s", "shift_end_s", "calendar", "last_pickup_s")


class TabledLeg(Row):
    time_s: float
    cost: float


class LeastLeg(NamedTuple):
    time_s: float
    cost: float


class Legs(Bundle):
    world: World
    table: Table[TabledLeg]  # by way of travelling, origin and place; empty if there are too many
    first_leg: Ints  # by vehicle, where its part of the table starts
    least_traffic: float  # the lowest of the day's factors, or 1


def new_legs(world: World) -> Legs:
    columns = [name for name in Vehicle.__annotations__ if name not in _NOT_ABOUT_TRAVEL]
    rows = np.column_stack([world.vehicles[name] for name in columns])
    _, examples, way_of = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    pairs = len(world.places) ** 2
    size = len(examples) * pairs
    legs = Legs(
        world=world,
        table=TabledLeg.table(size if size <= _MOST_TABLED else 0),
        first_leg=way_of.ravel() * pairs,
        least_traffic=min([1.0, *(world.scenario.traffic or {}).values()]),
    )
    if len(legs.table):
        for vehicle in examples.tolist():
            _fill(legs, vehicle)
    return legs


@kernel
def _fill(legs: Legs, vehicle: int) -> None:
    places = len(legs.world.places)
    for origin in range(places):
        for place in range(places):
            row = legs.table[legs.first_leg[vehicle] + origin * places + place]
            row.time_s, row.cost = _computed(legs, vehicle, origin, place)


@kernel
def _computed(legs: Legs, index: int, origin: int, place: int) -> LeastLeg:
    world, vehicle = legs.world, legs.world.vehicles[index]
    visit_s = world.places[origin].visit_s
    if world.visits[place].kind == VisitKind.START:
        return LeastLeg(visit_s, 0.0)
    length_m, time_s, energy_wh = leg(world, vehicle, origin, place, 0.0)
    if vehicle.is_courier:
        time_s *= legs.least_traffic
    if not is_same_location(world, origin, place):
        time_s += visit_s
    return LeastLeg(time_s, travel_cost(world, vehicle, length_m, energy_wh))


@inline_kernel
def least_leg(legs: Legs, vehicle: int, origin: int, place: int) -> LeastLeg:
    """From the end of the work at one place to the next, with no load and the lightest traffic."""
    if len(legs.table) == 0:
        return _computed(legs, vehicle, origin, place)
    row = legs.table[np.uint64(legs.first_leg[vehicle] + origin * len(legs.world.places) + place)]
    return LeastLeg(row.time_s, row.cost)
