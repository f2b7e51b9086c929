"""The waiting orders by urgency, how each fleet could serve them alone, and the demand so far."""

import math

from .....sim.jit.kernel import inline_kernel, kernel
from .....sim.jit.records import NONE
from .....sim.physics.distance import straight_m
from .....sim.physics.leg import leg
from .....sim.physics.turnaround import Start
from .....sim.state.order_pool import Rank, is_waiting, next_order, scan, take
from .....sim.state.world import Order, Vehicle, World
from ....common.alone import best_try
from ....common.trip.router import Feasibility
from ....common.trip.timing import may_take
from ...fleet.demand import added_order
from .state import Decision, LoneTrip, WaitingOrder, lone_trip
from .timing import insert_order, time_stops, travel_cost_of

SHORTLIST = 64  # the most urgent orders, from which candidates are picked
MEMORY_TRIPS = 2.0  # of the arrival rate
MEAN_MEMORY = 50  # orders
_LEAST_PRICE = 1e-9


@kernel
def reach_s(world: World, vehicle: Vehicle, place: int, index: int) -> float:
    """From a place to an order's door, by way of its origin, with no wait and no station."""
    order, time_s = world.orders[index], 0.0
    origin = order.depot if order.pickup == NONE else order.pickup
    if origin != NONE:
        time_s, place = leg(world, vehicle, place, origin, 0.0).time_s, origin
    return time_s + order.setup_s + leg(world, vehicle, place, index, 0.0).time_s


@kernel
def _has_time_rule(order: Order) -> bool:
    has_origin_window = order.pickup != NONE or order.ready_s > order.release_s
    return has_origin_window or min(order.latest_s, order.origin_latest_s) < math.inf


@kernel
def _is_timeless(world: World, vehicle: Vehicle, order: Order) -> bool:
    if world.has_hours or vehicle.needs_pilot or vehicle.is_courier or _has_time_rule(order):
        return False
    has_window = max(order.earliest_s, order.from_s) > order.release_s
    return not has_window and min(vehicle.end_s, vehicle.last_pickup_s) == math.inf


@kernel
def _time_alone(decision: Decision, index: int, order: int, lone: LoneTrip) -> None:
    """From the vehicle's own depot, at the soonest."""
    world, router = decision.timer.world, decision.dispatch.router
    vehicle = world.vehicles[index]
    start = Start(vehicle.home, max(decision.dispatch.now_s, vehicle.start_s), 0.0)
    count = insert_order(decision, 0, order, 0, 0)
    trip = time_stops(decision, index, start, count, vehicle.home, True)
    if trip.feasibility != Feasibility.OK:
        return
    lone.busy_s, lone.need_wh = decision.timer.unwaited_s, decision.timer.peak_wh
    lone.travel_cost, lone.uses_stations = travel_cost_of(decision, trip), router.stop_count > count
    lone.is_timeless = _is_timeless(world, vehicle, world.orders[order])
    for at in range(router.stop_count):
        if router.stops[at] == order:
            lone.reach_s = decision.timer.stops[at].unwaited_s - world.orders[order].service_s
    if lone.uses_stations:
        lone.is_timeless &= not decision.has_few_spares


@kernel
def _screen(decision: Decision, order: int) -> float:
    """Fill in the order's lone trips. Gives the time of the quickest; infinite if there is none."""
    world, dispatch, quickest_s = decision.timer.world, decision.dispatch, math.inf
    is_servable = (
        decision.has_unbound
        and best_try(
            decision.timer, dispatch.router, decision.depots, decision.trial, order, dispatch.now_s
        )
        == Feasibility.OK
    )
    for number, fleet in enumerate(decision.fleets):
        lone, vehicle = lone_trip(decision, number, order), world.vehicles[fleet.vehicle]
        lone.busy_s, lone.is_timeless = math.inf, False
        if not may_take(vehicle, world.orders[order]):
            continue
        if fleet.is_bound:
            _time_alone(decision, fleet.vehicle, order, lone)
        elif is_servable:
            lone.reach_s = reach_s(world, vehicle, decision.outlooks[fleet.vehicle].place, order)
            lone.busy_s = lone.reach_s * (1 if vehicle.stays_out else 2)
            lone.busy_s += world.orders[order].service_s
        quickest_s = min(quickest_s, lone.busy_s)
    return quickest_s


@kernel
def _count_arrival(decision: Decision, row: WaitingOrder) -> None:
    """Update the running means, and share the order among the vehicles that could take it."""
    decision.screened += 1
    weight, now_s = 1 / min(decision.screened, MEAN_MEMORY), decision.dispatch.now_s
    decision.trip_s += weight * (max(row.quickest_s, 1.0) - decision.trip_s)
    decision.delay_price += weight * (row.delay_price - decision.delay_price)
    if decision.work_s == 0 or now_s == decision.first_arrival_s:
        decision.work_s = decision.trip_s
    decision.first_arrival_s = min(decision.first_arrival_s, now_s)
    if now_s == decision.first_arrival_s:
        return  # What is there at the start is a stock, and says nothing about a rate.
    decision.arrivals += 1
    able = 0
    for number, fleet in enumerate(decision.fleets):
        able += fleet.vehicles * (lone_trip(decision, number, row.order).busy_s < math.inf)
    for number, fleet in enumerate(decision.fleets):
        fleet.arrivals += (lone_trip(decision, number, row.order).busy_s < math.inf) / able


