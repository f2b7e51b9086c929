"""The entry point of `search`: it runs one pass or several, and keeps the best plan."""

from itertools import pairwise
from typing import Any

from ...scenarios import Plan
from ...sim.jit.records import NONE
from ...sim.state.world import World
from ..budget import Budget, OutOfTime
from ..common.distances import tabled_in_time
from ..common.finalize import finished_plan
from ..common.initial_state import InitialState, start_of_day
from ..common.ranking import best_plan, sound
from ..common.rng import new_rng
from ..common.unserved import OUT_OF_TIME
from ..job import Found, Job
from ..quick.plan import CUT_SHORT, Standby
from .candidate_stations import closing_unused, with_stations
from .pacing import Stage
from .passes import compile_pass, run_pass
from .queues import Waits, dispatched_plan, mean_waits
from .searcher import Searcher

# Annealing is good only at its end. So that Ctrl-C finds a good plan, a long search has short
# passes first. They end at those of these times that are within the share `_EARLY` of the budget.
_EARLY_ENDS_S = 2, 10, 60, 300, 1800
_EARLY = 0.1
DISPATCHING_SHARE = 0.4  # of the time, at most, for a policy's day to start from


def usual_seconds(orders: int) -> float:
    """The search time, if the user gives no limit."""
    return min(max(orders / 10, 1.0), 30.0)


def route(job: Job) -> Found:
    """Plan the job's orders within its budget, with one searcher for each worker."""
    world = tabled_in_time(with_stations(job), job.budget)
    initial = job.initial or start_of_day(world)
    plans: list[Plan] = []
    if initial.carried_on is not None:
        plans.append(initial.carried_on)
    elif job.start is not None and job.initial is None:
        plans.append(sound(world, job.start))
    if not len(initial.orders) or not _has_fleet(world, initial):
        plans.insert(0, finished_plan(world, initial.trips, initial.trucks or (), initial.trips))
        return Found(best_plan(world, plans if job.initial else plans[:1]))
    search = _Routing(job, world, initial, plans)
    try:
        search.run()
    except OutOfTime:
        search.cut_short()
    return search.found()


def _has_fleet(world: World, initial: InitialState) -> bool:
    vehicles = world.vehicles[world.vehicles["carrier"] == NONE]
    return bool((~vehicles["is_truck"] | (initial.trucks is None)).any())


class _Routing:
    """The passes of one call of `route`, and the plans that they have found."""

    def __init__(self, job: Job, world: World, initial: InitialState, plans: list[Plan]) -> None:
        self._job, self._world, self._initial, self._plans = job, world, initial, plans
        self._standby = None if job.initial else Standby(world, job.budget)
        self._rngs = [new_rng(job.seed, n) for n in range(job.workers)]
        self._searchers, self._truck_alone_plans = list[Searcher](), list[Plan]()
        self._details: dict[str, Any] = {"iterations": 0}

    def run(self) -> None:
        budget, world, start = self._job.budget, self._world, self._job.start
        budget.check()
        self._new_searchers()
        compile_pass(self._searchers[0])
        waits = self._waits()
        budget.start(seconds=usual_seconds(len(self._initial.orders)))
        for stage in passes_of(budget):
            if stage.start > 0:
                self._new_searchers()
                if not self._truck_alone_plans:
                    start = self._plans[0]
            baseline = run_pass(self._searchers, stage, start, self._plans, waits)
            if baseline is not None:
                self._truck_alone_plans.append(baseline)
            self._plans[:] = [best_plan(world, self._plans)]
            self._details["iterations"] += self._searchers[0].state.iterations
            if budget.is_over():
                break

    def cut_short(self) -> None:
        """Add what can be had at once, unless a pass has ended."""
        if self._details["iterations"]:
            return
        self._details |= CUT_SHORT
        world, initial = self._world, self._initial
        if self._standby is not None:
            self._plans.append(self._standby.plan())
        elif self._searchers:
            self._plans.append(self._searchers[0].best_plan(OUT_OF_TIME))
        else:
            begun, trucks = initial.trips, initial.trucks or ()
            self._plans.append(finished_plan(world, begun, trucks, begun, otherwise=OUT_OF_TIME))

    def found(self) -> Found:
        job, world, alone = self._job, self._world, None
        if self._truck_alone_plans:
            alone = closing_unused(job, best_plan(world, self._truck_alone_plans))
        plan = closing_unused(job, best_plan(world, self._plans))
        return Found(plan, details=self._details, trucks_alone=alone)

    def _new_searchers(self) -> None:
        world, budget, searchers = self._world, self._job.budget, list[Searcher]()
        for rng in self._rngs:
            earlier = [*searchers, *self._searchers]
            roads, near = (earlier[0].roads, earlier[0].neighbours) if earlier else (None, None)
            searchers.append(Searcher(world, self._initial, rng, True, roads, budget, near))
        self._searchers = searchers

    def _waits(self) -> Waits:
        """From a dispatched day, which is also a plan to start from."""
        job, world = self._job, self._world
        if not self._searchers[0].meets_queues or world.scenario.trucks:
            return Waits()
        try:
            dispatched = dispatched_plan(world, job.budget.for_set_up(DISPATCHING_SHARE))
        except OutOfTime:
            job.budget.check()
            return Waits()
        if job.initial is None:
            self._plans.append(sound(world, dispatched))
        return mean_waits(world, dispatched)


def passes_of(budget: Budget) -> list[Stage]:
    """The shares of the budget that the passes take. A limit on iterations gives one pass."""
    ends = []
    if budget.seconds and budget.iterations is None:
        ends = [
            end_s / budget.seconds for end_s in _EARLY_ENDS_S if end_s < _EARLY * budget.seconds
        ]
    return [Stage(budget, start, end) for start, end in pairwise([0.0, *ends, 1.0])]
