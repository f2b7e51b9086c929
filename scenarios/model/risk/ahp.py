"""Saaty's analytic hierarchy process: weights from judgements of one thing against another."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ...errors import show, unknown

MOST_INCONSISTENT = 0.1
# Saaty's mean consistency index of random judgements, for 3 things and more.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)

Judgement = tuple[str, str, float]  # The first matters this many times as much as the second.


class Weighing(NamedTuple):
    weights: dict[str, float]
    consistency_ratio: float


def weigh(names: Sequence[str], judgements: Sequence[Judgement]) -> Weighing:
    """Return the principal eigenvector of the pairwise comparisons, and their consistency ratio.

    Each pair must be judged exactly once, or a ValueError says which is not.
    """
    import numpy as np  # Reading a scenario should not have to wait for it.

    size = len(names)
    matrix = np.eye(size)
    for more, less, factor in judgements:
        if unknown_names := [name for name in (more, less) if name not in names]:
            raise ValueError(unknown(unknown_names[0], "an outcome", names))
        row, column = names.index(more), names.index(less)
        if matrix[row, column]:
            problem = "itself" if more == less else f"{show(less)} twice"
            raise ValueError(f"{show(more)} is judged against {problem}. Remove that judgement.")
        matrix[row, column] = factor
        matrix[column, row] = 1 / factor
    for row, column in combinations(range(size), 2):
        if not matrix[row, column]:
            raise ValueError(f"add a judgement of {show(names[row])} and {show(names[column])}.")
    values, vectors = np.linalg.eig(matrix)
    principal = values.real.argmax()
    weights = vectors[:, principal].real / vectors[:, principal].real.sum()
    ratio = 0.0
    if size > 2:
        index = max(values[principal].real - size, 0.0) / (size - 1)
        ratio = float(index / _RANDOM_INDEX[min(size - 3, len(_RANDOM_INDEX) - 1)])
    return Weighing(dict(zip(names, weights.tolist(), strict=True)), ratio)
