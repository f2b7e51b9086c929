"""Dispatch-v1 as a PettingZoo environment, with an agent for each vehicle (extra `rl`)."""

import copy
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from ..scenarios import InputError, load
from ..studies.arguments import ScenarioLike
from .dispatch.env import DispatchEnvV1


class DispatchAEC(AECEnv):  # type: ignore[misc]
    """The vehicle that asks for work acts. All share each reward, and all end with the day."""

    metadata = DispatchEnvV1.metadata | {"name": "skyhaul_dispatch_v1", "is_parallelizable": False}

    def __init__(self, scenario: ScenarioLike, **arguments: Any) -> None:
        super().__init__()
        day = load(scenario)
        self.env = DispatchEnvV1(day, **arguments)
        self.render_mode = self.env.render_mode
        self.possible_agents = [name for row in (*day.drones, *day.couriers) for name in row.ids]
        actions = len(self.env.action_masks())
        mask = spaces.Box(0, 1, (actions,), np.int8)
        seen = spaces.Dict({"observation": self.env.observation_space, "action_mask": mask})
        self.observation_spaces = {name: copy.deepcopy(seen) for name in self.possible_agents}
        self.action_spaces = {name: spaces.Discrete(actions) for name in self.possible_agents}

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        if options and "scenario" in options:
            raise InputError("The agents are one scenario's vehicles, so reset cannot change it.")
        self._seen, _ = self.env.reset(seed=seed, options=options)
        self.agents = list(self.possible_agents)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos: dict[str, dict[str, Any]] = {name: {} for name in self.agents}
        self.agent_selection = self.env.vehicle or self.agents[0]

    def observe(self, agent: str) -> dict[str, Any]:
        """A vehicle that is not asking has nothing to choose from, and sees zeros."""
        mask, seen = self.env.action_masks().astype(np.int8), copy.deepcopy(self._seen)
        if agent != self.agent_selection:
            for part in (mask, *(seen.values() if isinstance(seen, dict) else [seen])):
                part.fill(0)
        return {"observation": seen, "action_mask": mask}

    def step(self, action: Any) -> None:
        acting = self.agent_selection
        if self.terminations[acting]:
            self._was_dead_step(action)
            return
        self._seen, reward, is_over, _, info = self.env.step(action)
        self._cumulative_rewards[acting] = 0.0
        self.rewards = dict.fromkeys(self.agents, reward)
        self._accumulate_rewards()
        self.infos[acting] = {"illegal": info["illegal"]}
        if is_over:
            self.terminations = dict.fromkeys(self.agents, True)
            self.infos = {name: self.infos[name] | {"kpis": info["kpis"]} for name in self.agents}
        self.agent_selection = self.env.vehicle or acting

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        """It holds nothing open."""
