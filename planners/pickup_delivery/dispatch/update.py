"""Brings the schedule up to date: the vehicles' starts, the orders that left, and the new ones."""

import math

from ....sim.dispatch.availability import expected_free, trips_left
from ....sim.dispatch.idle import is_idle
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.turnaround import Start
from ....sim.state.day import Day
from ....sim.state.order_pool import Rank, is_waiting, next_order, scan, take
from ....sim.state.uncertainty import Stream
from ....sim.state.visits import site_at
from ....sim.state.world import VisitKind
from ....sim.uncertainty.draws import noise_cv
from ....sim.uncertainty.wind import is_weatherbound, is_windy, wind_mps
from ...common.alone import best_try
from ...common.pilots import look_at_pilots, pilot_turn_s
from ...common.trip.router import Feasibility
from ..annealing import accept, anneal, score_trial
from ..editing import remove_marked, time_or_cut
from ..insertion import insert
from ..sites import tidy
from ..state import Routes, add_pending, node_at, set_start
from .ferries import count_demand
from .state import Schedule

_MOST_RETRIED = 20  # of the pending orders, in one update
_MOST_SEARCHES = 12  # for the orders that are new in one update
_ENERGY_MARGIN = 1.5  # standard deviations
_LEAST_PRICE = 1e-9


@kernel
def goes_ahead_of_plan(day: Day, vehicle: int) -> bool:
    """Whether a trip that the asking vehicle gets would come before those of its plan."""
    return day.is_rescuing and day.vehicles[vehicle].next_trip != NONE


@kernel
def _refresh_start(schedule: Schedule, index: int, asking: int) -> None:
    day, now_s, route = schedule.day, schedule.now_s, schedule.routes.routes[index]
    vehicle, state = day.world.vehicles[index], day.vehicles[index]
    route.max_trips, route.roams = 0, vehicle.roams
    if now_s > vehicle.last_pickup_s or is_weatherbound(day, vehicle, now_s):
        return
    route.max_trips = trips_left(day, index)
    if index == asking and goes_ahead_of_plan(day, index):
        route.roams = False
        set_start(schedule.routes, index, Start(state.place, now_s, state.used_wh))
    else:
        set_start(schedule.routes, index, expected_free(day, index, now_s))


@kernel
def _rank_for_pilots(routes: Routes, drone: int) -> int:
    """How many drones of its kind will be ready at the same depot before it."""
    own, kind, rank = node_at(routes, drone, 0), routes.world.vehicles[drone].kind, 0
    for other in range(len(routes.routes)):
        start = node_at(routes, other, 0)
        is_alike = routes.world.vehicles[other].kind == kind and start.place == own.place
        if is_alike and routes.routes[other].max_trips > 0:
            rank += (start.left_s, start.used_wh, other) < (own.left_s, own.used_wh, drone)
    return rank


@kernel
def _share_pilots(schedule: Schedule) -> None:
    """Plan with as many drones of each kind as there are places, each from when one is free."""
    routes, ranks = schedule.routes, schedule.routes.nearest
    look_at_pilots(schedule.pilots, schedule.now_s)
    for drone in range(len(routes.routes)):
        ranks[drone] = _rank_for_pilots(routes, drone)
    for drone in range(len(routes.routes)):
        if routes.world.vehicles[drone].needs_pilot and routes.routes[drone].max_trips > 0:
            start = node_at(routes, drone, 0)
            turn_s = pilot_turn_s(schedule.pilots, start.place, ranks[drone]) - schedule.setup_s
            if turn_s == math.inf:
                routes.routes[drone].max_trips = 0
            elif turn_s > start.left_s:
                set_start(routes, drone, Start(start.place, turn_s, start.used_wh))


@kernel
def _refresh_route(schedule: Schedule, vehicle: int) -> None:
    """Drop the orders that no longer wait, and time the rest from the vehicle's new start."""
    routes, has_losses = schedule.routes, False
    for index in routes.visits[vehicle, 1 : routes.routes[vehicle].length]:
        visit = routes.world.visits[index]
        if visit.kind == VisitKind.DELIVERY and not is_waiting(schedule.day.pool, visit.order):
            routes.is_removed[visit.order], has_losses = True, True
            unlist(schedule, visit.order)
    if has_losses:
        remove_marked(routes, vehicle)
    else:
        time_or_cut(routes, vehicle)
    if routes.has_site_choices:
        tidy(routes, vehicle)


@kernel
def unlist(schedule: Schedule, order: int) -> None:
    schedule.listed[order], schedule.routes.vehicle_of[order] = False, NONE
    schedule.listed_count -= 1


