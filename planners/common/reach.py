"""How far a drone gets on one battery, and so which stations put which orders within reach."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.distance import distance_m
from ...sim.physics.energy import leg_rates, leg_wh, service_wh
from ...sim.state.world import TOLERANCE, Vehicle, World
from .trip.evaluate import may_carry

Flags = NDArray[np.bool_]

_MOST_LOADS = 8  # Each load needs its own graph of hops, so loads are grouped into this many.


class Radii(NamedTuple):
    """How far a drone can fly on one battery, with the three-stage paper's symbols."""

    hop_m: float  # H1: one way, to the next recharge
    cover_m: float  # H2: there and back


def radii(drone: Vehicle, load_kg: float) -> Radii:
    """The longest leg that the usable battery allows once, and twice."""
    fixed_wh, wh_per_m = leg_rates(drone, load_kg)

    def longest_m(energy_wh: float) -> float:
        if energy_wh < fixed_wh:
            return 0.0
        return (energy_wh - fixed_wh) / wh_per_m if wh_per_m else math.inf

    return Radii(float(longest_m(drone.usable_wh)), float(longest_m(drone.usable_wh / 2)))


def full_load_kg(world: World, drone: Vehicle) -> float:
    """The payload or, where that is unlimited, the heaviest order."""
    if drone.payload_kg < math.inf:
        return float(drone.payload_kg)
    return float(_heaviest_kg(world).max(initial=0))


def depot_kinds(world: World) -> list[int]:
    """One of each kind of drone that flies from a depot."""
    vehicles = world.vehicles
    from_depots = ~vehicles["is_truck"] & (vehicles["carrier"] == NONE)
    return [int(kind) for kind in np.unique(vehicles["kind"][from_depots])]


@dataclass(frozen=True)
class HopGraph:
    """The hops between stations that one kind of drone can fly with one load."""

    is_direct: Flags  # by station: one hop from the depot
    hops: Flags  # by station and station; all false without relays
    covers: Flags  # by order and station: one battery is enough for the round trip

    def reached(self, is_open: Flags) -> Flags:
        """By station, whether the drone can get there from its depot through open stations."""
        reached = new = self.is_direct & is_open
        while new.any():
            new = self.hops[new].any(axis=0) & is_open & ~reached
            reached = reached | new
        return reached


@dataclass(frozen=True)
class StationReach:
    """Which orders the depots cover, and which the stations would if they were open."""

    stations: Ints  # the places of those that can recharge, open or not
    is_built: Flags  # by station
    is_near: Flags  # by order: a depot covers it
    graphs: list[HopGraph]

    def covered(self, is_open: Flags) -> Flags:
        """By order, with these stations open as well as those that are built."""
        covered = self.is_near
        for graph in self.graphs:
            reached = graph.reached(is_open | self.is_built)
            covered = covered | graph.covers[:, reached].any(axis=1)
        return covered


def reach_of(
    world: World, full_load: bool, relays: bool, candidates: list[str] | None = None
) -> StationReach:
    """Work out the coverage of a world's depots and stations.

    With `full_load` every leg carries the payload, as in the paper; else the order's own weight.
    With `relays` a drone may hop from station to station. `candidates` are the ids of the only
    closed stations to consider.
    """
    sites = world.opening(world.site_ids if candidates is None else candidates).sites
    is_station = sites["recharges"] & ~sites["is_depot"]
    stations = np.ascontiguousarray(sites["place"][is_station])
    is_near = np.zeros(len(world.orders), bool)
    graphs: dict[bytes, HopGraph] = {}  # Kinds and loads with the same hops share one.
    for kind in depot_kinds(world):
        drone = world.vehicles[kind]
        places = np.append(drone.home, stations)
        covers = np.zeros((len(world.orders), len(places)), bool)
        least_kg = full_load_kg(world, drone) if full_load else 0.0
        _fill_covers(world, drone, places, least_kg, covers)
        is_near |= covers[:, 0]
        apart_m = np.zeros((len(places), len(places)))
        _measure(world, places, apart_m)
        is_far = covers.any(axis=1) & ~covers[:, 0]
        for load_kg, orders in _by_load(world, drone, is_far, full_load):
            hops = apart_m <= radii(drone, load_kg).hop_m + TOLERANCE
            if not relays:
                hops[1:] = False  # Only the depot's row is left.
            empty = HopGraph(hops[0, 1:], hops[1:, 1:], np.zeros_like(covers[:, 1:]))
            graph = graphs.setdefault(hops.tobytes(), empty)
            graph.covers[orders] |= covers[orders, 1:]
    is_built = world.sites["is_open"][is_station]
    return StationReach(stations, is_built, is_near, list(graphs.values()))


def _heaviest_kg(world: World) -> NDArray[np.float64]:
    return np.array(np.maximum(world.orders["weight_kg"], world.orders["pickup_kg"]))


def _by_load(
    world: World, drone: Vehicle, orders: Flags, full_load: bool
) -> Iterator[tuple[float, Flags]]:
    """The loads that are carried between stations, and the orders that each stands for."""
    if full_load:
        yield full_load_kg(world, drone), orders
        return
    heaviest_kg = _heaviest_kg(world)
    loads_kg, below_kg = np.unique(heaviest_kg[orders]), -1.0
    for group in np.array_split(loads_kg, _MOST_LOADS)[: len(loads_kg)]:
        yield float(group[-1]), orders & (heaviest_kg > below_kg) & (heaviest_kg <= group[-1])
        below_kg = group[-1]


@kernel
def _measure(world: World, places: Ints, apart_m: Any) -> None:
    for row, origin in enumerate(places):
        for column, place in enumerate(places):
            apart_m[row, column] = distance_m(world, int(origin), int(place))


@kernel
def _fill_covers(world: World, drone: Vehicle, places: Ints, least_kg: float, covers: Any) -> None:
    """Set `covers[order, place]` if one battery is enough from the place to the order and back.

    Each leg carries at least `least_kg`.
    """
    for index, order in enumerate(world.orders):
        out_kg, back_kg = max(order.weight_kg, least_kg), max(order.pickup_kg, least_kg)
        if may_carry(drone, order) and max(out_kg, back_kg) <= drone.payload_kg + TOLERANCE:
            left_wh = drone.usable_wh + TOLERANCE - service_wh(drone, order.service_s, out_kg)
            for column, place in enumerate(places):
                length_m = distance_m(world, int(place), index)
                needed_wh = leg_wh(drone, length_m, out_kg) + leg_wh(drone, length_m, back_kg)
                covers[index, column] = needed_wh <= left_wh
