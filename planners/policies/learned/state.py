"""The trip being drafted for one drone, and the orders on offer for it."""

from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import Ints, Row, Table, ints
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ...features import DEPOT_DRONES
from ..dispatcher import DispatchState, Rule, new_dispatch_state, reset_dispatch_state

SUPPORTS = DEPOT_DRONES

Singles = np.ndarray[tuple[int], np.dtype[np.float32]]
Switches = np.ndarray[tuple[int], np.dtype[np.bool_]]

CANDIDATES = 8
_FIRST_TRIP_S = 600.0


class Action(IntEnum):
    """The actions below these add that candidate to the trip."""

    LAUNCH = CANDIDATES
    RECHARGE = CANDIDATES + 1
    WAIT = CANDIDATES + 2
    MORE = CANDIDATES + 3


class Scene(IntEnum):
    """The features that start an observation. `docs/reference/environments.md` describes them."""

    IS_EMPTY = 0
    PARCELS = 1
    LOAD = 2
    BATTERY = 3
    BATTERY_AFTER = 4
    DURATION = 5
    PRESSURE = 6
    BACKLOG = 7
    OVERDUE = 8
    IDLE = 9
    BAY_WAIT = 10
    BLOCKED = 11
    RECHARGE_TIME = 12
    WAITED = 13
    TIME_OF_DAY = 14
    SPEED = 15


class Trait(IntEnum):
    """The features of each candidate, if it were the trip's next stop."""

    IS_FEASIBLE = 0
    ADDED = 1
    LEG = 2
    WAY_HOME = 3
    SLACK = 4
    PRESSURE_SOON = 5
    PRESSURE_LATER = 6
    PRESSURE_RATE = 7
    WEIGHT = 8
    BATTERY_AFTER = 9
    SAVING = 10
    NEIGHBOUR = 11
    DEADLINE = 12
    NEEDS_STATION = 13


ACTIONS, SCENES, TRAITS = CANDIDATES + len(Action), len(Scene), len(Trait)
FEATURES = SCENES + CANDIDATES * TRAITS


class Waiting(Row):
    """What choosing candidates needs of an order, kept together for speed."""

    order: int
    urgency: int
    due_s: float
    weight_kg: float
    depot: int
    infeasible_kinds: int  # a bit for each kind of drone that can never fly it
    x_m: float
    y_m: float
    z_m: float


class Candidate(Row):
    order: int
    position: int  # in the backlog
    nearness: float
    leg_m: float
    home_m: float
    served_s: float
    pressure: float
    spent_wh: float


class TripBuilder(Bundle):
    dispatch: DispatchState
    observation: Singles
    mask: Switches
    top_speed_mps: float
    top_payload_kg: float

    # The waiting orders that are not in the draft, most urgent first
    backlog: Table[Waiting]
    backlog_count: int
    overdue: int
    seen_released: int
    seen_version: int

    candidates: Table[Candidate]
    candidate_count: int
    page: int
    may_turn: bool
    is_page_stale: bool  # one of its orders has proved to be beyond this kind of drone

    # The drone that asks
    asks: int  # how many have, today
    drone: int
    may_recharge: bool
    loading_s: float
    is_affine: bool  # its energy is linear in its load
    leg_wh: float  # `leg_rates` when empty
    wh_per_m: float
    leg_wh_per_kg: float  # the slope from there to a full load, which no lighter one is above
    wh_per_kg_m: float

    # Its draft
    orders: Ints
    count: int
    last: int  # place
    home_m: float  # from there
    leave_s: float  # from there
    spent_wh: float  # by then, by those rates
    wh_per_kg: float  # for more load on the legs so far
    parcels: int
    peak_kg: float
    pickup_kg: float
    pressure: float
    is_tricky: bool  # as with a pickup or a deadline: only the router can tell what fits

    trip_s: float  # a running mean of the trips sent: the features' unit of time
    waiting_since_s: float  # the first `WAIT` since a trip was last sent, or infinity


def new_trip_builder(day: Day) -> TripBuilder:
    vehicles, orders = day.world.vehicles, len(day.world.orders)
    return TripBuilder(
        dispatch=new_dispatch_state(day, Rule.FIFO),
        observation=np.zeros(FEATURES, np.float32),
        mask=np.zeros(ACTIONS, np.bool_),
        top_speed_mps=vehicles["speed_mps"].max(initial=0.0),
        top_payload_kg=vehicles["payload_kg"].max(initial=0.0),
        backlog=Waiting.table(orders),
        candidates=Candidate.table(CANDIDATES),
        orders=ints(orders + 1),
    )


@kernel
def reset_trip_builder(builder: TripBuilder) -> None:
    reset_dispatch_state(builder.dispatch)
    builder.backlog_count, builder.seen_released, builder.seen_version, builder.count = 0, 0, 0, 0
    builder.trip_s, builder.waiting_since_s, builder.asks = _FIRST_TRIP_S, np.inf, 0
