"""The time and energy of a sortie, between the places where the truck launches and recovers it."""

import math

from ....sim.airspace.sky import NO_WAY_M
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.energy import hover_w, keeps_reserve
from ....sim.physics.trip import extend, take_off, travel
from ....sim.physics.turnaround import Start
from ....sim.state.objective import flying_cost
from ....sim.state.visits import start_load_kg
from ....sim.state.world import TOLERANCE, Vehicle
from ...common.trip.evaluate import check_load
from ...common.trip.router import Feasibility
from ..state import SearchState
from .sortie_stations import count_stops
from .state import StepType, TruckOrder, TruckRoutes

CANNOT_FLY = -1.0  # as a hovering time, less than any wait


@kernel
def most_hover_s(drone: Vehicle, used_wh: float, power_w: float) -> float:
    """How long a drone can hover after using this much; negative if it cannot even get there."""
    # Half the tolerance, so that the engine's own rounding of the hover stays within the whole.
    left_wh = drone.usable_wh + TOLERANCE / 2 - used_wh
    if left_wh < 0:
        return CANNOT_FLY
    return 3600 * left_wh / power_w if power_w > 0 else math.inf


@kernel
def _fly(
    state: SearchState, routes: TruckRoutes, drone: Vehicle, stops: Ints, origin: int, end: int
) -> None:
    """Evaluate a sortie through these visits, into its orders' rows."""
    world = state.world
    flight = take_off(Start(origin, 0.0, 0.0), start_load_kg(world, stops), 0.0)
    for visit in stops:
        flight = extend(world, drone, flight, int(visit))
        if visit < len(routes.by_order):
            stop = routes.by_order[visit]
            stop.reach_s = flight.unwaited_served_s
            stop.forced_s = flight.served_s
            stop.key = NONE
    # This holds what `safe_return` needs at the orders. `most_hover_s` checks the last leg.
    is_feasible = keeps_reserve(drone, flight.peak_wh)
    is_feasible &= check_load(world, drone, drone.home, stops) == Feasibility.OK
    sortie = routes.by_order[routes.stops[0]]
    sortie.peak_wh = flight.peak_wh
    flight = travel(world, drone, flight, end)
    is_feasible &= flight.distance_m < NO_WAY_M  # The truck may stop in a no-fly zone.
    sortie.used_wh = flight.used_wh
    sortie.flight_s = flight.unwaited_s
    sortie.arrival_s = flight.time_s
    sortie.flying_cost = flying_cost(world.weights, flight.distance_m, flight.energy_wh)
    sortie.flying_cost += world.weights.trips
    sortie.hover_w = hover_w(drone, flight.load_kg)
    if is_feasible:
        sortie.hover_s = most_hover_s(drone, flight.used_wh, sortie.hover_w)
    else:
        sortie.hover_s = CANNOT_FLY


@kernel
def find_stations(routes: TruckRoutes, drone: int, origin: int, end: int, count: int) -> int:
    """For the first `count` of `routes.stops`. Gives how many stops the router then has, or 0."""
    finder = routes.sortie_router
    return int(count_stops(finder.address, finder, drone, origin, end, count))


@kernel
def sortie_flight(state: SearchState, routes: TruckRoutes, launch_at: int, end: int) -> TruckOrder:
    """The row with the flight of the sortie from step `launch_at`, if it ends at the place `end`.

    A sortie with one stop is evaluated again only if its kind of drone or one of its ends has
    changed.
    """
    step = routes.steps[launch_at]
    origin = routes.step_times[launch_at].place
    count = 0
    while routes.steps[launch_at + 1 + count].step_type == StepType.CARRY:
        routes.stops[count] = routes.steps[launch_at + 1 + count].place
        count += 1
    places = len(state.world.places)
    sortie = routes.by_order[step.place]
    key = (step.kind * places + origin) * places + end if count == 1 else NONE
    if key == NONE or key != sortie.key:
        drone, stops = state.world.vehicles[step.kind], routes.stops[:count]
        _fly(state, routes, drone, stops, origin, end)
        sortie.has_stations = sortie.hover_s < 0 and len(routes.sortie_router.router.stations) > 0
        if sortie.has_stations:
            count = find_stations(routes, step.kind, origin, end, count)
            if count > 0:
                _fly(state, routes, drone, routes.sortie_router.router.stops[:count], origin, end)
        sortie.key = key
    return sortie
