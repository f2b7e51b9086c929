"""Runs a user's own policy, and refuses an answer that cannot be flown."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ...scenarios import InputError, Order, PlanRefused, Trip
from ...scenarios.errors import note, show
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.ask_policy import wait_for_wind
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE, Ints
from ...sim.plans.validate import PlanValidator
from ...sim.state.day import Day
from ...sim.uncertainty.wind import is_too_windy
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_direct, route_trip
from ..features import DEPOT_DRONES
from .dispatcher import (
    Rule,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_routed,
    send_to_recharge,
)
from .view import NoOrderWaiting, Recharge, View, Wait

SUPPORTS = DEPOT_DRONES | {"order_penalties"}

_TOO_LATE = (
    "answered recharge=False for a drone that had already recharged. "
    "To be asked first, give it asks_before_recharge = True."
)
_CANNOT_RECHARGE = (
    "answered Recharge() for a drone that is full or whose depot cannot recharge it, "
    "so the drone stayed idle. Check view.can_recharge first."
)


@dataclass
class CustomPolicy:
    """A user's policy, and what lasts over all the days that it flies."""

    name: str
    decide: Callable[[View], Any]
    asks_before_recharge: bool
    notes: set[str] = field(default_factory=set)  # those already given

    def dispatcher_for(self, day: Day) -> "CustomDispatcher":
        return CustomDispatcher(day, self)

    def note_once(self, message: str) -> None:
        if message not in self.notes:
            self.notes.add(message)
            note(f"Policy {self.name} {message}")


class CustomDispatcher:
    def __init__(self, day: Day, policy: CustomPolicy) -> None:
        self.dispatch, self.policy = new_dispatch_state(day, Rule.FIFO), policy
        self._specs = [row for row in day.world.scenario.drones for _ in row.ids]
        self._recharged_unasked: set[int] = set()  # the drones that did, since their last trip

    def restart(self) -> None:
        reset_dispatch_state(self.dispatch)
        self._recharged_unasked.clear()

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        dispatch = self.dispatch
        dispatch.now_s = now_s
        day.make_room(len(dispatch.router.stops) + 1, 1)
        can_recharge = gains_from_recharge(day, drone)
        if can_recharge and self.policy.asks_before_recharge:
            self._ask_before_recharge(day, drone, now_s)
        elif can_recharge and not saves_spares(day, drone):
            self._recharged_unasked.add(drone)
            send_to_recharge(dispatch, drone)
        elif day.pool.waiting > 0:
            self._ask(drone, is_grounded=False)

    def _ask_before_recharge(self, day: Day, drone: int, now_s: float) -> None:
        """In a storm the drone may only recharge, which leaves the orders to those that can fly."""
        state, trip_count = day.vehicles[drone], day.trip_count
        is_grounded = is_too_windy(day, day.world.vehicles[drone], now_s)
        self._ask(drone, is_grounded)
        if is_grounded and day.pool.waiting > 0 and day.trip_count == trip_count:
            asked_for_s = float(state.wake_s)
            wait_for_wind(day, drone, now_s)
            state.wake_s = min(state.wake_s, asked_for_s)

    def _ask(self, drone: int, is_grounded: bool) -> None:
        policy = self.policy
        view = View(self.dispatch, drone, self._specs, policy.asks_before_recharge, is_grounded)
        try:
            answer = policy.decide(view)
        except NoOrderWaiting:
            return
        try:
            self._obey(view, drone, answer)
        except InputError as error:
            where = f"Policy {policy.name}, asked for {view.drone} at {view.now_s:g} s"
            raise PlanRefused(f"{where}: {fault}" for fault in error.faults) from None

    def _obey(self, view: View, drone: int, answer: Any) -> None:
        if isinstance(answer, Wait):
            self.dispatch.day.vehicles[drone].wake_s = answer.checked_s(view.now_s)
        elif isinstance(answer, Recharge):
            if view.can_recharge:
                send_to_recharge(self.dispatch, drone)
            else:
                self.policy.note_once(_CANNOT_RECHARGE)  # Asking again now would never end.
        elif isinstance(answer, Trip):
            stops = view._orders(answer.stops, with_stations=True)
            if not any(map(self.dispatch.day.world.has_order, stops.tolist())):
                raise InputError(
                    "A trip needs an order. To send none, answer None, Wait or Recharge."
                )
            if not answer.recharge and drone in self._recharged_unasked:
                self.policy.note_once(_TOO_LATE)
            self._send(view, drone, stops, answer)
        elif isinstance(answer, Iterable | Order):
            if len(orders := view._orders(answer)):  # type: ignore[arg-type]
                self._send(view, drone, orders, None)
        elif answer is not None:
            raise InputError(
                f"{show(answer)} is no answer. Give orders, a Trip, a Wait, Recharge() or None."
            )

    def _send(self, view: View, drone: int, stops: Ints, trip: Trip | None) -> None:
        """Send a trip as it was written, or orders with the recharges that they need."""
        dispatch, router = self.dispatch, self.dispatch.router
        if len(stops) > len(router.stops):
            raise InputError(f"A trip of {len(stops)} stops is too long.")
        if trip is None:
            route_stops, not_before_s, recharge = route_trip, 0.0, view._needs_recharge(stops)
        else:
            route_stops, not_before_s = route_direct, trip.not_before_s
            recharge = trip.recharge and view.can_recharge
        view._depart(recharge)
        router.loading_s = max(router.loading_s, not_before_s)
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
        self._recharged_unasked.discard(drone)
