"""Two ways to allow for queues at bays and pads: a fixed wait on each trip, or simulation."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...scenarios import Plan
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.record import plan_of
from ...sim.state.resources import RESOURCE_KINDS, ResourceKind
from ...sim.state.world import World
from ..budget import Budget
from ..features import FEATURES
from ..policies.dispatcher import Rule
from ..policies.simple import SimpleDispatcher
from ..quick.dispatching import dispatched_day
from .searcher import Searcher

_PEAK = 2.0  # times the mean wait, since queues are longest when orders are late
_ESTIMATE_MARGIN = 3.0  # temperatures
_MOST_REMOVED = 4  # With queues, a large change is seldom accepted.


class Waits(NamedTuple):
    """The mean waits for a loading bay and for a charging pad, at the depots."""

    bay_s: float = 0.0
    pad_s: float = 0.0


def dispatched_plan(world: World, budget: Budget) -> Plan:
    """The `insertion` policy's plan, which has met the real queues. It may raise `OutOfTime`."""
    return plan_of(
        dispatched_day(world, partial(SimpleDispatcher, rule=Rule.INSERTION), budget), {}
    )


def mean_waits(world: World, plan: Plan) -> Waits:
    """Simulate the plan's nominal day, and measure its waits for each use of a bay or a pad."""
    day = listed_day(world, plan)
    day.is_logged = True
    day.make_room()
    battery_faults(day)
    events = day.events[: day.event_count]
    events = events[np.isin(events["place"], world.vehicles["home"])]

    def mean_s(kind: ResourceKind) -> float:
        waited = events[np.isin(events["activity"], RESOURCE_KINDS[kind].waits)]
        count = max(np.isin(events["activity"], RESOURCE_KINDS[kind].uses).sum(), 1)
        return float(np.sum(waited["end_s"] - waited["start_s"]) / count)

    return Waits(mean_s(ResourceKind.BAY), mean_s(ResourceKind.PAD))


def allow_for_queues(searcher: Searcher, waits: Waits, plan: Plan) -> None:
    """Restart from this plan, with an allowance for these waits on every trip."""
    assert searcher.drone_routes is not None
    searcher.drone_routes.bay_wait_s = _PEAK * waits.bay_s
    searcher.drone_routes.pad_wait_s = _PEAK * waits.pad_s
    searcher.load(plan)
    searcher.restart()


def switch_to_engine(searcher: Searcher, plan: Plan) -> None:
    """Restart from this plan, with the fast engine evaluating each promising trial."""
    assert searcher.drone_routes is not None
    if searcher.state.has_deadlines:
        # An allowance would rule out trips that meet no queue.
        searcher.drone_routes.bay_wait_s = 0.0
        searcher.drone_routes.pad_wait_s = 0.0
    searcher.drone_routes.may_yield = FEATURES["bay_queues"].is_used(searcher.world)
    searcher.state.uses_engine = True
    searcher.state.estimate_margin = _ESTIMATE_MARGIN
    searcher.state.most_removed = _MOST_REMOVED
    searcher.load(plan)
    searcher.restart(completes=False)
