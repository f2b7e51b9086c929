"""`ccoa`, `coa1`, `coa2` and `coa3`. An iteration of the budget is one evaluation."""

from ...scenarios import InputError
from ..budget import Budget
from ..features import DEPOT_DRONES
from ..job import Found, Job
from ..rules.planner import decoded_plan
from .flock import VARIANTS, Flock, coot_count, new_flock
from .search import run_flock

SUPPORTS = DEPOT_DRONES

_SECONDS, _EVALUATIONS = 30.0, 500_000  # if the user gives no limit
_SLICE_S = 0.02
_MOST_KEYS = 250_000_000  # 2 GB


def plan(job: Job) -> Found:
    variant, kind = VARIANTS[job.name]
    settings, world = job.settings(kind), job.world.with_homes_open()
    coots, orders = coot_count(world, settings), len(world.orders)
    if (coots + min(settings.leaders, coots)) * (orders + len(world.vehicles)) > _MOST_KEYS:
        raise InputError(
            f"{job.name}: {coots:,} coots for {orders:,} orders would take over 2 GB. "
            "Lower coots_per_order, or use the planner search."
        )
    flock = new_flock(world, variant, settings, job.seed)
    best_keys = flock.keys[-1, :orders], flock.keys[-1, orders:]
    run_flock(flock, 1)
    job.budget.start(_SECONDS, _EVALUATIONS)
    _search(flock, job.budget)
    is_perfect = _is_perfect(flock)
    return Found(
        decoded_plan(flock.decoder, *best_keys),
        proved=is_perfect,
        bound=0.0 if is_perfect else None,
        details={"evaluations": flock.evaluations, "generations": flock.generations},
    )


def _search(flock: Flock, budget: Budget) -> None:
    while True:
        done = flock.evaluations
        budget.report(done, float(flock.fitness[-1].objective))
        if budget.is_over(done) or _is_perfect(flock):
            return
        # Run for about one slice of time, but at most double the evaluations so far.
        per_slice = int(done * _SLICE_S / max(budget.elapsed_s, 1e-9))
        until = done + max(1, min(done, per_slice))
        run_flock(flock, min(until, budget.iterations or until))


def _is_perfect(flock: Flock) -> bool:
    """Whether the best plan serves all at an objective of zero, which proves it optimal."""
    return bool(flock.fitness[-1].unserved == 0 and flock.fitness[-1].objective == 0)
