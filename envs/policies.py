"""`as_policy`: any function that acts in an environment, as a policy for the simulator."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args
from uuid import uuid4

import numpy as np

from ..planners.plugins import name_of
from ..planners.policies.learned.agent import ReplanOption, env_named
from ..planners.policies.learned.dispatchers import FunctionDispatcher
from ..planners.policies.learned.v0.state import SUPPORTS as V0_SUPPORTS
from ..planners.policies.learned.v1.spaces import DEFAULT_CANDIDATES
from ..planners.policies.learned.v1.spaces import SUPPORTS as V1_SUPPORTS
from ..planners.policy_registry import NamedPolicy, replanning_policy
from ..scenarios import InputError
from ..scenarios.errors import note, show, unknown
from .dispatch.versions import V1

_REPLAN_OPTIONS = ("plan", *get_args(ReplanOption))
_OPTIONS = {"Dispatch-v0": (), "Dispatch-v1": ("candidates", "observation")}


class _CheckedActor:
    """A policy has no `info["illegal"]`, and its score must not pass for that of another."""

    def __init__(self, act: Callable[[Any, Any], Any], name: str) -> None:
        self._act, self._name, self._has_noted = act, name, False

    def __call__(self, observation: Any, mask: Any) -> int:
        legal = np.flatnonzero(mask)
        answer = self._act(observation, mask)
        given = np.asarray(None if isinstance(answer, tuple) else answer)
        if given.size != 1 or given.dtype.kind not in "iuf" or given.item() % 1:
            raise InputError(f"{self._name} must give one whole number, not {show(answer)}.")
        if (action := int(given.item())) not in legal and not self._has_noted:
            self._has_noted = True
            note(
                f"{self._name} chose action {action}, which the mask rules out. "
                "Each such action becomes the first legal one."
            )
        return action


def as_policy(
    act: Callable[[Any, Any], Any], env: str = "Dispatch-v1", **options: Any
) -> NamedPolicy:
    """Make `act(observation, mask)` a policy for `simulate`, `stress` and `benchmark`.

    It gets the day that it would in the environment `env`. `options` are those arguments of the
    environment that change its observations or actions, such as `candidates`.
    """
    if not callable(act):
        raise InputError(f"{show(act)} is not a function of an observation and a mask.")
    env, name = env_named(env), name_of(act).strip("<>")
    for key in options.keys() - set(known := _OPTIONS.get(env, _REPLAN_OPTIONS)):
        raise InputError(unknown(key, f"an option of {env}", known))
    # Nothing tells when a model's weights have changed, so no journal may stand in for its days.
    source, act = uuid4().hex, _CheckedActor(act, name)
    if env.startswith("Replan"):
        return replace(replanning_policy(name, env, options, act, source), is_own=True)
    layout, supports = None, V0_SUPPORTS
    if env == "Dispatch-v1":
        version = V1(
            options.get("candidates", DEFAULT_CANDIDATES), options.get("observation", "flat")
        )
        layout, supports = version.layout, V1_SUPPORTS
    dispatcher_for = partial(FunctionDispatcher, layout=layout, act=act)
    return NamedPolicy(name, dispatcher_for, supports, is_own=True, source=source)
