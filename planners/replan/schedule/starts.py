"""How each drone's tentative route starts: where and when it is free, and on what battery."""

from ....sim.activities.battery import alarm_wh
from ....sim.activities.turnaround import can_recharge
from ....sim.dispatch.availability import expected_free, is_known_lost
from ....sim.dispatch.idle import is_idle
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.day import Day
from ....sim.state.visits import site_at
from ....sim.uncertainty.wind import is_weatherbound
from ...policies.dispatcher import is_short_of_spares, loading_s
from ...policies.fleet.batteries import energy_margin, pad_free_s
from ...policies.fleet.demand import working_drones
from .costs import evaluate_route
from .state import Schedule

_OVERDUE_GROWTH = 0.5  # A drone that is overdue is expected to stay away this much longer again.
_PLANNED_ORDER_PRICE = 0.3  # in a rescue, for each order of the plan that a trip would delay


@kernel
def _listed_work(day: Day, drone: int) -> tuple[int, int]:
    """The trips that the drone has and has not finished, and their stops."""
    state, trips, stops = day.vehicles[drone], 0, 0
    index = state.next_trip if state.is_between_trips else state.trip
    while index != NONE:
        trip = day.trips[index]
        trips += trip.moves
        stops += trip.last_stop - trip.first_stop
        index = trip.following
    return trips, stops


@kernel
def update_start(schedule: Schedule, drone: int) -> None:
    """Bring a route's start and its cost up to date. That is done once in each decision."""
    dispatch, route = schedule.fleet.dispatch, schedule.routes[drone]
    if route.updated_at == schedule.decisions:
        return
    day, now_s = dispatch.day, dispatch.now_s
    state, vehicle = day.vehicles[drone], day.world.vehicles[drone]
    kind, deferred = schedule.fleet.kinds[dispatch.kind_of[drone]], schedule.deferred.waiting
    route.updated_at, route.price = schedule.decisions, kind.price
    deferred_price = (
        schedule.parameters.price_per_deferred * deferred / working_drones(schedule.fleet)
    )
    route.price += deferred_price * schedule.fleet.second_cost
    trips, stops = _listed_work(day, drone)
    if drone == schedule.asking or is_idle(day, drone):
        route.place, route.free_s, route.used_wh = state.place, now_s, state.used_wh
        route.price += _PLANNED_ORDER_PRICE * stops * schedule.fleet.second_cost
    else:
        route.place, route.free_s, route.used_wh = expected_free(day, drone, now_s)
        if not state.is_loaded:
            route.free_s = max(route.free_s, route.sent_back_s)
        route.free_s += (
            _OVERDUE_GROWTH * max(now_s - route.sent_back_s, 0.0) * (not day.is_rescuing)
        )
    depot = site_at(day.world, route.place)
    route.trips_left = vehicle.max_trips - state.trips - trips
    if is_known_lost(day, drone) or not depot.is_open or is_weatherbound(day, vehicle, now_s):
        route.trips_left = 0
    route.bay_free_s = loading_s(dispatch, drone)
    route.pad_free_s = pad_free_s(schedule.fleet, depot)
    route.can_recharge = can_recharge(day, depot)
    route.recharges_freely = not is_short_of_spares(day, drone)
    route.energy_margin = energy_margin(schedule.fleet, vehicle)
    route.refill_s_per_wh = kind.refill_s_per_wh if route.can_recharge else 0.0
    route.alarm_wh = alarm_wh(day, drone)
    evaluate_route(schedule, drone)
