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

_MEMORY = 1 << 14
_TIE_BREAK = 1e-6


class Known(Row):
    key: np.uint64  # a hash of the sequence
    cost: float
    floor: float  # where the cost is infinite: what it failed to beat


class Pricer(Bundle):
    router: Router
    kinds: Ints
    payload_kg: float  # the largest
    max_parcels: int
    known: Table[Known]


def costed(world: World) -> World:
    """The same world, in which a watt-hour costs 1 unless flying already has a price."""
    weights = world.weights.__getstate__()
    if not (weights["energy_wh"] or weights["distance_m"]):
        weights["energy_wh"] = 1.0
    if not weights["distance_m"] and (world.vehicles["model"] == EnergyModel.NONE).any():
        weights["distance_m"] = _TIE_BREAK
    changed = copy.copy(world)
    changed.weights = Weights(**weights)
    return changed


def thrifty_router(world: World) -> Router:
    """It takes a costlier way for its speed only where the scenario charges for lateness."""
    router = new_router(costed(world))
    if not (world.weights.waiting_s or np.isfinite(world.orders["due_s"]).any()):
        router.cost_per_s = _TIE_BREAK**2
    return router


def new_pricer(world: World) -> Pricer:
    return Pricer(
        router=thrifty_router(world),
        kinds=np.array(depot_kinds(world), np.int64),
        payload_kg=world.vehicles["payload_kg"].max(initial=0),
        max_parcels=world.vehicles["max_parcels"].max(initial=0),
        known=Known.table(_MEMORY),
    )


@kernel
def may_share(pricer: Pricer, orders: Ints) -> bool:
    """Whether a drone has room for these as it leaves, and as it comes home."""
    out_kg, back_kg, parcels = 0.0, 0.0, 0
    for index in orders:
        order = pricer.router.world.orders[index]
        out_kg, back_kg = out_kg + order.weight_kg, back_kg + order.pickup_kg
        parcels += order.parcels
    return max(out_kg, back_kg) <= pricer.payload_kg + TOLERANCE and parcels <= pricer.max_parcels


@kernel
def ready_s(world: World, orders: Ints) -> float:
    latest_s = 0.0
    for order in orders:
        latest_s = max(latest_s, world.orders[order].release_s)
    return latest_s


@kernel
def routed_cost(router: Router) -> float:
    """Of the trip that the router tried last."""
    return router.flying_cost + router.order_cost + router.world.weights.trips


@kernel
def kind_cost(router: Router, kind: int, orders: Ints, to_beat: float) -> float:
    """The cost for one kind of drone if it is below `to_beat`; else infinite."""
    depart_home(router, kind, ready_s(router.world, orders), 0.0)
    feasibility = evaluate_trip(router, orders)
    # Stations only add flying, so most losers need no repair.
    if feasibility == Feasibility.BATTERY and router.flying_cost < to_beat:
        feasibility = route_trip(router, orders)
    return (
        routed_cost(router)
        if feasibility == Feasibility.OK and routed_cost(router) < to_beat
        else math.inf
    )


@kernel
def hashed(key: np.uint64, orders: Ints) -> np.uint64:
    for order in orders:
        key = mix(key + np.uint64(order + 1))
    return key


@kernel
def price(pricer: Pricer, orders: Ints, to_beat: float) -> float:
    """The cost for the cheapest kind of drone if it is below `to_beat`; else infinite."""
    key = hashed(np.uint64(len(orders)), orders)
    known = pricer.known[key % np.uint64(_MEMORY)]
    if known.key != key or (known.cost == math.inf and known.floor < to_beat):
        known.key, known.cost, known.floor = key, math.inf, to_beat
        for kind in pricer.kinds:
            cost = kind_cost(pricer.router, int(kind), orders, min(known.cost, to_beat))
            known.cost = min(known.cost, cost)
    return known.cost if known.cost < to_beat else math.inf
