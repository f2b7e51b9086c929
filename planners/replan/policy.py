"""`replan`: whenever a drone is free, plan the waiting orders and send that drone's first trip."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.idle import is_idle
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE, Ints, Table, floats
from ...sim.physics.turnaround import Start, turnaround
from ...sim.state.day import Day, Failure, ScheduledTrip
from ..common.initial_state import InitialState
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_trip
from ..features import DEPOT_DRONES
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

SUPPORTS = DEPOT_DRONES | {"order_penalties"}

_MOST_PLANNED = 150  # orders: half the most urgent, and half the nearest
_LOOK_AGAIN_S = 120.0  # for a drone that the plan leaves idle while orders wait
_MEMORY = 0.1  # the weight of the latest trip in the mean wait for a bay


@dataclass(frozen=True)
class Advice:
    orders: Ints  # of the asking drone's first trip
    recharges: bool  # whether a recharge comes first
    has_trips: bool  # for any drone


class Adviser(Protocol):
    def restart(self) -> None: ...

    def advise(self, initial: InitialState, drone: int, bay_wait_s: float) -> Advice: ...


class ReplanDispatcher:
    def __init__(self, day: Day, adviser: Adviser) -> None:
        self.dispatch, self.adviser = new_dispatch_state(day, Rule.INSERTION), adviser
        self.restart()

    def restart(self) -> None:
        reset_dispatch_state(self.dispatch)
        self.adviser.restart()
        # As the dispatcher expects them, at nominal times.
        self.back_s, self.back_wh = (floats(len(self.dispatch.day.vehicles)) for _ in range(2))
        self.bay_wait_s = 0.0

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        dispatch, state = self.dispatch, day.vehicles[drone]
        dispatch.now_s, self.back_s[drone], self.back_wh[drone] = now_s, now_s, state.used_wh
        day.make_room(len(dispatch.router.stops) + 1, 1)
        advice = Advice(dispatch.chosen[:0], recharges=True, has_trips=False)
        if day.pool.waiting > 0:
            advice = self.adviser.advise(self._initial_state(drone), drone, self.bay_wait_s)
        is_wanted = advice.recharges if len(advice.orders) else not saves_spares(day, drone)
        if is_wanted and gains_from_recharge(day, drone):
            self._recharge(drone)
        elif len(advice.orders) or (day.pool.waiting > 0 and not advice.has_trips):
            self._send(drone, advice.orders)
        elif advice.has_trips:
            state.wake_s = now_s + _LOOK_AGAIN_S

    def _initial_state(self, asking: int) -> InitialState:
        day, now_s = self.dispatch.day, self.dispatch.now_s
        states, free_s = day.vehicles, np.maximum(self.back_s, now_s)
        is_out = states["failure"] != Failure.NONE
        for drone in range(asking):
            # Idle drones later in the fleet are asked next. These wait for the time that they set.
            if is_idle(day, drone):
                is_out[drone] |= states[drone].wake_s == math.inf
                free_s[drone] = now_s if is_out[drone] else states[drone].wake_s
        flown = np.bincount(self._flights()["vehicle"], minlength=len(states))
        trips_done = np.where(is_out, day.world.vehicles["max_trips"], flown)
        return InitialState(self._waiting(asking), free_s, self.back_wh.copy(), trips_done, now_s)

    def _flights(self) -> Table[ScheduledTrip]:
        trips = self.dispatch.day.trips[: self.dispatch.day.trip_count]
        return trips[trips["last_stop"] > trips["first_stop"]]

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
        world = self.dispatch.day.world
        vehicle = world.vehicles[drone]
        landing = Start(int(vehicle.home), float(self.back_s[drone]), float(self.back_wh[drone]))
        _, self.back_s[drone], self.back_wh[drone] = turnaround(world, vehicle, landing)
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
        if day.trips[day.trip_count - 1].recharge:
            self.back_wh[drone] = 0.0
        else:
            self.back_s[drone], self.back_wh[drone] = router.back_s, router.back_wh
            self.bay_wait_s += _MEMORY * (router.loading_s - dispatch.now_s - self.bay_wait_s)
