"""A drone's or a courier's legs and stops, and where a drone goes when its battery runs low."""

import math
from enum import IntEnum

from ..airspace.legs import ask
from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE
from ..physics.distance import distance_m
from ..physics.driving import arrival_s, drive_m, drive_s
from ..physics.energy import leg_wh, service_wh
from ..physics.leg import Leg, leg_s
from ..physics.trip import escape_wh
from ..state.day import DRAWS_A_TRY, Day, Failure, OrderStatus, Shortfall, Stop, VehicleState
from ..state.event_log import log_activity, log_effort, wait
from ..state.events import Activity
from ..state.uncertainty import Stream
from ..state.visits import is_pickup
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_cancelled, is_disrupted
from ..uncertainty.draws import place_factor, random_factor, random_share
from ..uncertainty.speed_scenarios import lag_by_cruise
from ..uncertainty.wind import calm_s, stretch
from .battery import alarm_wh, check_battery, drain, left_wh
from .pickup import end_visit
from .service import start_service
from .takeover import can_be_fetched
from .turnaround import can_recharge, gains_from_recharge


class Arrival(IntEnum):
    """What a leg has brought the drone to."""

    ORDER = 0
    CHARGER = 1
    PASSING = 2  # a station where it has nothing to gain
    END = 3  # of the trip, or of the drone's day
    PICKUP = 4


@kernel
def _leg_in_wind(day: Day, drone: int, origin: int, place: int, now_s: float) -> Leg:
    """A leg with the drone's present load. Wind changes the distance through the air."""
    vehicle, length_m = day.world.vehicles[drone], distance_m(day.world, origin, place)
    air_m = 0.0 if length_m == 0 else length_m * stretch(day, vehicle, origin, place, now_s)
    return Leg(length_m, leg_s(vehicle, air_m), leg_wh(vehicle, air_m, day.vehicles[drone].load_kg))


@kernel
def _nearest_charger(day: Day, origin: int) -> int:
    nearest, nearest_m = NONE, math.inf
    for site in day.world.sites:
        length_m = distance_m(day.world, origin, site.place)
        if length_m < nearest_m and can_recharge(day, site):
            nearest, nearest_m = site.place, length_m
    return nearest


@kernel
def _choose_when_low(
    day: Day, drone: int, stop: Stop, next_wh: float, now_s: float
) -> tuple[int, bool]:
    """Where a drone that is running low flies, or NONE, and whether that is a diversion."""
    state, charge_wh = day.vehicles[drone], left_wh(day, drone) + TOLERANCE
    after_wh = stop.ahead_wh - stop.leg_wh
    margin_wh = charge_wh - next_wh - after_wh
    charger, there_wh = _nearest_charger(day, state.place), math.inf
    if charger != NONE:
        there_wh = _leg_in_wind(day, drone, state.place, charger, now_s).energy_wh
    if there_wh <= charge_wh and not state.has_diverted:
        onward_wh = _leg_in_wind(day, drone, charger, stop.place, now_s).energy_wh
        full_wh = state.health * day.world.vehicles[drone].battery_wh
        if min(charge_wh - there_wh, full_wh - onward_wh - after_wh) > margin_wh + TOLERANCE:
            return charger, True
    if margin_wh < 0 and (there_wh > charge_wh or next_wh > charge_wh):
        return NONE, False
    return stop.place, False


@kernel
def would_stay_down(day: Day, drone: int, stop: Stop, now_s: float) -> bool:
    """Whether the drone, where and as it is, would find its battery too low to leave for a stop."""
    first = _leg_in_wind(day, drone, day.vehicles[drone].place, stop.place, now_s)
    if first.length_m == 0:
        return False
    return _choose_when_low(day, drone, stop, first.energy_wh, now_s)[0] == NONE


@kernel
def _skip_cancelled(day: Day, state: VehicleState, now_s: float) -> None:
    while state.stop < day.trips[state.trip].last_stop:
        order = day.stops[state.stop].order
        # One that has failed before its door had no room at its pickup.
        if order == NONE or not (
            is_cancelled(day, order, now_s) or day.outcomes[order].status == OrderStatus.FAILED
        ):
            return
        state.stop += 1


