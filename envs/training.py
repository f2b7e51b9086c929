"""Trains an agent by evolution strategies, with common random numbers, in the fast engine.

Each generation tries mirrored pairs of changes to the weights on the same fresh days, and moves the
weights and their spreads by the ranks of the results (separable natural evolution strategies,
Schaul, Glasmachers and Schmidhuber 2011). Every so often the weights are validated on a fixed set
of other days, and the best on those are kept.
"""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np

from ..planners.budget import Budget
from ..planners.features import require_support
from ..planners.policies.learned.agent import Agent
from ..planners.policies.learned.scorer import SHAPES, AgentDispatcher, new_scorer
from ..planners.policies.learned.state import (
    CANDIDATES,
    SUPPORTS,
    Action,
    OrderFeature,
    StateFeature,
)
from ..planners.policies.simple import RULES
from ..planners.policy_registry import named_policy
from ..scenarios import Scenario, load
from ..scenarios.files import PathLike
from ..sim.build import build_world
from ..sim.results.kpis import Kpis, score
from ..sim.state.world import World
from ..sim.uncertainty.demand import drawn_scenario
from ..studies.arguments import (
    FIRST_CHECK_DAY,
    FIRST_TRAINING_DAY,
    ScenarioLike,
    seconds_of,
    whole,
    worker_count,
)
from ..studies.running_day import DayRunner
from ..studies.stress.trial import Trial

Report = Callable[[float, Agent], None]

_PAIRS = 20
_FIRST_SPREAD, _LAST_SPREAD = 0.5, 0.12
_GENERATION_ORDERS, _CHECK_ORDERS = 1_000, 60_000  # flown by each set of weights
_CHECK_EVERY = 25  # generations
_EARLY_CHECKS = (5, 10, 17)
_SMOOTHING = 0.1  # the weight of the latest generation in the averaged weights


def train(
    scenario: ScenarioLike,
    *,
    minutes: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: Report | None = None,
) -> Agent:
    """Train for `minutes`, 2 unless `generations` is given, and give the best agent found.

    With `generations` alone, a seed always gives the same agent. The best so far is saved to `out`
    as training goes. `progress` is called with the share done and that agent. Ctrl-C ends early.
    """
    seconds = None if minutes is None else 60 * seconds_of("minutes", minutes)
    budget = Budget(seconds, None if generations is None else whole("generations", generations))
    with ThreadPoolExecutor(worker_count(workers)) as pool, budget.ending_on_ctrl_c():
        trainer = _Trainer(load(scenario), whole("seed", seed), pool)
        budget.start(seconds=120.0)
        while True:
            is_last = budget.is_over(trainer.generation)
            is_due = trainer.generation % _CHECK_EVERY == 0 or trainer.generation in _EARLY_CHECKS
            if is_last or is_due:
                agent = trainer.validate(budget.elapsed_s)
                if out is not None:
                    agent.save(out)
                if progress is not None:
                    progress(budget.spent(trainer.generation), agent)
            if is_last:
                return agent
            trainer.evolve(budget.spent(trainer.generation))


