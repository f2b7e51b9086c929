"""What the search keeps, whichever vehicles it plans for."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, IntGrid, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.distance import distance_m
from ...sim.state.world import World
from ..common.rng import Dice, uniform

MOST_TABLED_PLACES = 2_500  # beyond this, distances are worked out as they are needed
_NEIGHBOURS = 64
_TIME_AS_DISTANCE = 0.15  # of the way that a drone flies in that time
_MOST_OFFERS = 12
_MOST_REMOVED = 15  # orders, in one iteration
_LONGEST_STRING = 10.0
_TRIP_MOVES = 0.25


class Offer(Row):
    """A place where an order might go, and a quick guess at its cost."""

    cost: float
    how: int
    vehicle: int
    at: int
    until: int
    drone: int


class Score(Row):
    """Plans rank by these, in this order."""

    unserved: int
    objective: float
    guide: float  # the objective, with a price on vehicles' time that leads across its plateaus
    rough: float  # the guide, as it would be with no queues


class Core(Bundle):
    world: World
    dice: Dice
    gaps_m: FloatGrid
    orders: Ints  # those to be planned
    neighbours: IntGrid  # by order, starting with itself
    pending: Ints  # those on no vehicle
    pending_count: int
    kept_pending: Ints  # as they were before this iteration
    keys: Floats
    offers: Table[Offer]  # cheapest first
    offer_count: int
    most_offers: int
    ceiling: float  # the cost that an offer must beat
    blink: float  # the chance that a place for an order is overlooked
    has_time_cost: bool
    has_deadlines: bool
    late_price: float  # of a second, to an order that is past due
    end_price: float  # of a second added to any vehicle's day
    makespan_s: float
    heat: float  # the temperature, as a share of the cost of an average order
    sunk_cost: float  # the part of the guide that no plan changes
    most_removed: int
    longest_string: float
    trip_moves: float  # the share of iterations that move a whole trip
    objective_is_guide: bool  # the price on vehicles' time is meant, and no mere tie-break
    completes: bool  # whether a new start tries to place the orders that are left
    iterations: int
    absence_price: float  # of a missing order, in average orders
    tolls: Floats  # by order, what it pays besides
    # Where the fast engine is the judge
    is_judged: bool
    doubt: float  # how much worse, in temperatures, a change may look and still be simulated
    now_s: float
    fixed_trips: int  # at the start of the listing: they have begun
    fixed_stops: int
    beyond: int  # orders that are neither fixed nor being planned
    trial: Table[Score]
    current: Table[Score]
    best: Table[Score]


def new_core(world: World, dice: Dice, gaps_m: FloatGrid) -> Core:
    count, weights, orders = len(world.orders), world.weights, world.orders
    late_price = weights.lateness_s + weights.late / 60
    has_time_cost = late_price + weights.waiting_s + weights.early_s > 0
    fleet = max(int(np.sum(world.vehicles["carrier"] < 0)), 1)
    tie_price = 1e-3 * (late_price + weights.waiting_s) or 1e-7
    return Core(
        world=world,
        dice=dice,
        gaps_m=gaps_m,
        orders=ints(0),
        neighbours=np.zeros((count, 0), np.int64),
        pending=ints(count),
        kept_pending=ints(count),
        keys=floats(count),
        offers=Offer.table(_MOST_OFFERS),
        tolls=floats(count),
        most_removed=_MOST_REMOVED,
        longest_string=_LONGEST_STRING,
        trip_moves=_TRIP_MOVES,
        has_time_cost=has_time_cost,
        has_deadlines=orders["latest_s"].min(initial=world.end_s) < math.inf,
        late_price=late_price,
        end_price=tie_price + weights.makespan_s * (fleet > 1) / fleet,
        trial=Score.table(1),
        current=Score.table(1),
        best=Score.table(1),
    )


def table_of_gaps(world: World) -> FloatGrid:
    size = len(world.places) if len(world.places) <= MOST_TABLED_PLACES else 0
    gaps_m = np.zeros((size, size))
    _fill_gaps(world, gaps_m)
    return gaps_m


def set_orders(core: Core, orders: Ints) -> None:
    """Plan these orders. Two are neighbours if they are near in place and in release."""
    from scipy.spatial import cKDTree  # Slow to import, and the simple policies never need it.

    world, count = core.world, min(len(orders), _NEIGHBOURS)
    core.orders = orders
    core.neighbours = np.zeros((len(world.orders), count), np.int64)
    if count:
        places, pace = world.places[orders], world.vehicles["speed_mps"].max(initial=0)
        when_m = world.orders["release_s"][orders] * pace * _TIME_AS_DISTANCE
        points = np.column_stack([places["x_m"], places["y_m"], places["z_m"], when_m])
        near = orders[cKDTree(points).query(points, list(range(1, count + 1)))[1]]
        # Where orders share a point, the tree may not list each one first.
        near = np.where(near == orders[:, None], near[:, :1], near)
        near[:, 0] = orders
        core.neighbours[orders] = near


@kernel
def _fill_gaps(world: World, gaps_m: FloatGrid) -> None:
    for origin in range(len(gaps_m)):
        for place in range(len(gaps_m)):
            gaps_m[origin, place] = distance_m(world, origin, place)


@kernel
def gap_m(core: Core, origin: int, place: int) -> float:
    if len(core.gaps_m) == 0:
        return distance_m(core.world, origin, place)
    length_m: float = core.gaps_m[np.uint64(origin), np.uint64(place)]
    return length_m


@kernel
def set_aside(core: Core, order: int) -> None:
    core.pending[core.pending_count] = order
    core.pending_count += 1


@kernel
def open_offers(core: Core, most: int, ceiling: float) -> None:
    core.offer_count, core.most_offers, core.ceiling = 0, min(most, _MOST_OFFERS), ceiling


@kernel
def add_offer(
    core: Core, cost: float, how: int, vehicle: int, at: int, until: int, drone: int
) -> None:
    """Keep it if it is among the cheapest."""
    if cost >= core.ceiling or uniform(core.dice) < core.blink:
        return
    index = min(core.offer_count, core.most_offers - 1)
    core.offer_count = index + 1
    while index > 0 and core.offers[index - 1].cost > cost:
        core.offers[index] = core.offers[index - 1]
        index -= 1
    offer = core.offers[index]
    offer.cost, offer.how, offer.vehicle = cost, how, vehicle
    offer.at, offer.until, offer.drone = at, until, drone
    if core.offer_count == core.most_offers:
        core.ceiling = core.offers[core.offer_count - 1].cost


@kernel
def delay_price(core: Core, order: int, served_s: float) -> float:
    """What each further second adds to the order's cost."""
    row = core.world.orders[order]
    late_price = core.world.weights.lateness_s if served_s >= row.due_s else 0.0
    return row.priority * (late_price + core.world.weights.waiting_s)
