"""The policies by name, and the dispatcher for a user's file, function or agent."""

import math
import os
import re
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from ..scenarios import InputError
from ..scenarios.errors import unknown
from ..sim.fast_engine.state import Engine
from ..sim.state.day import Day
from .features import FEATURES, OPERATING_RULES, PICKUP_RULES
from .live_trucks import entry
from .pickup_delivery import entry as pickups
from .plugins import defined_in, function_of, name_of, source_of
from .policies import custom, simple
from .policies.auto import dispatcher as auto
from .policies.auto.parameters import AUTO
from .policies.custom import CustomPolicy
from .policies.learned.agent import Agent, load_agent
from .policies.learned.replanner import EpisodePlayer
from .policies.learned.v0.state import SUPPORTS as V0_SUPPORTS
from .policies.learned.v1.spaces import SUPPORTS as V1_SUPPORTS
from .policies.simple import RULES, SimpleDispatcher
from .replan import policy as replanning
from .replan.policy import Replan
from .replan.schedule.parameters import REPLAN

DEFAULT_POLICY = "auto"
POLICIES = ("auto", *RULES, "replan")


class Dispatcher(Protocol):
    """Answers the vehicles of one day, on either engine."""

    def restart(self) -> None:
        """Forget the day so far."""

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        """Add trips for a drone that asks for work, or leave it idle."""

    def run(self, engine: Engine, until_s: float) -> None:
        """Advance the fast engine, and answer every drone that asks."""


@dataclass(frozen=True)
class NamedPolicy:
    name: str
    dispatcher_for: Callable[[Day], Dispatcher]
    supports: Set[str]  # among `features.FEATURES`
    is_compiled: bool = False
    is_own: bool = False  # it runs a user's code
    source: str = ""  # what tells it from another of the same name


def named_policy(policy: Any) -> NamedPolicy:
    if isinstance(policy, NamedPolicy):
        return policy
    if isinstance(policy, str) and policy == "auto":
        # Its constants change whenever it improves, and a journal must not mix two versions' days.
        named = NamedPolicy(
            policy, auto.AutoDispatcher, auto.SUPPORTS, is_compiled=True, source=repr(AUTO)
        )
        return _with_pickups(_with_trucks(named, entry.quick_dispatcher), pickups.QUICK, False)
    if isinstance(policy, str) and policy in RULES:
        return NamedPolicy(
            policy,
            partial(SimpleDispatcher, rule=RULES[policy]),
            simple.SUPPORTS,
            is_compiled=True,
        )
    if isinstance(policy, str) and policy.partition(":")[0] == "replan":
        policy = Replan(policy.partition(":")[2] or "search")
    if isinstance(policy, Replan):
        is_own = not isinstance(policy.planner, str)
        source = f"{source_of(policy.planner)} {policy.iterations}"
        if policy.planner == "search":
            source += repr(REPLAN)
        named = NamedPolicy(
            policy.name, policy.dispatcher_for, replanning.SUPPORTS, is_own=is_own, source=source
        )
        if policy.planner != "search":
            return named
        scale = policy.iterations / Replan().iterations
        named = _with_trucks(named, partial(entry.thorough_dispatcher, scale=scale))
        iterations = math.ceil(scale * pickups.THOROUGH["iterations"])
        return _with_pickups(named, pickups.THOROUGH | {"iterations": iterations}, True)
    if isinstance(policy, Agent):
        return _agent("agent", policy)
    if isinstance(policy, str | Path) and not re.search(r"\.py(:\w*)?$", str(policy)):
        if Path(policy).suffix.lower() in (".json", ".toml"):
            raise InputError(f"{policy} is not a policy. If it is a plan, give it as the plan.")
        if not (os.path.isfile(policy) or Path(policy).suffix):
            raise InputError(
                unknown(str(policy), "a policy, a .py file or an agent's file", POLICIES)
            )
        return _agent(str(policy), load_agent(policy))
    return _own(str(policy) if isinstance(policy, Path) else policy)


def _own(policy: Any) -> NamedPolicy:
    """A user's function, object or file."""
    if isinstance(policy, str):
        name, (thing, file_names) = policy, defined_in(policy, "policy")
    else:
        name, thing, file_names = name_of(policy), policy, {}
    thing = thing() if isinstance(thing, type) else thing
    if isinstance(thing, NamedPolicy | Agent):
        return replace(named_policy(thing), name=name, is_own=True)
    send_truck = getattr(thing, "send_truck", file_names.get("send_truck"))
    is_for_trucks_only = send_truck and not (callable(thing) or hasattr(thing, "decide"))
    function = _no_trip if is_for_trucks_only else function_of(thing, "policy", "decide")
    # The nearest setting counts: the function's, then its object's, then its file's.
    asks = file_names.get("asks_before_recharge", False)
    for holder in (thing, getattr(function, "__self__", None), function):
        asks = getattr(holder, "asks_before_recharge", asks)
    own = CustomPolicy(name, function, bool(asks))
    source = source_of(policy) + (" asks_before_recharge" if asks else "")
    named = NamedPolicy(name, own.dispatcher_for, custom.SUPPORTS, is_own=True, source=source)
    if send_truck is None:
        return named
    send_truck = function_of(send_truck, "policy", "send_truck")
    named = replace(named, source=source + source_of(send_truck))
    return _with_trucks(named, partial(entry.own_dispatcher, name=name, send_truck=send_truck))


def _no_trip(view: Any) -> None:
    """The answer to a drone, of a policy that sends only trucks."""


def _with_trucks(named: NamedPolicy, wrap: entry.Wrap) -> NamedPolicy:
    dispatcher_for = partial(entry.dispatcher_for, named.dispatcher_for, wrap)
    return replace(
        named, dispatcher_for=dispatcher_for, supports={*named.supports, *entry.SUPPORTS}
    )


def _with_pickups(
    named: NamedPolicy, parameters: Mapping[str, float], takes_operations: bool
) -> NamedPolicy:
    return replace(
        named,
        dispatcher_for=partial(
            pickups.dispatcher_for, named.dispatcher_for, parameters, takes_operations
        ),
        supports={*named.supports, *PICKUP_RULES, *OPERATING_RULES},
        source=named.source + repr(parameters),
    )


def _agent(name: str, agent: Agent) -> NamedPolicy:
    if agent.env.startswith("Replan"):
        return replanning_policy(name, agent.env, agent.about.env_options, agent.act, agent.digest)
    supports = V0_SUPPORTS if agent.env == "Dispatch-v0" else V1_SUPPORTS
    return NamedPolicy(name, agent.dispatcher_for, supports, is_compiled=True, source=agent.digest)


def replanning_policy(
    name: str, env: str, options: Mapping[Any, Any], act: Callable[[Any, Any], Any], source: str
) -> NamedPolicy:
    """The environment itself refuses what it cannot handle."""
    player_for = partial(EpisodePlayer, name=env, options=options, act=act)
    return NamedPolicy(name, player_for, FEATURES.keys() - {"fallback"}, source=source)
