"""The answer to the vehicle that asks, and which idle one to wake next."""

import math

from ....sim.activities.turnaround import gains_from_recharge
from ....sim.dispatch.ask_policy import cannot_start
from ....sim.dispatch.availability import expected_free
from ....sim.dispatch.idle import is_idle, name_next_to_wake
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, UNLIMITED
from ....sim.physics.hours import work_period
from ....sim.physics.turnaround import Start
from ....sim.plans.trips import add_trip, set_charge_level
from ....sim.state.uncertainty import Stream
from ....sim.state.visits import is_same_location, site_at
from ....sim.state.world import TOLERANCE, VisitKind
from ....sim.uncertainty.disruptions import released_s
from ....sim.uncertainty.draws import noise_cv
from ....sim.uncertainty.wind import is_weatherbound
from ...common.charge_levels import has_overhead, top_up_level
from ...common.trip.recharging import time_next_trip
from ...common.trip.timing import loading_of
from ..editing import keep, splice, time_or_cut
from ..state import end_of_trip, end_place, node_at, set_start
from .ferries import best_ferry
from .state import Schedule
from .update import goes_ahead_of_plan, unlist, update_schedule

_LEAST_HOLD_S = 1.0
_NOISE_MARGIN = 1.0  # standard deviations by which a trip leaves early
_REVIEW_S = 120.0  # on a noisy day, while orders wait for vehicles that are busy
_TOP_UP_SHARE = 0.3  # of the battery, above which a drone with time to spare swaps it
_AMPLE_SPARES_A_DRONE = 20
_TRIP_MEMORY = 20


@kernel
def _departure_s(schedule: Schedule, vehicle: int) -> float:
    """When the route's first trip should start: as late as delays nothing that follows."""
    routes, day, now_s = schedule.routes, schedule.day, schedule.now_s
    if routes.routes[vehicle].length == 1:
        return math.inf
    visits, last = routes.visits[vehicle], end_of_trip(day.world, routes.visits[vehicle], 1)
    end, spare_s = node_at(routes, vehicle, last), 0.0
    if last == 1 or end.level > 0:
        return now_s
    stream = Stream.DRIVE if day.world.vehicles[vehicle].is_courier else Stream.FLIGHT
    for at in range(1, last):
        node, visit = node_at(routes, vehicle, at), day.world.visits[visits[at]]
        if not is_same_location(day.world, visits[1], visits[at]):
            break
        unwaited_s = node.unwaited_s - (node.left_s - node.served_s)
        waited_s = node.served_s - end.loading_s - unwaited_s
        room_s = min(node.latest_s, visit.latest_s) - end.loading_s - unwaited_s
        spare_s = min(waited_s, room_s) - _NOISE_MARGIN * noise_cv(day, stream) * unwaited_s
        if visit.kind != VisitKind.PICKUP:
            break
    if day.world.vehicles[vehicle].is_courier and len(day.world.traffic_clock_s) > 0:
        spare_s /= 2  # The traffic may be heavier by then.
    if day.world.has_hours:
        place = node_at(routes, vehicle, 0).place
        closes_s = work_period(day.world, day.world.vehicles[vehicle], place, end.loading_s)[1]
        spare_s = min(spare_s, closes_s - _LEAST_HOLD_S - end.loading_s)
    return end.loading_s + max(spare_s, 0.0)


@kernel
def _sending_s(schedule: Schedule, vehicle: int) -> float:
    """When the route's first trip must be given to its vehicle."""
    routes, day, time_s = schedule.routes, schedule.day, _departure_s(schedule, vehicle)
    if day.world.has_fallback and time_s < math.inf:
        visits = routes.visits[vehicle]
        for visit in visits[1 : end_of_trip(day.world, visits, 1)]:
            order = day.world.visits[visit].order
            if order != NONE:
                since_s = max(day.outcomes[order].waiting_since_s, released_s(day, order))
                time_s = min(time_s, since_s + day.world.fallback_after_s)
    return schedule.now_s if time_s < schedule.now_s + _LEAST_HOLD_S else time_s


