"""The initial state of a search that replans a day which is already running."""

import copy
import math
from dataclasses import replace

import numpy as np

from ...scenarios import DronePlan, Plan, Trip
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.record import plan_of
from ...sim.replan.drones import take_back_trips
from ...sim.state.day import Day, Failure, OrderStatus
from ...sim.state.world import TOLERANCE
from ..common.finalize import finished_plan, without_orders
from ..common.initial_state import InitialState


def initial_state_of(
    engine: Engine, now_s: float, plan: Plan | None, forecast: Day
) -> InitialState:
    """What is fixed at `now_s`, and when each drone will be free. The engine is left unchanged.

    A trip is fixed once it has queued for a bay. A copy of the day flies those trips to their ends,
    without noise. Trucks keep their steps in `plan`. `forecast` is the end of another copy, which
    carried on without noise.
    """
    engine = copy.deepcopy(engine)
    day, world = engine.day, engine.day.world
    from_depots = ~world.vehicles["is_truck"] & (world.vehicles["carrier"] == NONE)
    for drone in np.flatnonzero(from_depots).tolist():
        take_back_trips(engine, drone, now_s)
    day.is_dispatched = False
    day.is_noisy = False
    advance(engine, math.inf)
    drones = _depot_drones(day)
    trucks = plan.trucks if plan is not None else ()
    # The plan must be feasible on the nominal day, and should be on this one.
    nominal = listed_day(world, Plan(drones=drones, trucks=trucks))
    battery_faults(nominal)
    back_s = np.maximum(day.vehicles["back_s"], nominal.vehicles["back_s"])
    is_lost = day.vehicles["failure"] != Failure.NONE
    initial = InitialState(
        orders=np.flatnonzero(nominal.outcomes["vehicle"] == NONE),
        free_s=np.where(from_depots, np.maximum(back_s, now_s), 0.0),
        used_wh=np.maximum(day.vehicles["used_wh"], nominal.vehicles["used_wh"]),
        trips_done=np.where(is_lost, world.vehicles["max_trips"], nominal.vehicles["trips"]),
        now_s=now_s,
        trips={world.vehicle_index[entry.drone]: list(entry.trips) for entry in drones},
        trucks=trucks,
    )
    return replace(initial, carried_on=_carried_on(initial, day, forecast))


def _depot_drones(day: Day) -> tuple[DronePlan, ...]:
    carried = day.world.scenario.carriers()
    return tuple(entry for entry in plan_of(day, {}).drones if entry.drone not in carried)


def _carried_on(initial: InitialState, fixed: Day, forecast: Day) -> Plan:
    """The forecast's trips as a plan. `fixed` is the day with only the trips that have begun.

    The search's routes know neither a depot's stock of batteries nor a plan's own recharges,
    stations and holds. So they may be unable to hold this plan, and it must compete as it is.
    """
    world, outcomes = forecast.world, forecast.outcomes
    is_free = np.isin(np.arange(len(outcomes)), initial.orders)
    # An order that failed and was sent again stays on the trip that has begun.
    outcomes["trip"][~is_free] = fixed.outcomes["trip"][~is_free]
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

    trips = {
        world.vehicle_index[entry.drone]: without_orders(world, [*map(held, entry.trips)], lost)
        for entry in _depot_drones(forecast)
    }
    return finished_plan(world, trips, initial.trucks or (), initial.trips)
