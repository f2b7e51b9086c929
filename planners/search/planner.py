"""The entry point of `search`: it runs one pass or several, and keeps the best plan."""

from itertools import pairwise

from ...scenarios import Plan
from ...sim.physics.distance import with_distance_table
from ..budget import Budget
from ..common.finalize import finished_plan
from ..common.initial_state import start_of_day
from ..common.ranking import best_plan, sound
from ..common.rng import new_rng
from ..job import Found, Job
from .candidate_stations import closing_unused, with_stations
from .pacing import Stage
from .passes import compile_pass, run_pass
from .queues import Waits, dispatched_plan, mean_waits
from .searcher import Searcher

# Annealing is good only at its end. So that Ctrl-C finds a good plan, a long search has short
# passes first. They end at those of these times that are within the share `_EARLY` of the budget.
_EARLY_ENDS_S = 2, 10, 60, 300, 1800
_EARLY = 0.1


def usual_seconds(orders: int) -> float:
    """The search time, if the user gives no limit."""
    return min(max(orders / 10, 1.0), 30.0)


def route(job: Job) -> Found:
    """Plan the job's orders within its budget, with one searcher for each worker."""
    world = with_distance_table(with_stations(job))
    initial = job.initial or start_of_day(world)
    plans: list[Plan] = []
    if initial.carried_on is not None:
        plans.append(initial.carried_on)
    elif job.start is not None and job.initial is None:
        plans.append(sound(world, job.start))
    rngs = [new_rng(job.seed, n) for n in range(job.workers)]
    lead = Searcher(world, initial, rngs[0])
    searchers = [lead, *(Searcher(world, initial, rng, roads=lead.roads) for rng in rngs[1:])]
    if not len(initial.orders) or (lead.drone_routes is None and lead.truck_routes is None):
        plans.insert(0, finished_plan(world, initial.trips, initial.trucks or (), initial.trips))
        return Found(best_plan(world, plans if job.initial else plans[:1]))
    compile_pass(lead)
    waits = Waits()
    if lead.meets_queues and not world.scenario.trucks:
        dispatched = dispatched_plan(world)
        waits = mean_waits(world, dispatched)
        if job.initial is None:
            plans.append(sound(world, dispatched))
    job.budget.start(seconds=usual_seconds(len(initial.orders)))
    start = job.start
    iterations = 0
    truck_alone_plans = list[Plan]()
    for stage in passes_of(job.budget):
        if stage.start > 0:
            searchers = [Searcher(world, initial, rng, roads=lead.roads) for rng in rngs]
            if not truck_alone_plans:
                start = plans[0]
        baseline = run_pass(searchers, stage, start, plans, waits)
        if baseline is not None:
            truck_alone_plans.append(baseline)
        plans = [best_plan(world, plans)]
        iterations += searchers[0].state.iterations
        if job.budget.is_over():
            break
    alone = closing_unused(job, best_plan(world, truck_alone_plans)) if truck_alone_plans else None
    details = {"iterations": iterations}
    return Found(closing_unused(job, plans[0]), details=details, trucks_alone=alone)


def passes_of(budget: Budget) -> list[Stage]:
    """The shares of the budget that the passes take. A limit on iterations gives one pass."""
    ends = []
    if budget.seconds and budget.iterations is None:
        ends = [
            end_s / budget.seconds for end_s in _EARLY_ENDS_S if end_s < _EARLY * budget.seconds
        ]
    return [Stage(budget, start, end) for start, end in pairwise([0.0, *ends, 1.0])]
