"""Many Dispatch episodes, stepped by one call to compiled code."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numba import config

from ...planners.policies.learned.common import as_action
from ...planners.policies.learned.v1.spaces import DEFAULT_CANDIDATES
from ...scenarios import InputError, Scenario
from ...sim.jit.records import ints
from ...sim.results.kpis import Kpis
from ...studies.arguments import whole, worker_count
from ..common import (
    RENDER_MODES,
    REWARD_SCALE,
    CustomReward,
    ReplicationCounter,
    Reward,
    checked_mode,
    checked_scale,
)
from .days import Scenarios
from .episodes import Episodes
from .intrinsics import ADDRESSES, thread_pool
from .steps import StepRecord
from .versions import DEFAULT_SCENARIO, V0, V1, Version

_CHUNK = 4  # episodes that a thread claims at a time
_WORTH_A_THREAD = 64  # episodes
_NO_LIMIT = 2**62  # steps
_FLAGS = [f"_{name}" for name in Kpis.__annotations__]


class BatchedDispatch(VectorEnv[Any, Any, Any]):
    """Dispatch-v0. It gives what Gymnasium's `SyncVectorEnv` would, in any autoreset mode."""

    _version: Version = V0()

    def __init__(
        self,
        num_envs: int = 1,
        scenario: Scenarios = DEFAULT_SCENARIO,
        *,
        reward: Reward | None = None,
        reward_scale: float = REWARD_SCALE,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        workers: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    ) -> None:
        count = self.num_envs = whole("num_envs", num_envs, 1)
        version, self.reward_scale = self._version, checked_scale(reward_scale)
        self.render_mode, self._mode = checked_mode(render_mode), AutoresetMode(autoreset_mode)
        self.metadata = {
            "render_modes": RENDER_MODES,
            "render_fps": 10,
            "autoreset_mode": self._mode,
        }
        self.single_observation_space = version.observation_space()
        self.single_action_space = gymnasium.spaces.Discrete(version.actions)
        self.observation_space = batch_space(self.single_observation_space, count)
        self.action_space = batch_space(self.single_action_space, count)

        is_shown = render_mode is not None
        scenarios = version.scenarios(scenario, needs_names=is_shown)
        self._envs = [Episodes(version, scenarios, is_shown) for _ in range(count)]
        self._counters = [ReplicationCounter(*version.options) for _ in range(count)]
        self._rewards = [] if reward is None else [CustomReward(reward) for _ in range(count)]
        self._most_steps = max_episode_steps and whole("max_episode_steps", max_episode_steps, 1)
        self._observations = np.zeros((count, version.length), np.float32)
        self._masks, self._steps = np.zeros((count, version.actions), bool), StepRecord.table(count)
        self._lengths, self._ended = ints(count), list[int]()
        self._has_begun, self._all = False, np.ones(count, bool)
        self._addresses = np.zeros((count, ADDRESSES), np.int64)
        self._threads = 1
        if not config.DISABLE_JIT:
            self._threads = min(worker_count(workers), count // _WORTH_A_THREAD)
        self._bind()

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, dict[str, Any]]:
        count = self.num_envs
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + count)
        seeds = [None] * count if seed is None else seed
        if len(seeds) != count:
            raise InputError(f"There are {len(seeds)} seeds for {count} environments.")
        chosen = np.array((options or {}).get("reset_mask", np.ones(count)), bool)
        for index in np.flatnonzero(chosen).tolist():
            self._begin(index, seeds[index], options)
        self._ended = [index for index in self._ended if not chosen[index]]
        self._has_begun = all(counter.seed is not None for counter in self._counters)
        return self._version.shown(self._observations), {
            "action_mask": self._masks.copy(),
            "_action_mask": chosen,
        }

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        if not self._has_begun:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        steps, count = self._steps, self.num_envs
        restarted = self._ended if self._mode is AutoresetMode.NEXT_STEP else []
        steps["action"] = self._checked(actions)
        for index in restarted:
            self._envs[index].prepare(*self._counters[index].next_day(None, None))
        self._step_all()
        for index in steps["needs_room"].nonzero()[0].tolist():
            self._envs[index].make_room()
        rewards = steps["saving"] * self.reward_scale
        terminated = steps["is_over"].copy()
        for index, own in enumerate(self._rewards):
            rewards[index] = 0.0 if index in restarted else own(self._envs[index].day)
        self._lengths += 1
        truncated = self._lengths >= (self._most_steps or _NO_LIMIT)
        stepped = self._all.copy()
        for index in restarted:
            self._note_start(index)
            terminated[index] = truncated[index] = stepped[index] = False

        info: dict[str, Any] = {"illegal": steps["was_illegal"].copy(), "_illegal": stepped}
        self._ended = (terminated | truncated).nonzero()[0].tolist()
        if finished := [index for index in self._ended if terminated[index]]:
            info |= {"kpis": self._kpis(finished, terminated.copy()), "_kpis": terminated.copy()}
        if len(restarted) == count:
            info = {}
        if self._ended and self._mode is AutoresetMode.SAME_STEP:
            info = self._restart_now(info, terminated | truncated)
        info["action_mask"], info["_action_mask"] = self._masks.copy(), self._all.copy()
        return self._version.shown(self._observations), rewards, terminated, truncated, info

    @property
    def scenario(self) -> Scenario:
        """That of the first environment's episode."""
        return self.scenarios[0]

    @property
    def scenarios(self) -> list[Scenario]:
        return [env.built.scenario for env in self._envs]

    def action_masks(self) -> Any:
        return self._masks.copy()

    def render(self) -> Any:
        from ..render import picture

        frames = (picture(env.day, env.episode.engine.now_s) for env in self._envs)
        return tuple(frames) if self.render_mode else None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._bind()

    def _checked(self, actions: Any) -> Any:
        """One for each environment. What is no whole number is illegal, as in a single one."""
        given = np.asarray(actions)
        count = len(given) if given.ndim else 1
        if given.ndim == 0 or count != self.num_envs:
            raise InputError(f"There are {count} actions for {self.num_envs} environments.")
        if given.ndim == 1 and given.dtype.kind in "iu":
            return given
        return [as_action(np.squeeze(action)[()], self._version.actions) for action in given]

    def _bind(self) -> None:
        """Point each episode at its own row of the batch's arrays."""
        for at, env in enumerate(self._envs):
            own = slice(at, at + 1)
            env.bind(
                self._observations[at], self._masks[at], self._steps[own], self._addresses[own]
            )

    def _step_all(self) -> None:
        """Step every episode. This thread takes any chunk that the pool has not yet claimed."""
        count = max(self.num_envs // _CHUNK, 1)
        work: Any = self._envs[0].episode, self._addresses, self._steps, ints(count + 1)
        step_all: Any = self._version.step_all
        for thread in range(1, self._threads):
            thread_pool().submit(partial(step_all, *work, thread * count // self._threads))
        step_all(*work, 0)

    def _begin(self, index: int, seed: int | None = None, options: Any = None) -> None:
        self._envs[index].begin(*self._counters[index].next_day(seed, options), options)
        self._note_start(index)

    def _note_start(self, index: int) -> None:
        self._lengths[index] = 0
        if self._rewards:
            self._rewards[index].begin(self._envs[index].day)

    def _kpis(self, finished: list[int], flags: Any) -> dict[str, Any]:
        table = Kpis.table(self.num_envs)
        for index in finished:
            table[index] = self._envs[index].episode.kpis[0]
        return {name: table[name] for name in Kpis.__annotations__} | dict.fromkeys(_FLAGS, flags)

    def _restart_now(self, info: dict[str, Any], ended: Any) -> dict[str, Any]:
        """Move what the ended episodes gave to `final_obs` and `final_info`."""
        last = np.full(self.num_envs, None, object)
        final = {"action_mask": self._masks & ended[:, None], "_action_mask": ended}
        final |= info | {"illegal": info["illegal"] & ended, "_illegal": ended}
        for index in self._ended:
            last[index] = self._version.shown(self._observations[index])
            self._begin(index)
        finals = {"final_obs": last, "_final_obs": ended, "final_info": final, "_final_info": ended}
        return finals | {"illegal": info["illegal"] & ~ended, "_illegal": ~ended}


class BatchedDispatchV1(BatchedDispatch):
    def __init__(
        self,
        num_envs: int = 1,
        scenario: Scenarios = DEFAULT_SCENARIO,
        *,
        candidates: int = DEFAULT_CANDIDATES,
        observation: str = "flat",
        **arguments: Any,
    ) -> None:
        self._version = V1(candidates, observation)
        super().__init__(num_envs, scenario, **arguments)
