"""What `auto` keeps between decisions, and its working space."""

import math
from collections.abc import Mapping
from copy import copy

import numpy as np

from ....sim.jit.records import NONE, FloatGrid, Floats, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ....sim.state.order_pool import Pool
from ..fleet.state import FleetState, new_fleet_state, own_values, reset_fleet_state
from .parameters import AutoParameters

SEEDS = 6  # the most urgent orders, and as many of the nearest, from which trips are grown
NEIGHBOURS = 12  # orders near a seed, that may join it
TURNS = 2 * SEEDS  # of each kind of drone, that are looked ahead to


class Appraisal(Row):
    """An order, for the drone that asks."""

    decision: int  # in which the rest was worked out
    is_feasible: bool  # alone, on this drone
    kind: int  # that would fly it if it were left behind, or NONE
    turn_s: float  # and when
    is_for_others: bool  # another kind of drone would fly it for less
    flight_s: float  # from this depot
    opens_s: float  # when a trip to it alone should start to load
    left_cost: float  # if it is left behind
    most_gain: float  # on any trip that leaves now
    slope: float  # the cost of a second's delay to that trip
    promised_s: float  # when another kind of drone was first expected to take it


class Booking(Row):
    due_s: float  # to be looked at
    order: int


class AutoState(Bundle):
    fleet: FleetState
    parameters: AutoParameters
    ready: Pool  # the waiting orders whose windows are near
    booked: Table[Booking]  # a heap of the others
    booked_count: int
    free_s: Floats  # by drone, when it is expected to ask next
    # A round lasts until time passes, an order comes or a trip is sent.
    round_number: int
    asked_in: Ints  # by drone, its latest round
    declined_in: Ints  # by kind

    # This decision
    decision: int
    asking: int
    turns_s: FloatGrid  # by kind, the next times that one is free, in sequence
    first_turn_s: Floats  # by kind, before any of those were taken
    queue_price: float  # what a second of a drone's time costs the orders that wait
    closes_s: float  # when the hours, or the pilots' shifts, next stop trips from starting
    is_short_of_trips: bool
    has_shortage: bool  # of trips, time or batteries
    appraisals: Table[Appraisal]  # by order
    look_again_s: float  # when an order that was passed over may suit this drone
    # The asking drone's battery
    may_recharge: bool
    recharged_s: float
    energy_margin: float
    alarm_wh: float


def new_auto_state(day: Day, parameters: Mapping[str, float]) -> AutoState:
    fleet = new_fleet_state(day, parameters)
    orders, drones, kinds = len(day.world.orders), len(day.vehicles), len(fleet.kinds)
    ready = copy(day.pool)
    ready.nodes, ready.added = ready.nodes.copy(), ready.added.copy()
    return AutoState(
        fleet=fleet,
        parameters=AutoParameters(**own_values(AutoParameters, parameters)),
        ready=ready,
        booked=Booking.table(orders + 1),
        free_s=floats(drones),
        asked_in=ints(drones),
        declined_in=ints(kinds),
        turns_s=np.zeros((kinds, TURNS)),
        first_turn_s=floats(kinds),
        appraisals=Appraisal.table(orders),
    )


def reset_auto_state(auto: AutoState) -> None:
    """Forget the day so far."""
    reset_fleet_state(auto.fleet)
    auto.ready.nodes["first"], auto.ready.waiting, auto.booked_count = NONE, 0, 0
    auto.free_s[:] = auto.fleet.dispatch.day.world.vehicles["start_s"]
    auto.appraisals["promised_s"] = math.inf
    auto.round_number += 1
