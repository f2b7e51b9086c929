"""`search`: makes one pass or several, and keeps the best plan that they give."""

from itertools import pairwise

from ...scenarios import Plan
from ...sim.physics.distance import with_distance_table
from ..budget import Budget
from ..common.finalize import finished_plan
from ..common.initial_state import start_of_day
from ..common.ranking import best_plan, kpis_of, sound
from ..common.rng import new_rng
from ..job import Found, Job
from .candidate_stations import closing_unused, with_stations
from .pacing import Stage
from .passes import compile_pass, run_pass
from .queues import Waits, dispatched_plan, mean_waits
from .searcher import Searcher

# Annealing is good only at its end. So that Ctrl-C finds a good plan, a long search has short
# passes first, which end at those of these times that are early in it.
_EARLY_ENDS_S = 2, 10, 60, 300, 1800
_EARLY = 0.1


def usual_seconds(orders: int) -> float:
    """The search time, if the user gives no limit."""
    return min(max(orders / 10, 1.0), 30.0)


def route(job: Job) -> Found:
    world = with_distance_table(with_stations(job))
    initial = job.initial or start_of_day(world)
    rivals = [] if job.start is None or job.initial else [sound(world, job.start)]
    rngs = [new_rng(job.seed, n) for n in range(job.workers)]
    team = [Searcher(world, initial, rng) for rng in rngs]
    lead = team[0]
    if not len(initial.orders) or (lead.drone_routes is None and lead.truck_routes is None):
        return Found(finished_plan(world, initial.trips, initial.trucks or (), initial.trips))
    compile_pass(lead)
    waits = Waits()
    if lead.meets_queues and not world.scenario.trucks:
        waits = mean_waits(world, dispatched := dispatched_plan(world))
        rivals += [] if job.initial else [sound(world, dispatched)]
    job.budget.start(seconds=usual_seconds(len(initial.orders)))
    start, iterations, alone = job.start, 0, list[Plan]()
    for stage in _passes(job.budget):
        if stage.start > 0:
            team = [Searcher(world, initial, rng) for rng in rngs]
            start = start if alone else rivals[0]
        alone += filter(None, [run_pass(team, stage, start, rivals, waits)])
        rivals, iterations = [best_plan(world, rivals)], iterations + team[0].state.iterations
        if job.budget.is_over():
            break
    details: dict[str, float] = {"iterations": iterations}
    if alone:
        kpis = kpis_of(world, best_plan(world, alone))
        details["truck_alone_objective"] = float(kpis.objective)
        details["truck_alone_unserved"] = int(kpis.unserved)
    return Found(closing_unused(job, rivals[0]), details=details)


def _passes(budget: Budget) -> list[Stage]:
    ends = []
    if budget.seconds and budget.iterations is None:
        ends = [
            end_s / budget.seconds for end_s in _EARLY_ENDS_S if end_s < _EARLY * budget.seconds
        ]
    return [Stage(budget, start, end) for start, end in pairwise([0.0, *ends, 1.0])]