class _Trainer:
    """The search distribution over flattened weights: a `mean` and `spreads`.

    `average` smooths the mean over generations, and `best` is the best average on validation.
    """

    def __init__(self, scenario: Scenario, seed: int, pool: ThreadPoolExecutor) -> None:
        require_support("An agent", SUPPORTS, build_world(scenario))
        self.scenario, self.seed, self.pool = scenario, seed, pool
        self.rng, self.local = np.random.default_rng(seed), threading.local()
        self.mean = self.average = self.best = _first_weights(self.rng)
        self.spreads = np.ones_like(self.mean)
        self.generation = self.days_flown = 0
        self.curve: list[tuple[float, ...]] = []
        self.best_objective = math.inf

        orders = max(len(scenario.orders), 1)
        self.generation_days = min(math.ceil(_GENERATION_ORDERS / orders), 10)
        check_days = min(max(_CHECK_ORDERS // orders, 8), 200)
        self.check_days = range(FIRST_CHECK_DAY, FIRST_CHECK_DAY + check_days)
        self.world_of = lru_cache(check_days + _CHECK_EVERY * self.generation_days)(self._world_of)
        names = (*RULES, "auto")
        self.baselines = dict(zip(names, pool.map(self._fly_policy, names), strict=True))
        self.baseline = min(self.baselines[name] for name in RULES)
        self._fly(self.mean, self.check_days[0])  # It compiles.

    def evolve(self, share_done: float) -> None:
        """Run one generation. The spreads shrink as `share_done` of the budget goes to 1."""
        first = FIRST_TRAINING_DAY + self.generation * self.generation_days
        days = range(first, first + self.generation_days)
        noise = self.rng.standard_normal((_PAIRS, len(self.mean)))
        noise = np.concatenate([noise, -noise])
        spreads = self.spreads * _FIRST_SPREAD * (_LAST_SPREAD / _FIRST_SPREAD) ** share_done
        utilities = _utilities(self._objectives(self.mean + spreads * noise, days))
        self.mean = self.mean + spreads * (utilities @ noise)
        rate = (3 + math.log(len(spreads))) / (5 * math.sqrt(len(spreads)))
        self.spreads = self.spreads * np.exp(rate / 2 * (utilities @ (noise**2 - 1)))
        self.average = self.average + _SMOOTHING * (self.mean - self.average)
        self.generation += 1

    def validate(self, elapsed_s: float) -> Agent:
        """Validate the averaged weights, extend the curve, and return the best agent so far."""
        [objective] = self._objectives([self.average], self.check_days)
        if objective < self.best_objective:
            self.best, self.best_objective = self.average, objective
        self.curve.append((elapsed_s, self.days_flown, objective, self.best_objective))
        return Agent(_unflattened(self.best), self.curve, self.baseline, self.baselines)

    def _objectives(self, population: Any, days: Sequence[int]) -> Any:
        """Each member's mean objective over the same days."""
        runs = [(weights, day) for day in days for weights in population]
        found = list(self.pool.map(self._fly, *zip(*runs, strict=True)))
        self.days_flown += len(runs)
        return np.reshape(found, (len(days), -1)).mean(axis=0)

    def _world_of(self, replication: int) -> World:
        return build_world(drawn_scenario(self.scenario, self.seed, replication))

    def _fly(self, weights: Any, replication: int) -> float:
        """The objective of one day under these weights. Each thread reuses its own runner."""
        has_demand = self.scenario.uncertainty.demand is not None
        world, local = self.world_of(replication if has_demand else 0), self.local
        if getattr(local, "world", None) is not world:
            policy = named_policy(Agent(_unflattened(weights)))
            local.world, local.runner = world, DayRunner(world, policy, is_noisy=True)
        dispatcher: AgentDispatcher = local.runner.dispatcher
        dispatcher.scorer = new_scorer(_unflattened(weights))
        kpis = Kpis.table(1)
        local.runner.begin(self.seed, replication)
        local.runner.run_fast()
        score(local.runner.day, kpis, 0)
        return float(kpis[0].objective)

    def _fly_policy(self, name: str) -> float:
        trial = Trial(self.scenario, named_policy(name), None, "fast", self.seed)
        return float(trial.fly(self.check_days[0], len(self.check_days)).days["objective"].mean())


def _utilities(objectives: Any) -> Any:
    """Weights by rank that sum to zero. Equal results share theirs, so a plateau moves nothing."""
    count = len(objectives)
    by_rank = np.maximum(math.log(count / 2 + 1) - np.log(np.arange(1, count + 1)), 0)
    totals, ordered = np.append(0, np.cumsum(by_rank / by_rank.sum())), np.sort(objectives)
    first, end = (np.searchsorted(ordered, objectives, side) for side in ("left", "right"))
    return (totals[end] - totals[first]) / (end - first) - 1 / count


def _first_weights(rng: np.random.Generator) -> Any:
    """A heuristic to start from: pressing orders first, then near ones; recharge below half."""
    weights = {name: np.zeros(shape) for name, shape in SHAPES.items()}
    for name in ("hidden_traits", "hidden_scene"):
        weights[name] = rng.normal(0, 0.5, SHAPES[name])
    first, later = weights["linear"]
    for stop in (first, later):
        stop[OrderFeature.IS_FEASIBLE] = 4
        stop[OrderFeature.PRESSURE_RATE] = 4
        stop[OrderFeature.DEADLINE] = 8
    first[OrderFeature.SLACK] = -4
    later[OrderFeature.ADDED] = -12
    recharge = weights["others"][Action.RECHARGE - CANDIDATES]
    wait = weights["others"][Action.WAIT - CANDIDATES]
    recharge[StateFeature.IS_EMPTY] = 20
    recharge[StateFeature.BATTERY] = -16
    recharge[StateFeature.BLOCKED] = 4
    recharge[-1] = wait[-1] = -6  # the biases
    return np.concatenate([each.ravel() for each in weights.values()])


def _unflattened(flat: Any) -> dict[str, Any]:
    weights, at = {}, 0
    for name, shape in SHAPES.items():
        size = math.prod(shape)
        weights[name] = flat[at : at + size].reshape(shape)
        at += size
    return weights
