"""A copy of a running day, with all that has not begun taken back, to be planned again."""

import copy
import math
from typing import NamedTuple

import numpy as np

from ...scenarios import DronePlan, Plan, TruckPlan
from ..fast_engine.loop import advance
from ..fast_engine.state import Engine
from ..jit.records import NONE, Ints
from ..plans.network import capacity_faults
from ..plans.validate import PlanValidator
from ..plans.validate_trucks import TruckValidator
from ..results.kpis import Kpis, score
from ..state.day import Day, Failure, OrderStatus
from ..state.world import By
from ..uncertainty.disruptions import is_disrupted
from .drones import give_trips, take_back_trips, working_drones
from .trucks import give_steps, take_back_steps


class Forecast(NamedTuple):
    """The day's end, if nothing more goes wrong."""

    day: Day
    kpis: Kpis
    broken: int  # hard rules


def forecast(engine: Engine, now_s: float) -> Forecast:
    """It knows when the activities under way will end, and nothing random after that."""
    events = engine.day.events  # The log is the bulk of a day, and of no use here.
    ahead = copy.deepcopy(engine, {id(events): events[:0]})
    day, table, cancelled = ahead.day, Kpis.table(1), is_cancelled_by(engine.day, now_s)
    day.is_noisy, day.is_logged, day.is_check, ahead.stops_at_incidents = False, False, True, False
    day.vehicles["is_broken"] = False
    advance(ahead, math.inf)
    score(day, table, 0)
    kpis = table[0]
    is_excused = cancelled & (day.outcomes["status"] != OrderStatus.SERVED)
    kpis.cancelled = int(np.sum(is_excused))
    kpis.objective -= day.world.orders["unserved_penalty"][is_excused].sum()
    broken = kpis.violations + np.count_nonzero(day.vehicles["shortfall"])
    return Forecast(day, kpis, int(broken) + len([*capacity_faults(day)]))


def is_cancelled_by(day: Day, now_s: float) -> Ints:
    cancel_s = (
        day.disruptions["cancel_s"] if is_disrupted(day) else np.full(len(day.outcomes), math.inf)
    )
    return np.asarray(cancel_s <= now_s)


def stranded_orders(day: Day, now_s: float) -> Ints:
    """Those that a failure has left on no vehicle, and that one could still serve."""
    statuses = day.outcomes["status"]
    is_pickup_lost = (statuses == OrderStatus.LOST) & (day.world.orders["parcels"] == 0)
    is_stranded = (
        (statuses == OrderStatus.STRANDED) | (statuses == OrderStatus.RETURNED) | is_pickup_lost
    )
    for order in np.flatnonzero(statuses == OrderStatus.FAILED).tolist():
        # A parcel that failed is on its truck again once any sortie with it is over.
        outcome = day.outcomes[order]
        vehicle, state = day.world.vehicles[outcome.vehicle], day.vehicles[outcome.vehicle]
        is_out = outcome.trip == state.trip and (state.is_away or state.failure != Failure.NONE)
        is_aboard = vehicle.is_truck or (vehicle.carrier != NONE and not is_out)
        is_stranded[order] = (
            is_aboard and day.disruptions[order].attempts < day.world.uncertainty.attempts
        )
    return np.flatnonzero(is_stranded & ~is_cancelled_by(day, now_s))


