"""Which of a truck's drones flies a sortie, and their batteries, while a route is being timed."""

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.batteries_aboard import recharge_aboard, runs_out
from ....sim.physics.charging import charge_s
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.turnaround import is_full
from ....sim.state.world import Vehicle
from ..state import SearchState
from .sorties import CANNOT_FLY, most_hover_s
from .state import CarriedDrone, StepTimes, TruckOrder, TruckRoute, TruckRoutes


@kernel
def reset_batteries(truck: Vehicle, routes: TruckRoutes, number: int) -> None:
    """Put the drones and the spares as they are when route `number` starts."""
    route = routes.by_truck[number]
    route.spares = route.start_spares
    for carried in routes.carried[route.first_carried : route.end_carried]:
        carried.trips = carried.start_trips
        carried.used_wh = carried.start_used_wh
        carried.charged_s = carried.start_charged_s
    if truck.charge_w > 0:
        for spare in range(truck.spares):
            routes.shelf[spare] = routes.start_shelves[number, spare]


@kernel
def _readiness(route: TruckRoute, carried: CarriedDrone, now_s: float) -> tuple[float, float, int]:
    """Lower is better: the drone that is full soonest, then the fullest, then the least used."""
    return max(carried.charged_s, now_s), 0.0 if route.spares else carried.used_wh, carried.trips


@kernel
def take_drone(
    state: SearchState,
    routes: TruckRoutes,
    route: TruckRoute,
    times: StepTimes,
    kind: int,
    now_s: float,
) -> float:
    """Give a launch the readiest drone of this kind aboard. Return when the launch can start.

    With no such drone, the route is broken.
    """
    best = NONE
    for index in range(route.first_carried, route.end_carried):
        carried = routes.carried[index]
        drone = state.world.vehicles[carried.drone]
        is_aboard = (times.aboard >> (index - route.first_carried)) & 1
        if not is_aboard or drone.kind != kind or carried.trips >= drone.max_trips:
            continue
        readiness = _readiness(route, carried, now_s)
        if best == NONE or readiness < _readiness(route, routes.carried[best], now_s):
            best = index
    if best == NONE:
        route.is_broken = True
        times.drone = route.first_carried
        return now_s
    carried = routes.carried[best]
    carried.trips += 1
    if carried.used_wh > 0 and route.spares > 0:
        carried.used_wh = 0.0
        route.spares -= 1
    times.drone = best
    times.aboard &= ~(1 << (best - route.first_carried))
    return max(now_s, carried.charged_s)


@kernel
def hover_left_s(drone: Vehicle, carried: CarriedDrone, sortie: TruckOrder) -> float:
    """The sortie's `hover_s`, for a drone that may not have left full."""
    if carried.used_wh == 0 or sortie.hover_s < 0:
        return sortie.hover_s
    if not keeps_reserve(drone, carried.used_wh + sortie.peak_wh):
        return CANNOT_FLY
    return most_hover_s(drone, carried.used_wh + sortie.used_wh, sortie.hover_w)


@kernel
def give_back_drone(
    state: SearchState,
    routes: TruckRoutes,
    route: TruckRoute,
    carried: CarriedDrone,
    used_wh: float,
    recovery_s: float,
) -> None:
    """A recovery starts at `recovery_s`, of a drone whose sortie has used this much."""
    truck = state.world.vehicles[route.truck]
    if is_full(state.world.vehicles[carried.drone], used_wh):
        return
    if runs_out(truck):
        carried.used_wh += used_wh
    elif truck.charge_w > 0:
        aboard_s = recovery_s + truck.recover_s
        drone = state.world.vehicles[carried.drone]
        charging_s = charge_s(state.world, drone, truck.charge_w, used_wh, 0.0, 1.0)
        carried.charged_s = recharge_aboard(truck, routes.shelf, charging_s, aboard_s)
