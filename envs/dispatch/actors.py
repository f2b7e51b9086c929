"""Lets a built-in policy or a trained agent choose the actions of a Dispatch environment."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...planners.common.trip.router import Fit
from ...planners.common.trip.stations import fit_direct
from ...planners.policies.compiled import RULES
from ...planners.policies.dispatcher import Rule, open_desk, saves_spares
from ...planners.policies.greedy import choose_greedily
from ...planners.policies.insertion import choose_by_insertion
from ...planners.policies.learned.actions import aim_router
from ...planners.policies.learned.agent import Agent, load_agent
from ...planners.policies.learned.state import Action, Board
from ...planners.policy_registry import NamedPolicy, named_policy
from ...scenarios import InputError
from ...sim.jit.kernel import kernel
from ...studies.running_day import Player
from .env import DispatchEnv

Intent = list[int] | Action  # a trip's orders, or what to do in place of a trip


def actor(env: Any, policy: Any) -> Callable[[], int]:
    """A function that gives the policy's action in the environment's present state.

    The simple policies and agents can take over in any state. `replan` remembers its day, so it
    must have chosen every action since the reset.
    """
    inner = getattr(env, "unwrapped", None)
    if not isinstance(inner, DispatchEnv):
        raise InputError("An actor needs a single Dispatch environment, from gymnasium.make.")
    if isinstance(policy, str) and policy in RULES:
        return _Drafter(inner, lambda board: _intent_of_rule(board, RULES[policy]))
    named = named_policy(policy)
    if named.is_compiled:
        agent = load_agent(policy) if isinstance(policy, str | Path) else policy
        assert isinstance(agent, Agent)
        return lambda: agent.act(inner._observation, inner._mask)
    if not named.name.startswith("replan"):
        raise InputError(f"{named.name} may answer in ways that are no action. Use simulate.")
    return _Drafter(inner, _Twin(inner, named).intent)


class _Drafter:
    """Spells out a whole trip as actions."""

    def __init__(self, env: DispatchEnv, intent_of: Callable[[Board], Intent]) -> None:
        self._env, self._intent_of = env, intent_of
        self._asked: Any = None
        self._intent: Intent = Action.WAIT

    def __call__(self) -> int:
        episodes = self._env._episodes
        board = episodes.episode.board
        if episodes.episode.is_over:
            return Action.WAIT.value
        if self._asked != (asked := (episodes.begun, board.asks)):
            self._asked, self._intent = asked, self._intent_of(board)
        if isinstance(self._intent, Action):
            return Action.LAUNCH.value if board.count else self._intent.value
        drafted, offered = board.draft[: board.count], board.candidates[: board.candidate_count]
        for order in self._intent:
            if order not in drafted:
                slots = np.flatnonzero(offered["order"] == order)
                action = int(slots[0]) if len(slots) else Action.MORE.value
                return action if board.mask[action] or not board.count else Action.LAUNCH.value
        return Action.LAUNCH.value


@kernel
def _choose(board: Board, rule: Rule) -> bool:
    """Have a simple policy choose its orders. Gives whether they fit the battery as it is."""
    desk, drone = board.desk, board.drone
    desk.rule = rule
    open_desk(desk, drone)
    if rule == Rule.INSERTION:
        choose_by_insertion(desk)
    else:
        choose_greedily(desk)
    aim_router(board)
    orders = desk.chosen[: desk.chosen_count]
    return not board.may_recharge or fit_direct(desk.router, orders) == Fit.OK


def _intent_of_rule(board: Board, rule: Rule) -> Intent:
    desk = board.desk
    if board.may_recharge and not saves_spares(desk.day, board.drone):
        return Action.RECHARGE
    if not _choose(board, rule):
        return Action.RECHARGE
    return desk.chosen[: desk.chosen_count].tolist() or Action.WAIT


class _Twin:
    """Flies the same day under the policy, as far as the environment has come."""

    def __init__(self, env: DispatchEnv, policy: NamedPolicy) -> None:
        self._env, self._policy, self._begun = env, policy, 0

    def intent(self, board: Board) -> Intent:
        day, calendar = board.desk.day, self._env._calendar
        if self._begun != self._env._episodes.begun:
            self._begun = self._env._episodes.begun
            self._player = Player(day.world, self._policy, is_noisy=True)
            self._player.begin(calendar.seed or 0, calendar.replication)
        self._player.run_fast(math.nextafter(board.desk.now_s, math.inf))
        twin = self._player.day
        given = int(np.sum(day.trips["vehicle"][: day.trip_count] == board.drone))
        trips = twin.trips[: twin.trip_count]
        for trip in trips[trips["vehicle"] == board.drone][given:][:1]:
            places = twin.stops["place"][trip.first_stop : trip.last_stop]
            return places[places < len(day.outcomes)].tolist() or Action.RECHARGE
        return Action.WAIT
