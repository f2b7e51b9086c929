"""Runs a user's own policy, and refuses an answer that cannot be flown."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from ...scenarios import InputError, Order, PlanRefused, Trip
from ...scenarios.errors import show
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE, Ints
from ...sim.plans.validate import PlanValidator
from ...sim.state.day import Day
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_direct, route_trip
from ..features import DEPOT_DRONES
from .dispatcher import (
    Rule,
    begin_decision,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_routed,
    send_to_recharge,
)
from .view import View, Wait

SUPPORTS = DEPOT_DRONES | {"order_penalties"}

Policy = Callable[[View], Any]


class CustomDispatcher:
    def __init__(self, day: Day, policy: Policy, name: str) -> None:
        self.dispatch, self.policy, self.name = new_dispatch_state(day, Rule.FIFO), policy, name
        self._specs = [row for row in day.world.scenario.drones for _ in row.ids]

    def restart(self) -> None:
        reset_dispatch_state(self.dispatch)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        dispatch = self.dispatch
        dispatch.now_s = now_s
        day.make_room(len(dispatch.router.stops) + 1, 1)
        if gains_from_recharge(day, drone) and not saves_spares(day, drone):
            send_to_recharge(dispatch, drone)
        elif day.pool.waiting > 0:
            begin_decision(dispatch, drone)
            view = View(dispatch, drone, self._specs)
            answer = self.policy(view)
            try:
                self._obey(view, drone, answer)
            except InputError as error:
                where = f"Policy {self.name}, asked for {view.drone} at {now_s:g} s"
                raise PlanRefused(f"{where}: {fault}" for fault in error.faults) from None

    def _obey(self, view: View, drone: int, answer: Any) -> None:
        if isinstance(answer, Wait):
            if not view.now_s < answer.until_s <= math.inf:
                raise InputError(f"Wait({answer.until_s}) is not a time in the future.")
            self.dispatch.day.vehicles[drone].wake_s = answer.until_s
        elif isinstance(answer, Trip):
            stops = view._orders(answer.stops, with_stations=True)
            if not any(map(self.dispatch.day.world.has_order, stops.tolist())):
                raise InputError("A trip needs an order. To send none, answer None or Wait.")
            self._send(drone, stops, answer)
        elif isinstance(answer, Iterable | Order):
            if len(orders := view._orders(answer)):  # type: ignore[arg-type]
                self._send(drone, orders, None)
        elif answer is not None:
            raise InputError(f"{show(answer)} is no answer. Give orders, a Trip, a Wait or None.")

    def _send(self, drone: int, stops: Ints, trip: Trip | None) -> None:
        """Send a trip as it was written, or orders with the stations that they need."""
        dispatch, router = self.dispatch, self.dispatch.router
        if len(stops) > len(router.stops):
            raise InputError(f"A trip of {len(stops)} stops is too long.")
        not_before_s, full_wh = trip.not_before_s if trip else 0.0, router.start_wh
        router.loading_s = max(router.loading_s, not_before_s)
        router.start_wh = dispatch.day.vehicles[drone].used_wh
        route_stops, recharge = route_direct if trip else route_trip, False
        if gains_from_recharge(dispatch.day, drone):
            recharge = trip.recharge if trip else route_direct(router, stops) != Feasibility.OK
            router.start_wh = full_wh if recharge else router.start_wh
        feasibility = route_stops(router, stops)
        if feasibility != Feasibility.OK:
            # As in a plan, a missed hard window is flown and listed.
            router.keeps_time = False
            feasibility = route_stops(router, stops)
            router.keeps_time = True
        if feasibility != Feasibility.OK:
            world, validator = dispatch.day.world, PlanValidator(dispatch.day.world)
            names = [world.place_ids[place] for place in stops]
            validator.flight("its trip", drone, names)
            raise InputError(validator.faults or f"not enough battery for {', '.join(names)}.")
        send_routed(dispatch, drone, not_before_s, recharge)
