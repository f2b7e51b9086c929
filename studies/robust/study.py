"""`plan --robust`: plans with slack of several kinds, then small changes to the best of them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...planners.budget import Budget
from ...planners.common.ranking import PlanRank, best_ranked, rank_of
from ...planners.job import Found, Job
from ...planners.registry import only_the_plan, planner_named, takes_start
from ...scenarios import InputError, Plan, PlanRefused
from ...scenarios.errors import unknown
from ...sim.build import build_world
from ...sim.plans.load import planned_day
from ...sim.plans.network import chosen
from ..arguments import FIRST_CHECK_DAY, FIRST_TRAINING_DAY
from ..noise import noise_times
from ..stress.statistics import cvar, cvar_difference, mean_and_interval
from ..stress.trial import Trial
from .descent import Descent
from .padding import padded

MEASURES: dict[str, Callable[[Any], float]] = {"mean": np.mean, "cvar": cvar}

_ORDER_DAYS_A_SECOND = 25_000  # in a sample, so that evaluation takes a tenth of the budget
_DESCENTS = 4
_NOISE_FACTOR = 1.5  # on the uncertainty, in the descents that look for rare failures
_NOMINAL_SHARE, _PADDED_SHARE = 0.15, 0.5  # of the budget
_SLOWNESSES, _BATTERY_SHARES = (1.1, 1.22, 1.4), (0.92, 0.85, 0.78)
_ITERATIONS_A_CHANGE = 10  # A change is flown on many days, so it counts for more.


def robust_plan(job: Job, run: Callable[[Job], Found], measure: str) -> Found:
    """A plan that does well on `measure` of the objective over random days.

    `run` is the planner, which is called on the scenario and on padded copies of it.
    """
    scenario = job.world.scenario
    if measure not in MEASURES:
        raise InputError(unknown(measure, "a measure of robustness", MEASURES))
    if not scenario.uncertainty.to_dict():
        raise InputError(f"{scenario.name} has no uncertainty for a plan to be robust against.")
    if job.initial is not None:
        raise InputError("A robust plan starts with the day, not from a running day.")
    Trial(scenario, Plan(), None, "fast", job.seed).fly(0, 1)  # It compiles, or refuses.
    job.budget.start(seconds=min(max(len(scenario.orders) / 3, 10.0), 60.0))
    job = replace(job, changes={**job.changes, **only_the_plan(job.name)})
    search = _RobustSearch(job, run, measure)
    with job.budget.ending_on_ctrl_c():
        search.improve()
    return Found(search.best, details={"robust": search.gain()})


class _RobustSearch:
    """Holds the `nominal` plan, and the `best` so far on a fixed sample of `days` days."""

    def __init__(self, job: Job, run: Callable[[Job], Found], measure: str) -> None:
        self.job, self.run, self.measure = job, run, measure
        seconds, iterations = job.budget.seconds or 0.0, job.budget.iterations
        order_days = _ORDER_DAYS_A_SECOND * seconds if iterations is None else 5 * iterations
        self.days = min(max(int(order_days) // max(len(job.world.orders), 1), 400), 20_000)
        self.nominal = self.best = Plan()
        self.best_rank, self.has_failures = PlanRank(0, 0.0, 0, np.inf, 0.0), False

    def improve(self) -> None:
        """Plan for the nominal day, then with ever more padding, then descend from the best."""
        job = self.job
        self.nominal = self.run(replace(job, budget=job.budget.part(_NOMINAL_SHARE))).plan
        self._keep_if_better(self.nominal)
        share = _PADDED_SHARE / (len(_SLOWNESSES) + len(_BATTERY_SHARES))
        battery_share, least = 1.0, _SLOWNESSES[0]
        if self.has_failures:
            for trial in _BATTERY_SHARES:
                if self._try_padded(least, trial, share):
                    battery_share = trial
        for slowness in _SLOWNESSES:
            self._try_padded(slowness, battery_share, share)
        if job.world.scenario.trucks or job.world.has_pickup_rules or job.world.has_operating_rules:
            return  # The descent moves only drones' trips from their own depots.
        for number in range(_DESCENTS):
            if not job.budget.is_interrupted:
                self._descend(number)

    def gain(self) -> dict[str, Any]:
        """Compare the two plans out of sample, on the days that `stress` flies with this seed."""
        count = max(self.days, 1000)
        before = self._fly(self.nominal, 0, count)["objective"]
        after = self._fly(self.best, 0, count)["objective"]
        is_tail, value = self.measure == "cvar", MEASURES[self.measure]
        found = cvar_difference(before, after) if is_tail else mean_and_interval(before - after)
        values = {"nominal_plan": float(value(before)), "robust_plan": float(value(after))}
        return {"measure": self.measure, "fresh_days": len(after), **values, "gain": found}

    def _fly(self, plan: Plan, first: int, count: int) -> Any:
        job = self.job
        return Trial(job.world.scenario, plan, None, "fast", job.seed).fly(first, count).days

    def _keep_if_better(self, plan: Plan) -> bool:
        days = self._fly(plan, FIRST_CHECK_DAY, self.days)
        failures = days["diversions"] + days["forced_landings"] + days["groundings"]
        self.has_failures |= failures.any()
        # The measure holds the penalties already, so only priorities can break its ties.
        value = float(MEASURES[self.measure](days["objective"]))
        priority = rank_of(chosen(self.job.world, plan), plan).priority
        ranks = [self.best_rank, PlanRank(0, 0.0, 0, value, priority)]
        if is_better := best_ranked([False, True], ranks.__getitem__):
            self.best, self.best_rank = plan, ranks[1]
        return is_better

    def _try_padded(self, slowness: float, battery_share: float, share: float) -> bool:
        """Plan a padded scenario on `share` of the budget. Return whether that plan is the best."""
        job, start = self.job, None
        if job.budget.is_interrupted:
            return False
        world = build_world(padded(job.world.scenario, slowness, battery_share)).without_fallback()
        with suppress(PlanRefused):
            planned_day(world, self.best)
            start = self.best if takes_start(job.name) else None
        # The padded day may have no plan, or one that the real day refuses.
        with suppress(InputError):
            padded_job = replace(job, world=world, start=start, budget=job.budget.part(share))
            plan = self.run(padded_job).plan
            completing = Job("search", job.world, Budget(None, 0), job.seed, start=plan)
            return self._keep_if_better(planner_named("search")(completing).plan)
        return False

    def _descend(self, number: int) -> None:
        """Run one descent. Each has new days, so that the plan does not overfit one sample."""
        job, is_tail, count = self.job, self.measure == "cvar", max(self.days // 8, 100)
        scenario, first = job.world.scenario, FIRST_TRAINING_DAY + number * count
        if self.has_failures and number % 2 == 0:
            # A lost drone is too rare to show in a sample, and too dear to ignore.
            scenario = scenario.vary(noise_times(scenario, _NOISE_FACTOR))
        # For the same reason the tail is wider than the one reported.
        measure = partial(cvar, level=0.85) if is_tail else np.mean
        world, days = (
            chosen(build_world(scenario).without_fallback(), self.best),
            range(first, first + count),
        )
        descent = Descent(world, self.best, job.seed, days, measure, is_tail)
        budget = job.budget.part(job.budget.unshared / (_DESCENTS - number))
        if budget.iterations:
            budget.iterations //= _ITERATIONS_A_CHANGE
        budget.start()
        self._keep_if_better(descent.run(budget))