@kernel
def _after_sending(schedule: Schedule, vehicle: int, moves: bool) -> None:
    routes, day = schedule.routes, schedule.day
    routes.routes[vehicle].max_trips -= moves
    schedule.is_stale |= len(day.pilots) > 0
    set_start(routes, vehicle, expected_free(day, vehicle, schedule.now_s))
    time_or_cut(routes, vehicle)
    keep(routes)


@kernel
def _send_first_trip(schedule: Schedule, vehicle: int) -> None:
    routes, day, now_s = schedule.routes, schedule.day, schedule.now_s
    visits, last = routes.visits[vehicle], end_of_trip(day.world, routes.visits[vehicle], 1)
    node, end = node_at(routes, vehicle, last), end_place(day.world, visits[last])
    departure_s = _departure_s(schedule, vehicle)
    held_s = departure_s if departure_s > now_s + TOLERANCE else node.loading_s * node.is_held
    add_trip(day, vehicle, visits[1:last], end, now_s, held_s, node.level > 0)
    if node.level > 0:
        set_charge_level(day, node.level)
    for index in visits[1:last]:
        visit = day.world.visits[index]
        if visit.kind == VisitKind.DELIVERY:
            unlist(schedule, visit.order)
        elif visit.kind == VisitKind.STATION and site_at(day.world, visit.place).spares < UNLIMITED:
            schedule.spares[site_at(day.world, visit.place).number] -= 1
            schedule.is_stale = True
    if last > 1:
        weight = 1.0 if schedule.trip_s == 0 else 1 / _TRIP_MEMORY
        schedule.trip_s += weight * (node.unwaited_s - schedule.trip_s)
        if day.world.vehicles[vehicle].needs_pilot:
            setup_s = loading_of(
                day.world, day.world.vehicles[vehicle], NONE, visits[1:last]
            ).setup_s
            schedule.setup_s += weight * (setup_s - schedule.setup_s)
    splice(routes, vehicle, 1, last + 1, visits[:0])
    _after_sending(schedule, vehicle, day.trips[day.trip_count - 1].moves)


@kernel
def _recharge(schedule: Schedule, drone: int, level: float) -> None:
    """It asks again once it is charged, so its orders are chosen as late as can be."""
    add_trip(schedule.day, drone, schedule.routes.trial[:0], NONE, schedule.now_s, 0.0, True)
    set_charge_level(schedule.day, level)
    _after_sending(schedule, drone, False)


@kernel
def _should_top_up(schedule: Schedule, drone: int) -> bool:
    """Whether a drone with no work should recharge."""
    day, state = schedule.day, schedule.day.vehicles[drone]
    site = site_at(day.world, state.place)
    if site.charge_w == 0 and day.spares_left[site.number] < _AMPLE_SPARES_A_DRONE * len(
        day.vehicles
    ):
        return False
    is_low = state.used_wh > _TOP_UP_SHARE * day.world.vehicles[drone].usable_wh
    return is_low or not has_overhead(day, drone)


@kernel
def _ferry_if_it_pays(schedule: Schedule, drone: int) -> None:
    routes, state = schedule.routes, schedule.day.vehicles[drone]
    depot = best_ferry(schedule, drone)
    is_free = node_at(routes, drone, 0).left_s <= schedule.now_s
    if (
        depot != NONE
        and is_free
        and not cannot_start(schedule.day, drone, state.place, schedule.now_s)
    ):
        start, none = Start(state.place, schedule.now_s, state.used_wh), routes.trial[:0]
        ferry = time_next_trip(routes.timer, routes.world.vehicles[drone], start, none, depot)
        add_trip(schedule.day, drone, none, depot, schedule.now_s, 0.0, ferry.level > 0)
        if ferry.level > 0:
            set_charge_level(schedule.day, ferry.level)
        _after_sending(schedule, drone, True)


