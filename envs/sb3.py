"""The batched Dispatch environment, as Stable-Baselines3 wants it (extra `rl`)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from ..sim.results.kpis import Kpis
from .dispatch.batched import BatchedDispatch


class DispatchVecEnv(VecEnv):  # type: ignore[misc]
    """Takes the arguments of the batched environment."""

    def __init__(self, num_envs: int, **arguments: Any) -> None:
        batch = BatchedDispatch(num_envs, **arguments, autoreset_mode=AutoresetMode.SAME_STEP)
        self._batch, self._actions = batch, np.zeros(num_envs, np.int64)
        super().__init__(num_envs, batch.single_observation_space, batch.single_action_space)

    def reset(self) -> Any:
        observations, _ = self._batch.reset(seed=self._seeds, options=self._options[0])
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, terminated, truncated, info = self._batch.step(self._actions)
        ended, infos = terminated | truncated, [dict[str, Any]() for _ in range(self.num_envs)]
        for index in np.flatnonzero(ended).tolist():
            infos[index]["terminal_observation"] = info["final_obs"][index]
            infos[index]["TimeLimit.truncated"] = not terminated[index]
            if terminated[index]:
                kpis = info["final_info"]["kpis"]
                infos[index]["kpis"] = {
                    name: kpis[name][index].item() for name in Kpis.__annotations__
                }
        return observations, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self._batch.close()

    def get_images(self) -> Sequence[Any]:
        return self._batch.render() or [None] * self.num_envs

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._batch, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        if len(list(self._get_indices(indices))) != self.num_envs:
            raise ValueError(f"{attr_name} can be set only for the whole batch.")
        setattr(self._batch, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        """For the methods that give a row for each environment, such as `action_masks`."""
        rows = getattr(self._batch, method_name)(*args, **kwargs)
        return [rows[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
