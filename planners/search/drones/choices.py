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
from .state import DroneRoutes, RouteTrip, is_route_head, journal_nodes

_JUST_AFTER_S = 1e-3
_STATIONS_TRIED = 8  # at random. The one nearest to the depot is taken.
# The share of the changes to whole trips that each kind takes, on a day that has a use for it
_TOP_UPS, _YIELDS = 0.1, 0.05


@kernel
def _toggle_top_up(state: SearchState, routes: DroneRoutes, trip: RouteTrip) -> None:
    stations, nearest_m, had_one = routes.router.stations, math.inf, trip.top_up != NONE
    trip.top_up = NONE
    for _ in range(0 if had_one else 1 + below(state.rng, _STATIONS_TRIED)):
        station = stations[below(state.rng, len(stations))]
        if distance_m(state.world, station, trip.end) < nearest_m:
            trip.top_up, nearest_m = station, distance_m(state.world, station, trip.end)


@kernel
def _toggle_yield(state: SearchState, routes: DroneRoutes, trip: RouteTrip, rival: int) -> None:
    """To the trip `rival`, or to the one that an unserved order could have."""
    turn_s = -math.inf
    if state.pending_count > 0 and below(state.rng, 2) == 0:
        order = state.pending[below(state.rng, state.pending_count)]
        turn_s = max(state.world.orders[order].release_s, trip.loading_s)
    elif not is_route_head(routes, rival) and routes.trips[rival].drone != trip.drone:
        turn_s = routes.trips[rival].loading_s
    is_wanted = trip.yields_until_s == 0 and trip.loading_s <= turn_s < trip.back_s
    trip.yields_until_s = turn_s + _JUST_AFTER_S if is_wanted else 0.0


@kernel
def change_choice(state: SearchState, routes: DroneRoutes, index: int, rival: int) -> bool:
    """Gives whether it changed one of the trip's choices. `rival` starts at about its time."""
    top_ups = _TOP_UPS * (routes.may_top_up and routes.is_timed)
    yields = top_ups + _YIELDS * routes.may_yield
    draw = uniform(state.rng) if yields > 0 else 1.0
    if draw >= yields:
        return False
    trip = journal_nodes(routes, index)
    if draw < top_ups:
        _toggle_top_up(state, routes, trip)
    else:
        _toggle_yield(state, routes, trip, rival)
    update_trip(state, routes, index)
    return True
