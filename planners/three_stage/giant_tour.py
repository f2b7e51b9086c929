"""The baselines' encoding: random keys rank the orders in a giant tour, which is split up."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.distance import distance_m
from ..common.sequences import copy_row
from .merging import PricedTour
from .moves import repair_load
from .pricing import Pricer, has_capacity, price

_MOST_TO_CUT_BY_COST = 25


class TourSplitter(Bundle):
    """The working space for splitting a giant tour into trips."""

    pricer: Pricer
    is_by_cost: bool  # else the cuts are chosen by distance, and only those trips are priced
    trip: Ints  # the one that was priced last
    # The shortest path's labels, by the number of orders served
    least: Floats
    cut: Ints  # where the last trip starts


def new_splitter(pricer: Pricer) -> TourSplitter:
    """Split by cost, unless the search for stations makes it too slow to price every trip."""
    router, orders = pricer.router, len(pricer.router.world.orders)
    is_plain = len(pricer.kinds) == 1 and not router.has_deadlines
    return TourSplitter(
        pricer=pricer,
        is_by_cost=not (is_plain and len(router.stations) and orders > _MOST_TO_CUT_BY_COST),
        trip=ints(orders),
        least=floats(orders + 1),
        cut=ints(orders + 1),
    )


@kernel
def _repaired_cost(splitter: TourSplitter, orders: Ints) -> float:
    """The cost of these orders as one trip, which is left in `trip` with its load repaired."""
    trip = splitter.trip[: len(orders)]
    copy_row(orders, trip)
    repair_load(splitter.pricer, trip)
    return price(splitter.pricer, trip, math.inf)


@kernel
def _find_cuts(splitter: TourSplitter, tour: Ints, is_by_cost: bool) -> None:
    """The best cuts, as a shortest path over the positions (Prins 2004)."""
    world = splitter.pricer.router.world
    home = world.vehicles[splitter.pricer.kinds[0]].home
    for end in range(len(tour) + 1):
        splitter.least[end] = math.inf if end else 0.0
    for first in range(len(tour)):
        out_m, place = 0.0, home
        for end in range(first + 1, len(tour) + 1):
            if not has_capacity(splitter.pricer, tour[first:end]):
                break
            out_m += distance_m(world, place, tour[end - 1])
            place = tour[end - 1]
            if is_by_cost:
                cost = _repaired_cost(splitter, tour[first:end])
            else:
                cost = out_m + distance_m(world, place, home)
            if cost == math.inf:
                break
            if splitter.least[first] + cost < splitter.least[end]:
                splitter.least[end] = splitter.least[first] + cost
                splitter.cut[end] = first


@kernel
def split_cost(splitter: TourSplitter, tour: Ints, is_by_cost: bool) -> tuple[float, int]:
    """Split the tour, and return the trips' cost and number. Each order must be feasible alone."""
    _find_cuts(splitter, tour, is_by_cost)
    cost, trips, end = 0.0, 0, len(tour)
    while end > 0:
        trip_cost = _repaired_cost(splitter, tour[splitter.cut[end] : end])
        if trip_cost == math.inf:
            splitter.cut[end] += 1  # No stations make this trip possible, so it sheds an order.
        else:
            cost += trip_cost
            trips += 1
            end = splitter.cut[end]
    return cost, trips


def tours_of(splitter: TourSplitter, tour: Ints) -> list[PricedTour]:
    """The trips, by the cheaper of the two ways to cut."""
    is_by_cost = splitter.is_by_cost or split_cost(splitter, tour, True) < split_cost(
        splitter, tour, False
    )
    split_cost(splitter, tour, is_by_cost)
    tours, end = [], len(tour)
    while end > 0:
        first = int(splitter.cut[end])
        cost = _repaired_cost(splitter, tour[first:end])
        tours.append(PricedTour(np.array(splitter.trip[: end - first]), cost))
        end = first
    return tours
