"""The state of one search that both fleets share: pending orders, candidates and scores."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.ranking import EQUAL_SUMS, compare
from ..common.rng import Rng, uniform
from ..features import FEATURES

ANY_TRUCK = -2  # as an order's holder: no depot's drone may have it

_MOST_INSERTIONS = 12
_MOST_REMOVED = 15  # orders, in one iteration
_LONGEST_STRING = 10.0  # consecutive orders removed from one trip
_TRIP_MOVES = 0.25  # the share of iterations that move a whole trip
_LATE_ORDER_S = 60  # Estimates spread the weight of one late order over this many seconds.
# The price of a second of a vehicle's time, which only breaks ties
_TIE_SHARE = 1e-3  # of the price of a second to an order
_TIE_PRICE = 1e-7  # where orders' times cost nothing


class Insertion(Row):
    """An insertion candidate: one way to add an order to a route, with its estimated cost."""

    cost: float
    move: int  # a `DroneMove` or a `TruckMove`, which says what `at` and `until` mean
    vehicle: int  # the drone, or the number of the truck's route
    at: int
    until: int
    drone: int  # the carried drone, for a sortie


class Score(Row):
    """The quality of a solution. Solutions rank by all fields but the last, in this order."""

    penalty: float  # the `unserved_penalty` of the unserved orders, summed
    unserved: int
    objective: float  # without that penalty
    priority: float  # of the unserved orders, summed. It counts only while `breaks_ties`.
    # The objective plus a small price on vehicles' time, which leads across its plateaus
    search_objective: float
    estimate: float  # the search objective before the engine has added the queues


class SearchState(Bundle):
    """All that one search keeps besides its routes. Each thread has its own.

    A *price* is what one more unit, usually a second, adds to the search objective.
    """

    world: World  # `with_distance_table`
    rng: Rng
    orders: Ints  # those to be planned
    holders: Ints  # by order, the truck that has loaded it and so keeps it, NONE or ANY_TRUCK
    neighbours: IntGrid  # by order, nearest first, starting with itself
    pending: Ints  # the orders that are on no route
    pending_count: int
    kept_pending: Ints  # as they were before this iteration
    keys: Floats  # working space for sorting them
    # The best candidates for the order that is being inserted
    insertions: Table[Insertion]  # cheapest first
    insertion_count: int
    most_insertions: int
    ceiling: float  # the cost that a new candidate must beat
    skip_rate: float  # the probability that a candidate is ignored, for diversity
    # The objective
    has_time_cost: bool  # it depends on when orders are served
    has_deadlines: bool  # there are hard limits on time
    late_price: float  # of a second, to an order that is past due
    end_price: float  # of a second added to any vehicle's day
    makespan_s: float  # of the routes as they are
    has_own_penalties: bool  # the orders to plan differ in their `unserved_penalty`
    least_penalty: float  # of those above zero
    largest_penalty: float  # of any order
    # The annealing
    relative_temperature: float  # the temperature, as a share of the cost of an average order
    sunk_cost: float  # the part of the search objective that no plan changes
    most_removed: int  # orders, in one iteration
    longest_string: float
    trip_moves: float  # the share of iterations that move a whole trip
    ranks_by_search_objective: bool  # `end_price` is a real cost, and not just a tie-break
    breaks_ties: bool  # it accepts nothing worse, and seeks to leave out lower priorities
    # The positions in `orders` of those that a restart tries to insert now
    first_tried: int
    end_tried: int
    iterations: int  # so far
    # See `unserved_penalty.py`
    unserved_price: float  # of any unserved order, in costs of an average order
    unserved_penalties: Floats  # by order, on top of that
    # Where the fast engine evaluates the trials, so that queues count
    uses_engine: bool
    # How far, in temperatures, an estimate may be over the threshold and still be simulated
    estimate_margin: float
    now_s: float  # no new trip starts before this
    fixed_trips: int  # at the start of the listing: they have begun
    fixed_stops: int
    excluded_count: int  # of orders that are neither fixed nor being planned
    excluded_penalty: float
    # One row each
    trial: Table[Score]  # the routes as this iteration has changed them
    current: Table[Score]  # the last solution that was accepted
    best: Table[Score]


def new_search_state(world: World, rng: Rng) -> SearchState:
    """A state with no orders to plan yet. `set_orders` gives it some."""
    count = len(world.orders)
    weights = world.weights
    late_price = weights.lateness_s + weights.late / _LATE_ORDER_S
    has_time_cost = late_price + weights.waiting_s + weights.early_s > 0
    fleet = max(int(np.sum(world.vehicles["carrier"] == NONE)), 1)
    tie_price = _TIE_SHARE * (late_price + weights.waiting_s) or _TIE_PRICE
    # The makespan sees only the last vehicle. This rewards shortening the others' days too.
    makespan_price = weights.makespan_s / fleet if fleet > 1 else 0.0
    return SearchState(
        world=world,
        rng=rng,
        orders=ints(0),
        holders=np.full(count, NONE),
        neighbours=np.zeros((count, 0), np.int64),
        pending=ints(count),
        kept_pending=ints(count),
        keys=floats(count),
        insertions=Insertion.table(_MOST_INSERTIONS),
        unserved_penalties=floats(count),
        most_removed=_MOST_REMOVED,
        longest_string=_LONGEST_STRING,
        trip_moves=_TRIP_MOVES,
        has_time_cost=has_time_cost,
        has_deadlines=world.has_deadlines,
        late_price=late_price,
        largest_penalty=world.orders["unserved_penalty"].max(initial=0.0),
        end_price=tie_price + makespan_price,
        trial=Score.table(1),
        current=Score.table(1),
        best=Score.table(1),
    )


def has_soft_windows(world: World) -> bool:
    """Whether an order can be early, at a cost."""
    return bool(FEATURES["earliness"].is_used(world))


def set_orders(state: SearchState, orders: Ints, neighbours: IntGrid) -> None:
    """Set the orders to plan."""
    state.orders, state.neighbours = orders, neighbours
    penalties = np.unique(state.world.orders["unserved_penalty"][orders])
    state.has_own_penalties = len(penalties) > 1
    state.least_penalty = penalties[penalties > 0].min(initial=np.inf)


@kernel
def add_pending(state: SearchState, order: int) -> None:
    """Record that an order is on no route."""
    state.pending[state.pending_count] = order
    state.pending_count += 1


@kernel
def pending_sums(state: SearchState) -> tuple[float, float]:
    """The penalties and the priorities of the pending orders."""
    penalty = 0.0
    priority = 0.0
    for order in state.pending[: state.pending_count]:
        penalty += state.world.orders[order].unserved_penalty
        priority += state.world.orders[order].priority
    return penalty, priority


@kernel
def compare_service(score: Score, penalty: float, unserved: int) -> int:
    """-1 if the score leaves out less than this, 1 if more, and 0 if they tie."""
    sign = compare(score.penalty, penalty, EQUAL_SUMS)
    if sign == 0:
        sign = compare(float(score.unserved), float(unserved), 0.0)
    return sign


@kernel
def clear_insertions(state: SearchState, most: int, ceiling: float) -> None:
    """Start a new list of at most `most` candidates, each cheaper than `ceiling`."""
    state.insertion_count = 0
    state.most_insertions = min(most, _MOST_INSERTIONS)
    state.ceiling = ceiling


@kernel
def add_insertion(
    state: SearchState, cost: float, move: int, vehicle: int, at: int, until: int, drone: int
) -> None:
    """Keep a candidate if it is among the cheapest so far, unless it is skipped at random."""
    if cost >= state.ceiling or uniform(state.rng) < state.skip_rate:
        return
    index = min(state.insertion_count, state.most_insertions - 1)
    state.insertion_count = index + 1
    while index > 0 and state.insertions[index - 1].cost > cost:
        state.insertions[index] = state.insertions[index - 1]
        index -= 1
    insertion = state.insertions[index]
    insertion.cost = cost
    insertion.move = move
    insertion.vehicle = vehicle
    insertion.at = at
    insertion.until = until
    insertion.drone = drone
    if state.insertion_count == state.most_insertions:
        state.ceiling = state.insertions[state.insertion_count - 1].cost


@kernel
def delay_price(state: SearchState, order: int, served_s: float) -> float:
    """What each second of delay beyond `served_s` adds to the order's cost."""
    row = state.world.orders[order]
    late_price = state.world.weights.lateness_s if served_s >= row.due_s else 0.0
    return row.priority * (late_price + state.world.weights.waiting_s)
