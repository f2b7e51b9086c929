"""Evaluates one drone's trips in turn, each from the time and battery that the last one left.

A shift is an array of orders, with NONE after each trip.
"""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.jit.struct import Bundle
from ...sim.physics.turnaround import Start, is_full, turnaround
from ..common.engine_eval import Listing, clear, list_trip
from ..common.sequences import copy_row, relocate
from ..common.trip.router import Feasibility, Router, claim_spares, depart_home
from ..common.trip.stations import route_trip
from .pricing import ready_s, routed_cost


class ShiftEvaluator(Bundle):
    """The working space of `evaluate_shift`, and the result of its last call."""

    router: Router
    stock: Ints  # by site, the batteries that other drones have left
    trial: Ints  # a shift with one more order
    # The shift that was evaluated last
    listing: Listing
    home_swaps: int  # the batteries that it takes at its depot
    free_s: float  # when the drone is ready for another trip


@kernel
def evaluate_shift(evaluator: ShiftEvaluator, drone: int, shift: Ints) -> float:
    """The shift's cost, which is infinite if it is infeasible. Queues are left out."""
    router, world = evaluator.router, evaluator.router.world
    vehicle = world.vehicles[drone]
    for station, place in enumerate(router.stations):
        router.swaps_left[station] = evaluator.stock[world.places[place].site]
    clear(evaluator.listing)
    evaluator.home_swaps, evaluator.free_s = 0, 0.0
    cost, used_wh, first = 0.0, 0.0, 0
    swaps = False  # before the next trip
    for end in range(len(shift)):
        if shift[end] != NONE:
            continue
        orders = shift[first:end]
        first = end + 1
        depart_home(router, drone, max(evaluator.free_s, ready_s(world, orders)), used_wh)
        if evaluator.listing.trip_count == vehicle.max_trips:
            return math.inf
        if route_trip(router, orders) != Feasibility.OK:
            return math.inf
        stops, recharge = router.stops[: router.stop_count], is_full(vehicle, used_wh)
        if not list_trip(evaluator.listing, drone, stops, 0.0, recharge):
            return math.inf
        claim_spares(router)
        cost += routed_cost(router)
        if swaps:
            evaluator.home_swaps += 1
        evaluator.free_s, used_wh = router.back_s, router.back_wh
        has_spare = evaluator.home_swaps < evaluator.stock[world.places[router.end].site]
        swaps = has_spare and not is_full(vehicle, used_wh)
        if swaps:
            landing = Start(router.end, router.back_s, router.back_wh)
            _, evaluator.free_s, used_wh = turnaround(world, vehicle, landing)
    return cost


@kernel
def cheapest_insertion(
    evaluator: ShiftEvaluator, drone: int, shift: Ints, order: int
) -> tuple[float, int]:
    """The shift's least cost with the order added to one of its trips, and the position."""
    trial, least, best = evaluator.trial[: len(shift) + 1], math.inf, NONE
    trial[0] = order
    copy_row(shift, trial[1:])
    for position in range(len(shift)):
        cost = evaluate_shift(evaluator, drone, trial)
        if cost < least:
            least, best = cost, position
        relocate(trial, position, position + 1)
    return least, best
