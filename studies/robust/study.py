"""`plan --robust`: plans with slack of several kinds, then small changes to the best of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...planners.budget import Budget, OutOfTime, Slicer
from ...planners.common.ranking import PlanRank, best_ranked, rank_of
from ...planners.job import Found, Job
from ...planners.quick.plan import CUT_SHORT, is_cut_short
from ...planners.registry import only_the_plan, planner_named, takes_start
from ...scenarios import InputError, Plan, PlanRefused
from ...scenarios.errors import unknown
from ...sim.build import build_world
from ...sim.plans.load import planned_day
from ...sim.plans.network import chosen
from ..arguments import FIRST_CHECK_DAY, FIRST_TRAINING_DAY
from ..noise import noise_times
from ..stress.statistics import cvar, cvar_difference, mean_and_interval
from .descent import Descent
from .padding import padded
from .sampler import Sampler

MEASURES: dict[str, Callable[[Any], float]] = {"mean": np.mean, "cvar": cvar}

_ORDER_DAYS_A_SECOND = 25_000  # in a sample, so that evaluation takes a tenth of the budget
_DESCENTS = 4
_NOISE_FACTOR = 1.5  # on the uncertainty, in the descents that look for rare failures
_NOMINAL_SHARE, _PADDED_SHARE = 0.15, 0.5  # of the budget
_SLOWNESSES, _BATTERY_SHARES = (1.1, 1.22, 1.4), (0.92, 0.85, 0.78)
# Of the time, at most: for one plan's sample of days, and for `gain`
_SAMPLE_SHARE, _GAIN_SHARE = 0.04, 0.15
_LEAST_SAMPLE_S, _LEAST_GAIN_S = 0.05, 0.3
_FEWEST_DAYS = 4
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
    if scenario.uncertainty.demand is not None:
        Sampler(job.world, Plan(), job.seed)  # It refuses, before any time is spent.
    job.budget.start(seconds=min(max(len(scenario.orders) / 3, 10.0), 60.0))
    job = replace(job, changes={**job.changes, **only_the_plan(job.name)})
    search = _RobustSearch(job, run, measure)
    search.improve()
    is_quick = search.is_cut_short and search.best is search.nominal
    return Found(search.best, details={"robust": search.gain(), **(CUT_SHORT if is_quick else {})})


class _RobustSearch:
    """Holds the `nominal` plan, and the `best` so far on a fixed sample of `days` days."""

    def __init__(self, job: Job, run: Callable[[Job], Found], measure: str) -> None:
        self.job, self.run, self.measure = job, run, measure
        seconds, iterations = job.budget.seconds or 0.0, job.budget.iterations
        order_days = _ORDER_DAYS_A_SECOND * seconds if iterations is None else 5 * iterations
        self.days = min(max(int(order_days) // max(len(job.world.orders), 1), 400), 20_000)
        self.nominal = self.best = Plan()
        self.best_rank, self.has_failures = PlanRank(0, 0.0, 0, np.inf, 0.0), False
        self._samplers: dict[int, Sampler] = {}  # of those two plans, by their identity
        self._gain_s, self._overhead_s = 0.0, 0.0
        self.is_cut_short = False  # the search for the nominal plan

    def improve(self) -> None:
        """Plan for the nominal day, then with ever more padding, then descend from the best."""
        job = self.job
        with self._step(_NOMINAL_SHARE) as budget:
            found = self.run(replace(job, budget=budget))
            self.nominal = self.best = found.plan
            self.is_cut_short = is_cut_short(found)
            if job.budget.seconds is not None:
                self._fit_to_time(job.budget)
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
            if self._has_time():
                self._descend(number)

    def gain(self) -> dict[str, Any]:
        """Compare the two plans out of sample, on the days that `stress` flies with this seed."""
        count = max(self.days, 1000)
        before, after = self._paired_objectives(count)
        is_tail, value = self.measure == "cvar", MEASURES[self.measure]
        found = cvar_difference(before, after) if is_tail else mean_and_interval(before - after)
        values = {"nominal_plan": float(value(before)), "robust_plan": float(value(after))}
        return {"measure": self.measure, "fresh_days": len(after), **values, "gain": found}

    def _paired_objectives(self, count: int) -> tuple[Any, Any]:
        """Of the nominal and the best plan, on as many of these days as there is time for."""
        budget, nominal, best = (
            self.job.budget,
            self._sampler(self.nominal),
            self._sampler(self.best),
        )
        started_s, left_s, before, after = budget.elapsed_s, budget.left_s, [], []
        for part in Slicer(_FEWEST_DAYS).slices(count):
            before.append(nominal.fly(part)["objective"])
            after.append(before[-1] if best is nominal else best.fly(part)["objective"])
            allowed_s = max(0.0 if budget.is_interrupted else left_s + self._gain_s, _LEAST_GAIN_S)
            if budget.elapsed_s - started_s > allowed_s:
                break
        return np.concatenate(before), np.concatenate(after)

    def _fit_to_time(self, budget: Budget) -> None:
        """Take fewer days where they are slow to fly, and keep time back for `gain`."""
        sampler, seconds = self._sampler(self.nominal), budget.seconds or 0.0
        day_s = sampler.seconds_a_day(budget)
        if budget.iterations is None:
            affordable = max(_SAMPLE_SHARE * seconds, _LEAST_SAMPLE_S) / day_s
            self.days = int(min(self.days, max(affordable, _FEWEST_DAYS)))
        self._gain_s = min(2 * max(self.days, 1000) * day_s, _GAIN_SHARE * seconds)
        budget.keep_back(self._gain_s)

    @contextmanager
    def _step(self, share: float) -> Iterator[Budget]:
        """A part of the budget. What the step takes beyond it, the next will need too."""
        budget = self.job.budget.part(share)
        yield budget
        self._overhead_s = max(budget.elapsed_s - (budget.seconds or 0.0), 0.0)

    def _has_time(self) -> bool:
        return self.job.budget.left_s > self._overhead_s

    def _sampler(self, plan: Plan) -> Sampler:
        if id(plan) not in self._samplers:
            wanted = id(self.nominal), id(self.best)
            self._samplers = {key: each for key, each in self._samplers.items() if key in wanted}
            self._samplers[id(plan)] = Sampler(self.job.world, plan, self.job.seed)
        return self._samplers[id(plan)]

    def _keep_if_better(self, plan: Plan) -> bool:
        """A plan is passed over if the time is up before it has flown all the days."""
        if self.job.budget.is_overdue():
            return False
        sample = range(FIRST_CHECK_DAY, FIRST_CHECK_DAY + self.days)
        if (days := self._sampler(plan).fly_in_time(sample, self.job.budget)) is None:
            return False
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
        if not self._has_time():
            return False
        # The padded day may have no plan, or one that the real day refuses.
        with self._step(share) as budget, suppress(InputError, OutOfTime):
            job, start = self.job, None
            scenario = padded(job.world.scenario, slowness, battery_share)
            budget.check()
            world = build_world(scenario).without_fallback()
            budget.check()
            with suppress(PlanRefused):
                planned_day(world, self.best)
                start = self.best if takes_start(job.name) else None
            plan = self.run(replace(job, world=world, start=start, budget=budget)).plan
            budget.check()
            completing = Job(
                "search", job.world, job.budget.within(iterations=0), job.seed, start=plan
            )
            return self._keep_if_better(planner_named("search")(completing).plan)
        return False

    def _descend(self, number: int) -> None:
        """Run one descent. Each has new days, so that the plan does not overfit one sample."""
        job, is_tail, count = (
            self.job,
            self.measure == "cvar",
            max(self.days // 8, min(self.days, 100)),
        )
        scenario, first = job.world.scenario, FIRST_TRAINING_DAY + number * count
        if self.has_failures and number % 2 == 0:
            # A lost drone is too rare to show in a sample, and too dear to ignore.
            scenario = scenario.vary(noise_times(scenario, _NOISE_FACTOR))
        # For the same reason the tail is wider than the one reported.
        measure = partial(cvar, level=0.85) if is_tail else np.mean
        with self._step(job.budget.unshared / (_DESCENTS - number)) as budget:
            is_own = scenario is job.world.scenario
            world = chosen(
                job.world if is_own else build_world(scenario).without_fallback(), self.best
            )
            if budget.iterations:
                budget.iterations //= _ITERATIONS_A_CHANGE
            with suppress(OutOfTime):
                days = range(first, first + count)
                descent = Descent(world, self.best, job.seed, days, measure, is_tail, budget)
                budget.start()
                self._keep_if_better(descent.run(budget))
