"""Times the stops in `Decision.trial`, and prices an order's time of service."""

import math

from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.physics.turnaround import Start
from .....sim.state.objective import order_cost
from ....common.alone import with_any_stations
from ....common.sequences import copy_row
from ....common.trip.router import Feasibility
from ....common.trip.timing import TimedTrip, time_trip
from .state import Decision

_SPREAD_TRIPS = 0.12  # of a time of service
_WAITING_PRICE = 0.016  # even of an order that is not late, as a share of `delay_price`


@kernel
def insert_order(decision: Decision, count: int, order: int, pickup_at: int, at: int) -> int:
    """Make `trial` the first `count` stops, with the order's visits before these positions."""
    trial, pickup, length = decision.trial, decision.timer.world.orders[order].pickup, 0
    for position in range(count + 1):
        if position == pickup_at and pickup != NONE:
            trial[length] = pickup
            length += 1
        if position == at:
            trial[length] = order
            length += 1
        if position < count:
            trial[length] = decision.stops[position]
            length += 1
    return length


@kernel
def time_stops(
    decision: Decision, index: int, start: Start, count: int, end: int, may_add_stations: bool
) -> TimedTrip:
    """The first `count` of `trial`. With any stations that they need, they are the router's."""
    timer, router, stops = decision.timer, decision.dispatch.router, decision.trial[:count]
    vehicle = timer.world.vehicles[index]
    trip = time_trip(timer, vehicle, start, stops, end, 0.0)
    copy_row(stops, router.stops)
    router.stop_count = count
    needs_stations = trip.feasibility == Feasibility.BATTERY and len(router.stations) > 0
    if needs_stations and may_add_stations:  # noqa: SIM102
        if with_any_stations(timer, router, index, start, stops, end) == Feasibility.OK:
            return time_trip(timer, vehicle, start, router.stops[: router.stop_count], end, 0.0)
    return trip


@kernel
def travel_cost_of(decision: Decision, trip: TimedTrip) -> float:
    """What the trip that was timed last costs, apart from its orders' times."""
    world, router, cost = decision.timer.world, decision.dispatch.router, trip.cost
    for at in range(router.stop_count):
        if router.stops[at] < len(world.orders):
            order = world.orders[router.stops[at]]
            cost -= order_cost(world.weights, order, decision.timer.stops[at].served_s)
    return cost


@kernel
def smooth_cost(decision: Decision, index: int, served_s: float) -> float:
    """An order's cost at an uncertain time: max(x, 0) is rounded into a hyperbola."""
    order, weights = decision.timer.world.orders[index], decision.timer.world.weights
    cost = order_cost(weights, order, served_s)
    cost += _WAITING_PRICE * decision.delay_price * (served_s - decision.dispatch.now_s)
    if order.due_s < math.inf:
        late_s, spread_s = served_s - order.due_s, _SPREAD_TRIPS * decision.trip_s
        rounded_s = math.sqrt(late_s * late_s + spread_s * spread_s)
        cost += weights.lateness_s * order.priority * (rounded_s - abs(late_s)) / 2
        if weights.late > 0:
            cost += weights.late * ((1 + late_s / rounded_s) / 2 - (late_s > 0))
    return cost