@kernel
def _make_way(decision: Decision, urgent_s: float) -> int:
    """Open a row of the backlog for an order this urgent. Gives its position."""
    backlog = decision.backlog
    if decision.stop == len(backlog):
        for at in range(decision.first, decision.stop):
            backlog[at - decision.first] = backlog[at]
        decision.first, decision.stop = 0, decision.stop - decision.first
    at = decision.stop
    decision.stop += 1
    while at > decision.first and backlog[at - 1].urgent_s > urgent_s:
        backlog[at] = backlog[at - 1]
        at -= 1
    return at


@kernel
def _admit(decision: Decision, index: int, is_new: bool) -> None:
    """List an order. One that no vehicle could serve stops waiting."""
    world, quickest_s = decision.timer.world, _screen(decision, index)
    order, weights = world.orders[index], world.weights
    if quickest_s == math.inf:
        take(decision.dispatch.day.pool, index)
        return
    row = decision.backlog[_make_way(decision, min(order.due_s, order.latest_s))]
    row.order, row.urgent_s, row.is_chosen = index, min(order.due_s, order.latest_s), False
    row.quickest_s, row.depot_kg = quickest_s, world.visits[index].depot_kg
    door = world.places[index]
    row.x_m, row.y_m, row.z_m, row.useful_s = door.x_m, door.y_m, door.z_m, order.earliest_s
    if weights.early_s > 0:
        row.useful_s = max(row.useful_s, min(order.from_s, row.urgent_s))
    if order.pickup != NONE:
        row.useful_s = max(row.useful_s, world.visits[order.pickup].earliest_s)
    row.delay_price = order.priority * (weights.lateness_s + weights.waiting_s)
    row.delay_price += weights.late / max(quickest_s, 1.0) + weights.makespan_s
    if row.delay_price == 0:
        # Only travel costs anything, so that sets the scale.
        row.delay_price = weights.distance_m + weights.driven_m + weights.energy_wh + _LEAST_PRICE
    decision.has_limits |= _has_time_rule(order)
    decision.has_pickups |= order.pickup != NONE or order.parcels == 0
    if is_new:
        _count_arrival(decision, row)


@kernel
def _decay_demand(decision: Decision) -> None:
    now_s = decision.dispatch.now_s
    kept = math.exp((decision.decayed_s - now_s) / (MEMORY_TRIPS * decision.trip_s))
    decision.arrivals, decision.decayed_s = decision.arrivals * kept, now_s
    for fleet in decision.fleets:
        fleet.arrivals *= kept


@kernel
def _admit_all(decision: Decision) -> None:
    """List the pool afresh. Its own order by urgency spares a flood of orders their sorting."""
    day, listed = decision.dispatch.day, decision.stop - decision.first
    decision.first = decision.stop = 0
    scan(day.world, day.pool, Rank.URGENCY, NONE, math.inf)
    for count in range(day.pool.waiting):
        _admit(decision, next_order(day.world, day.pool), count >= listed)


@kernel
def _take_expired(decision: Decision) -> None:
    day = decision.dispatch.day
    for row in decision.backlog[decision.first : min(decision.first + SHORTLIST, decision.stop)]:
        order = day.world.orders[row.order]
        is_expired = min(order.latest_s, order.origin_latest_s) < decision.dispatch.now_s
        if is_expired and is_waiting(day.pool, row.order):
            take(day.pool, row.order)
            decision.expired_cost += order.unserved_penalty * (not day.world.has_fallback)


@kernel
def _drop_withdrawn(decision: Decision) -> None:
    backlog, stop = decision.backlog, decision.first
    for at in range(decision.first, decision.stop):
        if is_waiting(decision.dispatch.day.pool, backlog[at].order):
            backlog[stop] = backlog[at]
            stop += 1
    decision.stop = stop


@kernel
def update_backlog(decision: Decision) -> None:
    day, first = decision.dispatch.day, decision.seen_version
    decision.seen_version = day.pool.version
    _decay_demand(decision)
    if day.pool.version - first > min(SHORTLIST, len(day.pool.added)):
        _admit_all(decision)
    else:
        for version in range(first, day.pool.version):
            if is_waiting(day.pool, added_order(day, version)):
                _admit(decision, added_order(day, version), True)
    if decision.has_limits:
        _take_expired(decision)
    if decision.stop - decision.first != day.pool.waiting:
        _drop_withdrawn(decision)


@kernel
def settle_chosen(decision: Decision, is_sent: bool) -> None:
    """Take the trip's orders off the backlog, or else put them back among the others."""
    backlog, stop, found = decision.backlog, decision.first, 0
    while found < decision.order_count:
        found += backlog[stop].is_chosen
        stop += 1
    first = stop
    for at in range(stop - 1, decision.first - 1, -1):
        if not (is_sent and backlog[at].is_chosen):
            first -= 1
            backlog[first] = backlog[at]
            backlog[first].is_chosen = False
    decision.first, decision.order_count, decision.stop_count = first, 0, 0


@inline_kernel
def gap_m(decision: Decision, row: WaitingOrder, other: WaitingOrder) -> float:
    """Between two orders' doors, and between any origins. It only ranks, so it is a chord."""
    east_m, north_m, up_m = row.x_m - other.x_m, row.y_m - other.y_m, row.z_m - other.z_m
    length_m = math.sqrt(east_m * east_m + north_m * north_m + up_m * up_m)
    if decision.has_pickups:
        world = decision.timer.world
        origin, others = world.orders[row.order].pickup, world.orders[other.order].pickup
        if origin != NONE and others != NONE:
            length_m += straight_m(world, origin, others)
    return length_m
