"""`insertion`: send the trip that saves the most for each second of the drone's time.

An order that is left behind goes about one horizon later, on a trip of its own. So a trip saves
what its orders would cost then, less what they cost on it. Trips are grown by best insertion
from a few urgent and a few near orders, and the best one is sent.
"""

import math

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import recharge_s, recharged_wh
from ...sim.state.objective import order_cost
from ...sim.state.order_pool import Rank, scan
from ...sim.state.visits import site_at
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_direct, route_trip
from .dispatcher import DispatchState, holds, next_feasible, room_kg, try_inserting

_SEEDS = 6  # of each kind
_NEIGHBOURS = 12
_FIRST_TRIP_S = 600.0
_MEMORY = 0.05  # the weight of the latest trip in the running means
# Set on made-up city days and on real ones. Results change little between half and twice these.
_HORIZON_TRIPS = 0.8
_EARLY_WORTH = 0.3
_QUEUE_PRICE = 0.25


@kernel
def _time_weight(dispatch: DispatchState) -> float:
    """What the objective charges for a second's delay to an order that is already late."""
    weights = dispatch.day.world.weights
    return weights.lateness_s + weights.waiting_s + weights.late / dispatch.horizon_s


@kernel
def _cycle_s(dispatch: DispatchState) -> float:
    """How long the trip that was routed last keeps its drone from the next one."""
    world, router = dispatch.day.world, dispatch.router
    depot = site_at(world, router.end)
    # Unlike `turnaround`, this counts a swap for an unlimited battery too. The policy is fixed.
    refill_s, drone = 0.0, world.vehicles[router.drone]
    if depot.recharges and router.back_wh > 0:
        after_wh = recharged_wh(drone, depot, router.back_wh, drone.charge_to, 1.0)
        refill_s = recharge_s(world, drone, depot, router.back_wh, after_wh, 1.0)
    return router.back_s - router.loading_s + refill_s + 1.0


@kernel
def _appraise(dispatch: DispatchState, index: int) -> None:
    """Note what the order would cost if it were left behind. It has just been routed alone."""
    world, router = dispatch.day.world, dispatch.router
    order, served_s = world.orders[index], float(router.served_s[0])
    later_s = served_s + dispatch.horizon_s
    worth = order_cost(world.weights, order, later_s) + router.flying_cost + world.weights.trips
    # Its own trip would hold up the others that wait, so far orders gain most from company.
    price = (
        world.weights.makespan_s + _QUEUE_PRICE * _time_weight(dispatch) * dispatch.day.pool.waiting
    )
    worth += price * _cycle_s(dispatch) / len(world.vehicles)
    # Even an order with time to spare will take a drone's time later on.
    slack = max(order.due_s - served_s, 0.0) / dispatch.horizon_s
    pressure = (_time_weight(dispatch) + 1e-9) * dispatch.horizon_s
    worth += pressure * order.priority * _EARLY_WORTH / (1.0 + slack)
    # Missing a hard window loses the order.
    spare = (order.latest_s - served_s) / dispatch.horizon_s
    dispatch.worth[index] = worth + max(pressure, worth * 1e-3) * 8.0 / (1.0 + spare * spare)


@kernel
def _merit(dispatch: DispatchState, orders: Ints, uses_stations: bool) -> float:
    router, weights = dispatch.router, dispatch.day.world.weights
    if (
        route_trip(router, orders) if uses_stations else route_direct(router, orders)
    ) != Feasibility.OK:
        return -math.inf
    saving = -router.order_cost - router.flying_cost - weights.trips
    for order in orders:
        saving += dispatch.worth[order]
    drone = dispatch.day.world.vehicles[router.drone]
    # A drone with few trips must fill each; and where time is free, only the saving counts.
    trips_left = drone.max_trips - dispatch.day.vehicles[router.drone].trips
    if trips_left * len(dispatch.day.vehicles) < dispatch.day.pool.waiting:
        return len(orders) * weights.unserved + saving
    return (
        saving / _cycle_s(dispatch) if _time_weight(dispatch) + weights.makespan_s > 0 else saving
    )


@kernel
def _shortlist(dispatch: DispatchState, rank: Rank, origin: int, count: int) -> None:
    scan(dispatch.day.world, dispatch.day.pool, rank, origin, room_kg(dispatch))
    for _ in range(count):
        order = next_feasible(dispatch)
        if order == NONE:
            return
        if not holds(dispatch.shortlist[: dispatch.shortlist_count], order):
            _appraise(dispatch, order)
            dispatch.shortlist[dispatch.shortlist_count] = order
            dispatch.shortlist_count += 1


@kernel
def _copy(orders: Ints, target: Ints) -> int:
    for index in range(len(orders)):
        target[index] = orders[index]
    return len(orders)


@kernel
def _grow(dispatch: DispatchState, seed: int) -> float:
    """Make the chosen orders the best trip that grows from this one. Gives its merit."""
    world = dispatch.day.world
    dispatch.chosen[0], dispatch.chosen_count = seed, 1
    merit = _merit(dispatch, dispatch.chosen[:1], True)
    uses_stations = dispatch.router.stop_count > 1
    while True:
        _shortlist(dispatch, Rank.DISTANCE, seed, _NEIGHBOURS + dispatch.chosen_count)
        best, best_position, most_kg = NONE, 0, room_kg(dispatch)
        for order in dispatch.shortlist[: dispatch.shortlist_count]:
            is_chosen = holds(dispatch.chosen[: dispatch.chosen_count], order)
            if is_chosen or world.orders[order].weight_kg > most_kg:
                continue
            for position in range(dispatch.chosen_count + 1):
                try_inserting(dispatch, order, position)
                trial = _merit(dispatch, dispatch.trial[: dispatch.chosen_count + 1], uses_stations)
                if trial > merit:
                    merit, best, best_position = trial, order, position
        if best == NONE:
            return merit
        try_inserting(dispatch, best, best_position)
        dispatch.chosen_count = _copy(dispatch.trial[: dispatch.chosen_count + 1], dispatch.chosen)


@shared_kernel
def choose_by_insertion(dispatch: DispatchState) -> None:
    if dispatch.trip_orders == 0:
        dispatch.trip_s, dispatch.trip_orders = _FIRST_TRIP_S, 1.0
    dispatch.horizon_s = _HORIZON_TRIPS * dispatch.trip_s
    depot = dispatch.router.origin
    dispatch.shortlist_count, dispatch.best_count, best_merit = 0, 0, -math.inf
    _shortlist(dispatch, Rank.URGENCY, depot, _SEEDS)
    _shortlist(dispatch, Rank.DISTANCE, depot, _SEEDS)
    seeds = dispatch.shortlist_count
    for seed in dispatch.shortlist[:seeds]:
        dispatch.shortlist_count = seeds
        merit = _grow(dispatch, seed)
        if merit > best_merit:
            best_merit, dispatch.best_count = (
                merit,
                _copy(dispatch.chosen[: dispatch.chosen_count], dispatch.best),
            )
    dispatch.chosen_count = _copy(dispatch.best[: dispatch.best_count], dispatch.chosen)
    if dispatch.chosen_count > 0:
        route_trip(dispatch.router, dispatch.chosen[: dispatch.chosen_count])
        dispatch.trip_s += _MEMORY * (_cycle_s(dispatch) - dispatch.trip_s)
        dispatch.trip_orders += _MEMORY * (dispatch.chosen_count - dispatch.trip_orders)
