"""The tables of driving times and of ways that all the searchers of one day share.

A *way* takes a truck from one stop to the next, through other places if that is better or if no
road is direct. Way 0 is the quickest. Where another may be better, as when metres cost something,
there are several, and each drive of a route names the one that it takes.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, IntGrid, Ints, ints
from ....sim.jit.struct import Bundle
from ....sim.physics.distance import MOST_TABLED_PLACES
from ....sim.physics.driving import drive_s
from ....sim.physics.road_graph import RoadGraph, next_nodes, road_graph
from ....sim.state.world import Vehicle, World

Cube = np.ndarray[tuple[int, int, int], np.dtype[np.float64]]
PlaceCube = np.ndarray[tuple[int, int, int], np.dtype[np.int16]]

QUICKEST = 0
DIRECT = NONE  # in place of a way: the road itself
_TIE_M_PER_S = 1e-6  # Of two ways of one length, the quicker is the shorter.
_COMPROMISES = 0.5, 2.0  # metres that a second is worth, as shares of the mean speed


class Roads(Bundle):
    """Each kind of truck has a table. All are empty if there are too many places."""

    kinds: Ints  # by table
    drives_s: Cube  # by table, origin and place: the quickest way's time, with no traffic
    ways: int  # for each table; 0 if the direct road is always the best
    next_place: PlaceCube  # by table and way, origin and end


def new_roads(world: World) -> Roads:
    kinds = np.unique(world.vehicles["kind"][world.vehicles["is_truck"]])
    size = len(world.places) if len(kinds) * len(world.places) ** 2 <= MOST_TABLED_PLACES**2 else 0
    direct = np.broadcast_to(np.arange(size, dtype=np.int16), (size, size))
    tables = [
        _next_places(world, kind, direct) if size and _takes_ways(world, kind) else [direct]
        for kind in kinds.tolist()
    ]
    is_direct = all(way is direct or (way == direct).all() for table in tables for way in table)
    ways = 0 if is_direct else max(map(len, tables))
    listed = [table[way % len(table)] for table in tables for way in range(ways)]
    roads = Roads(
        kinds=kinds,
        drives_s=np.zeros((len(kinds), size, size)),
        ways=ways,
        next_place=np.array(listed, np.int16).reshape(len(listed), size, size),
    )
    _fill_drives(world, roads, ints(len(world.places)))
    return roads


def _takes_ways(world: World, kind: int) -> bool:
    truck = world.vehicles[kind]
    if truck.first_road == NONE:
        return False
    times_s = world.road_s[truck.first_road :][: truck.road_nodes**2]
    return bool(truck.revisits or truck.end_s < math.inf or np.isinf(times_s).any())


def _next_places(world: World, kind: int, direct: Any) -> list[IntGrid]:
    """The truck's distinct ways, each as the next place from each origin to each end."""
    truck, graph = world.vehicles[kind], road_graph(world, kind)
    sites = (*world.scenario.depots, *world.scenario.stations)
    # The plan may yet close a candidate site, and a truck cannot then drive there.
    candidates = [world.place_index[site.id] for site in sites if site.candidate]
    is_passable = ~np.isin(graph.places, candidates)
    is_passable[graph.home] = truck.revisits
    ways: list[IntGrid] = []
    for cost in _road_costs(world, truck, graph):
        way: IntGrid = direct.copy()
        following = next_nodes(cost, graph.home, is_passable)
        way[np.ix_(graph.places, graph.places)] = graph.places[following]
        if not any(np.array_equal(way, other) for other in ways):
            ways.append(way)
    return ways


def _road_costs(world: World, truck: Vehicle, graph: RoadGraph) -> Iterator[FloatGrid]:
    """What each road costs, in each sense in which a way may be the best. Time comes first."""
    weights, turns_s = world.weights, truck.turn_s * (graph.free_flow_s > 0)
    times_s = graph.free_flow_s + turns_s
    yield times_s
    if truck.turn_s and len(world.traffic_clock_s):
        # Traffic does not slow the turns, so it changes what a way with more of them saves.
        factors = np.diff(world.traffic_clock_s) / np.diff(world.traffic_covered_s)
        yield from (factor * graph.free_flow_s + turns_s for factor in (min(factors), max(factors)))
    if weights.driven_m == 0:
        return
    metres_per_s = [_TIE_M_PER_S]
    if weights.makespan_s > 0:
        metres_per_s.append(weights.makespan_s / weights.driven_m)
    if world.has_deadlines or weights.lateness_s + weights.late + weights.waiting_s > 0:
        # What a second is worth then depends on the route, so some compromises are offered.
        is_road = np.isfinite(times_s)
        speed_mps = graph.lengths_m[is_road].sum() / max(times_s[is_road].sum(), 1.0)
        metres_per_s += [max(share * speed_mps, _TIE_M_PER_S) for share in _COMPROMISES]
    yield from (graph.lengths_m + each * times_s for each in metres_per_s)


@kernel
def _fill_drives(world: World, roads: Roads, hops: Ints) -> None:
    for table, kind in enumerate(roads.kinds):
        truck = world.vehicles[kind]
        for origin in range(roads.drives_s.shape[1]):
            for place in range(roads.drives_s.shape[1]):
                time_s, here = 0.0, origin
                for hop in hops[: list_way(world, roads, table, QUICKEST, origin, place, hops)]:
                    time_s += drive_s(world, truck, here, hop)
                    here = hop
                roads.drives_s[table, origin, place] = time_s


@kernel
def _needs_way(world: World, truck: Vehicle, origin: int, place: int) -> bool:
    """Whether a truck that may not revisit a place should still look beyond the direct road.

    A way uses up the places that it passes. So it is only for a road that cannot be driven, and for
    the drive home on a day with an end, without which no part of a one-way ring would fit.
    """
    if place == truck.home and truck.end_s < math.inf:
        return True
    return drive_s(world, truck, origin, place) >= truck.end_s


@kernel
def list_way(
    world: World, roads: Roads, table: int, way: int, origin: int, place: int, hops: Ints
) -> int:
    """Put the places of a way in `hops`, without its origin and with its end. Return how many."""
    count = 0
    if roads.ways > 0 and way != DIRECT:
        truck = world.vehicles[roads.kinds[table]]
        if truck.revisits or _needs_way(world, truck, origin, place):
            hop = roads.next_place[table * roads.ways + way, origin, place]
            while hop != place:
                hops[count] = hop
                count += 1
                hop = roads.next_place[table * roads.ways + way, hop, place]
    hops[count] = place
    return count + 1
