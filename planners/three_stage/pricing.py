"""What a sequence of orders costs as one trip, once it is repaired with stations.

As in the paper's second stage, drones are plenty: a trip starts full, at its last release.
"""

import copy
import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.state.world import TOLERANCE, EnergyModel, Weights, World
from ...sim.uncertainty.variates import mix
from ..common.reach import depot_kinds
from ..common.trip.evaluate import evaluate_trip
from ..common.trip.router import Feasibility, Router, depart_home, new_router
from ..common.trip.stations import route_trip

_CACHE_SIZE = 1 << 14
_TIE_BREAK = 1e-6


class CachedPrice(Row):
    """A sequence that has been priced."""

    key: np.uint64  # a hash of the sequence
    cost: float
    floor: float  # where the cost is infinite: the `to_beat` that it failed to beat


class Pricer(Bundle):
    """The working space of `price`, with a direct-mapped cache of its results."""

    router: Router
    kinds: Ints  # one drone of each kind
    payload_kg: float  # the largest of any drone
    max_parcels: int  # likewise
    cache: Table[CachedPrice]


def with_flying_cost(world: World) -> World:
    """The same world, in which a watt-hour costs 1 unless flying already has a price."""
    weights = world.weights.__getstate__()
    if not (weights["energy_wh"] or weights["distance_m"]):
        weights["energy_wh"] = 1.0
    if not weights["distance_m"] and (world.vehicles["model"] == EnergyModel.NONE).any():
        weights["distance_m"] = _TIE_BREAK
    changed = copy.copy(world)
    changed.weights = Weights(**weights)
    return changed


def least_cost_router(world: World) -> Router:
    """A router for the least flying cost. It pays for speed only if the orders' times count."""
    router = new_router(with_flying_cost(world))
    if not (world.weights.waiting_s or np.isfinite(world.orders["due_s"]).any()):
        router.cost_per_s = _TIE_BREAK**2
    return router


def new_pricer(world: World) -> Pricer:
    return Pricer(
        router=least_cost_router(world),
        kinds=np.array(depot_kinds(world), np.int64),
        payload_kg=world.vehicles["payload_kg"].max(initial=0),
        max_parcels=world.vehicles["max_parcels"].max(initial=0),
        cache=CachedPrice.table(_CACHE_SIZE),
    )


@kernel
def has_capacity(pricer: Pricer, orders: Ints) -> bool:
    """Whether the largest drone has room for these orders as it leaves, and as it comes home."""
    out_kg, back_kg, parcels = 0.0, 0.0, 0
    for index in orders:
        order = pricer.router.world.orders[index]
        out_kg += order.weight_kg
        back_kg += order.pickup_kg
        parcels += order.parcels
    return max(out_kg, back_kg) <= pricer.payload_kg + TOLERANCE and parcels <= pricer.max_parcels


@kernel
def ready_s(world: World, orders: Ints) -> float:
    """When the last of these orders is released."""
    latest_s = 0.0
    for order in orders:
        latest_s = max(latest_s, world.orders[order].release_s)
    return latest_s


@kernel
def routed_cost(router: Router) -> float:
    """The cost of the trip that the router tried last."""
    return router.flying_cost + router.order_cost + router.world.weights.trips


@kernel
def kind_cost(router: Router, kind: int, orders: Ints, to_beat: float) -> float:
    """The cost for one kind of drone if it is below `to_beat`; else infinite."""
    depart_home(router, kind, ready_s(router.world, orders), 0.0)
    feasibility = evaluate_trip(router, orders)
    # Stations only add flying, so a trip that costs too much already needs no repair.
    if feasibility == Feasibility.BATTERY and router.flying_cost < to_beat:
        feasibility = route_trip(router, orders)
    if feasibility == Feasibility.OK and routed_cost(router) < to_beat:
        return routed_cost(router)
    return math.inf


@kernel
def hashed(key: np.uint64, orders: Ints) -> np.uint64:
    for order in orders:
        key = mix(key + np.uint64(order + 1))
    return key


@kernel
def price(pricer: Pricer, orders: Ints, to_beat: float) -> float:
    """The cost for the cheapest kind of drone if it is below `to_beat`; else infinite."""
    key = hashed(np.uint64(len(orders)), orders)
    entry = pricer.cache[key % np.uint64(_CACHE_SIZE)]
    if entry.key != key or (entry.cost == math.inf and entry.floor < to_beat):
        entry.key, entry.cost, entry.floor = key, math.inf, to_beat
        for kind in pricer.kinds:
            cost = kind_cost(pricer.router, int(kind), orders, min(entry.cost, to_beat))
            entry.cost = min(entry.cost, cost)
    return entry.cost if entry.cost < to_beat else math.inf
