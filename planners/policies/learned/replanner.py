"""A re-planning agent, which estimates what each action saves beside keeping the plan."""

from collections.abc import Callable, Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import load_env_creator

from ....scenarios import InputError
from ....sim.fast_engine.state import Engine
from ....sim.state.day import Day

REPLAN_SIZES = _FEATURES, _ACTIONS = 14, 6  # of the Replan environments
REPLAN_SHAPES = {"savings": (_ACTIONS, 2 * _FEATURES + 1)}
_WHOLE_DAYS_ONLY = (
    "A re-planning agent flies only whole days, with noise, on the fast engine. "
    "It cannot take over from a plan."
)


def regressors(features: Any) -> Any:
    """Of one observation, or of rows of them. The roots tell a small feature from none."""
    roots = np.sign(features) * np.sqrt(np.abs(features))
    return np.concatenate([features, roots, np.ones_like(features[..., :1])], axis=-1)


def choose_replanning(weights: Mapping[str, Any], features: Any, mask: Any) -> int:
    return int(np.argmax(np.where(mask, weights["savings"] @ regressors(features), -np.inf)))


def make_env(name: str, scenario: Any, options: Mapping[str, Any]) -> Any:
    """With no wrappers. It comes through Gymnasium's registry, since `envs` lies a layer above."""
    creator = load_env_creator(str(gymnasium.spec(f"skyhaul/{name}").entry_point))
    return creator(scenario=scenario, **options)


class EpisodePlayer:
    """In place of a dispatcher: it plays a whole day of a Replan environment by `act`."""

    def __init__(
        self, day: Day, name: str, options: Mapping[str, Any], act: Callable[[Any, Any], Any]
    ) -> None:
        self._env, self._act = make_env(name, day.world.scenario, options), act

    def play(self, seed: int, replication: int) -> tuple[Engine, Any]:
        """The finished day's engine, and the plan that it started with."""
        observation, info = self._env.reset(seed=seed, options={"replication": replication})
        while "kpis" not in info:
            observation, *_, info = self._env.step(self._act(observation, info["action_mask"]))
        return self._env.engine, self._env.plan

    def restart(self) -> None:
        """Each day starts afresh."""

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        raise InputError(_WHOLE_DAYS_ONLY)

    def run(self, engine: Engine, until_s: float) -> None:
        raise InputError(_WHOLE_DAYS_ONLY)
