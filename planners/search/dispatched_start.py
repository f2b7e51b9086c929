"""A start for a search with operating rules, from the day under `auto`, which met the queues."""

import math
from typing import NamedTuple

import numpy as np

from ...scenarios import Plan
from ...sim.fast_engine.state import new_engine, reset
from ...sim.jit.records import NONE, Ints, ints
from ...sim.plans.record import plan_of
from ...sim.restart import restart
from ...sim.results.spans import Spans
from ...sim.state.day import Day, new_day
from ...sim.state.events import Activity
from ...sim.state.world import World
from ..common.ranking import sound
from ..pickup_delivery import entry
from ..policies.auto.dispatcher import AutoDispatcher

_FEWEST_ORDERS = 10  # The simulated moves solve a smaller day by themselves.
_ON_THE_GROUND = (Activity.LOAD, Activity.SWAP, Activity.CHARGE)


class DispatchedStart(NamedTuple):
    plan: Plan | None
    left_out: Ints  # the drones to do without, for as long as the search cannot see queues


def dispatched_start(world: World) -> DispatchedStart:
    if not world.has_operating_rules or len(world.orders) < _FEWEST_ORDERS:
        return DispatchedStart(None, ints(0))
    day = new_day(world, dispatched=True)
    day.is_logged, engine = True, new_engine(day)
    dispatcher = entry.dispatcher_for(AutoDispatcher, entry.QUICK, False, day)
    restart(day, 0, 0)
    reset(engine)
    dispatcher.run(engine, math.inf)
    return DispatchedStart(sound(world, plan_of(day, {})), _surplus_drones(day))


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