@kernel
def _await_take_off(day: Day, drone: int, now_s: float) -> float:
    """Wait on the ground for the wind to drop, and pass over the orders cancelled by then.

    A sortie ends here if its driver can fetch the drone, since the truck would have to wait too.
    """
    state = day.vehicles[drone]
    _skip_cancelled(day, state, now_s)
    if distance_m(day.world, state.place, day.stops[state.stop].place) == 0:
        return now_s
    take_off_s = calm_s(day, day.world.vehicles[drone], now_s)
    if take_off_s == math.inf or (take_off_s > now_s and can_be_fetched(day, drone)):
        state.failure = Failure.WIND
        return now_s
    if take_off_s > now_s:
        state.held_place, state.held_stop = state.place, state.stop
        state.held_used_wh, state.held_until_s = state.used_wh, take_off_s
    _skip_cancelled(day, state, take_off_s)
    return wait(day, drone, Activity.WIND, now_s, take_off_s)


@kernel
def _key_leg(day: Day, state: VehicleState) -> None:
    """Choose the random key of the leg to the drone's place.

    A leg to an order is drawn under that order's key, whichever drone flies it, so that two plans
    meet common random numbers. Any other is drawn under the key of the order served last.
    """
    order = day.stops[state.stop].order
    if order != NONE and not state.is_off_route:
        state.leg_owner, state.leg_draw = day.world.places[state.place].key, 0
        if is_disrupted(day):
            state.leg_draw = DRAWS_A_TRY * day.disruptions[order].legs
            day.disruptions[order].legs += 1
    else:
        state.legs += 1
        state.leg_owner, state.leg_draw = state.random_key, state.legs


@kernel
def _leave_place(day: Day, vehicle: int, now_s: float) -> float:
    state = day.vehicles[vehicle]
    _skip_cancelled(day, state, now_s)
    stop = day.stops[state.stop]
    return end_visit(day, vehicle, now_s, NONE if stop.visit == NONE else stop.place)


@kernel
def _ride(day: Day, courier: int, now_s: float) -> float:
    """A courier's leg to its next stop."""
    world, state = day.world, day.vehicles[courier]
    _skip_cancelled(day, state, now_s)
    vehicle, origin, stop = world.vehicles[courier], state.place, day.stops[state.stop]
    if stop.visit == NONE and vehicle.stays_out:
        return now_s  # Its last orders may have been cancelled, so this need not be the trip's end.
    state.place, length_m = stop.place, drive_m(world, vehicle, origin, stop.place)
    if length_m == 0 and drive_s(world, vehicle, origin, stop.place) == 0:
        return now_s
    _key_leg(day, state)
    noise = random_factor(day, Stream.DRIVE, state.leg_owner, state.leg_draw)
    end_s = arrival_s(world, vehicle, origin, stop.place, now_s, noise)
    state.nominal_end_s = arrival_s(world, vehicle, origin, stop.place, now_s, 1.0)
    state.distance_m += length_m
    state.driving_s += end_s - now_s
    log_activity(day, courier, Activity.DRIVE, now_s, end_s)
    log_effort(day, origin, length_m, 0.0)
    return end_s


