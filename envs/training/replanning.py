"""Trains for a Replan environment by rollout policy iteration, with common random numbers.

A generation plays one day by the present policy. At some of its steps, a copy of the environment
takes another action, and then follows that policy to the end. It meets the same disruptions, so the
two objectives differ by what that action saves over the one taken. A ridge regression of those
differences on the observation is the next policy.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_args

import numpy as np

from ...planners.policies.learned.agent import SHAPES, About, Agent, ReplanOption
from ...planners.policies.learned.replanner import choose_replanning, make_env, regressors
from ...scenarios import InputError, Scenario
from ...scenarios.errors import unknown
from ...studies.arguments import FIRST_CHECK_DAY, FIRST_TRAINING_DAY
from ..replan.env import ACTIONS
from ..replan.observation import ReplanFeature
from .days import day_count
from .evolution import Weights
from .trainer import FIRST_TEST_DAY, Trainer

Act = Callable[[Any, Any], int]

_KEEP, _REPAIR, _SEARCH = (ACTIONS.index(name) for name in ("keep", "repair", "search"))
HABITS: dict[str, Act] = {
    "keep the plan": lambda _, mask: _KEEP,
    "repair what is stranded": lambda _, mask: _REPAIR if mask[_REPAIR] else _KEEP,
    "search when something is stranded": lambda _, mask: _SEARCH if mask[_REPAIR] else _KEEP,
    "search at every step": lambda _, mask: _SEARCH,
}
_OPTIONS = get_args(ReplanOption)
_CHECK_ORDERS, _TEST_ORDERS = 2_400, 4_800
# The share of the steps that branch: of those that run to plan, and of the rest, which teach more
_BRANCH_SHARES = 0.1, 0.9
_LEAST_DRIFT = 0.05  # of a day that does not run to plan
_EXPLORED_SHARE = 0.25  # of the branches take any action, and the rest the runner-up
_RIDGE = 4.0
_MEMORY = 2_000  # days, after which a saving under an earlier policy counts 1/e


class ReplanTrainer(Trainer):
    check_every, early_checks = 400, (150,)
    has_slow_checks = True

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        env: str,
        options: Mapping[str, Any],
        seed: int,
        effort: float,
    ) -> None:
        """`effort` is from 0 to 1. A short training is checked and tested on fewer days."""
        self._share_of_days = effort**0.5
        for key in options.keys() - set(_OPTIONS):
            raise InputError(unknown(key, "an option to train with", _OPTIONS))
        self._envs = [make_env(env, scenario, options) for scenario in scenarios]
        super().__init__(About.model_validate({"env": env, "env_options": options}))
        self._seed, self._rng = seed, np.random.default_rng(seed)
        # To start with, it searches when something is stranded.
        self._prior = np.zeros(SHAPES[env]["savings"])
        self._prior[1:, -1] = -0.3
        self._prior[_SEARCH, len(ReplanFeature) + ReplanFeature.STRANDED] = 2.0
        self._savings: Any = self._prior.copy()
        size = self._prior[1:].size  # Keeping the plan saves nothing, by definition.
        self._gram, self._moments = np.zeros((size, size)), np.zeros(size)
        flown = {
            name: self._flown(act, FIRST_CHECK_DAY, _CHECK_ORDERS) for name, act in HABITS.items()
        }
        self._baselines = {name: float(np.concatenate(days).mean()) for name, days in flown.items()}
        self._baseline = min(self._baselines.values())
        # By scenario, a usual day's objective
        self._scales = np.min(
            [[np.median(each) for each in days] for days in flown.values()], axis=0
        )

    def improve(self, share_done: float) -> None:
        index = self.generation % len(self._envs)
        env, day = self._envs[index], {"replication": FIRST_TRAINING_DAY + self.generation}
        seen, info = env.reset(seed=self._seed, options=day)
        rows, objectives = [], []
        while "kpis" not in info:
            mask = info["action_mask"]
            action = self._act(seen, mask)
            is_off_plan = bool(mask[_REPAIR] or seen[ReplanFeature.DRIFT] > _LEAST_DRIFT)
            if mask[1:].any() and self._rng.random() < _BRANCH_SHARES[is_off_plan]:
                other, row = self._alternative(seen, mask, action), np.zeros_like(self._prior)
                row[other], row[action] = regressors(seen), -regressors(seen)
                rows.append(row[1:].ravel())
                objectives.append(self._rollout(env, other))
            seen, *_, info = env.step(action)
        self.days_flown += 1 + len(rows)
        if rows:
            # One unserved order can cost a hundred usual days, so large savings are compressed.
            savings = info["kpis"]["objective"] - np.array(objectives)
            self._fit(np.array(rows), np.arcsinh(savings / max(self._scales[index], 1.0)))

    def _alternative(self, seen: Any, mask: Any, action: int) -> int:
        is_other = mask & (np.arange(len(mask)) != action)
        if self._rng.random() < _EXPLORED_SHARE:
            return int(self._rng.choice(np.flatnonzero(is_other)))
        return self._act(seen, is_other)

    def _fit(self, rows: Any, savings: Any) -> None:
        kept = 1 - 1 / _MEMORY
        self._gram = kept * self._gram + rows.T @ rows
        self._moments = kept * self._moments + savings @ rows
        weights = np.linalg.solve(
            self._gram + _RIDGE * np.eye(len(self._gram)),
            self._moments + _RIDGE * self._prior[1:].ravel(),
        )
        self._savings = np.vstack([self._prior[0], weights.reshape(self._prior[1:].shape)])

    def _rollout(self, env: Any, action: int) -> float:
        shared = (env.scenario, env.plan, env.observation_space, env.action_space)
        twin = copy.deepcopy(env, {id(each): each for each in shared})
        seen, *_, info = twin.step(action)
        return _played(twin, self._act, seen, info)

    def _act(self, seen: Any, mask: Any) -> int:
        return choose_replanning({"savings": self._savings}, seen, mask)

    def _flown(self, act: Act, first: int, orders: int) -> list[Any]:
        """By scenario, the objectives of its share of days with about so many orders in all."""
        found = []
        for env in self._envs:
            count = day_count(env.scenario, self._share_of_days * orders / len(self._envs), 4, 100)
            starts = (
                env.reset(seed=self._seed, options={"replication": replication})
                for replication in range(first, first + count)
            )
            found.append(np.array([_played(env, act, *start) for start in starts]))
        return found

    def _validated(self) -> tuple[Weights, float]:
        flown = np.concatenate(self._flown(self._act, FIRST_CHECK_DAY, _CHECK_ORDERS))
        return {"savings": self._savings}, float(flown.mean())

    def _tested(self, agent: Agent) -> tuple[Sequence[Any], Mapping[str, Sequence[Any]]]:
        own, *others = (
            self._flown(act, FIRST_TEST_DAY, _TEST_ORDERS) for act in (agent.act, *HABITS.values())
        )
        return own, dict(zip(HABITS, others, strict=True))


def _played(env: Any, act: Act, seen: Any, info: dict[str, Any]) -> float:
    """The day's objective, once it is played to its end."""
    while "kpis" not in info:
        seen, *_, info = env.step(act(seen, info["action_mask"]))
    return float(info["kpis"]["objective"])
