"""Trucks' rounds with no sorties: share the orders out by sector, and serve the soonest next.

This is the time-oriented nearest neighbour (Solomon 1987), among a few orders at a time.
"""

import math

import numpy as np

from ...scenarios import Step, TruckPlan
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints, ints
from ...sim.physics.driving import arrival_s
from ...sim.state.visits import truck_service_s
from ...sim.state.world import By, Vehicle, World

_CANDIDATES = 48
_HOME = -1  # among a truck's stops


def truck_rounds(world: World, orders: Ints) -> list[TruckPlan]:
    """What one truck cannot serve passes to the next."""
    trucks = np.flatnonzero(world.vehicles["is_truck"])
    orders = orders[(world.orders["by"][orders] & By.TRUCK) != 0]
    homes = world.vehicles["home"][trucks]
    depots, plans = _depots_of(world, orders, np.unique(homes)), []
    for home in np.unique(homes).tolist():
        own = trucks[homes == home].tolist()
        shares = np.array_split(_in_strips(world, orders[depots == home]), len(own))
        left = ints(0)
        for truck, share in zip(own, shares, strict=True):
            waiting = np.concatenate([share, left[-_CANDIDATES:]])
            stops = ints(2 * len(waiting))
            stops = stops[: _drive_rounds(world, truck, waiting.copy(), stops)]
            left = waiting[~np.isin(waiting, stops)]
            if len(stops):
                plans.append(_truck_plan(world, truck, stops.tolist()))
    return plans


def _points_m(world: World, places: Ints) -> np.ndarray:
    rows = world.places[places]
    return np.column_stack([rows["x_m"], rows["y_m"], rows["z_m"]])


def _depots_of(world: World, orders: Ints, homes: Ints) -> Ints:
    """Each order's own depot, or else the nearest of these."""
    points_m, least_m = _points_m(world, orders), np.full(len(orders), math.inf)
    depots = world.orders["depot"][orders]
    is_free = depots == NONE
    for home, point_m in zip(homes, _points_m(world, homes), strict=True):
        apart_m = np.linalg.norm(points_m - point_m, axis=1)
        depots[is_free & (apart_m < least_m)] = home
        least_m = np.minimum(apart_m, least_m)
    return depots


def _in_strips(world: World, orders: Ints) -> Ints:
    """Up one strip of the area and down the next, so that consecutive orders lie together."""
    if not len(orders):
        return orders
    points_m = _points_m(world, orders)
    along_m, across_m = points_m.T[np.argsort(np.ptp(points_m, axis=0))[1:]]
    width = math.ceil(math.sqrt(len(orders) * _CANDIDATES))  # in orders
    strips = np.argsort(np.argsort(across_m, kind="stable")) // width
    return orders[np.lexsort((np.where(strips % 2, -along_m, along_m), strips))]


def _truck_plan(world: World, truck: int, stops: list[int]) -> TruckPlan:
    ids, steps = world.place_ids, []
    home = Step(drive=ids[world.vehicles[truck].home])
    for stop in stops:
        if stop == _HOME:
            steps.append(home)
        else:
            steps += Step.trusted(drive=ids[stop]), Step.trusted(serve=ids[stop])
    return TruckPlan.trusted(truck=world.vehicle_ids[truck], steps=tuple(steps))


@kernel
def _drive_round(
    world: World, truck: Vehicle, loading_s: float, waiting: Ints
) -> tuple[int, float]:
    """Move one round's orders to the front of `waiting`. Gives their number, and when it is home.

    An order's loading delays the whole round, so it must fit in the slack of those before it.
    """
    place, time_s, slack_s, load_kg, home_s = truck.home, loading_s, math.inf, 0.0, loading_s
    for count in range(len(waiting)):
        best, best_s, best_delay_s, best_end_s, best_home_s = NONE, math.inf, 0.0, 0.0, 0.0
        for at in range(count, min(count + _CANDIDATES, len(waiting))):
            index = waiting[at]
            order = world.orders[index]
            delay_s = max(order.ready_s - loading_s, 0.0) + order.setup_s
            waits_for_next_round = count > 0 and truck.revisits and order.ready_s > loading_s
            is_too_heavy = load_kg + max(order.weight_kg, order.pickup_kg) > truck.payload_kg
            if waits_for_next_round or is_too_heavy or delay_s > slack_s:
                continue
            there_s = arrival_s(world, truck, place, index, time_s + delay_s, 1.0)
            served_s = max(there_s, order.earliest_s)
            if served_s < best_s and served_s <= order.latest_s:
                end_s = served_s + truck_service_s(truck, order.service_s)
                back_s = arrival_s(world, truck, index, truck.home, end_s, 1.0)
                if back_s <= truck.end_s and back_s < math.inf:
                    best, best_s, best_delay_s = at, served_s, delay_s
                    best_end_s, best_home_s = end_s, back_s
        if best == NONE:
            return count, home_s
        place = waiting[best]
        waiting[best], waiting[count] = waiting[count], place
        order = world.orders[place]
        loading_s = max(loading_s, order.ready_s)
        slack_s = min(slack_s - best_delay_s, order.latest_s - best_s)
        load_kg += max(order.weight_kg, order.pickup_kg)
        time_s, home_s = best_end_s, best_home_s
    return len(waiting), home_s


@kernel
def _drive_rounds(world: World, index: int, waiting: Ints, stops: Ints) -> int:
    """List the truck's stops, round after round. Gives their number."""
    truck, listed = world.vehicles[index], 0
    free_s = truck.start_s
    while len(waiting) and (listed == 0 or truck.revisits):
        count, free_s = _drive_round(world, truck, free_s, waiting)
        for at in range(count):
            stops[listed + at] = waiting[at]
        if count:
            stops[listed + count] = _HOME
            listed += count + 1
        waiting = waiting[count if count else _CANDIDATES :]
    return listed
