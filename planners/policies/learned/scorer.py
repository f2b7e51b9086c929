"""A dispatch agent's small neural network, which scores each action.

A candidate's score is linear in its features, with one set of weights for a trip's first order and
one for the rest, plus a hidden layer that also sees the overall state. The scores of the three
actions that follow the candidates are linear in that state. The best legal action is taken.
"""

import math
from collections.abc import Mapping

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Floats, Singles
from ....sim.jit.struct import Bundle
from .common import ActionMask

_IS_EMPTY = 0  # the feature that says whether the trip is
_OTHERS = 3


def scorer_shapes(
    state_features: int, order_features: int, hidden: int
) -> dict[str, tuple[int, int]]:
    """Each array of weights, by its name in an agent's file. Those on the state end in a bias."""
    return {
        "linear": (2, order_features),
        "hidden_traits": (hidden, order_features),
        "hidden_scene": (hidden, state_features + 1),
        "hidden_out": (1, hidden),
        "others": (_OTHERS, state_features + 1),
    }


class Scorer(Bundle):
    linear: FloatGrid  # on a candidate's features: for the first stop, and for a later one
    hidden_traits: FloatGrid  # by hidden unit, on a candidate's features
    hidden_scene: FloatGrid  # by hidden unit, on the overall state
    hidden_out: FloatGrid
    others: FloatGrid  # on the overall state: to launch, to recharge, and to wait or leave
    context: Floats  # the overall state's part in each hidden unit, which all candidates share


def new_scorer(weights: Mapping[str, FloatGrid]) -> Scorer:
    return Scorer(**weights, context=np.zeros(len(weights["hidden_traits"])))


@kernel
def _weighted_sum(weights: Floats, features: Singles, total: float) -> float:
    for at in range(len(features)):
        total += weights[np.uint64(at)] * features[np.uint64(at)]
    return total


@kernel
def _candidate_score(scorer: Scorer, stage: int, features: Singles) -> float:
    score = _weighted_sum(scorer.linear[stage], features, 0.0)
    for unit in range(len(scorer.context)):
        level = scorer.context[unit] + _weighted_sum(scorer.hidden_traits[unit], features, 0.0)
        score += scorer.hidden_out[0, unit] * max(level, 0.0)
    return score


@kernel
def choose(scorer: Scorer, features: Singles, mask: ActionMask) -> int:
    """The legal action with the highest score."""
    state, width = features[: scorer.others.shape[1] - 1], scorer.linear.shape[1]
    candidates, best, best_score = (len(features) - len(state)) // width, NONE, -math.inf
    stage = 1 if state[_IS_EMPTY] == 0 else 0
    for unit in range(len(scorer.context)):
        weights = scorer.hidden_scene[unit]
        scorer.context[unit] = _weighted_sum(weights, state, weights[len(state)])
    for action in range(candidates + _OTHERS):
        if not mask[action]:
            continue
        if action >= candidates:
            weights = scorer.others[action - candidates]
            score = _weighted_sum(weights, state, weights[len(state)])
        else:
            first = len(state) + action * width
            score = _candidate_score(scorer, stage, features[first : first + width])
        if best == NONE or score > best_score:
            best, best_score = action, score
    return best
