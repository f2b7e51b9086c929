"""The time and energy of a sortie, between the places where the truck launches and recovers it."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.energy import hover_w, keeps_reserve
from ....sim.physics.trip import extend, take_off, travel
from ....sim.physics.turnaround import Start
from ....sim.state.objective import flying_cost
from ....sim.state.visits import start_load_kg
from ....sim.state.world import TOLERANCE, Vehicle
from ...common.trip.evaluate import check_load
from ...common.trip.router import Feasibility
from ..state import SearchState
from .state import Sortie, StepType, TruckRoutes


@kernel
def most_hover_s(drone: Vehicle, used_wh: float, power_w: float) -> float:
    """How long a drone can hover after using this much; negative if it cannot even get there."""
    # Half the tolerance, so that the engine's own rounding of the hover stays within the whole.
    left_wh = drone.usable_wh + TOLERANCE / 2 - used_wh
    if left_wh < 0:
        return -1.0
    return 3600 * left_wh / power_w if power_w > 0 else math.inf


@kernel
def _fly(
    state: SearchState, routes: TruckRoutes, drone: Vehicle, count: int, origin: int, end: int
) -> None:
    world, stops = state.world, routes.stops[:count]
    flight = take_off(Start(origin, 0.0, 0.0), start_load_kg(world, stops), 0.0)
    for order in stops:
        flight = extend(world, drone, flight, order)
        stop = routes.sorties[order]
        stop.reach_s, stop.forced_s, stop.key = flight.unwaited_served_s, flight.served_s, NONE
    # This holds what `safe_return` needs at the orders. `most_hover_s` checks the last leg.
    is_feasible = keeps_reserve(drone, flight.peak_wh)
    is_feasible &= check_load(world, drone, drone.home, stops) == Feasibility.OK
    flight = travel(world, drone, flight, end)
    sortie = routes.sorties[stops[0]]
    sortie.flight_s, sortie.arrival_s = flight.unwaited_s, flight.time_s
    sortie.flying_cost = flying_cost(world.weights, flight.distance_m, flight.energy_wh)
    sortie.flying_cost += world.weights.trips
    sortie.hover_w = hover_w(drone, flight.load_kg)
    sortie.hover_s = most_hover_s(drone, flight.used_wh, sortie.hover_w) if is_feasible else -1.0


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
