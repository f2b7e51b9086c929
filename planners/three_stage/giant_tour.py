"""The baselines' encoding: a key for each order ranks all in one tour, which is cut into trips."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.distance import distance_m
from ..common.sequences import copy_row
from .merging import Tour
from .pricing import Pricer, may_share, price
from .tours import mend_load

_MOST_TO_CUT_BY_COST = 25


class Cutter(Bundle):
    pricer: Pricer
    is_by_cost: bool  # else the cuts are chosen by distance, and only those trips are priced
    trip: Ints
    # By the number of orders served
    least: Floats
    cut: Ints  # where the last trip starts


def new_cutter(pricer: Pricer) -> Cutter:
    """Only the search for stations makes it slow to price every possible trip."""
    router, orders = pricer.router, len(pricer.router.world.orders)
    is_plain = len(pricer.kinds) == 1 and not router.has_deadlines
    return Cutter(
        pricer=pricer,
        is_by_cost=not (is_plain and len(router.stations) and orders > _MOST_TO_CUT_BY_COST),
        trip=ints(orders),
        least=floats(orders + 1),
        cut=ints(orders + 1),
    )


@kernel
def _repaired_cost(cutter: Cutter, orders: Ints) -> float:
    trip = cutter.trip[: len(orders)]
    copy_row(orders, trip)
    mend_load(cutter.pricer, trip)
    return price(cutter.pricer, trip, math.inf)


@kernel
def _find_cuts(cutter: Cutter, tour: Ints, is_by_cost: bool) -> None:
    """The best cuts, as a shortest path over the positions (Prins 2004)."""
    world = cutter.pricer.router.world
    home = world.vehicles[cutter.pricer.kinds[0]].home
    for end in range(len(tour) + 1):
        cutter.least[end] = math.inf if end else 0.0
    for first in range(len(tour)):
        out_m, place = 0.0, home
        for end in range(first + 1, len(tour) + 1):
            if not may_share(cutter.pricer, tour[first:end]):
                break
            out_m, place = out_m + distance_m(world, place, tour[end - 1]), tour[end - 1]
            if is_by_cost:
                cost = _repaired_cost(cutter, tour[first:end])
            else:
                cost = out_m + distance_m(world, place, home)
            if cost == math.inf:
                break
            if cutter.least[first] + cost < cutter.least[end]:
                cutter.least[end], cutter.cut[end] = cutter.least[first] + cost, first


@kernel
def cut_cost(cutter: Cutter, tour: Ints, is_by_cost: bool) -> tuple[float, int]:
    """The cost and number of the trips. Each order must be one that can be flown alone."""
    _find_cuts(cutter, tour, is_by_cost)
    cost, trips, end = 0.0, 0, len(tour)
    while end > 0:
        trip_cost = _repaired_cost(cutter, tour[cutter.cut[end] : end])
        if trip_cost == math.inf:
            cutter.cut[end] += 1  # No stations make this trip possible, so it sheds an order.
        else:
            cost, trips, end = cost + trip_cost, trips + 1, cutter.cut[end]
    return cost, trips


def tours_of(cutter: Cutter, tour: Ints) -> list[Tour]:
    """The trips, by the cheaper of the two ways to cut."""
    is_by_cost = cutter.is_by_cost or cut_cost(cutter, tour, True) < cut_cost(cutter, tour, False)
    cut_cost(cutter, tour, is_by_cost)
    tours, end = [], len(tour)
    while end > 0:
        first = int(cutter.cut[end])
        cost = _repaired_cost(cutter, tour[first:end])
        tours.append(Tour(np.array(cutter.trip[: end - first]), cost))
        end = first
    return tours
