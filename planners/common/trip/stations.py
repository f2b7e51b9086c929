"""Puts stations between a trip's orders where its battery needs them.

A label is one way to have come as far as a place. After each order only the labels that no
other beats on both cost and battery are kept. A station resets the battery, so within one gap
between two orders it needs only its cheapest label, found as in Dijkstra's algorithm.

That is quadratic in the stations. With many, the search is A* towards the gap's end, and stops at
the station nearest to it: any later one would arrive at a higher cost, and with less charge.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.distance import distance_m, straight_m
from ....sim.physics.energy import keeps_reserve, leg_rates, leg_wh, rated_wh
from ....sim.physics.trip import extend, is_in_time, take_off, travel
from ....sim.physics.turnaround import Start
from ....sim.state.objective import flying_cost
from ....sim.state.visits import load_after, site_at, start_load_kg
from .evaluate import evaluate_trip
from .router import Feasibility, Label, Router, stops_at

_ROUNDING = 1 - 1e-9  # so that a bound on a cost never rules out a tie


@kernel
def _extend_label(router: Router, parent: int, visit: int, load_kg: float) -> Label:
    """Go on from a label to a visit, or to the trip's end if that is NONE.

    The result is written in the first free label. Its cost is infinite if it breaks a rule.
    """
    world, old, new = router.world, router.labels[parent], router.labels[router.label_count]
    drone = world.vehicles[router.drone]
    state = take_off(Start(old.place, old.time_s, old.used_wh), load_kg, 0.0)
    if visit == NONE:
        state = travel(world, drone, state, router.end)
    else:
        state = extend(world, drone, state, visit)
    new.visit, new.place, new.parent, new.is_settled = visit, state.place, parent, False
    new.time_s, new.used_wh = state.time_s, state.used_wh
    is_late = router.keeps_time and not is_in_time(drone, state)
    if is_late or not keeps_reserve(drone, state.peak_wh):
        new.cost = math.inf
    elif router.is_hurried:
        new.cost = state.time_s
    else:
        new.cost = state.order_cost + flying_cost(world.weights, state.distance_m, state.energy_wh)
        new.cost += old.cost + router.cost_per_s * (state.time_s - old.time_s)
    return new


@kernel
def _least_cost_per_m(router: Router) -> float:
    speed_mps = router.world.vehicles[router.drone].speed_mps
    if router.is_hurried:
        return 1 / speed_mps
    return flying_cost(router.world.weights, 1.0, 0.0) + router.cost_per_s / speed_mps


@kernel
def _least_stop_cost(router: Router, swap_s: float) -> float:
    """A drone that charges only in part may pass a station with more than that, and not stop."""
    if router.world.vehicles[router.drone].charge_to < 1:
        return 0.0
    return swap_s if router.is_hurried else router.cost_per_s * swap_s


@kernel
def _relax_one(router: Router, parent: int, index: int, visit: int, load_kg: float) -> None:
    new = _extend_label(router, parent, visit, load_kg)
    if new.cost < router.labels[index].cost:
        new.ahead = router.labels[index].ahead
        router.labels[index] = new


@kernel
def _cost_to_beat(router: Router, nearest: int) -> float:
    """In a directed search, that of the best way so far by the station nearest to the gap's end."""
    if nearest == NONE:
        return math.inf
    return router.labels[nearest].cost + router.labels[nearest].ahead


@kernel
def _relax(router: Router, parent: int, first: int, nearest: int, load_kg: float) -> None:
    """Improve the stations' labels, which start at `first`, by a leg from `parent`."""
    world, old = router.world, router.labels[parent]
    drone = world.vehicles[router.drone]
    rates, cost_per_m = leg_rates(drone, load_kg), _least_cost_per_m(router)
    for station in range(len(router.stations)):
        known, visit = router.labels[first + station], router.stations[station]
        if known.is_settled:
            continue
        length_m = straight_m(world, old.place, world.visits[visit].place)
        is_in_range = keeps_reserve(drone, old.used_wh + rated_wh(rates, length_m))
        least_cost = old.cost + cost_per_m * length_m
        if router.is_directed and length_m > 0:
            least_cost += _least_stop_cost(router, site_at(world, world.visits[visit].place).swap_s)
        if not is_in_range or _ROUNDING * least_cost > known.cost:
            continue
        if _ROUNDING * (least_cost + known.ahead) > _cost_to_beat(router, nearest):
            continue
        _relax_one(router, parent, first + station, visit, load_kg)


@kernel
def _aim(router: Router, first: int, goal: int, load_kg: float) -> int:
    """Bound each station's cost to the place `goal`. Gives the label of the nearest in range."""
    world, cost_per_m = router.world, _least_cost_per_m(router)
    nearest, least_m = NONE, math.inf
    for station in range(len(router.stations)):
        label = router.labels[first + station]
        if not label.is_settled:
            length_m = distance_m(world, world.visits[router.stations[station]].place, goal)
            label.ahead = cost_per_m * length_m
            if length_m < least_m:
                nearest, least_m = first + station, length_m
    drone = world.vehicles[router.drone]
    return nearest if keeps_reserve(drone, leg_wh(drone, least_m, load_kg)) else NONE


