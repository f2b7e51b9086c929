"""Trains for Dispatch-v1 on days that are drawn afresh from several scenarios.

A third of each scenario's orders is set aside for the test. Every other day is drawn from the rest,
busier or quieter than the scenario, so that the agent meets loads that it does not have.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...planners.features import require_support
from ...planners.policies.learned.agent import SHAPES, About, Agent
from ...planners.policies.learned.v1.spaces import SUPPORTS, Answer, Choice
from ...scenarios import Scenario
from ...scenarios.errors import note
from ...sim.build import build_world
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario
from ...studies.arguments import FIRST_CHECK_DAY, FIRST_TRAINING_DAY
from .days import (
    COMPARED,
    PopulationFlyer,
    day_count,
    drawn_from,
    objectives,
    policies_for,
    split_orders,
)
from .evolution import Evolution, Weights
from .trainer import FIRST_TEST_DAY, Trainer

_SPREADS = 0.9, 0.5
_GENERATION_ORDERS, _CHECK_ORDERS, _TEST_ORDERS = 2_000, 120_000, 100_000  # for each set of weights
_MOST_GENERATION_DAYS = 20
_DAY_CV = 0.2  # of the number of orders on a training day
_LEAST_SPREAD = 0.02  # of a day's objectives, as a share of their median
_MOST_DEVIATIONS = 3.0


class DispatchV1Trainer(Trainer):
    check_every, early_checks = 75, (10, 25, 50)

    def __init__(
        self, scenarios: Sequence[Scenario], seed: int, pool: ThreadPoolExecutor, workers: int
    ) -> None:
        advice = "With trucks, train for the environment Replan-v1."
        for scenario in scenarios:
            world = build_world(scenario).with_homes_open()
            require_support(f"{scenario.name}: Dispatch-v1", SUPPORTS, world, advice)
        self._scenarios, self._seed, self._pool = scenarios, seed, pool
        self._rng, self._queue = np.random.default_rng(seed), list[int]()
        splits = [(each, *split_orders(each, self._rng)) for each in scenarios]
        self._training = [drawn_from(each, models, _DAY_CV) for each, models, _ in splits]
        self._testing = [drawn_from(each, models, 0.0) for each, _, models in splits]
        pairs = zip(scenarios, self._testing, strict=True)
        unsplit = [whole.name for whole, test in pairs if len(test.orders) == len(whole.orders)]
        if unsplit:
            note(f"{', '.join(unsplit)}: no orders could be set aside, so the test has the same.")
        super().__init__(About(env="Dispatch-v1", is_held_out_by_order=not unsplit))
        self._evolution = Evolution(_first_weights(self._rng), _SPREADS, self._rng, is_noisy=True)
        first = Agent(self._evolution.weights, about=self._about)
        self._flyer, self._drawn = PopulationFlyer(first, seed, pool, workers), 0
        self._policies = policies_for(scenarios)
        for name in sorted(set(COMPARED) - set(self._policies)):
            note(f"{name} cannot fly all of these scenarios, so the agent is not set beside it.")
        means = {name: self._checked(name) for name in self._policies}
        # Each scenario counts by its share of the first policy's objective, however large it is.
        scales = means[self._policies[0]]
        scales = np.maximum(scales, 0.01 * np.median(scales) + 1e-9)
        self._shares = scales.mean() / scales / len(scales)
        self._baselines = {name: float(self._shares @ each) for name, each in means.items()}
        self._baseline = self._baselines.get("insertion-lazy", np.nan)
        self._flyer.fly([first.weights], [(world, 0)])  # It compiles.

    def improve(self, share_done: float) -> None:
        self._evolution.step(self._losses, share_done)

    def _losses(self, population: list[Weights]) -> Any:
        """In units of each day's own spread, so that an easy day counts as much as a hard one."""
        days, orders = list[tuple[World, int]](), 0
        while orders < _GENERATION_ORDERS and len(days) < _MOST_GENERATION_DAYS:
            days.append(self._next_day())
            orders += len(days[-1][0].orders)
        found = self._flyer.fly(population, days)
        self.days_flown += found.size
        middle = np.median(found, axis=1, keepdims=True)
        spread = np.abs(found - middle).mean(axis=1, keepdims=True) + _LEAST_SPREAD * middle + 1e-9
        return np.clip((found - middle) / spread, -_MOST_DEVIATIONS, _MOST_DEVIATIONS).mean(axis=0)

    def _next_day(self) -> tuple[World, int]:
        self._queue = self._queue or self._rng.permutation(len(self._training)).tolist()
        self._drawn += 1
        scenario, replication = self._training[self._queue.pop()], FIRST_TRAINING_DAY + self._drawn
        return build_world(drawn_scenario(scenario, self._seed, replication)), replication

    def _flown(self, drawn: Sequence[Scenario], policy: Any, first: int, orders: int) -> list[Any]:
        """By scenario, the objectives of its share of days with about so many orders in all."""

        def fly(index: int) -> Any:
            count = day_count(self._scenarios[index], orders / len(drawn), 4, 200)
            return objectives(drawn[index], policy, self._seed, range(first, first + count))

        return list(self._pool.map(fly, range(len(drawn))))

    def _checked(self, policy: Any) -> Any:
        flown = self._flown(self._training, policy, FIRST_CHECK_DAY, _CHECK_ORDERS)
        return np.array([each.mean() for each in flown])

    def _validated(self) -> tuple[Weights, float]:
        weights = self._evolution.weights
        return weights, float(self._shares @ self._checked(Agent(weights, about=self._about)))

    def _tested(self, agent: Agent) -> tuple[Sequence[Any], Mapping[str, Sequence[Any]]]:
        own, *others = (
            self._flown(self._testing, policy, FIRST_TEST_DAY, _TEST_ORDERS)
            for policy in (agent, *self._policies)
        )
        return own, dict(zip(self._policies, others, strict=True))


def _first_weights(rng: np.random.Generator) -> Weights:
    """A rule to start from: take the best gain for its time, and leave what others do better."""
    weights = {name: np.zeros(shape) for name, shape in SHAPES["Dispatch-v1"].items()}
    for name in ("hidden_traits", "hidden_scene"):
        weights[name] = rng.normal(0, 0.3, weights[name].shape)
    first, later = weights["linear"]
    first[Choice.GAIN_RATE] = later[Choice.GAIN_RATE] = 8
    first[Choice.IS_LEGAL], first[Choice.OTHERS_GAIN], later[Choice.OTHERS_GAIN] = 8, -24, -2
    weights["others"][Answer.RECHARGE, -1] = -6  # its bias
    return weights