@kernel
def _answer(schedule: Schedule, vehicle: int) -> None:
    routes, day, now_s = schedule.routes, schedule.day, schedule.now_s
    route, can_recharge = routes.routes[vehicle], gains_from_recharge(day, vehicle)
    if route.length == 1:
        if day.is_rescuing:
            return
        if can_recharge and _should_top_up(schedule, vehicle):
            _recharge(schedule, vehicle, top_up_level(day, vehicle, now_s, schedule.trip_s))
        elif route.roams and route.max_trips >= UNLIMITED // 2:
            _ferry_if_it_pays(schedule, vehicle)
        return
    last = end_of_trip(day.world, routes.visits[vehicle], 1)
    sending_s = _sending_s(schedule, vehicle)
    if goes_ahead_of_plan(day, vehicle):
        _send_first_trip(schedule, vehicle)
    elif can_recharge and last > 1 and node_at(routes, vehicle, last).level > 0:
        _recharge(schedule, vehicle, node_at(routes, vehicle, last).level)
    elif sending_s <= now_s:
        _send_first_trip(schedule, vehicle)
    else:
        day.vehicles[vehicle].wake_s = sending_s


@kernel
def _set_review(schedule: Schedule, asking: int) -> None:
    """A vehicle may be far later than expected, so an idle one looks again while orders wait."""
    day, now_s = schedule.day, schedule.now_s
    if not day.is_noisy or schedule.listed_count == schedule.routes.pending_count:
        return
    if (
        schedule.review_s <= now_s
        or schedule.reviewer == asking
        or not is_idle(day, schedule.reviewer)
    ):
        schedule.review_s, schedule.reviewer = now_s + _REVIEW_S, asking
        day.vehicles[asking].wake_s = min(day.vehicles[asking].wake_s, schedule.review_s)


@kernel
def _next_to_wake(schedule: Schedule) -> int:
    """An idle vehicle that would otherwise ask too late, or NONE."""
    day, routes, now_s, windbound = schedule.day, schedule.routes, schedule.now_s, NONE
    for vehicle in range(len(routes.routes)):
        route = routes.routes[vehicle]
        if (route.length == 1 and not route.roams and route.max_trips > 0) or not is_idle(
            day, vehicle
        ):
            continue
        wake_s, is_new = day.vehicles[vehicle].wake_s, schedule.named_s[vehicle] < now_s
        if route.length > 1:
            may_ask = is_new or not cannot_start(day, vehicle, day.vehicles[vehicle].place, now_s)
            if may_ask and _sending_s(schedule, vehicle) < wake_s - TOLERANCE:
                return vehicle
        elif route.max_trips > 0:
            if is_new and not day.is_rescuing and best_ferry(schedule, vehicle) != NONE:
                return vehicle
        elif is_new and wake_s == math.inf and day.pool.waiting > 0:  # noqa: SIM102
            # It then waits for the wind to drop, and asks.
            if is_weatherbound(day, day.world.vehicles[vehicle], now_s):
                windbound = vehicle
    return windbound


@shared_kernel
def decide(schedule: Schedule, vehicle: int, now_s: float) -> None:
    day, trips = schedule.day, schedule.day.trip_count
    start, state = node_at(schedule.routes, vehicle, 0), day.vehicles[vehicle]
    is_as_expected = (start.place, start.left_s, start.used_wh) == (
        state.place,
        now_s,
        state.used_wh,
    )
    schedule.is_stale |= day.is_rescuing or day.drones_lost != schedule.drones_lost
    schedule.is_stale |= schedule.routes.routes[vehicle].max_trips > 0 and not is_as_expected
    schedule.drones_lost = day.drones_lost
    update_schedule(schedule, vehicle, now_s)
    _answer(schedule, vehicle)
    if day.trip_count == trips and state.next_trip == NONE:
        _set_review(schedule, vehicle)
    if len(day.pilots) > 0 and day.trip_count > trips:
        update_schedule(schedule, vehicle, now_s)  # Another drone may now be next for a place.
    woken = _next_to_wake(schedule)
    if woken != NONE:
        schedule.named_s[woken] = now_s
    name_next_to_wake(day, woken)
