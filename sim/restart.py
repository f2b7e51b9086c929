"""Puts a day back at second zero, for a new replication."""

import math

import numpy as np

from .jit.kernel import kernel, shared_kernel
from .jit.records import NONE
from .state.day import Day, Failure, OrderStatus, Shortfall
from .state.uncertainty import Stream
from .uncertainty.disruptions import draw_disruptions, is_disrupted
from .uncertainty.draws import draw_ahead, random_factor
from .uncertainty.variates import day_key


@shared_kernel
def restart(day: Day, seed: int, replication: int) -> None:
    """A plan's trips stay. A policy's are forgotten."""
    day.key, day.event_count = day_key(seed, replication), 0
    day.shared_factor, day.has_incident = random_factor(day, Stream.DAY, np.uint64(0), 0), False
    draw_ahead(day)
    day.wakes_in_turn, day.drones_lost = True, 0
    if day.is_dispatched:
        _forget_decisions(day)
    elif day.takeovers > 0:
        _undo_takeovers(day)
    day.takeovers, day.has_new_offers = 0, False
    day.overdue_count, day.next_overdue_s = 0, math.inf
    for outcome in day.outcomes:
        outcome.status = OrderStatus.OPEN if outcome.vehicle == NONE else OrderStatus.ASSIGNED
        outcome.served_s, outcome.called_off = math.nan, Failure.NONE
        outcome.picked_up_s, outcome.loaded_s = math.nan, math.nan
        outcome.waiting_since_s, outcome.is_outsourced = 0.0, False
    for index in range(len(day.spares_left)):
        day.spares_left[index] = day.world.sites[index].spares
        day.pilot_queued_s[index] = 0.0
    for index in range(len(day.queued_s)):
        day.queued_s[index] = 0.0
    day.first_for_pilot = NONE
    for pilot in day.pilots:
        pilot.flying, pilot.last_s = 0, 0.0
    for index in range(day.trip_count if len(day.pilots) > 0 else 0):
        day.trips[index].pilot = NONE
    for index in range(len(day.shelves)):
        day.shelves[index] = 0.0
    for truck in range(len(day.truck_shelves)):
        for index in range(day.truck_shelves.shape[1]):
            day.truck_shelves[truck, index] = 0.0
    for speed in range(len(day.later_s)):
        day.later_s[speed] = 0.0
        for index in range(len(day.vehicles)):
            day.lags_s[index, speed] = 0.0
    for index in range(len(day.vehicles)):
        _send_home(day, index)
    if is_disrupted(day):
        draw_disruptions(day)


@kernel
def _undo_takeovers(day: Day) -> None:
    for at in range(len(day.tasks)):
        day.tasks[at] = day.planned_tasks[at]
    for index in range(day.trip_count):
        trip = day.trips[index]
        for at in range(trip.first_stop, trip.last_stop):
            if day.stops[at].order != NONE:
                outcome = day.outcomes[day.stops[at].order]
                outcome.vehicle, outcome.trip = trip.vehicle, index


@kernel
def forget_trips(day: Day) -> None:
    day.trip_count, day.stop_count = 0, 0
    for outcome in day.outcomes:
        outcome.vehicle, outcome.trip = NONE, NONE
    for roster in day.rosters:
        roster.first_trip, roster.last_trip = NONE, NONE


@kernel
def _forget_decisions(day: Day) -> None:
    forget_trips(day)
    day.pool.released, day.pool.waiting, day.pool.version = 0, 0, 0
    day.pool.now_s, day.pool.cancelled = -math.inf, 0
    for node in day.pool.nodes:
        node.first = NONE
    for index in range(len(day.rosters)):
        day.idle[index >> 6] = 0
        day.declined[index].version = NONE


@kernel
def _send_home(day: Day, index: int) -> None:
    state, vehicle, roster = day.vehicles[index], day.world.vehicles[index], day.rosters[index]
    state.place, state.random_key = vehicle.home, vehicle.key
    state.began_s = math.inf
    state.trip, state.next_trip, state.task = NONE, roster.first_trip, roster.first_task - 1
    state.used_wh, state.load_kg, state.energy_wh, state.distance_m = 0.0, 0.0, 0.0, 0.0
    state.legs, state.recharges, state.trips, state.diversions = 0, 0, 0, 0
    state.has_diverted, state.is_off_route, state.is_away = False, False, False
    state.failure, state.shortfall = Failure.NONE, Shortfall.NONE
    state.health, state.breakdowns, state.failed_attempts = 1.0, 0, 0
    state.is_broken, state.was_asked, state.is_loaded = False, False, False
    state.is_between_trips, state.nominal_end_s, state.held_until_s = True, 0.0, 0.0
    state.is_parked, state.charged_s, state.spares_left = False, 0.0, vehicle.spares
    state.mended_s, state.windy_s, state.calm_s = 0.0, 0.0, 0.0
    state.back_s, state.wake_s, state.risk, state.refills = 0.0, math.inf, 0.0, 0
    state.visit_s, state.overruns, state.pilot, state.lacks_pilot = 0.0, 0, NONE, False
    state.loadings, state.breaches, state.breached_trip = 0, 0, NONE
    state.busy_s, state.driving_s = 0.0, 0.0
