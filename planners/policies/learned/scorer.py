"""A trained agent's choice: one small network that scores every candidate, and three more scores.

A candidate's score is linear in its traits, with one set of weights for a trip's first order and
one for the rest, plus a hidden layer that also sees the scene. Launching, recharging and waiting
are linear in the scene. The legal action with the highest score is taken.
"""

import math

import numpy as np

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Floats
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from .actions import act, ask, has_room_to_answer, make_room_to_answer
from .state import (
    CANDIDATES,
    SCENES,
    TRAITS,
    Scene,
    Singles,
    Switches,
    TripBuilder,
    new_trip_builder,
    reset_trip_builder,
)

HIDDEN = 4
_OTHERS = 3  # launch, recharge and wait

# Each array of weights. Those that see the scene end in a bias.
SHAPES = {
    "linear": (2, TRAITS),
    "hidden_traits": (HIDDEN, TRAITS),
    "hidden_scene": (HIDDEN, SCENES + 1),
    "hidden_out": (1, HIDDEN),
    "others": (_OTHERS, SCENES + 1),
}


class Scorer(Bundle):
    linear: FloatGrid
    hidden_traits: FloatGrid
    hidden_scene: FloatGrid
    hidden_out: FloatGrid
    others: FloatGrid
    context: Floats  # the scene's part in each hidden unit


def new_scorer(weights: dict[str, FloatGrid]) -> Scorer:
    return Scorer(**weights, context=np.zeros(HIDDEN))


@kernel
def _of_scene(weights: FloatGrid, row: int, seen: Singles) -> float:
    total: float = weights[row, SCENES]
    for at in range(SCENES):
        total += weights[row, at] * seen[at]
    return total


@kernel
def _of_traits(weights: FloatGrid, row: int, seen: Singles, slot: int) -> float:
    total = 0.0
    for at in range(TRAITS):
        total += weights[row, at] * seen[SCENES + slot * TRAITS + at]
    return total


@kernel
def choose(scorer: Scorer, seen: Singles, mask: Switches) -> int:
    best, best_score, stage = NONE, -math.inf, int(seen[Scene.IS_EMPTY.value] == 0)
    for unit in range(HIDDEN):
        scorer.context[unit] = _of_scene(scorer.hidden_scene, unit, seen)
    for action in range(CANDIDATES + _OTHERS):
        if not mask[action]:
            continue
        if action >= CANDIDATES:
            score = _of_scene(scorer.others, action - CANDIDATES, seen)
        else:
            score = _of_traits(scorer.linear, stage, seen, action)
            for unit in range(HIDDEN):
                level = scorer.context[unit] + _of_traits(scorer.hidden_traits, unit, seen, action)
                score += scorer.hidden_out[0, unit] * max(level, 0.0)
        if best == NONE or score > best_score:
            best, best_score = action, score
    return best


@kernel
def _decide(builder: TripBuilder, scorer: Scorer, drone: int, now_s: float) -> bool:
    """Answer a drone. Gives False, having done nothing, if the day's tables must grow first."""
    if not has_room_to_answer(builder):
        return False
    is_answered = not ask(builder, drone, now_s)
    while not is_answered:
        is_answered = act(builder, choose(scorer, builder.observation, builder.mask))
    return True


@kernel
def _run(builder: TripBuilder, scorer: Scorer, engine: Engine, until_s: float) -> int:
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not _decide(builder, scorer, drone, engine.now_s):
            return drone


class AgentDispatcher:
    def __init__(self, day: Day, weights: dict[str, FloatGrid]) -> None:
        self.builder, self.scorer = new_trip_builder(day), new_scorer(weights)

    def restart(self) -> None:
        reset_trip_builder(self.builder)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        make_room_to_answer(self.builder)
        _decide(self.builder, self.scorer, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.builder, self.scorer, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)
