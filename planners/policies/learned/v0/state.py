"""The layout of the actions and observations, and the state of the trip under construction."""

from enum import IntEnum

import numpy as np

from .....sim.jit.kernel import kernel
from .....sim.jit.records import Ints, Row, Singles, Table, ints
from .....sim.jit.struct import Bundle
from .....sim.state.day import Day
from ....features import DEPOT_DRONES
from ...dispatcher import DispatchState, Rule, new_dispatch_state, reset_dispatch_state
from ..common import ActionMask

SUPPORTS = DEPOT_DRONES | {"order_penalties"}


CANDIDATES = 8
_FIRST_TRIP_S = 600.0  # the mean trip, until one has been launched


class Action(IntEnum):
    """The actions after the first `CANDIDATES`, each of which adds that candidate to the trip."""

    LAUNCH = CANDIDATES
    RECHARGE = CANDIDATES + 1
    WAIT = CANDIDATES + 2
    MORE = CANDIDATES + 3  # show the next page of candidates


class StateFeature(IntEnum):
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


class OrderFeature(IntEnum):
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


ACTIONS = CANDIDATES + len(Action)
STATE_FEATURES = len(StateFeature)
ORDER_FEATURES = len(OrderFeature)
FEATURES = STATE_FEATURES + CANDIDATES * ORDER_FEATURES


class WaitingOrder(Row):
    """A waiting order: what the choice of candidates reads, kept together for speed."""

    order: int
    urgency: int  # its rank; the lowest is the most urgent
    due_s: float
    weight_kg: float
    depot: int
    infeasible_kinds: int  # a bit for each kind of drone that can never fly it
    x_m: float
    y_m: float
    z_m: float


class Candidate(Row):
    """An order on the current page, and what it would mean as the trip's next stop."""

    order: int
    position: int  # in the backlog
    nearness: float  # its squared distance from the last stop; negative if chosen by urgency
    leg_m: float  # from the last stop
    home_m: float  # from it to the depot
    served_s: float
    pressure: float  # what delaying it would cost
    spent_wh: float  # on arriving there
    # Beside the other candidates
    partner_weight: float
    saving_m: float
    nearest_m: float


class TripBuilder(Bundle):
    """The state of one decision: the free drone, its trip so far, and what the agent sees."""

    dispatch: DispatchState
    observation: Singles
    mask: ActionMask  # by action, whether it is legal
    top_speed_mps: float  # of any drone
    top_payload_kg: float

    # The waiting orders that are not on the trip, most urgent first
    backlog: Table[WaitingOrder]
    backlog_count: int
    overdue: int  # how many of them are
    seen_released: int  # the order pool's counters when the backlog was last updated
    seen_version: int

    candidates: Table[Candidate]
    candidate_count: int
    page: int
    may_turn_page: bool  # false once every page has been tried and the first is shown again
    is_page_stale: bool  # one of its orders has proved to be beyond this kind of drone

    asks: int  # the decisions put to the agent so far today

    # The free drone
    drone: int
    may_recharge: bool
    loading_s: float
    is_affine: bool  # its energy is linear in its load
    leg_wh: float  # `leg_rates` when empty
    wh_per_m: float
    leg_wh_per_kg: float  # the slope from there to a full load, which no lighter one is above
    wh_per_kg_m: float

    # Its trip so far
    orders: Ints  # the first `count` are its stops; the next is a slot for trying a candidate
    count: int
    last: int  # the place of its last stop
    home_m: float  # from there
    leave_s: float  # from there
    spent_wh: float  # by then, by those rates
    wh_per_kg: float  # for more load on the legs so far
    parcels: int
    peak_kg: float  # the heaviest load on any leg
    pickup_kg: float
    pressure: float  # summed over its orders
    needs_router: bool  # as with a pickup or a deadline: energy alone cannot decide feasibility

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
        backlog=WaitingOrder.table(orders),
        candidates=Candidate.table(CANDIDATES),
        orders=ints(orders + 1),
    )


@kernel
def reset_trip_builder(builder: TripBuilder) -> None:
    reset_dispatch_state(builder.dispatch)
    builder.backlog_count = builder.seen_released = builder.seen_version = 0
    builder.count = builder.asks = 0
    builder.trip_s = _FIRST_TRIP_S
    builder.waiting_since_s = np.inf
