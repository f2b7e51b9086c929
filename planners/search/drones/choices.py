"""Random changes to a trip that pay only through other trips.

It may end by way of a station, so that the next one need not wait for a charge. Or it may start a
little later, so that another drone gets the loading bay first.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ...common.rng import below, uniform
from ..state import SearchState
from .editing import update_trip
from .insertions import last_trip_by
from .profile import hold
from .state import DroneRoutes, is_route_head, journal_nodes, journal_trip
from .timing import retime

_JUST_AFTER_S = 1e-3
_STATIONS_TRIED = 8  # at random. The one nearest to the depot is taken.
_YIELDS_FOR_MORE = 0.3


@kernel
def toggle_top_up(state: SearchState, routes: DroneRoutes, index: int) -> None:
    trip, stations = journal_nodes(routes, index), routes.router.stations
    tries = 0 if trip.top_up != NONE else 1 + below(state.rng, _STATIONS_TRIED)
    trip.top_up, nearest_m = NONE, math.inf
    for _ in range(tries):
        station = stations[below(state.rng, len(stations))]
        if distance_m(state.world, station, trip.end) < nearest_m:
            trip.top_up, nearest_m = station, distance_m(state.world, station, trip.end)
    update_trip(state, routes, index)


@kernel
def yield_for_more(state: SearchState, routes: DroneRoutes) -> None:
    """Perhaps, in an iteration that has added an order. It may fit only if a trip waits."""
    if routes.touched_count > 0 and uniform(state.rng) < _YIELDS_FOR_MORE:
        toggle_yield(state, routes, int(routes.touched[below(state.rng, routes.touched_count)]))


@kernel
def toggle_yield(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Between a trip and the next one of a random drone, either way round."""
    rng = state.rng
    drone = int(routes.drones[below(rng, len(routes.drones))])
    rival = routes.trips[last_trip_by(routes, drone, routes.trips[index].loading_s)].after
    if is_route_head(routes, min(index, rival)) or routes.trips[index].drone in (NONE, drone):
        return
    if below(rng, 2) == 0:
        index, rival = rival, index
    trip, turn_s = journal_trip(routes, index), routes.trips[rival].loading_s
    is_wanted = trip.yields_until_s == 0 and trip.loading_s <= turn_s < trip.back_s
    trip.yields_until_s = turn_s + _JUST_AFTER_S if is_wanted else 0.0
    hold(trip)
    retime(state, routes, index)
