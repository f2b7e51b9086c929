"""The batched Dispatch environment, as Stable-Baselines3 wants it (extra `rl`)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from ..planners.policies.learned.agent import env_named
from ..scenarios import InputError
from ..sim.results.kpis import Kpis
from .dispatch.batched import BatchedDispatch, BatchedDispatchV1

_BATCHES: dict[str, type[BatchedDispatch]] = {
    "Dispatch-v0": BatchedDispatch,
    "Dispatch-v1": BatchedDispatchV1,
}


class DispatchVecEnv(VecEnv):  # type: ignore[misc]
    """Takes the arguments of the batched environment `env`."""

    def __init__(self, num_envs: int, env: str = "Dispatch-v0", **arguments: Any) -> None:
        if (name := env_named(env)) not in _BATCHES:
            raise InputError(f"{name} has no batch of its own. Use DummyVecEnv.")
        batch = _BATCHES[name](num_envs, **arguments, autoreset_mode=AutoresetMode.SAME_STEP)
        self._batch, self._actions = batch, np.zeros(num_envs, np.int64)
        super().__init__(num_envs, batch.single_observation_space, batch.single_action_space)

    def reset(self) -> Any:
        for index, (seed, options) in enumerate(zip(self._seeds, self._options, strict=True)):
            observations, self.reset_infos[index] = self._reset_one(index, seed, options)
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, terminated, truncated, info = self._batch.step(self._actions)
        ended, masks = terminated | truncated, info["action_mask"]
        infos = [
            {"action_mask": mask, "illegal": is_illegal, "TimeLimit.truncated": False}
            for mask, is_illegal in zip(masks, info["illegal"].tolist(), strict=True)
        ]
        for index in np.flatnonzero(ended).tolist():
            own, final = infos[index], info["final_info"]
            self.reset_infos[index] = {"action_mask": masks[index]}
            own["action_mask"], own["illegal"] = (
                final["action_mask"][index],
                bool(final["illegal"][index]),
            )
            own["terminal_observation"] = info["final_obs"][index]
            own["TimeLimit.truncated"] = not terminated[index]
            if terminated[index]:
                own["kpis"] = {
                    name: final["kpis"][name][index].item() for name in Kpis.__annotations__
                }
        return observations, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self._batch.close()

    def get_images(self) -> Sequence[Any]:
        return self._batch.render() or [None] * self.num_envs

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        if attr_name == "scenario":
            return [self._batch.scenarios[index] for index in self._get_indices(indices)]
        own = (
            f"single_{attr_name}"
            if attr_name in ("observation_space", "action_space")
            else attr_name
        )
        return [getattr(self._batch, own) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        if len(list(self._get_indices(indices))) != self.num_envs:
            raise ValueError(f"{attr_name} can be set only for the whole batch.")
        setattr(self._batch, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        """For `reset`, and the methods that give a row for each environment, as `action_masks`."""
        if method_name == "reset":
            resets = (
                (at, *self._reset_one(at, *args, **kwargs)) for at in self._get_indices(indices)
            )
            return [(_row(observations, at), info) for at, observations, info in resets]
        if method_name not in ("action_masks", "render"):
            raise ValueError(f"{method_name} cannot be called on the environments of a batch.")
        rows = getattr(self._batch, method_name)(*args, **kwargs)
        return [rows[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _reset_one(
        self, index: int, seed: int | None = None, options: Any = None
    ) -> tuple[Any, Any]:
        """Gives the whole batch's observations, and this environment's info."""
        only = {**(options or {}), "reset_mask": np.arange(self.num_envs) == index}
        observations, info = self._batch.reset(seed=[seed] * self.num_envs, options=only)
        return observations, {"action_mask": info["action_mask"][index]}


def _row(observations: Any, index: int) -> Any:
    if isinstance(observations, dict):
        return {name: part[index] for name, part in observations.items()}
    return observations[index]