@kernel
def fly(day: Day, drone: int, now_s: float) -> float:
    """Fly to the next stop; or divert, or stay on the ground, if the battery is low."""
    state = day.vehicles[drone]
    if state.visit_s > 0 and state.failure == Failure.NONE:
        now_s = _leave_place(day, drone, now_s)
    if day.world.vehicles[drone].is_courier:
        return _ride(day, drone, now_s)
    if is_disrupted(day) and state.failure == Failure.NONE:
        now_s = _await_take_off(day, drone, now_s)
    if state.failure != Failure.NONE:
        return now_s
    stop, origin = day.stops[state.stop], state.place
    place, length_m, time_s, energy_wh = stop.place, stop.leg_m, stop.leg_s, stop.leg_wh
    if state.is_off_route or is_disrupted(day):
        state.is_off_route = False
        length_m, time_s, energy_wh = _leg_in_wind(day, drone, origin, place, now_s)
    need_wh = stop.ahead_wh - stop.leg_wh + energy_wh
    if length_m > 0 and state.used_wh + need_wh > alarm_wh(day, drone) and not day.is_check:
        place, diverts = _choose_when_low(day, drone, stop, energy_wh, now_s)
        if diverts:
            state.has_diverted, state.is_off_route, day.has_incident = True, True, True
            state.diversions += 1
        if place == NONE:
            state.failure = Failure.GROUNDED
            return now_s
        length_m, time_s, energy_wh = _leg_in_wind(day, drone, origin, place, now_s)
    state.place = place
    if length_m == 0 and not state.is_off_route:
        return now_s

    _key_leg(day, state)
    if state.leg_draw == 0:  # Only a leg to an order has that draw.
        time_factor = place_factor(day, Stream.FLIGHT, place, 0)
    else:
        time_factor = random_factor(day, Stream.FLIGHT, state.leg_owner, state.leg_draw)
    energy_factor = time_factor * random_factor(day, Stream.ENERGY, state.leg_owner, state.leg_draw)
    state.nominal_used_wh = state.used_wh + energy_wh
    share = drain(day, drone, energy_factor * energy_wh, Shortfall.LEG)
    state.distance_m += share * length_m
    vehicle = day.world.vehicles[drone]
    if day.world.has_risk:
        sky = day.world.sky
        state.risk += share * ask(sky.address, sky, vehicle.risk_class, origin, place)
    lag_by_cruise(day, drone, share * time_factor * length_m / vehicle.speed_mps)
    end_s, state.nominal_end_s = now_s + share * time_factor * time_s, now_s + time_s
    log_activity(day, drone, Activity.DIVERT if state.is_off_route else Activity.FLY, now_s, end_s)
    log_effort(day, origin, share * length_m, share * energy_factor * energy_wh)
    if is_disrupted(day) and state.failure == Failure.NONE:
        probability = -math.expm1((now_s - end_s) / day.world.uncertainty.breakdown_every_s)
        state.is_broken = (
            random_share(day, Stream.BREAKDOWN, state.leg_owner, state.leg_draw) < probability
        )
    return end_s


@kernel
def has_fault(day: Day, drone: int) -> bool:
    """Whether a fault struck on the leg that the drone has just flown."""
    return day.vehicles[drone].is_broken


@inline_kernel
def arrive(day: Day, drone: int) -> Arrival:
    """Say what the drone has come to, so that its engine knows which activity is next."""
    state = day.vehicles[drone]
    if state.failure != Failure.NONE:
        return Arrival.END
    if not state.is_off_route:
        if state.stop == day.trips[state.trip].last_stop:
            return Arrival.END
        state.visit = day.stops[state.stop].visit
        if day.stops[state.stop].order != NONE:
            return Arrival.PICKUP if is_pickup(day.world, state.visit) else Arrival.ORDER
        state.stop += 1
    return Arrival.CHARGER if gains_from_recharge(day, drone) else Arrival.PASSING


@kernel
def arrival_value(day: Day, drone: int) -> int:
    """`arrive`, for Python, to which handing an enum is slow."""
    return arrive(day, drone).value


@kernel
def serve(day: Day, drone: int, now_s: float) -> float:
    """Serve the order that the drone has come to."""
    world, state = day.world, day.vehicles[drone]
    vehicle, load_kg = world.vehicles[drone], state.load_kg
    nominal_s = world.visits[state.visit].service_s
    activity, time_s = start_service(day, drone, now_s, nominal_s)
    state.nominal_end_s = now_s + nominal_s
    state.nominal_used_wh = state.used_wh + service_wh(vehicle, nominal_s, load_kg)
    energy_wh = service_wh(vehicle, time_s, load_kg)
    share = drain(day, drone, energy_wh, Shortfall.SERVICE)
    if day.is_check and vehicle.safe_return:
        in_hand_wh = escape_wh(world, vehicle, state.place, state.load_kg)
        check_battery(day, drone, in_hand_wh, Shortfall.SAFE_RETURN)
    state.stop += 1
    log_activity(day, drone, activity, now_s, now_s + share * time_s)
    log_effort(day, state.place, 0.0, share * energy_wh)
    return now_s + share * time_s