@kernel
def _label_stations(router: Router, start: int, goal: int, load_kg: float) -> None:
    """Add a label for each station, reached from the labels from `start` on, or by relays."""
    first, nearest = router.label_count, NONE
    router.label_count += len(router.stations)
    for station in range(len(router.stations)):
        label = router.labels[first + station]
        label.cost, label.ahead = math.inf, 0.0
        label.is_settled = router.swaps_left[station] <= 0 or router.is_banned[station] != 0
    if router.is_directed:
        nearest = _aim(router, first, goal, load_kg)
        if nearest == NONE:
            return
        for parent in range(start, first):
            _relax_one(router, parent, nearest, router.stations[nearest - first], load_kg)
    for parent in range(start, first):
        _relax(router, parent, first, nearest, load_kg)
    while True:
        best, best_cost = NONE, math.inf
        for index in range(first, router.label_count):
            label = router.labels[index]
            if not label.is_settled and label.cost + label.ahead < best_cost:
                best, best_cost = index, label.cost + label.ahead
        if best in (NONE, nearest):
            return
        router.labels[best].is_settled = True
        onward_cost = best_cost + _least_stop_cost(router, router.least_swap_s)
        if onward_cost > _cost_to_beat(router, nearest):
            return  # No station gains by a way through this one, or through any later one.
        _relax(router, best, first, nearest, load_kg)


@kernel
def _keep_if_undominated(router: Router, first: int, new: Label) -> None:
    labels, kept = router.labels, first
    for index in range(first, router.label_count):
        if labels[index].cost <= new.cost and labels[index].used_wh <= new.used_wh:
            return
    for index in range(first, router.label_count):
        if labels[index].cost < new.cost or labels[index].used_wh < new.used_wh:
            labels[kept] = labels[index]
            kept += 1
    labels[kept] = new
    router.label_count = kept + 1


@kernel
def _cheapest_way(router: Router, orders: Ints) -> int:
    """The label of the cheapest way through the orders to the trip's end, or NONE."""
    world, root = router.world, router.labels[0]
    load_kg = start_load_kg(world, orders)
    root.place, root.parent, root.cost = router.origin, NONE, 0.0
    root.time_s, root.used_wh = router.takeoff_s, router.start_wh
    start, router.label_count = 0, 1
    for position in range(len(orders) + 1):
        needed = router.label_count - start + 2 * len(router.stations) + 1
        if start == router.label_count or router.label_count + needed > len(router.labels):
            return NONE
        visit = orders[position] if position < len(orders) else NONE
        goal = router.end if visit == NONE else world.visits[visit].place
        _label_stations(router, start, goal, load_kg)
        first = router.label_count
        for parent in range(start, first):
            if router.labels[parent].cost < math.inf:
                new = _extend_label(router, parent, visit, load_kg)
                if new.cost < math.inf:
                    _keep_if_undominated(router, first, new)
        start = first
        if visit != NONE:
            load_kg = load_after(world.visits[visit], load_kg)
    best = NONE
    for index in range(start, router.label_count):
        if best == NONE or router.labels[index].cost < router.labels[best].cost:
            best = index
    return best


@kernel
def _trace(router: Router, last: int) -> bool:
    """List the stops that led to this label. Gives whether there was room."""
    count, index = 0, router.labels[last].parent
    while index != 0:
        count, index = count + 1, router.labels[index].parent
    if count > len(router.stops):
        return False
    router.stop_count, index = count, router.labels[last].parent
    for position in range(count - 1, -1, -1):
        router.stops[position], index = router.labels[index].visit, router.labels[index].parent
    return True


@kernel
def _ban_overdrawn(router: Router) -> bool:
    """Ban a station at which the trip takes more spares than are left. Gives whether one was."""
    for station in range(len(router.stations)):
        if stops_at(router, station) > router.swaps_left[station]:
            router.is_banned[station] = 1
            return True
    return False


@kernel
def route_direct(router: Router, orders: Ints) -> Feasibility:
    """Try these stops with no more added. If they are feasible, they are the router's `stops`."""
    feasibility = evaluate_trip(router, orders)
    if feasibility == Feasibility.OK:
        router.stop_count = len(orders)
        for position in range(len(orders)):
            router.stops[position] = orders[position]
    return feasibility


@kernel
def add_stations(router: Router, orders: Ints) -> bool:
    """Make the router's `stops` these visits with the best stations, leaving at its `takeoff_s`."""
    router.is_hurried = False
    for station in range(len(router.stations)):
        router.is_banned[station] = 0
    while True:
        last = _cheapest_way(router, orders)
        if last == NONE and router.keeps_time and router.has_deadlines and not router.is_hurried:
            router.is_hurried = True
        elif last == NONE or not _trace(router, last):
            return False
        elif not _ban_overdrawn(router):
            return True


@shared_kernel
def route_trip(router: Router, orders: Ints) -> Feasibility:
    """Try these orders in sequence, through stations if need be."""
    feasibility = route_direct(router, orders)
    if feasibility != Feasibility.BATTERY or len(router.stations) == 0:
        return feasibility
    if not add_stations(router, orders):
        return Feasibility.BATTERY
    return evaluate_trip(router, router.stops[: router.stop_count])
