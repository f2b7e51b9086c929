"""`replan:PLANNER`: whenever a drone is free, plan the waiting orders for the free drones."""

from typing import Any

import numpy as np

from ...scenarios import Plan
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.build import build_world
from ...sim.dispatch.idle import is_idle
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE, Ints, floats
from ...sim.physics.turnaround import Start, turnaround
from ...sim.state.day import Day, Failure
from ...sim.uncertainty.wind import is_weatherbound
from ..budget import Budget
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_trip
from ..job import Job
from ..plugins import function_of
from ..policies.dispatcher import (
    Rule,
    begin_decision,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_chosen,
    send_routed,
    send_to_recharge,
)
from ..policies.insertion import choose_by_insertion
from ..registry import planner_named
from .remainder import remainder

_MOST_PLANNED = 150  # orders: half the most urgent, and half the nearest
_LOOK_AGAIN_S = 120.0  # for a drone that the plan leaves idle while orders wait


class AnyPlannerDispatcher:
    """Sends the asking drone's first trip of each plan."""

    def __init__(self, day: Day, planner: Any, iterations: int) -> None:
        self.dispatch = new_dispatch_state(day, Rule.INSERTION)
        self.planner, self.iterations = planner, iterations
        self.restart()

    def restart(self) -> None:
        reset_dispatch_state(self.dispatch)
        self.back_s = floats(len(self.dispatch.day.vehicles))  # as expected, at nominal times

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        dispatch = self.dispatch
        dispatch.now_s, self.back_s[drone] = now_s, now_s
        day.make_room(len(dispatch.router.stops) + 1, 1)
        orders, has_trips = dispatch.chosen[:0], False
        if day.pool.waiting > 0:
            orders, has_trips = self._first_trip(drone)
        if gains_from_recharge(day, drone) and (len(orders) or not saves_spares(day, drone)):
            self._recharge(drone)
        elif len(orders) or (day.pool.waiting > 0 and not has_trips):
            self._send(drone, orders)
        elif has_trips:
            day.vehicles[drone].wake_s = now_s + _LOOK_AGAIN_S

    def _first_trip(self, drone: int) -> tuple[Ints, bool]:
        """Its orders in a new plan, and whether that plan has a trip for any drone."""
        world, waiting = self.dispatch.day.world, self._waiting(drone)
        plan = self._plan(drone, waiting)
        trips = {entry.drone: [t for t in entry.trips if t.stops] for entry in plan.drones}
        stops = next((trip.stops for trip in trips.get(world.vehicle_ids[drone], ())), ())
        places = np.array([world.place_index[stop] for stop in stops], np.int64)
        return places[np.isin(places, waiting)], any(trips.values())

    def _plan(self, asking: int, waiting: Ints) -> Plan:
        day = self.dispatch.day
        trips = day.trips[: day.trip_count]
        flights = trips["vehicle"][trips["last_stop"] > trips["first_stop"]]
        counts = np.bincount(flights, minlength=len(day.vehicles)).tolist()
        flown = {drone: count for drone, count in enumerate(counts) if self._is_free(drone, asking)}
        scenario = remainder(day.world, self.dispatch.now_s, waiting.tolist(), flown)
        if isinstance(self.planner, str):
            job = Job(self.planner, build_world(scenario), Budget(None, self.iterations))
            return planner_named(self.planner)(job).plan
        plan: Plan = function_of(self.planner, "planner", "plan")(scenario)
        return plan

    def _is_free(self, drone: int, asking: int) -> bool:
        """Whether a drone could take a trip now."""
        day, now_s = self.dispatch.day, self.dispatch.now_s
        state = day.vehicles[drone]
        if state.failure != Failure.NONE:
            return False
        if drone != asking and is_weatherbound(day, day.world.vehicles[drone], now_s):
            return False
        # Idle drones later in the fleet are asked next. The others wait for the time that they set.
        if drone < asking and is_idle(day, drone):
            return bool(state.wake_s <= now_s)
        return bool(self.back_s[drone] <= now_s)

    def _waiting(self, drone: int) -> Ints:
        world, pool = self.dispatch.day.world, self.dispatch.day.pool
        waiting = np.flatnonzero(pool.nodes["first"][pool.leaves] != NONE)
        if len(waiting) <= _MOST_PLANNED:
            return waiting
        places, home = world.places[waiting], world.places[world.vehicles[drone].home]
        apart = np.hypot(places["x_m"] - home.x_m, places["y_m"] - home.y_m)
        keys = (
            pool.nodes["urgency_rank"][pool.leaves[waiting]],
            np.hypot(apart, places["z_m"] - home.z_m),
        )
        firsts = [np.argsort(key, kind="stable")[: _MOST_PLANNED // 2] for key in keys]
        return waiting[np.union1d(*firsts)]

    def _recharge(self, drone: int) -> None:
        day = self.dispatch.day
        state = day.vehicles[drone]
        landing = Start(int(state.place), self.dispatch.now_s, float(state.used_wh))
        self.back_s[drone] = turnaround(day.world, day.world.vehicles[drone], landing).time_s
        send_to_recharge(self.dispatch, drone)

    def _send(self, drone: int, orders: Ints) -> None:
        """Send as much of the trip as fits the real bay and spares, or else a quick choice."""
        dispatch, router, day = self.dispatch, self.dispatch.router, self.dispatch.day
        begin_decision(dispatch, drone)
        router.start_wh, count = day.vehicles[drone].used_wh, len(orders)
        while count and route_trip(router, orders[:count]) != Feasibility.OK:
            count -= 1
        if count:
            send_routed(dispatch, drone, 0.0, False)
        else:
            begin_decision(dispatch, drone)
            choose_by_insertion(dispatch)
            if not dispatch.chosen_count:
                return
            send_chosen(dispatch, drone)
        if not day.trips[day.trip_count - 1].recharge:
            self.back_s[drone] = router.back_s
