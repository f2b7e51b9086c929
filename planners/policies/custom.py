"""Runs a user's own policy, and refuses an answer that cannot be flown."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ...scenarios import Courier, Drone, InputError, Order, PlanRefused, Trip
from ...scenarios.errors import note, show
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.ask_policy import cannot_start, wait_to_start
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE
from ...sim.plans.trips import set_charge_level
from ...sim.plans.validate import PlanValidator
from ...sim.state.day import Day
from ..features import DEPOT_DRONES, GROUND_TRAVEL, OPERATING_RULES, PICKUP_RULES
from .dispatcher import (
    Rule,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_to_recharge,
)
from .trials import Attempt, trials_for
from .view import NoOrderWaiting, Recharge, View, Wait

SUPPORTS = DEPOT_DRONES | {"order_penalties", "fallback", *PICKUP_RULES, *GROUND_TRAVEL}
SUPPORTS |= OPERATING_RULES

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


def vehicle_rows(day: Day) -> list[Drone | Courier]:
    """The scenario's row for each drone and courier, in fleet order."""
    rows: list[Drone | Courier] = [*day.world.scenario.drones, *day.world.scenario.couriers]
    return [row for row in rows for _ in row.ids]


class CustomDispatcher:
    def __init__(self, day: Day, policy: CustomPolicy) -> None:
        self.dispatch, self.policy = new_dispatch_state(day, Rule.FIFO), policy
        self._trials = trials_for(self.dispatch, policy.asks_before_recharge)
        self._specs = vehicle_rows(day)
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
        """A drone that cannot start may only recharge, which leaves the orders to others."""
        state, trip_count = day.vehicles[drone], day.trip_count
        is_grounded = cannot_start(day, drone, int(state.place), now_s)
        self._ask(drone, is_grounded)
        if is_grounded and day.pool.waiting > 0 and day.trip_count == trip_count:
            asked_for_s = float(state.wake_s)
            wait_to_start(day, drone, now_s)
            state.wake_s = min(state.wake_s, asked_for_s)

    def _ask(self, drone: int, is_grounded: bool) -> None:
        policy = self.policy
        view = View(self._trials, drone, self._specs, is_grounded)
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
            self._obey_trip(view, drone, answer)
        elif isinstance(answer, Iterable | Order):
            if len(orders := view._orders(answer)):  # type: ignore[arg-type]
                self._send(drone, view._attempt(orders, view._end(None)))
        elif answer is not None:
            raise InputError(
                f"{show(answer)} is no answer. Give orders, a Trip, a Wait, Recharge() or None."
            )

    def _obey_trip(self, view: View, drone: int, trip: Trip) -> None:
        """Send it as it was written."""
        day, stops = self.dispatch.day, view._orders(trip.stops, with_stations=True)
        end = view._end(trip.to)
        is_ferry = trip.to is not None and end != day.vehicles[drone].place
        if not (is_ferry or any(map(day.world.has_order, stops.tolist()))):
            raise InputError("A trip needs an order. To send none, answer None, Wait or Recharge.")
        if not trip.recharge and drone in self._recharged_unasked:
            self.policy.note_once(_TOO_LATE)
        recharge = bool(trip.recharge) and view.can_recharge
        attempt = Attempt(stops, end, recharge, trip.not_before_s, adds_stations=False)
        level = None if isinstance(trip.recharge, bool) else trip.recharge
        self._send(drone, attempt._replace(level=level))

    def _send(self, drone: int, attempt: Attempt) -> None:
        day, trials = self.dispatch.day, self._trials
        if len(attempt.stops) > len(self.dispatch.router.stops):
            raise InputError(f"A trip of {len(attempt.stops)} stops is too long.")
        # As in a plan, a missed hard limit is flown and listed.
        if not (
            trials.tried(drone, attempt) or trials.tried(drone, attempt._replace(keeps_time=False))
        ):
            validator, names = (
                PlanValidator(day.world),
                [day.world.place_ids[at] for at in attempt.stops],
            )
            validator.flight("its trip", drone, names, int(day.vehicles[drone].place))
            lack = "no road" if day.world.vehicles[drone].is_courier else "not enough battery"
            raise InputError(
                validator.faults or f"{lack} for {', '.join(names) or 'the ferry flight'}."
            )
        trials.send(drone, attempt)
        if attempt.level is not None:
            set_charge_level(day, attempt.level)
        self._recharged_unasked.discard(drone)