class Revision:
    """`rest` is the plan that was taken back, and `orders` are all that may be planned."""

    def __init__(self, engine: Engine, now_s: float) -> None:
        self.engine, self.now_s = copy.deepcopy(engine), now_s
        day = self.day = self.engine.day
        ids, trucks = day.world.vehicle_ids, np.flatnonzero(day.world.vehicles["is_truck"]).tolist()
        trips = {at: take_back_trips(self.engine, at, now_s) for at in working_drones(day)}
        self.halts = {truck: take_back_steps(day, truck) for truck in trucks}
        self.rest = Plan(
            drones=tuple(DronePlan(drone=ids[at], trips=tuple(trips[at])) for at in trips),
            trucks=tuple(TruckPlan(truck=ids[at], steps=self.halts[at].steps) for at in trucks),
        )
        is_open = (day.outcomes["status"] == OrderStatus.OPEN) & ~is_cancelled_by(day, now_s)
        self.orders = np.union1d(np.flatnonzero(is_open), stranded_orders(day, now_s))

    def completed(self, plan: Plan) -> Plan:
        """A truck that a plan does not mention keeps its steps, since it must get home."""
        named = {entry.truck for entry in plan.trucks}
        kept = tuple(entry for entry in self.rest.trucks if entry.truck not in named)
        return plan.model_copy(update={"trucks": plan.trucks + kept})

    def applied(self, plan: Plan, delay_s: float) -> Engine:
        """The day with this plan for its rest, which no vehicle starts for `delay_s`."""
        engine, from_s = copy.deepcopy(self.engine), self.now_s + delay_s
        index = engine.day.world.vehicle_index
        for entry in plan.drones:
            held = [
                trip.model_copy(update={"not_before_s": max(trip.not_before_s, from_s)})
                for trip in entry.trips
            ]
            give_trips(engine, index[entry.drone], held, self.now_s)
        for truck in plan.trucks:
            at = index[truck.truck]
            give_steps(engine, at, self.halts[at], truck.steps, self.now_s, from_s)
        return engine

    def faults(self, plan: Plan) -> list[str]:
        """Why the plan cannot be the rest of this day, batteries aside."""
        validator = _RemainderValidator(self)
        for entry in plan.drones:
            validator.drone(entry)
        for steps in plan.trucks:
            if (truck := validator.vehicle("trucks", steps.truck, By.TRUCK)) != NONE:
                validator.enlist(truck, has_work=bool(steps.steps))
                validator.driver = TruckValidator(validator, truck)
                validator.driver.place = self.halts[truck].place
                validator.driver.follow(steps)
        for name in plan.open:
            if name not in self.day.world.opened():
                validator.refuse(
                    "open", f"{name} was not opened at the start of the day, so it stays closed."
                )
        if plan.supply or plan.caution or any(entry.depot for entry in plan.drones):
            validator.refuse(
                "plan",
                "depots, supply and caution are chosen before the day starts. Leave them out.",
            )
        return validator.faults


class _RemainderValidator(PlanValidator):
    driver: TruckValidator | None = None

    def __init__(self, revision: Revision) -> None:
        super().__init__(revision.day.world)
        self._revision, self._day = revision, revision.day
        is_idle = np.isin(
            self._day.outcomes["status"],
            (OrderStatus.OPEN, OrderStatus.STRANDED, OrderStatus.RETURNED),
        )
        self._free = {*revision.orders.tolist(), *np.flatnonzero(is_idle).tolist()}

    def serve(self, where: str, vehicle: int, place: int, start: int = NONE) -> None:
        super().serve(where, vehicle, place, start)
        world, halts, name = self.world, self._revision.halts, self.world.place_ids[place]
        holder = next((truck for truck, halt in halts.items() if place in halt.aboard), None)
        truck = None if self.driver is None else self.driver.index
        has_stand_in = self._day.has_takeovers and world.vehicles[vehicle].carrier != NONE
        if self._day.vehicles[vehicle].failure != Failure.NONE and not has_stand_in:
            self.refuse(where, f"{world.vehicle_ids[vehicle]} is out for the day.")
        elif place not in self._free:
            self.refuse(where, f"{name} is already served, under way or lost.")
        elif holder is not None and holder != truck:
            self.refuse(where, f"{name} is aboard {world.vehicle_ids[holder]}.")
        elif holder is None and self.driver is not None:
            home = self.driver.truck.home
            if halts[self.driver.index].place != home and home not in self.driver.visited:
                self.refuse(where, f"{name} is not aboard. Drive to {world.place_ids[home]} first.")

    def count_trips(self, drone: int, trips: int) -> None:
        super().count_trips(drone, trips + trips_begun(self._day, drone))


def trips_begun(day: Day, drone: int) -> int:
    """Of a revision's day, where no other trips are left."""
    count, index = 0, day.rosters[drone].first_trip
    while index != NONE:
        count += int(day.trips[index].moves)
        index = day.trips[index].following
    return count
