"""Lets a built-in policy or a trained agent choose the actions of a Dispatch environment."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...planners.common.trip.router import Feasibility
from ...planners.common.trip.stations import route_direct
from ...planners.policies.dispatcher import Rule, begin_decision, is_short_of_spares, saves_spares
from ...planners.policies.learned.agent import Agent
from ...planners.policies.learned.v0.actions import aim_router
from ...planners.policies.learned.v0.state import Action, TripBuilder
from ...planners.policies.learned.v1.spaces import ANSWERS, Layout
from ...planners.policies.simple import RULES, choose
from ...planners.policy_registry import NamedPolicy, named_policy
from ...planners.replan.any_planner import AnyPlannerDispatcher
from ...planners.replan.policy import Replan
from ...scenarios import InputError
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ...sim.uncertainty.wind import is_weatherbound
from ...studies.running_day import DayRunner
from .env import DispatchEnv, DispatchEnvV1

Intent = list[int] | Action  # a trip's orders, or what to do in place of a trip


def actor(env: Any, policy: Any) -> Callable[[], int]:
    """A function that gives the policy's action in the environment's present state.

    The simple policies and agents can take over in any state. `replan` remembers its day, so it
    must have chosen every action since the reset.
    """
    inner = getattr(env, "unwrapped", None)
    if not isinstance(inner, DispatchEnv | DispatchEnvV1):
        raise InputError("An actor needs a single Dispatch environment, from gymnasium.make.")
    named, own = (
        named_policy(policy),
        "Dispatch-v0" if isinstance(inner, DispatchEnv) else "Dispatch-v1",
    )
    if isinstance(agent := getattr(named.dispatcher_for, "__self__", None), Agent):
        if agent.env != own:
            raise InputError(f"This agent acts in {agent.env}, and not in {own}.")
        flat = (
            len(inner._observation)
            if own == "Dispatch-v0"
            else Layout(len(inner._mask) - ANSWERS).length
        )
        return lambda: agent.act(inner._observation[:flat], inner._mask)
    if not isinstance(inner, DispatchEnv):
        raise InputError(
            f"{named.name} may choose trips that are no action of Dispatch-v1. Use simulate, or "
            "as an actor an agent: train gives a good one even with generations=0."
        )
    if isinstance(policy, str) and policy in RULES:
        return _ActionSequence(inner, lambda builder: _intent_of_rule(builder, RULES[policy]))
    if named.name == "auto" and not named.is_own:
        raise InputError(
            "auto holds trips and chooses among the drones, which no action of Dispatch-v0 does. "
            "Use simulate, or an actor for insertion-lazy."
        )
    if not named.name.startswith("replan"):
        raise InputError(f"{named.name} may answer in ways that are no action. Use simulate.")
    if named.name == "replan":
        # Its own schedule holds trips too, so the actor runs `search` as it would any planner.
        iterations = (policy if isinstance(policy, Replan) else Replan()).iterations
        afresh = partial(AnyPlannerDispatcher, planner="search", iterations=iterations)
        named = replace(named, dispatcher_for=afresh)
    return _ActionSequence(inner, _ShadowDay(inner, named).intent)


class _ActionSequence:
    """Spells out a whole trip as actions."""

    def __init__(self, env: DispatchEnv, intent_of: Callable[[TripBuilder], Intent]) -> None:
        self._env, self._intent_of = env, intent_of
        self._asked: Any = None
        self._intent: Intent = Action.WAIT

    def __call__(self) -> int:
        episodes = self._env._episodes
        builder = episodes.decisions
        if episodes.episode.is_over:
            return Action.WAIT.value
        if self._asked != (asked := (episodes.begun, builder.asks)):
            self._asked, self._intent = asked, self._intent_of(builder)
        if isinstance(self._intent, Action):
            return Action.LAUNCH.value if builder.count else self._intent.value
        chosen, candidates = (
            builder.orders[: builder.count],
            builder.candidates[: builder.candidate_count],
        )
        for order in self._intent:
            if order not in chosen:
                slots = np.flatnonzero(candidates["order"] == order)
                action = int(slots[0]) if len(slots) else Action.MORE.value
                return action if builder.mask[action] or not builder.count else Action.LAUNCH.value
        return Action.LAUNCH.value


@kernel
def _choose(builder: TripBuilder, rule: Rule) -> bool:
    """Have a simple policy choose its orders. Gives whether they fit the battery as it is."""
    dispatch, drone = builder.dispatch, builder.drone
    dispatch.rule = rule
    begin_decision(dispatch, drone)
    choose(dispatch)
    aim_router(builder)
    orders = dispatch.chosen[: dispatch.chosen_count]
    return not builder.may_recharge or route_direct(dispatch.router, orders) == Feasibility.OK


def _intent_of_rule(builder: TripBuilder, rule: Rule) -> Intent:
    dispatch = builder.dispatch
    if rule == Rule.INSERTION_LAZY:
        return _lazy_intent(builder)
    if builder.may_recharge and not saves_spares(dispatch.day, builder.drone):
        return Action.RECHARGE
    if not _choose(builder, rule):
        return Action.RECHARGE
    return dispatch.chosen[: dispatch.chosen_count].tolist() or Action.WAIT


def _lazy_intent(builder: TripBuilder) -> Intent:
    dispatch, day, drone = builder.dispatch, builder.dispatch.day, builder.drone
    if not is_weatherbound(day, day.world.vehicles[drone], dispatch.now_s):
        fits = _choose(builder, Rule.INSERTION_LAZY)
        if dispatch.chosen_count > 0:
            return dispatch.chosen[: dispatch.chosen_count].tolist() if fits else Action.RECHARGE
    tops_up = builder.may_recharge and not is_short_of_spares(day, drone)
    return Action.RECHARGE if tops_up else Action.WAIT


class _ShadowDay:
    """Flies the same day under the policy, as far as the environment has come."""

    def __init__(self, env: DispatchEnv, policy: NamedPolicy) -> None:
        self._env, self._policy, self._begun = env, policy, 0

    def intent(self, builder: TripBuilder) -> Intent:
        day, calendar = builder.dispatch.day, self._env._calendar
        if self._begun != self._env._episodes.begun:
            self._begun = self._env._episodes.begun
            self._runner = DayRunner(day.world, self._policy, is_noisy=True)
            self._runner.begin(calendar.seed or 0, calendar.replication)
        self._runner.run_fast(math.nextafter(builder.dispatch.now_s, math.inf))
        twin = self._runner.day
        given = int(np.sum(day.trips["vehicle"][: day.trip_count] == builder.drone))
        trips = twin.trips[: twin.trip_count]
        for trip in trips[trips["vehicle"] == builder.drone][given:][:1]:
            orders = twin.stops["order"][trip.first_stop : trip.last_stop]
            return orders[orders != NONE].tolist() or Action.RECHARGE
        return Action.WAIT
