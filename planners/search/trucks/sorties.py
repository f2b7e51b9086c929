"""The time and energy of a sortie, between the places where the truck launches and recovers it."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.energy import hover_w, leg_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost
from ....sim.state.visits import load_after, start_load_kg
from ....sim.state.world import TOLERANCE, Vehicle
from ...common.trip.evaluate import check_load, escape_wh
from ...common.trip.router import Feasibility
from ..state import SearchState, gap_m
from .state import Sortie, StepType, TruckRoutes


@kernel
def most_hover_s(drone: Vehicle, used_wh: float, power_w: float) -> float:
    """Negative if the drone cannot even get there."""
    left_wh = drone.usable_wh + TOLERANCE / 2 - used_wh
    if left_wh < 0:
        return -1.0
    return 3600 * left_wh / power_w if power_w > 0 else math.inf


@kernel
def _fly(
    state: SearchState, routes: TruckRoutes, drone: Vehicle, count: int, origin: int, end: int
) -> None:
    world, stops = state.world, routes.stops[:count]
    sortie, load_kg = routes.sorties[stops[0]], start_load_kg(world, stops)
    is_feasible = check_load(world, drone, stops) == Feasibility.OK
    time_s, forced_s, flown_m, used_wh = 0.0, 0.0, 0.0, 0.0
    for position in range(count + 1):
        place = stops[position] if position < count else end
        length_m = gap_m(state, origin, place)
        flown_m, used_wh = flown_m + length_m, used_wh + leg_wh(drone, length_m, load_kg)
        step_s, origin = leg_s(drone, length_m), place
        time_s, forced_s = time_s + step_s, forced_s + step_s
        if position < count:
            order, stop = world.orders[place], routes.sorties[place]
            forced_s = max(forced_s, order.earliest_s)
            stop.reach_s, stop.forced_s, stop.key = time_s, forced_s, NONE
            time_s, forced_s = time_s + order.service_s, forced_s + order.service_s
            used_wh += service_wh(drone, order.service_s, load_kg)
            load_kg = load_after(order, load_kg)
            is_feasible &= used_wh + escape_wh(world, drone, place, load_kg) <= drone.usable_wh
    sortie.flight_s, sortie.arrival_s = time_s, forced_s
    sortie.flying_cost = flying_cost(world.weights, flown_m, used_wh) + world.weights.trips
    sortie.hover_w = hover_w(drone, load_kg)
    sortie.hover_s = most_hover_s(drone, used_wh, sortie.hover_w) if is_feasible else -1.0


@kernel
def flown(state: SearchState, routes: TruckRoutes, launch_at: int, end: int) -> Sortie:
    """The sortie of a launch. One with a single stop is worked out again only if it has changed."""
    step, origin, count = routes.steps[launch_at], routes.step_times[launch_at].place, 0
    while routes.steps[launch_at + 1 + count].step_type == StepType.CARRY:
        routes.stops[count] = routes.steps[launch_at + 1 + count].place
        count += 1
    places, sortie = len(state.world.places), routes.sorties[step.place]
    key = (step.kind * places + origin) * places + end if count == 1 else NONE
    if key == NONE or key != sortie.key:
        _fly(state, routes, state.world.vehicles[step.kind], count, origin, end)
        sortie.key = key
    return sortie