@kernel
def _refresh_conditions(schedule: Schedule) -> None:
    """The batteries that are left, the margin on energy, and the price of time."""
    day, routes, tuned = schedule.day, schedule.routes, schedule.parameters
    for site in day.world.sites:
        if site.charge_w == 0:
            spares = min(schedule.spares[site.number], day.spares_left[site.number])
            routes.world.sites[site.number].spares = spares
            routes.world.sites[site.number].recharges = site.recharges and spares > 0
    for station in range(len(routes.router.stations)):
        site = site_at(routes.world, routes.router.stations[station])
        routes.router.swaps_left[station] = (
            schedule.spares[site.number] if site.charge_w == 0 else 1 << 30
        )
    variance = noise_cv(day, Stream.FLIGHT) ** 2 + noise_cv(day, Stream.ENERGY) ** 2
    margin = _ENERGY_MARGIN * math.sqrt(variance / 2 + noise_cv(day, Stream.DAY) ** 2)
    working, idle = 0, 0
    for index in range(len(day.vehicles)):
        vehicle = day.world.vehicles[index]
        if vehicle.start_s <= schedule.now_s <= vehicle.last_pickup_s:
            working += 1
            idle += is_idle(day, index) and routes.routes[index].length == 1
        if is_windy(day) and vehicle.battery_wh < math.inf:
            margin = max(margin, wind_mps(day, schedule.now_s) / vehicle.speed_mps)
    routes.timer.energy_margin = 1 + margin
    price = tuned.busy_price + (tuned.idle_price - tuned.busy_price) * idle / max(working, 1)
    routes.timer.time_price = price * schedule.second_cost + _LEAST_PRICE


@kernel
def _place(schedule: Schedule, order: int) -> None:
    """Insert an order. One that no vehicle could ever serve stops waiting."""
    routes = schedule.routes
    if insert(routes, order):
        return
    if (
        best_try(routes.timer, routes.router, routes.depots, routes.trial, order, schedule.now_s)
        == Feasibility.OK
    ):
        add_pending(routes, order)
    else:
        unlist(schedule, order)
        if not schedule.day.world.has_fallback:
            take(schedule.day.pool, order)


@kernel
def _retry_pending(schedule: Schedule, untouched: int) -> None:
    """The first `untouched` were pending before this update. Only some of them are tried."""
    routes, count = schedule.routes, schedule.routes.pending_count
    for at in range(count):
        schedule.retried[at] = routes.pending[at]
    routes.pending_count = 0
    # Those that are not tried go first, so that they are next time.
    for at in range(count):
        position = (at + _MOST_RETRIED) % count if untouched > _MOST_RETRIED else at
        order = schedule.retried[position]
        if not is_waiting(schedule.day.pool, order):
            unlist(schedule, order)
        elif _MOST_RETRIED <= position < untouched:
            add_pending(routes, order)
        else:
            _place(schedule, order)


@kernel
def _add_new_orders(schedule: Schedule) -> int:
    """The most urgent first, as far as the horizon allows. Gives how many, and lists them."""
    day, count = schedule.day, 0
    if schedule.listed_count >= day.pool.waiting:
        return 0
    scan(day.world, day.pool, Rank.URGENCY, 0, math.inf)
    while schedule.listed_count - schedule.routes.pending_count < schedule.horizon:
        order = next_order(day.world, day.pool)
        if order == NONE:
            break
        if not schedule.listed[order]:
            schedule.listed[order], schedule.retried[count] = True, order
            schedule.listed_count += 1
            count += 1
            _place(schedule, order)
    return count


@kernel
def _improve(schedule: Schedule, new_orders: int, asking: int) -> None:
    annealer, routes, iterations = (
        schedule.annealer,
        schedule.routes,
        schedule.parameters.iterations,
    )
    score_trial(annealer)
    accept(annealer, True)
    searches = min(new_orders, _MOST_SEARCHES)
    for at in range(searches):
        anneal(
            annealer, iterations * new_orders // searches, routes.vehicle_of[schedule.retried[at]]
        )
    if routes.routes[asking].length > 1:
        anneal(annealer, iterations, asking)


@shared_kernel
def update_schedule(schedule: Schedule, asking: int, now_s: float) -> None:
    day, routes = schedule.day, schedule.routes
    if (
        now_s == schedule.now_s
        and day.pool.version == schedule.seen_version
        and not schedule.is_stale
    ):
        return
    schedule.now_s, schedule.is_stale = now_s, False
    count_demand(schedule)
    schedule.seen_version = day.pool.version
    _refresh_conditions(schedule)
    untouched = routes.pending_count
    for vehicle in range(len(routes.routes)):
        _refresh_start(schedule, vehicle, asking)
    if len(day.pilots) > 0:
        _share_pilots(schedule)
    for vehicle in range(len(routes.routes)):
        if routes.routes[vehicle].length > 1:
            _refresh_route(schedule, vehicle)
    _retry_pending(schedule, untouched)
    _improve(schedule, _add_new_orders(schedule), asking)
