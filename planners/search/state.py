"""What the search keeps, whichever vehicles it plans for."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, IntGrid, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.rng import Rng, uniform

_NEIGHBOURS = 64
_TIME_AS_DISTANCE = 0.15  # of the way that a drone flies in that time
_MOST_INSERTIONS = 12
_MOST_REMOVED = 15  # orders, in one iteration
_LONGEST_STRING = 10.0
_TRIP_MOVES = 0.25


class Insertion(Row):
    """A place where an order might go, and a quick guess at its cost."""

    cost: float
    move: int
    vehicle: int
    at: int
    until: int
    drone: int


class Score(Row):
    """Plans rank by these, in this order."""

    unserved: int
    objective: float
    # The objective plus a small price on vehicles' time, which leads across its plateaus
    search_objective: float
    estimate: float  # the search objective, as it would be with no queues


class SearchState(Bundle):
    world: World  # `with_distance_table`
    rng: Rng
    orders: Ints  # those to be planned
    neighbours: IntGrid  # by order, starting with itself
    pending: Ints  # those on no vehicle
    pending_count: int
    kept_pending: Ints  # as they were before this iteration
    keys: Floats
    insertions: Table[Insertion]  # cheapest first
    insertion_count: int
    most_insertions: int
    ceiling: float  # the cost that an offer must beat
    skip_rate: float  # the chance that a place for an order is overlooked
    has_time_cost: bool
    has_deadlines: bool
    late_price: float  # of a second, to an order that is past due
    end_price: float  # of a second added to any vehicle's day
    makespan_s: float
    relative_temperature: float  # the temperature, as a share of the cost of an average order
    sunk_cost: float  # the part of the guide that no plan changes
    most_removed: int
    longest_string: float
    trip_moves: float  # the share of iterations that move a whole trip
    ranks_by_search_objective: bool  # the price on vehicles' time is meant, and no mere tie-break
    completes: bool  # whether a new start tries to place the orders that are left
    iterations: int
    absence_price: float  # of a missing order, in average orders
    tolls: Floats  # by order, what it pays besides
    # Where the fast engine is the judge
    uses_engine: bool
    # How much worse, in temperatures, a change may look and still be simulated
    estimate_margin: float
    now_s: float
    fixed_trips: int  # at the start of the listing: they have begun
    fixed_stops: int
    beyond: int  # orders that are neither fixed nor being planned
    trial: Table[Score]
    current: Table[Score]
    best: Table[Score]


def new_search_state(world: World, rng: Rng) -> SearchState:
    count, weights = len(world.orders), world.weights
    late_price = weights.lateness_s + weights.late / 60
    has_time_cost = late_price + weights.waiting_s + weights.early_s > 0
    fleet = max(int(np.sum(world.vehicles["carrier"] < 0)), 1)
    tie_price = 1e-3 * (late_price + weights.waiting_s) or 1e-7
    return SearchState(
        world=world,
        rng=rng,
        orders=ints(0),
        neighbours=np.zeros((count, 0), np.int64),
        pending=ints(count),
        kept_pending=ints(count),
        keys=floats(count),
        insertions=Insertion.table(_MOST_INSERTIONS),
        tolls=floats(count),
        most_removed=_MOST_REMOVED,
        longest_string=_LONGEST_STRING,
        trip_moves=_TRIP_MOVES,
        has_time_cost=has_time_cost,
        has_deadlines=world.has_deadlines,
        late_price=late_price,
        end_price=tie_price + weights.makespan_s * (fleet > 1) / fleet,
        trial=Score.table(1),
        current=Score.table(1),
        best=Score.table(1),
    )


def set_orders(state: SearchState, orders: Ints) -> None:
    """Plan these orders. Two are neighbours if they are near in place and in release."""
    from scipy.spatial import cKDTree  # Slow to import, and the simple policies never need it.

    world, count = state.world, min(len(orders), _NEIGHBOURS)
    state.orders = orders
    state.neighbours = np.zeros((len(world.orders), count), np.int64)
    if count:
        places, speed_mps = world.places[orders], world.vehicles["speed_mps"].max(initial=0)
        when_m = world.orders["release_s"][orders] * speed_mps * _TIME_AS_DISTANCE
        points = np.column_stack([places["x_m"], places["y_m"], places["z_m"], when_m])
        near = orders[cKDTree(points).query(points, list(range(1, count + 1)))[1]]
        # Where orders share a point, the tree may not list each one first.
        near = np.where(near == orders[:, None], near[:, :1], near)
        near[:, 0] = orders
        state.neighbours[orders] = near


@kernel
def set_aside(state: SearchState, order: int) -> None:
    state.pending[state.pending_count] = order
    state.pending_count += 1


@kernel
def clear_insertions(state: SearchState, most: int, ceiling: float) -> None:
    state.insertion_count, state.most_insertions, state.ceiling = (
        0,
        min(most, _MOST_INSERTIONS),
        ceiling,
    )


@kernel
def add_insertion(
    state: SearchState, cost: float, move: int, vehicle: int, at: int, until: int, drone: int
) -> None:
    """Keep it if it is among the cheapest."""
    if cost >= state.ceiling or uniform(state.rng) < state.skip_rate:
        return
    index = min(state.insertion_count, state.most_insertions - 1)
    state.insertion_count = index + 1
    while index > 0 and state.insertions[index - 1].cost > cost:
        state.insertions[index] = state.insertions[index - 1]
        index -= 1
    insertion = state.insertions[index]
    insertion.cost, insertion.move, insertion.vehicle = cost, move, vehicle
    insertion.at, insertion.until, insertion.drone = at, until, drone
    if state.insertion_count == state.most_insertions:
        state.ceiling = state.insertions[state.insertion_count - 1].cost


@kernel
def delay_price(state: SearchState, order: int, served_s: float) -> float:
    """What each further second adds to the order's cost."""
    row = state.world.orders[order]
    late_price = state.world.weights.lateness_s if served_s >= row.due_s else 0.0
    return row.priority * (late_price + state.world.weights.waiting_s)
