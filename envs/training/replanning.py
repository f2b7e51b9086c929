"""Trains for a Replan environment by rollout policy iteration, with common random numbers.

A generation plays one day. At a few of its steps, copies of the environment keep the plan or take
another action, and then follow the present policy to the end. They meet the same disruptions, so
their difference is what that action saves. A ridge regression of those savings on the observation
is the next policy.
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
_BRANCH_SHARE = 0.4  # of the steps
_EXPLORED_SHARE = 0.25  # of the branches take any action, and the rest the most promising
_RIDGE = 1.0
_MEMORY = 1_000  # days, after which a saving under an earlier policy counts 1/e


class ReplanTrainer(Trainer):
    check_every, early_checks = 150, (50,)

    def __init__(
        self, scenarios: Sequence[Scenario], env: str, options: Mapping[str, Any], seed: int
    ) -> None:
        for key in options.keys() - set(_OPTIONS):
            raise InputError(unknown(key, "an option to train with", _OPTIONS))
        self._envs = [make_env(env, scenario, options) for scenario in scenarios]
        super().__init__(About.model_validate({"env": env, "env_options": options}))
        self._seed, self._rng = seed, np.random.default_rng(seed)
        # To start with, it searches when something is stranded.
        self._prior = np.zeros(SHAPES[env]["savings"])
        self._prior[1:, -1] = -0.3
        self._prior[_SEARCH, len(ReplanFeature) + ReplanFeature.STRANDED] = 2.0
        actions, width = self._prior.shape
        self._savings: Any = self._prior.copy()
        self._gram, self._moments = np.zeros((actions, width, width)), np.zeros((actions, width))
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
        self._gram *= 1 - 1 / _MEMORY
        self._moments *= 1 - 1 / _MEMORY
        while "kpis" not in info:
            mask = info["action_mask"]
            if mask[1:].any() and self._rng.random() < _BRANCH_SHARE:
                self._try_action(env, seen, mask, self._scales[index])
            seen, *_, info = env.step(self._act(seen, mask))
        self.days_flown += 1
        ridge = _RIDGE * np.eye(self._prior.shape[1])
        totals = self._moments + _RIDGE * self._prior
        self._savings = np.linalg.solve(self._gram + ridge, totals[..., None])[..., 0]

    def _try_action(self, env: Any, seen: Any, mask: Any, scale: float) -> None:
        others = np.flatnonzero(mask)[1:]
        action = others[np.argmax((self._savings @ regressors(seen))[others])]
        if self._rng.random() < _EXPLORED_SHARE:
            action = self._rng.choice(others)
        kept, changed = (self._rollout(env, first) for first in (_KEEP, int(action)))
        # One unserved order can cost a hundred usual days, so large savings are compressed.
        saving, row = np.arcsinh((kept - changed) / max(scale, 1.0)), regressors(seen)
        self._gram[action] += np.outer(row, row)
        self._moments[action] += saving * row
        self.days_flown += 2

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
            count = day_count(env.scenario, orders / len(self._envs), 4, 100)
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
