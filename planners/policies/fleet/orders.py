"""One order as a dispatcher weighs it: who can fly it, and what serving it at a time would cost."""

import math
from typing import NamedTuple

from ....sim.jit.kernel import inline_kernel, kernel
from ....sim.physics.distance import distance_m
from ....sim.physics.leg import leg_s
from ....sim.state.objective import order_cost
from ....sim.state.order_pool import take
from ....sim.state.world import TOLERANCE
from ...common.trip.router import Feasibility
from ...common.trip.stations import route_trip
from ..dispatcher import depart_next
from .state import FleetState, SoloTrip

_LEAST_SPREAD_S = 1e-3


class ExpectedCost(NamedTuple):
    cost: float
    slope: float  # the cost of a second's more delay


@kernel
def solo_trip(fleet: FleetState, kind: int, order: int) -> SoloTrip:
    return fleet.solo_trips[order * len(fleet.kinds) + kind]


@kernel
def can_fly(fleet: FleetState, kind: int, order: int) -> bool:
    return solo_trip(fleet, kind, order).is_feasible


@kernel
def screen(fleet: FleetState, index: int) -> bool:
    """Note how each kind of drone could fly an order alone. One that none can stops waiting."""
    dispatch, router, world = fleet.dispatch, fleet.dispatch.router, fleet.dispatch.day.world
    dispatch.trial[0], order, quickest_s = index, world.orders[index], math.inf
    for kind in range(len(dispatch.kinds)):
        solo = solo_trip(fleet, kind, index)
        depart_next(dispatch, dispatch.kinds[kind], dispatch.now_s, 0.0)
        solo.is_feasible = route_trip(router, dispatch.trial[:1]) == Feasibility.OK
        if solo.is_feasible:
            solo.uses_stations, solo.energy_wh = router.stop_count > 1, router.back_wh
            solo.reach_s = router.served_s[0] - dispatch.now_s
            if router.served_s[0] <= order.earliest_s:
                length_m = distance_m(world, router.origin, index)
                solo.reach_s = order.setup_s + leg_s(world.vehicles[router.drone], length_m)
            solo.trip_s = solo.reach_s + router.back_s - router.served_s[0]
            quickest_s = min(quickest_s, solo.trip_s)
    fleet.solo_s[index] = max(quickest_s, 1.0)
    if quickest_s == math.inf:
        take(dispatch.day.pool, index)
    return quickest_s < math.inf


@kernel
def urgent_cost(fleet: FleetState, index: int) -> float:
    """What a second's delay would cost if this order were late."""
    priority = fleet.dispatch.day.world.orders[index].priority
    return fleet.second_cost * (priority + TOLERANCE) / (fleet.priority + TOLERANCE)


@inline_kernel
def expected_cost(fleet: FleetState, index: int, loading_s: float, served_s: float) -> ExpectedCost:
    """Of an order that is planned to be loaded and served at these times.

    The time is uncertain, and more so for a trip that leaves later. So the kink of the lateness
    max(x, 0) is rounded into the hyperbola (x + sqrt(x^2 + spread^2)) / 2.
    """
    world, tuned, now_s = fleet.dispatch.day.world, fleet.parameters, fleet.dispatch.now_s
    order, weights = world.orders[index], world.weights
    wait_s = min(loading_s - now_s, 2 * fleet.trip_s)
    spread_s = fleet.flight_spread * (served_s - loading_s) + tuned.spread_per_wait * wait_s
    slope = tuned.waiting_cost * urgent_cost(fleet, index)
    cost = slope * (served_s - now_s)
    if order.latest_s < math.inf:
        margin_s = tuned.window_margin * spread_s + _LEAST_SPREAD_S
        risk = min(max(1 - (order.latest_s - served_s) / margin_s, 0.0), 1.0)
        stake = min(
            tuned.window_risk * fleet.trip_s * fleet.second_cost, order.unserved_penalty / 4
        )
        cost += risk * risk * stake
        slope += 2 * risk * stake / margin_s
    served_s += tuned.slip_per_wait * wait_s
    cost += order_cost(weights, order, served_s)
    slope += order.priority * weights.waiting_s
    if order.due_s < math.inf:
        late_s = served_s - order.due_s
        spread_s += tuned.spread_base * fleet.trip_s + _LEAST_SPREAD_S
        rounded_s = math.sqrt(late_s * late_s + spread_s * spread_s)
        late_share = (1 + late_s / rounded_s) / 2
        cost += weights.lateness_s * order.priority * (rounded_s - abs(late_s)) / 2
        cost += weights.late * (late_share - (late_s > TOLERANCE))
        slope += (weights.lateness_s * order.priority + weights.late / fleet.trip_s) * late_share
    return ExpectedCost(cost, slope)


@kernel
def loss_cost(fleet: FleetState, index: int) -> float:
    """Of leaving an order unserved. Of those with equal penalties, a higher priority costs more."""
    order = fleet.dispatch.day.world.orders[index]
    return order.unserved_penalty + urgent_cost(fleet, index) * fleet.trip_s


@kernel
def opens_s(fleet: FleetState, index: int, flight_s: float) -> float:
    """The earliest take-off that is of any use to an order's window, after a flight this long."""
    world = fleet.dispatch.day.world
    order = world.orders[index]
    served_s = order.earliest_s - fleet.flight_spread * flight_s
    if world.weights.early_s > 0:
        served_s = max(served_s, min(order.from_s, order.due_s, order.latest_s - flight_s))
    return served_s - flight_s
