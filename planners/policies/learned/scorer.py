"""The trained policy: a small neural network that scores each action, and its dispatcher.

A candidate's score is linear in its features, with one set of weights for a trip's first order and
one for the rest, plus a hidden layer that also sees the overall state. The scores for launching,
recharging and waiting are linear in that state. The best legal action is taken.
"""

import math

import numpy as np

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Floats
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from .actions import act, ask, has_room_to_decide, make_room_to_decide
from .state import (
    CANDIDATES,
    ORDER_FEATURES,
    STATE_FEATURES,
    ActionMask,
    Features,
    StateFeature,
    TripBuilder,
    new_trip_builder,
    reset_trip_builder,
)

HIDDEN = 4
_OTHERS = 3  # launch, recharge and wait

# Each array of weights, by its name in an agent's file. Those on the overall state end in a bias.
SHAPES = {
    "linear": (2, ORDER_FEATURES),
    "hidden_traits": (HIDDEN, ORDER_FEATURES),
    "hidden_scene": (HIDDEN, STATE_FEATURES + 1),
    "hidden_out": (1, HIDDEN),
    "others": (_OTHERS, STATE_FEATURES + 1),
}


class Scorer(Bundle):
    """The network's weights, named as in `SHAPES`."""

    linear: FloatGrid  # on a candidate's features: for the first stop, and for a later one
    hidden_traits: FloatGrid  # by hidden unit, on a candidate's features
    hidden_scene: FloatGrid  # by hidden unit, on the overall state
    hidden_out: FloatGrid
    others: FloatGrid  # on the overall state: to launch, to recharge and to wait
    context: Floats  # the overall state's part in each hidden unit, which all candidates share


def new_scorer(weights: dict[str, FloatGrid]) -> Scorer:
    return Scorer(**weights, context=np.zeros(HIDDEN))


@kernel
def _state_term(weights: FloatGrid, row: int, features: Features) -> float:
    total: float = weights[row, STATE_FEATURES]
    for at in range(STATE_FEATURES):
        total += weights[row, at] * features[at]
    return total


@kernel
def _candidate_term(weights: FloatGrid, row: int, features: Features, slot: int) -> float:
    total = 0.0
    for at in range(ORDER_FEATURES):
        total += weights[row, at] * features[STATE_FEATURES + slot * ORDER_FEATURES + at]
    return total


@kernel
def choose(scorer: Scorer, features: Features, mask: ActionMask) -> int:
    """The legal action with the highest score. It never asks for another page."""
    best, best_score = NONE, -math.inf
    stage = 1 if features[StateFeature.IS_EMPTY.value] == 0 else 0  # the row of `linear`
    for unit in range(HIDDEN):
        scorer.context[unit] = _state_term(scorer.hidden_scene, unit, features)
    for action in range(CANDIDATES + _OTHERS):
        if not mask[action]:
            continue
        if action >= CANDIDATES:
            score = _state_term(scorer.others, action - CANDIDATES, features)
        else:
            score = _candidate_term(scorer.linear, stage, features, action)
            for unit in range(HIDDEN):
                own = _candidate_term(scorer.hidden_traits, unit, features, action)
                level = scorer.context[unit] + own
                score += scorer.hidden_out[0, unit] * max(level, 0.0)
        if best == NONE or score > best_score:
            best, best_score = action, score
    return best


@kernel
def _decide(builder: TripBuilder, scorer: Scorer, drone: int, now_s: float) -> bool:
    """Make a drone's whole decision. Return False, having done nothing, if the tables are full."""
    if not has_room_to_decide(builder):
        return False
    is_decided = not ask(builder, drone, now_s)
    while not is_decided:
        is_decided = act(builder, choose(scorer, builder.observation, builder.mask))
    return True


@kernel
def _run(builder: TripBuilder, scorer: Scorer, engine: Engine, until_s: float) -> int:
    """Run the day. Return NONE at `until_s` or its end, or a drone that needs larger tables."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not _decide(builder, scorer, drone, engine.now_s):
            return drone


class AgentDispatcher:
    """Dispatches a day by an agent's weights, on either engine."""

    def __init__(self, day: Day, weights: dict[str, FloatGrid]) -> None:
        self.builder, self.scorer = new_trip_builder(day), new_scorer(weights)

    def restart(self) -> None:
        reset_trip_builder(self.builder)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        make_room_to_decide(self.builder)
        _decide(self.builder, self.scorer, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.builder, self.scorer, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)
