"""Days to train and to test on, drawn like a scenario's, and flying policies through them."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...planners.features import unsupported
from ...planners.policies.learned.agent import Agent
from ...planners.policies.learned.scorer import new_scorer
from ...planners.policy_registry import named_policy
from ...scenarios import InputError, Order, Scenario
from ...scenarios.model.uncertainty import Demand
from ...sim.build import build_world
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from ...studies.running_day import DayRunner
from ...studies.stress.trial import Trial
from .evolution import Weights

COMPARED = ("insertion-lazy", "auto")
_SCATTER_SHARE = 0.05  # of the orders' median distance from their centre
_JITTER_SHARE = 0.02  # of the time over which they come
_HOURLY_FROM_S = 2 * 3600
_HELD_OUT_EVERY, _FEWEST_TO_SPLIT = 3, 30


def drawn_from(scenario: Scenario, models: Sequence[Order], day_cv: float) -> Scenario:
    """With as many orders on average, each a moved copy of one of these models.

    A scenario that cannot have random demand, such as one with road times, is given as it is.
    """
    if not models:
        return scenario
    places = build_world(scenario).places[: len(scenario.orders)]
    points = np.stack([places["x_m"], places["y_m"], places["z_m"]], axis=1)
    spread_m = float(np.median(np.linalg.norm(points - points.mean(axis=0), axis=1)))
    releases_s = np.array([order.release_s for order in scenario.orders])
    own = scenario.uncertainty.demand or Demand(jitter_s=_JITTER_SHARE * float(np.ptp(releases_s)))
    if scenario.uncertainty.demand is None and np.ptp(releases_s) >= _HOURLY_FROM_S:
        # Two copies of a model then seldom come together, which would be too easy to bundle.
        own = Demand(per_hour=tuple(np.bincount((releases_s // 3600).astype(int)).tolist()))
    demand = own.model_dump() | {
        "scale": own.scale * (1 if own.per_hour else len(scenario.orders) / len(models)),
        "scatter_m": max(own.scatter_m, _SCATTER_SHARE * spread_m),
        "cv": max(own.cv, day_cv),
    }
    try:
        return scenario.model_copy(update={"orders": tuple(models)}).vary(
            {"uncertainty.demand": demand}
        )
    except InputError:
        return scenario


def split_orders(scenario: Scenario, rng: np.random.Generator) -> tuple[list[Order], list[Order]]:
    """Two thirds to train on, and one to test on, evenly over the day. A few orders serve twice."""
    orders = sorted(scenario.orders, key=lambda order: order.release_s)
    if len(orders) < _FEWEST_TO_SPLIT:
        return orders, orders
    groups = range(0, len(orders), _HELD_OUT_EVERY)
    held = {first + int(rng.integers(_HELD_OUT_EVERY)) for first in groups}
    return (
        [order for at, order in enumerate(orders) if at not in held],
        [order for at, order in enumerate(orders) if at in held],
    )


def day_count(scenario: Scenario, orders: float, least: int, most: int) -> int:
    """How many of its days hold about so many orders."""
    return min(max(math.floor(orders / max(len(scenario.orders), 1)), least), most)


def policies_for(scenarios: Sequence[Scenario]) -> list[str]:
    """Those of `COMPARED` that can fly them all."""
    worlds = [build_world(scenario).with_homes_open() for scenario in scenarios]
    return [
        name
        for name in COMPARED
        if not any(unsupported(named_policy(name).supports, world) for world in worlds)
    ]


def objectives(scenario: Scenario, policy: Any, seed: int, days: range) -> Any:
    trial = Trial(scenario, named_policy(policy), None, "fast", seed)
    return trial.fly(days.start, len(days)).days["objective"]


class PopulationFlyer:
    """Flies many sets of weights through the same days, on a pool's threads."""

    def __init__(self, like: Agent, seed: int, pool: ThreadPoolExecutor, workers: int) -> None:
        self._policy, self._seed = named_policy(like), seed
        self._pool, self._workers = pool, workers

    def fly(self, population: Sequence[Weights], days: Sequence[tuple[World, int]]) -> Any:
        """The objectives, by day and member. A day is a world and a replication."""
        size = math.ceil(len(population) / self._workers)
        shares = [population[at : at + size] for at in range(0, len(population), size)]
        runs = [self._pool.submit(self._fly_day, share, *day) for day in days for share in shares]
        return np.concatenate([run.result() for run in runs]).reshape(len(days), -1)

    def _fly_day(self, members: Sequence[Weights], world: World, replication: int) -> Any:
        runner, kpis = DayRunner(world, self._policy, is_noisy=True), Kpis.table(len(members))
        dispatcher: Any = runner.dispatcher
        for row, weights in enumerate(members):
            dispatcher.scorer = new_scorer(weights)
            runner.begin(self._seed, replication)
            runner.run_fast()
            score(runner.day, kpis, row)
        return kpis["objective"]
