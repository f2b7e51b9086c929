"""`skyhaul/Dispatch-v0`: the agent builds each drone's trips as the orders come."""

import copy
from typing import Any

import gymnasium
import numpy as np

from ...planners.policies.learned.state import ACTIONS, FEATURES
from ...scenarios import InputError, load
from ...sim.build import build_world
from ...sim.results.result import Result
from ...studies.arguments import ScenarioLike
from ...studies.running_day import left_out
from ..common import (
    RENDER_MODES,
    REWARD_SCALE,
    CustomReward,
    ReplicationCounter,
    Reward,
    as_action,
    checked_mode,
    checked_scale,
    kpis_of,
)
from .episodes import DEFAULT_SCENARIO, Episodes, dispatch_spaces
from .intrinsics import ADDRESSES
from .stepping import StepRecord


class DispatchEnv(gymnasium.Env[Any, Any]):
    """Trip construction for each free drone. `docs/reference/environments.md` has the spaces."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        *,
        reward: Reward | None = None,
        reward_scale: float = REWARD_SCALE,
        render_mode: str | None = None,
    ) -> None:
        self.scenario, self.reward_scale = load(scenario), checked_scale(reward_scale)
        self.render_mode = checked_mode(render_mode)
        self.observation_space, self.action_space = dispatch_spaces()
        self._reward = None if reward is None else CustomReward(reward)
        self._calendar = ReplicationCounter()
        self._episodes = Episodes(build_world(self.scenario), is_logged=True)
        self._observation, self._mask = np.zeros(FEATURES, np.float32), np.zeros(ACTIONS, bool)
        self._steps: Any = StepRecord.table(1)
        self._bind()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        seed, replication = self._calendar.next_day(seed, options)
        self._episodes.begin(seed, replication)
        if self._reward is not None:
            self._reward.begin(self._episodes.day)
        return self._observation.copy(), {"action_mask": self._mask.copy()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if self._calendar.seed is None:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        episodes = self._episodes
        self._actions[0] = as_action(action, ACTIONS)
        episodes.step()
        *_, saving, was_illegal, is_over, needs_room = self._steps.item(0)
        info = {"action_mask": self._mask.copy(), "illegal": was_illegal}
        if is_over:
            info["kpis"] = kpis_of(episodes.day)
        elif needs_room:
            episodes.make_room()
        reward = saving * self.reward_scale if self._reward is None else self._reward(episodes.day)
        return self._observation.copy(), reward, is_over, False, info

    def action_masks(self) -> Any:
        return self._mask.copy()

    @property
    def now_s(self) -> float:
        return self._episodes.episode.engine.now_s

    @property
    def candidates(self) -> tuple[str, ...]:
        """The ids of the orders that the first actions would add."""
        episode = self._episodes.episode
        count = 0 if episode.is_over else episode.builder.candidate_count
        ids = episode.engine.day.world.place_ids
        return tuple(ids[order] for order in episode.builder.candidates["order"][:count])

    def result(self) -> Result:
        """The finished day, as `simulate` gives it. Later episodes do not change it."""
        if not self._episodes.episode.is_over:
            raise InputError("The day is not over, so it has no result yet.")
        day = copy.deepcopy(self._episodes.day)
        return Result(day, None, left_out(day, None), self._calendar.run | {"policy": "agent"})

    def render(self) -> Any:
        from ..render import picture

        return picture(self._episodes.day, self.now_s) if self.render_mode else None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._bind()

    def _bind(self) -> None:
        self._actions = self._steps["action"]
        addresses = np.zeros((1, ADDRESSES), np.int64)
        self._episodes.bind(self._observation, self._mask, self._steps, addresses)
