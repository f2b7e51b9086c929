"""The initial state of a search that replans a day which is already running."""

import copy
import math
from dataclasses import replace

import numpy as np

from ...scenarios import Plan, Trip
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.record import plan_of
from ...sim.replan.drones import take_back_trips
from ...sim.state.day import Day, Failure, OrderStatus
from ...sim.state.world import TOLERANCE
from ..common.finalize import finished_plan, plan_with, trips_by_index, without_orders
from ..common.flyable import flyable_trips
from ..common.initial_state import InitialState


def initial_state_of(engine: Engine, now_s: float, forecast: Day | None) -> InitialState:
    """What is fixed at `now_s`, and when each drone will be free. The engine is left unchanged.

    A trip is fixed once it has queued for a bay. A copy of the day flies those trips to their ends,
    without noise. Trucks keep all their steps. `forecast` is the end of another copy, which carried
    on without noise.
    """
    engine = copy.deepcopy(engine)
    day, world = engine.day, engine.day.world
    from_depots = ~world.vehicles["is_truck"] & (world.vehicles["carrier"] == NONE)
    for drone in np.flatnonzero(from_depots).tolist():
        take_back_trips(engine, drone, now_s)
    day.is_dispatched = day.dispatches_trucks = False
    day.is_noisy = False
    advance(engine, math.inf)
    begun = plan_of(day, {})
    listed = listed_day(world, begun)
    # The plan must be feasible on the nominal day, and should be on this one.
    trips, dropped = flyable_trips(day, trips_by_index(world, begun))
    nominal = listed_day(world, plan_with(world, trips, begun.trucks))
    battery_faults(nominal)
    battery_faults(listed)
    back_s = np.maximum(day.vehicles["back_s"], nominal.vehicles["back_s"])
    is_lost = day.vehicles["failure"] != Failure.NONE
    initial = InitialState(
        orders=np.flatnonzero(listed.outcomes["vehicle"] == NONE),
        free_s=np.where(from_depots, np.maximum(back_s, now_s), 0.0),
        used_wh=np.maximum(day.vehicles["used_wh"], nominal.vehicles["used_wh"]),
        trips_done=np.where(is_lost, world.vehicles["max_trips"], listed.vehicles["trips"]),
        now_s=now_s,
        trips=trips,
        trucks=begun.trucks,
        dropped=frozenset(dropped),
    )
    if forecast is None:
        return initial
    return replace(initial, carried_on=_carried_on(initial, day, forecast))


def _carried_on(initial: InitialState, fixed: Day, forecast: Day) -> Plan | None:
    """The forecast's trips as a plan. `fixed` is the day with only the trips that have begun.

    The search's routes know neither a depot's stock of batteries nor a plan's own recharges,
    stations and holds. So they may be unable to hold this plan, and it must compete as it is.
    """
    world, outcomes = forecast.world, forecast.outcomes
    is_free = np.isin(np.arange(len(outcomes)), initial.orders)
    # An order that failed and was sent again stays on the trip that has begun. A truck's orders go
    # where the forecast has them, since a policy may still change its steps.
    has_flown = ~is_free & np.isin(fixed.outcomes["vehicle"], list(initial.trips))
    outcomes["vehicle"][has_flown] = fixed.outcomes["vehicle"][has_flown]
    outcomes["trip"][has_flown] = fixed.outcomes["trip"][has_flown]
    # What has gone wrong so far may lose orders that the nominal day would serve.
    is_served = outcomes["status"] == OrderStatus.SERVED
    is_served &= outcomes["served_s"] <= world.orders["latest_s"] + TOLERANCE
    free = {world.place_ids[order] for order in initial.orders.tolist()}
    lost = {world.place_ids[order] for order in np.flatnonzero(is_free & ~is_served).tolist()}

    def held(trip: Trip) -> Trip:
        """The nominal day may be ahead of this one, but nothing more can start in the past."""
        if free.isdisjoint(trip.stops):
            return trip
        return trip.model_copy(update={"not_before_s": max(trip.not_before_s, initial.now_s)})

    plan, gone = plan_of(forecast, {}), lost | initial.dropped
    trips = {
        drone: without_orders(world, [*map(held, own)], gone)
        for drone, own in trips_by_index(world, plan).items()
    }
    for drone, begun in initial.trips.items():
        trips[drone] = _recharging_as(trips.get(drone, []), begun)
    carried_on = finished_plan(world, trips, plan.trucks, initial.trips)
    return None if battery_faults(listed_day(world, carried_on)) else carried_on


def _recharging_as(trips: list[Trip], begun: list[Trip]) -> list[Trip]:
    """The trips, with the recharges that those which have begun need at nominal times."""
    needs = {trip.stops for trip in begun if trip.stops and trip.recharge}
    return [t.model_copy(update={"recharge": True}) if t.stops in needs else t for t in trips]
