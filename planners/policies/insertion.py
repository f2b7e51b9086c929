"""`insertion`: send the trip that saves the most for each second of the drone's time.

An order that is left behind goes about one horizon later, on a trip of its own. So a trip saves
what its orders would cost then, less what they cost on it. Trips are grown by best insertion
from a few urgent and a few near orders, and the best one is sent.
"""

import math

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.charging import recharge_s
from ...sim.state.objective import order_cost
from ...sim.state.order_pool import Rank, scan
from ...sim.state.visits import site_at
from ..common.trip.router import Fit
from ..common.trip.stations import fit_direct, fit_trip
from .dispatcher import Desk, holds, next_fitting, room_kg

_SEEDS = 6  # of each kind
_NEIGHBOURS = 12
_FIRST_TRIP_S = 600.0
_MEMORY = 0.05  # the weight of the latest trip in the running means
# Set on made-up city days and on real ones. Results change little between half and twice these.
_HORIZON_TRIPS = 0.8
_EARLY_WORTH = 0.3
_QUEUE_PRICE = 0.25


@kernel
def _time_weight(desk: Desk) -> float:
    """What the objective charges for a second's delay to an order that is already late."""
    weights = desk.day.world.weights
    return weights.lateness_s + weights.waiting_s + weights.late / desk.horizon_s


@kernel
def _cycle_s(desk: Desk) -> float:
    """How long the trip that fitted last keeps its drone from the next one."""
    world, router = desk.day.world, desk.router
    home = site_at(world, world.vehicles[router.drone].home)
    refill_s = recharge_s(home, router.back_wh) if home.recharges and router.back_wh > 0 else 0.0
    return router.back_s - router.loading_s + refill_s + 1.0


@kernel
def _appraise(desk: Desk, index: int) -> None:
    """Note what the order would cost if it were left behind. It has just fitted alone."""
    world, router = desk.day.world, desk.router
    order, served_s = world.orders[index], float(router.served_s[0])
    later_s = served_s + desk.horizon_s
    worth = order_cost(world.weights, order, later_s) + router.flying_cost + world.weights.trips
    # Its own trip would hold up the others that wait, so far orders gain most from company.
    price = world.weights.makespan_s + _QUEUE_PRICE * _time_weight(desk) * desk.day.pool.waiting
    worth += price * _cycle_s(desk) / len(world.vehicles)
    # Even an order with time to spare will take a drone's time later on.
    slack = max(order.due_s - served_s, 0.0) / desk.horizon_s
    pressure = (_time_weight(desk) + 1e-9) * desk.horizon_s
    worth += pressure * order.priority * _EARLY_WORTH / (1.0 + slack)
    # Missing a hard window loses the order.
    spare = (order.latest_s - served_s) / desk.horizon_s
    desk.worth[index] = worth + max(pressure, worth * 1e-3) * 8.0 / (1.0 + spare * spare)


@kernel
def _merit(desk: Desk, orders: Ints, uses_stations: bool) -> float:
    router, weights = desk.router, desk.day.world.weights
    if (fit_trip(router, orders) if uses_stations else fit_direct(router, orders)) != Fit.OK:
        return -math.inf
    saving = -router.order_cost - router.flying_cost - weights.trips
    for order in orders:
        saving += desk.worth[order]
    drone = desk.day.world.vehicles[router.drone]
    # A drone with few trips must fill each; and where time is free, only the saving counts.
    trips_left = drone.max_trips - desk.day.vehicles[router.drone].trips
    if trips_left * len(desk.day.vehicles) < desk.day.pool.waiting:
        return len(orders) * weights.unserved + saving
    return saving / _cycle_s(desk) if _time_weight(desk) + weights.makespan_s > 0 else saving


@kernel
def _shortlist(desk: Desk, rank: Rank, origin: int, count: int) -> None:
    scan(desk.day.world, desk.day.pool, rank, origin, room_kg(desk))
    for _ in range(count):
        order = next_fitting(desk)
        if order == NONE:
            return
        if not holds(desk.shortlist[: desk.shortlist_count], order):
            _appraise(desk, order)
            desk.shortlist[desk.shortlist_count] = order
            desk.shortlist_count += 1


@kernel
def _try_inserting(desk: Desk, order: int, position: int) -> None:
    """Make `trial` the chosen orders, with one more."""
    for index in range(desk.chosen_count):
        desk.trial[index + (index >= position)] = desk.chosen[index]
    desk.trial[position] = order


@kernel
def _copy(orders: Ints, target: Ints) -> int:
    for index in range(len(orders)):
        target[index] = orders[index]
    return len(orders)


@kernel
def _grow(desk: Desk, seed: int) -> float:
    """Make the chosen orders the best trip that grows from this one. Gives its merit."""
    world = desk.day.world
    desk.chosen[0], desk.chosen_count = seed, 1
    merit = _merit(desk, desk.chosen[:1], True)
    uses_stations = desk.router.stop_count > 1
    while True:
        _shortlist(desk, Rank.DISTANCE, seed, _NEIGHBOURS + desk.chosen_count)
        best, best_position, most_kg = NONE, 0, room_kg(desk)
        for order in desk.shortlist[: desk.shortlist_count]:
            is_chosen = holds(desk.chosen[: desk.chosen_count], order)
            if is_chosen or world.orders[order].weight_kg > most_kg:
                continue
            for position in range(desk.chosen_count + 1):
                _try_inserting(desk, order, position)
                trial = _merit(desk, desk.trial[: desk.chosen_count + 1], uses_stations)
                if trial > merit:
                    merit, best, best_position = trial, order, position
        if best == NONE:
            return merit
        _try_inserting(desk, best, best_position)
        desk.chosen_count = _copy(desk.trial[: desk.chosen_count + 1], desk.chosen)


@shared_kernel
def choose_by_insertion(desk: Desk) -> None:
    day = desk.day
    if desk.trip_orders == 0:
        desk.trip_s, desk.trip_orders = _FIRST_TRIP_S, 1.0
    desk.horizon_s = _HORIZON_TRIPS * desk.trip_s
    home = day.world.vehicles[desk.router.drone].home
    desk.shortlist_count, desk.best_count, best_merit = 0, 0, -math.inf
    _shortlist(desk, Rank.URGENCY, home, _SEEDS)
    _shortlist(desk, Rank.DISTANCE, home, _SEEDS)
    seeds = desk.shortlist_count
    for seed in desk.shortlist[:seeds]:
        desk.shortlist_count = seeds
        merit = _grow(desk, seed)
        if merit > best_merit:
            best_merit, desk.best_count = merit, _copy(desk.chosen[: desk.chosen_count], desk.best)
    desk.chosen_count = _copy(desk.best[: desk.best_count], desk.chosen)
    if desk.chosen_count > 0:
        fit_trip(desk.router, desk.chosen[: desk.chosen_count])
        desk.trip_s += _MEMORY * (_cycle_s(desk) - desk.trip_s)
        desk.trip_orders += _MEMORY * (desk.chosen_count - desk.trip_orders)
