"""What a drone does on the ground before a flight: it recharges, waits and loads."""

import math

from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE
from ..physics.charging import charge_s
from ..physics.turnaround import is_full, plugs_in, recharge_s, recharged_wh, shelve
from ..state.day import Day, ScheduledTrip
from ..state.event_log import log_activity, log_effort, wait
from ..state.events import Activity
from ..state.uncertainty import Stream
from ..state.visits import site_at
from ..state.world import Site
from ..uncertainty.disruptions import is_cancelled, is_disrupted, released_s
from ..uncertainty.draws import place_factor, random_factor
from ..uncertainty.speed_scenarios import lag_by_wait
from .hours import await_hours, await_open_bay, open_and_calm_s
from .queue import await_opening


@inline_kernel
def begin_trip(day: Day, drone: int) -> bool:
    """Take up the next trip. Gives whether it starts with a recharge."""
    state = day.vehicles[drone]
    trip = day.trips[state.next_trip]
    state.trip, state.next_trip, state.stop = state.next_trip, trip.following, trip.first_stop
    state.was_asked, state.is_between_trips, state.is_loaded = False, False, False
    lag_by_wait(day, drone, state.back_s, trip.decided_s)
    if state.windy_s < state.calm_s <= trip.decided_s:
        wait(day, drone, Activity.WIND, state.windy_s, state.calm_s)
    state.windy_s, state.calm_s = 0.0, 0.0
    return trip.recharge and gains_from_recharge(day, drone)


@kernel
def moves(day: Day, drone: int) -> bool:
    """Whether the drone's trip does more than recharge or wait."""
    return day.trips[day.vehicles[drone].trip].moves


@kernel
def starts_in_bay(day: Day, drone: int) -> bool:
    return day.trips[day.vehicles[drone].trip].takes_bay


@kernel
def can_recharge(day: Day, site: Site) -> bool:
    spares = day.spares_left[site.number]
    return site.recharges and (site.charge_w > 0 or spares > 0)


@kernel
def used_after_recharge_wh(day: Day, drone: int) -> float:
    """At the site where the drone is. Only the recharge before a trip may have its own level."""
    state, vehicle = day.vehicles[drone], day.world.vehicles[drone]
    is_before_trip = not (state.is_loaded or state.is_between_trips)
    level = day.trips[state.trip].charge_to if is_before_trip else vehicle.charge_to
    site = site_at(day.world, state.place)
    return recharged_wh(vehicle, site, state.used_wh, level, state.health)


@kernel
def gains_from_recharge(day: Day, drone: int) -> bool:
    state = day.vehicles[drone]
    if is_full(day.world.vehicles[drone], state.used_wh):
        return False
    has_energy = can_recharge(day, site_at(day.world, state.place))
    return has_energy and used_after_recharge_wh(day, drone) < state.used_wh


@kernel
def recharge(day: Day, drone: int, now_s: float) -> float:
    """Charge or swap the battery, on a pad that the drone holds."""
    world, state, vehicle = day.world, day.vehicles[drone], day.world.vehicles[drone]
    site, used_wh = site_at(world, state.place), state.used_wh
    if not can_recharge(day, site):
        return now_s  # The last spare went while it queued.
    now_s = await_opening(day, drone, now_s)
    time_factor = random_factor(day, Stream.CHARGE, state.random_key, state.recharges)
    state.recharges += 1
    state.refills += 1
    after_wh = used_after_recharge_wh(day, drone)
    nominal_s = recharge_s(world, vehicle, site, used_wh, after_wh, state.health)
    # Before any wait for a spare, since the end of that wait is random.
    state.nominal_end_s, state.nominal_used_wh = now_s + nominal_s, after_wh
    is_shelved = site.first_spare != NONE and site.swaps and site.spares > 0
    if is_shelved:
        full_s = max(day.shelves[site.first_spare], now_s)
        day.queued_s[site.pad_resource] += full_s - now_s
        now_s = wait(day, drone, Activity.BATTERY_WAIT, now_s, full_s)
    end_s = now_s + time_factor * nominal_s
    if is_shelved:
        shelf = day.shelves[site.first_spare : site.first_spare + site.spares]
        charging_s = charge_s(world, vehicle, site.charge_w, used_wh, 0.0, state.health)
        shelve(shelf, end_s + time_factor * charging_s)
    elif site.charge_w == 0:
        day.spares_left[site.number] -= 1
    state.used_wh = after_wh
    log_activity(day, drone, Activity.CHARGE if plugs_in(site) else Activity.SWAP, now_s, end_s)
    log_effort(day, state.place, 0.0, after_wh - used_wh)
    return end_s


