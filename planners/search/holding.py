"""Holds trips back where the objective charges for serving an order before its `from_s`."""

import numpy as np

from ...scenarios import Plan
from ...sim.plans.load import battery_faults, listed_day
from ...sim.state.events import Activity
from ...sim.state.world import World
from ..common.ranking import best_plan

_MOST_ORDER_DAYS = 30_000  # Each try simulates the whole plan, so a large one gets fewer.


def with_holds(world: World, plan: Plan) -> Plan:
    """The plan, with a `not_before_s` on each trip that it pays to delay.

    A trip is tried later by the earliness of each of its orders in turn. Each drone's last trip
    goes first.
    """
    if not world.weights.early_s or not np.isfinite(world.orders["from_s"]).any():
        return plan
    trips = [
        (position, number)
        for position, entry in enumerate(plan.drones)
        for number in reversed(range(len(entry.trips)))
    ]
    for position, number in trips[: _MOST_ORDER_DAYS // (4 * len(world.orders))]:
        tries = [
            _held(plan, position, number, at_s) for at_s in _starts_s(world, plan, position, number)
        ]
        plan = best_plan(world, [plan, *tries])
    return plan


def _starts_s(world: World, plan: Plan, position: int, number: int) -> list[float]:
    """The loading times at which an early order of the trip would be just on time.

    The trip is `plan.drones[position].trips[number]`.
    """
    day = listed_day(world, plan)
    day.is_logged = True
    day.make_room()
    battery_faults(day)
    trip = sum(len(entry.trips) for entry in plan.drones[:position]) + number
    own = day.outcomes["trip"] == trip
    events = day.events[: day.event_count]
    early_s = np.unique(world.orders["from_s"][own] - day.outcomes["served_s"][own])
    loading_s = events["start_s"][(events["trip"] == trip) & (events["activity"] == Activity.LOAD)]
    return [float(loading_s[0] + each) for each in early_s[early_s > 0]]


def _held(plan: Plan, position: int, number: int, until_s: float) -> Plan:
    """The plan, with that trip starting no earlier than `until_s`."""
    drones = list(plan.drones)
    trips = list(plan.drones[position].trips)
    trips[number] = trips[number].model_copy(update={"not_before_s": until_s})
    drones[position] = drones[position].model_copy(update={"trips": tuple(trips)})
    return plan.model_copy(update={"drones": tuple(drones)})
