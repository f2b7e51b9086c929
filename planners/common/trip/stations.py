"""Puts stations between a trip's orders where its battery needs them.

A label is one way to have come as far as a place. After each order only the labels that no
other beats on both cost and battery are kept. A station resets the battery, so within one gap
between two orders it needs only its cheapest label, found as in Dijkstra's algorithm.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.charging import recharge_s
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import leg_rates, rated_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost, order_cost
from ....sim.state.visits import load_after, site_at, start_load_kg
from ....sim.state.world import TOLERANCE
from .evaluate import escape_wh, evaluate_trip
from .router import Feasibility, Label, Router, visits

Rates = tuple[float, float]


@kernel
def _extend(router: Router, parent: int, place: int, rates: Rates, load_kg: float) -> Label:
    """Fly on from a label, into the first free one. Its cost is infinite if it breaks a rule."""
    world, old, new = router.world, router.labels[parent], router.labels[router.label_count]
    drone, length_m = world.vehicles[router.drone], distance_m(world, old.place, place)
    energy_wh, time_s = rated_wh(rates, length_m), old.time_s + leg_s(drone, length_m)
    cost, spare_wh, is_missed = 0.0, 0.0, False
    if place < len(world.orders):
        order = world.orders[place]
        time_s = max(time_s, order.earliest_s)
        is_missed = time_s > order.latest_s + TOLERANCE
        cost = order_cost(world.weights, order, time_s)
        energy_wh += service_wh(drone, order.service_s, load_kg)
        spare_wh = escape_wh(world, drone, place, load_after(order, load_kg))
        time_s += order.service_s
    new.used_wh = old.used_wh + energy_wh
    is_short = new.used_wh + spare_wh > drone.usable_wh + TOLERANCE
    if place >= len(world.orders) and place != drone.home:
        time_s += recharge_s(site_at(world, place), new.used_wh)
        new.used_wh = 0.0
    cost += flying_cost(world.weights, length_m, energy_wh)
    cost += old.cost + router.cost_per_s * (time_s - old.time_s)
    new.place, new.parent, new.time_s, new.is_settled = place, parent, time_s, False
    new.cost = time_s if router.is_hurried else cost
    if is_short or (router.keeps_time and (is_missed or time_s > world.end_s + TOLERANCE)):
        new.cost = math.inf
    return new


@kernel
def _relax(router: Router, parent: int, first: int, rates: Rates) -> None:
    """Improve the stations' labels, which start at `first`, by a leg from `parent`."""
    for station in range(len(router.stations)):
        known = router.labels[first + station]
        if not known.is_settled:
            new = _extend(router, parent, router.stations[station], rates, 0.0)
            if new.cost < known.cost:
                router.labels[first + station] = new


@kernel
def _label_stations(router: Router, start: int, rates: Rates) -> None:
    """Add a label for each station, reached from the labels from `start` on, or by relays."""
    first = router.label_count
    router.label_count += len(router.stations)
    for station in range(len(router.stations)):
        label = router.labels[first + station]
        label.cost = math.inf
        label.is_settled = router.swaps_left[station] <= 0 or router.is_banned[station] != 0
    for parent in range(start, first):
        _relax(router, parent, first, rates)
    while True:
        best, best_cost = NONE, math.inf
        for index in range(first, router.label_count):
            if not router.labels[index].is_settled and router.labels[index].cost < best_cost:
                best, best_cost = index, router.labels[index].cost
        if best == NONE:
            return
        router.labels[best].is_settled = True
        _relax(router, best, first, rates)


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
    """The label of the cheapest way round and home, or NONE."""
    world, root = router.world, router.labels[0]
    drone, load_kg = world.vehicles[router.drone], start_load_kg(world, orders)
    root.place, root.parent, root.cost = drone.home, NONE, 0.0
    root.time_s, root.used_wh = router.takeoff_s, router.start_wh
    start, router.label_count = 0, 1
    for position in range(len(orders) + 1):
        needed = router.label_count - start + 2 * len(router.stations) + 1
        if start == router.label_count or router.label_count + needed > len(router.labels):
            return NONE
        place = orders[position] if position < len(orders) else drone.home
        rates = leg_rates(drone, load_kg)
        _label_stations(router, start, rates)
        first = router.label_count
        for parent in range(start, first):
            if router.labels[parent].cost < math.inf:
                new = _extend(router, parent, place, rates, load_kg)
                if new.cost < math.inf:
                    _keep_if_undominated(router, first, new)
        start = first
        if position < len(orders):
            load_kg = load_after(world.orders[place], load_kg)
    best = NONE
    for index in range(start, router.label_count):
        if best == NONE or router.labels[index].cost < router.labels[best].cost:
            best = index
    return best


@kernel
def _trace(router: Router, home: int) -> bool:
    """List the stops that led to this label. Gives whether there was room."""
    count, index = 0, router.labels[home].parent
    while index != 0:
        count, index = count + 1, router.labels[index].parent
    if count > len(router.stops):
        return False
    router.stop_count, index = count, router.labels[home].parent
    for position in range(count - 1, -1, -1):
        router.stops[position], index = router.labels[index].place, router.labels[index].parent
    return True


@kernel
def _ban_overdrawn(router: Router) -> bool:
    for station in range(len(router.stations)):
        if visits(router, station) > router.swaps_left[station]:
            router.is_banned[station] = 1
            return True
    return False


@kernel
def route_direct(router: Router, orders: Ints) -> Feasibility:
    """Try these stops with no more added. If they fit, they are the router's `stops`."""
    feasibility = evaluate_trip(router, orders)
    if feasibility == Feasibility.OK:
        router.stop_count = len(orders)
        for position in range(len(orders)):
            router.stops[position] = orders[position]
    return feasibility


@shared_kernel
def route_trip(router: Router, orders: Ints) -> Feasibility:
    """Try these orders in sequence, through stations if need be."""
    feasibility = route_direct(router, orders)
    if feasibility != Feasibility.BATTERY or len(router.stations) == 0:
        return feasibility
    router.is_hurried = False
    for station in range(len(router.stations)):
        router.is_banned[station] = 0
    while True:
        home = _cheapest_way(router, orders)
        if home == NONE and router.keeps_time and router.has_deadlines and not router.is_hurried:
            router.is_hurried = True
        elif home == NONE or not _trace(router, home):
            return Feasibility.BATTERY
        elif not _ban_overdrawn(router):
            return evaluate_trip(router, router.stops[: router.stop_count])
