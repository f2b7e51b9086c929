"""Trains for Dispatch-v0 on one scenario's own orders, with fresh noise in each generation."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...planners.features import require_support
from ...planners.policies.learned.agent import SHAPES, About, Agent
from ...planners.policies.learned.v0.state import (
    CANDIDATES,
    SUPPORTS,
    Action,
    OrderFeature,
    StateFeature,
)
from ...planners.policies.simple import RULES
from ...scenarios import Scenario
from ...sim.build import build_world
from ...sim.uncertainty.demand import drawn_scenario
from ...studies.arguments import FIRST_CHECK_DAY, FIRST_TRAINING_DAY
from .days import COMPARED, PopulationFlyer, day_count, drawn_from, objectives
from .evolution import Evolution, Weights
from .trainer import FIRST_TEST_DAY, Trainer

_SPREADS = 0.5, 0.12
_GENERATION_ORDERS, _CHECK_ORDERS, _TEST_ORDERS = 1_000, 60_000, 6_000  # for each set of weights


class DispatchV0Trainer(Trainer):
    def __init__(
        self, scenario: Scenario, seed: int, pool: ThreadPoolExecutor, workers: int
    ) -> None:
        super().__init__(About())
        self._scenario, self._seed, self._pool = scenario, seed, pool
        self._world, rng = build_world(scenario), np.random.default_rng(seed)
        require_support("An agent for Dispatch-v0", SUPPORTS, self._world, "Use Dispatch-v1.")
        self._evolution = Evolution(_first_weights(rng), _SPREADS, rng)
        self._flyer = PopulationFlyer(Agent(self._evolution.weights), seed, pool, workers)
        orders = max(len(scenario.orders), 1)
        self._generation_days = min(math.ceil(_GENERATION_ORDERS / orders), 10)
        count = day_count(scenario, _CHECK_ORDERS, 8, 200)
        self._check_days = range(FIRST_CHECK_DAY, FIRST_CHECK_DAY + count)
        names = (*RULES, "auto")
        self._baselines = dict(zip(names, pool.map(self._checked, names), strict=True))
        self._baseline = min(self._baselines[name] for name in RULES)
        self._flyer.fly([self._evolution.weights], [(self._world, 0)])  # It compiles.

    def improve(self, share_done: float) -> None:
        self._evolution.step(self._losses, share_done)

    def _losses(self, population: list[Weights]) -> Any:
        first, days = FIRST_TRAINING_DAY + self.generation * self._generation_days, []
        for replication in range(first, first + self._generation_days):
            drawn = drawn_scenario(self._scenario, self._seed, replication)
            days.append(
                (self._world if drawn is self._scenario else build_world(drawn), replication)
            )
        self.days_flown += len(population) * len(days)
        return self._flyer.fly(population, days).mean(axis=0)

    def _checked(self, policy: Any) -> float:
        return float(objectives(self._scenario, policy, self._seed, self._check_days).mean())

    def _validated(self) -> tuple[Weights, float]:
        self.days_flown += len(self._check_days)
        return self._evolution.weights, self._checked(Agent(self._evolution.weights))

    def _tested(self, agent: Agent) -> tuple[Sequence[Any], Mapping[str, Sequence[Any]]]:
        drawn = drawn_from(self._scenario, self._scenario.orders, 0.0)
        days = range(FIRST_TEST_DAY, FIRST_TEST_DAY + day_count(drawn, _TEST_ORDERS, 8, 50))
        own, *others = self._pool.map(
            lambda policy: [objectives(drawn, policy, self._seed, days)], [agent, *COMPARED]
        )
        return own, dict(zip(COMPARED, others, strict=True))


def _first_weights(rng: np.random.Generator) -> Weights:
    """A heuristic to start from: pressing orders first, then near ones; recharge below half."""
    weights = {name: np.zeros(shape) for name, shape in SHAPES["Dispatch-v0"].items()}
    for name in ("hidden_traits", "hidden_scene"):
        weights[name] = rng.normal(0, 0.5, weights[name].shape)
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
    return weights
