"""`as_policy`: any function that acts in an environment, as a policy for the simulator."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args
from uuid import uuid4

from ..planners.plugins import name_of
from ..planners.policies.learned.agent import ReplanOption, env_named
from ..planners.policies.learned.dispatchers import FunctionDispatcher
from ..planners.policies.learned.v0.state import SUPPORTS as V0_SUPPORTS
from ..planners.policies.learned.v1.spaces import DEFAULT_CANDIDATES
from ..planners.policies.learned.v1.spaces import SUPPORTS as V1_SUPPORTS
from ..planners.policy_registry import NamedPolicy, replanning_policy
from ..scenarios import InputError
from ..scenarios.errors import show, unknown
from .dispatch.versions import V1

_REPLAN_OPTIONS = ("plan", *get_args(ReplanOption))
_OPTIONS = {"Dispatch-v0": (), "Dispatch-v1": ("candidates", "observation")}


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
    source = uuid4().hex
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
