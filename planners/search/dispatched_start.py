"""A start for a search with operating rules, from the day under `auto`, which met the queues."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE, Ints, ints
from ...sim.plans.record import plan_of
from ...sim.results.spans import Spans
from ...sim.state.day import Day
from ...sim.state.events import Activity
from ...sim.state.world import World
from ..budget import Budget, OutOfTime
from ..common.ranking import sound
from ..pickup_delivery import entry
from ..policies.auto.dispatcher import AutoDispatcher
from ..quick.dispatching import dispatched_day

_FEWEST_ORDERS = 10  # The simulated moves solve a smaller day by themselves.
_ON_THE_GROUND = (Activity.LOAD, Activity.SWAP, Activity.CHARGE)


class DispatchedStart(NamedTuple):
    plan: Plan | None
    left_out: Ints  # the drones to do without, for as long as the search cannot see queues


def dispatched_start(world: World, budget: Budget) -> DispatchedStart:
    """It has no plan if the budget is too short for that day."""
    if world.has_operating_rules and len(world.orders) >= _FEWEST_ORDERS:
        auto_for = partial(entry.dispatcher_for, AutoDispatcher, entry.QUICK, False)
        with suppress(OutOfTime):
            day = dispatched_day(world, auto_for, budget, is_logged=True)
            return DispatchedStart(sound(world, plan_of(day, {})), _surplus_drones(day))
    return DispatchedStart(None, ints(0))


def _surplus_drones(day: Day) -> Ints:
    """Those beyond what kept the pilots busy, given the time that a drone needs between flights."""
    vehicles, trips, events = day.world.vehicles, day.trips[: day.trip_count], day.events
    trips, events = trips[trips["pilot"] != NONE], events[: day.event_count]
    flying = Spans(trips["left_s"], trips["ended_s"])
    flying_s = np.sum(flying.ends_s - flying.starts_s)
    places = np.sum(day.world.pilots["drones_each"][np.unique(trips["pilot"])])
    peak = flying.count_at(flying.starts_s).max(initial=0)
    if flying_s == 0 or (peak < places and len(day.pilots) == 1):
        return ints(0)
    is_needed = np.isin(events["activity"], _ON_THE_GROUND)
    ground_s = np.sum((events["end_s"] - events["start_s"])[is_needed])
    drones = np.flatnonzero(vehicles["needs_pilot"])
    drones = drones[np.argsort(-day.vehicles["busy_s"][drones], kind="stable")]
    firsts = drones[np.unique(vehicles["kind"][drones], return_index=True)[1]]
    return np.setdiff1d(drones[round(peak * (1 + ground_s / flying_s)) :], firsts)
