"""Ways along a truck's table of roads, which may lead through other places.

Such a table need not keep the triangle inequality, and it may lack roads. A plan takes a way by
listing a drive to each place on it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit.kernel import kernel
from ..jit.records import NONE, FloatGrid, Floats, IntGrid, Ints
from ..state.world import TOLERANCE, Vehicle, World
from .driving import drive_m, free_flow_s, through_traffic

# The work grows with the cube of the places, so a larger table's ways keep to its short roads.
_MOST_DENSE_PLACES = 300
_SHORT_ROADS = 24  # out of each place, and into it


class RoadGraph(NamedTuple):
    """The places in one truck's table, and the roads between them in the same order."""

    places: Ints
    home: int  # its position in `places`
    free_flow_s: FloatGrid  # infinite where there is no road
    lengths_m: FloatGrid


def road_graph(world: World, truck: int) -> RoadGraph:
    """The graph of a truck that has `road_times`."""
    vehicle = world.vehicles[truck]
    nodes = world.road_node[vehicle.first_road_node :][: len(world.places)]
    places = np.flatnonzero(nodes != NONE)
    times_s, lengths_m = np.zeros((2, len(places), len(places)))
    _fill_roads(world, truck, places, times_s, lengths_m)
    return RoadGraph(places, int(np.searchsorted(places, vehicle.home)), times_s, lengths_m)


@kernel
def _fill_roads(
    world: World, truck: int, places: Ints, times_s: FloatGrid, lengths_m: FloatGrid
) -> None:
    vehicle = world.vehicles[truck]
    for row in range(len(places)):
        for column in range(len(places)):
            origin, place = places[row], places[column]
            times_s[row, column] = free_flow_s(world, vehicle, origin, place)
            lengths_m[row, column] = drive_m(world, vehicle, origin, place)


def depot_ways_s(world: World, truck: int) -> tuple[Floats, Floats]:
    """By place, the least free-flow time from the truck's depot, and back to it."""
    vehicle = world.vehicles[truck]
    out_s, back_s = np.full((2, len(world.places)), math.inf)
    if vehicle.first_road == NONE:
        places = range(len(world.places))
        out_s[:] = back_s[:] = [free_flow_s(world, vehicle, vehicle.home, at) for at in places]
    else:
        graph = road_graph(world, truck)
        out_s[graph.places] = _least_costs_to(graph.free_flow_s.T, graph.home)
        back_s[graph.places] = _least_costs_to(graph.free_flow_s, graph.home)
    return out_s, back_s


def soonest_arrival_s(world: World, truck: Vehicle, start_s: float, way_s: float) -> float:
    """A bound on the end of a way of these free-flow seconds, which has at least one turn."""
    return through_traffic(world, start_s, way_s) + (truck.turn_s if way_s else 0.0)


def _least_costs_to(costs: FloatGrid, end: int) -> Any:
    """The cost of the cheapest way from each node to `end`."""
    return _ways_to(costs, np.isfinite(costs), np.array([end]))[0][:, 0]


def next_nodes(costs: FloatGrid, home: int, is_passable: Any) -> IntGrid:
    """For each origin and end, the next node on the cheapest way. It is the end if that is direct.

    Ways pass only through the nodes that are passable. Of equal ways, the direct one is taken.
    """
    costs = costs + TOLERANCE
    nodes = np.arange(len(costs))
    is_road = np.isfinite(costs)
    if len(costs) > _MOST_DENSE_PLACES:
        is_road &= _is_short(costs) | (nodes == home) | (nodes[:, None] == home)
    least, following = _ways_to(costs, is_road & is_passable, nodes)
    if not is_passable[home]:
        homeward = _ways_to(costs, is_road & (is_passable | (nodes == home)), np.array([home]))
        least[:, [home]], following[:, [home]] = homeward
    result: IntGrid = np.where((least < costs) & (following >= 0), following, nodes)
    return result


def _is_short(costs: FloatGrid) -> Any:
    leaving = np.partition(costs, _SHORT_ROADS, axis=1)[:, [_SHORT_ROADS]]
    entering = np.partition(costs, _SHORT_ROADS, axis=0)[[_SHORT_ROADS]]
    return (costs <= leaving) | (costs <= entering)


def _ways_to(costs: FloatGrid, is_road: Any, ends: Ints) -> tuple[Any, Any]:
    """By origin and end: the least cost, and the next node."""
    from scipy.sparse import csr_array  # Slow to import, and most days have no table of roads.
    from scipy.sparse.csgraph import dijkstra

    origins, places = (each.astype(np.int32) for each in np.nonzero(is_road))
    # On the reversed roads, a node's predecessor is the next one towards the end.
    reversed_roads = csr_array((costs[origins, places], (places, origins)), shape=costs.shape)
    least, following = dijkstra(reversed_roads, indices=ends, return_predecessors=True)
    return least.T, following.T
