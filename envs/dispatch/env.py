"""`skyhaul/Dispatch-v0` and `-v1`: the agent builds each vehicle's trips as the orders come."""

import copy
from typing import Any

import gymnasium
import numpy as np

from ...planners.policies.custom import vehicle_rows
from ...planners.policies.dispatcher import Rule, new_dispatch_state
from ...planners.policies.learned.common import as_action
from ...planners.policies.learned.v1.spaces import DEFAULT_CANDIDATES
from ...planners.policies.trials import trials_for
from ...planners.policies.view import View
from ...scenarios import InputError, Scenario
from ...sim.results.result import Result
from ...studies.arguments import ScenarioLike
from ...studies.running_day import left_out
from ..common import (
    RENDER_MODES,
    REWARD_SCALE,
    CustomReward,
    ReplicationCounter,
    Reward,
    checked_mode,
    checked_scale,
    kpis_of,
)
from .days import Scenarios
from .episodes import Episodes
from .intrinsics import ADDRESSES
from .steps import StepRecord
from .versions import DEFAULT_SCENARIO, V0, V1, Version


class SingleDispatch(gymnasium.Env[Any, Any]):
    """What the versions share. `docs/reference/environments.md` has their spaces."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        version: Version,
        scenario: Scenarios,
        reward: Reward | None,
        reward_scale: float,
        render_mode: str | None,
    ) -> None:
        self._version, self.reward_scale = version, checked_scale(reward_scale)
        self.render_mode = checked_mode(render_mode)
        self.observation_space = version.observation_space()
        self.action_space = gymnasium.spaces.Discrete(version.actions)
        self._reward = None if reward is None else CustomReward(reward)
        self._calendar = ReplicationCounter(*version.options)
        self._episodes = Episodes(version, version.scenarios(scenario, True), is_logged=True)
        self._observation = np.zeros(version.length, np.float32)
        self._mask = np.zeros(version.actions, bool)
        self._steps: Any = StepRecord.table(1)
        self._bind()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._episodes.begin(*self._calendar.next_day(seed, options), options)
        if self._reward is not None:
            self._reward.begin(self._episodes.day)
        return self._version.shown(self._observation), {"action_mask": self._mask.copy()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        self._require_reset("step")
        episodes = self._episodes
        self._actions[0] = as_action(action, len(self._mask))
        episodes.step()
        if self._needs_room[0]:
            episodes.make_room()
        *_, saving, was_illegal, is_over, _ = self._steps.item(0)
        info = {"action_mask": self._mask.copy(), "illegal": was_illegal}
        if is_over:
            info["kpis"] = kpis_of(episodes.day)
        reward = saving * self.reward_scale if self._reward is None else self._reward(episodes.day)
        return self._version.shown(self._observation), reward, is_over, False, info

    def action_masks(self) -> Any:
        return self._mask.copy()

    @property
    def scenario(self) -> Scenario:
        """That of the present episode."""
        return self._episodes.built.scenario

    @property
    def now_s(self) -> float:
        return float(self._episodes.episode.engine.now_s)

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
        self._actions, self._needs_room = self._steps["action"], self._steps["needs_room"]
        addresses = np.zeros((1, ADDRESSES), np.int64)
        self._episodes.bind(self._observation, self._mask, self._steps, addresses)

    def _require_reset(self, call: str) -> None:
        if self._episodes.begun == 0:
            raise gymnasium.error.ResetNeeded(f"Call reset before {call}.")

    def _ids(self, visits: Any) -> tuple[str, ...]:
        """None once the day is over."""
        ids = self._episodes.day.world.place_ids
        return () if self._episodes.episode.is_over else tuple(ids[visit] for visit in visits)


class DispatchEnv(SingleDispatch):
    """`Dispatch-v0`: one drone's view of one scenario."""

    def __init__(
        self,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        *,
        reward: Reward | None = None,
        reward_scale: float = REWARD_SCALE,
        render_mode: str | None = None,
    ) -> None:
        super().__init__(V0(), scenario, reward, reward_scale, render_mode)

    @property
    def candidates(self) -> tuple[str, ...]:
        """The ids of the orders that the first actions would add."""
        builder = self._episodes.decisions
        return self._ids(builder.candidates["order"][: builder.candidate_count])


class DispatchEnvV1(SingleDispatch):
    """`Dispatch-v1`: any day without trucks, with the whole fleet in view."""

    def __init__(
        self,
        scenario: Scenarios = DEFAULT_SCENARIO,
        *,
        candidates: int = DEFAULT_CANDIDATES,
        observation: str = "flat",
        reward: Reward | None = None,
        reward_scale: float = REWARD_SCALE,
        render_mode: str | None = None,
    ) -> None:
        super().__init__(V1(candidates, observation), scenario, reward, reward_scale, render_mode)

    @property
    def candidates(self) -> tuple[str, ...]:
        """The ids of the orders that the first actions would add."""
        decision = self._episodes.decisions
        positions = decision.candidates["position"][: decision.candidate_count]
        return self._ids(decision.backlog["order"][positions])

    @property
    def trip(self) -> tuple[str, ...]:
        """The stops that have been chosen for the asking vehicle so far, without any stations."""
        decision = self._episodes.decisions
        return self._ids(decision.stops[: decision.stop_count])

    @property
    def vehicle(self) -> str | None:
        """The id of the vehicle that asks; None once the day is over."""
        self._require_reset("vehicle")
        episodes = self._episodes
        if episodes.episode.is_over:
            return None
        return str(episodes.day.world.vehicle_ids[episodes.decisions.vehicle])

    @property
    def view(self) -> View | None:
        """What a user's policy would be shown, until the next step; None once the day is over."""
        if self.vehicle is None:
            return None
        day, decision = self._episodes.day, self._episodes.decisions
        # Its estimates get working space of their own, so that they change nothing in the episode.
        blind = copy.copy(day)
        blind.world = decision.timer.world
        dispatch = new_dispatch_state(blind, Rule.FIFO)
        dispatch.now_s, dispatch.bay_free_s = self.now_s, decision.dispatch.bay_free_s
        dispatch.router.swaps_left = decision.dispatch.router.swaps_left
        trials = trials_for(dispatch, asks_before_recharge=True)
        return View(trials, decision.vehicle, vehicle_rows(day), is_grounded=False)