@inline_kernel
def hold(day: Day, drone: int, now_s: float) -> float:
    """Wait for the trip's `not_before_s`, its orders' release, the hours and the weather."""
    trip = day.trips[day.vehicles[drone].trip]
    ready_s = trip.ready_s
    may_slip = is_disrupted(day) and trip.moves
    if may_slip:
        for at in range(trip.first_stop, trip.last_stop):
            if day.stops[at].order != NONE:
                ready_s = max(ready_s, released_s(day, day.stops[at].order))
    lag_by_wait(day, drone, now_s, ready_s)
    now_s = wait(day, drone, Activity.WAIT, now_s, ready_s)
    if trip.moves:
        now_s = await_hours(day, drone, now_s)
    if not may_slip:
        return now_s
    ready_s = open_and_calm_s(day, drone, now_s)
    return now_s if ready_s == math.inf else wait(day, drone, Activity.WIND, now_s, ready_s)


@inline_kernel
def _setup_s(day: Day, order: int, nominal_s: float) -> float:
    return 0.0 if nominal_s == 0 else nominal_s * place_factor(day, Stream.SETUP, order, 0)


@kernel
def setup_s(day: Day, order: int) -> float:
    return _setup_s(day, order, day.world.orders[order].setup_s)


@kernel
def note_loading(day: Day, order: int, start_s: float, end_s: float) -> None:
    if day.world.times_loading:
        day.outcomes[order].picked_up_s, day.outcomes[order].loaded_s = start_s, end_s


@kernel
def set_off(day: Day, drone: int, left_s: float) -> None:
    """Start the count of the trip's time and distance."""
    trip = day.trips[day.vehicles[drone].trip]
    trip.left_s, trip.left_at_m = left_s, day.vehicles[drone].distance_m


@kernel
def load(day: Day, drone: int, now_s: float) -> float:
    """Load the orders that start at the depot, in a bay that the drone holds if there are any."""
    state, total_s, wanted, dropped = day.vehicles[drone], 0.0, 0, 0
    trip = day.trips[state.trip]
    if trip.takes_bay:
        now_s = await_open_bay(day, drone, now_s)
    state.load_kg, state.is_loaded, state.nominal_end_s = 0.0, True, now_s
    state.nominal_used_wh = state.used_wh
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order == NONE:
            continue
        if is_cancelled(day, order, now_s):
            dropped += 1
            continue
        wanted += 1
        visit = day.world.visits[day.stops[at].visit]
        total_s += _setup_s(day, order, visit.depot_setup_s)
        state.nominal_end_s += visit.depot_setup_s
        state.load_kg += visit.depot_kg
    if dropped > 0 and wanted == 0:
        state.stop = trip.last_stop
    if day.world.times_loading:
        _note_depot_loading(day, trip, now_s, now_s + total_s)
    trip.loading_s, trip.loaded_s = now_s, now_s + total_s
    set_off(day, drone, now_s + total_s)
    if trip.takes_bay:
        log_activity(day, drone, Activity.LOAD, now_s, now_s + total_s)
    return now_s + total_s


@kernel
def _note_depot_loading(day: Day, trip: ScheduledTrip, start_s: float, end_s: float) -> None:
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        is_from_depot = order != NONE and day.world.orders[order].pickup == NONE
        if is_from_depot and not is_cancelled(day, order, start_s):
            note_loading(day, order, start_s, end_s)
