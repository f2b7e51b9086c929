"""How much of the objectives' space a front dominates, and which few points keep most of it."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, Ints

MARGIN = 1.1  # The reference point, where 0 is the best value of an objective and 1 the worst.
_SAMPLES = 1 << 14


def hypervolume(values: FloatGrid, reference: Floats) -> float:
    """The exact volume between the points and the reference, for up to four objectives."""
    inside = np.ones((len(values), 4))
    inside[:, : len(reference)] = reference - values
    inside = inside[(inside > 0).all(axis=1)]
    inside = inside[np.argsort(-inside[:, 0])]
    stairs = np.zeros((len(inside), 2))
    return _volume(inside, np.argsort(-inside[:, 3]), np.argsort(-inside[:, 2]), stairs)


@kernel
def _volume(boxes: FloatGrid, by_fourth: Ints, by_third: Ints, stairs: FloatGrid) -> float:
    """The volume of the union of boxes from the origin, by a dimension sweep.

    The fourth axis is cut into slabs. Within a slab, boxes join by falling third coordinate, and
    `stairs` holds the outline of their union in the first two.
    """
    total = 0.0
    for slab, top in enumerate(by_fourth):
        floor = boxes[by_fourth[slab + 1], 3] if slab + 1 < len(boxes) else 0.0
        if floor == boxes[top, 3]:
            continue
        steps, solid = 0, 0.0
        for box in by_third:
            if boxes[box, 3] > floor:
                steps, gain = _add_step(stairs, steps, boxes[box, 0], boxes[box, 1])
                solid += gain * boxes[box, 2]
        total += solid * (boxes[top, 3] - floor)
    return total


@kernel
def _add_step(stairs: FloatGrid, steps: int, width: float, height: float) -> tuple[int, float]:
    """Add a rectangle to a staircase whose steps get narrower and higher.

    Return the new number of steps, and the area that is gained.
    """
    first, below = 0, 0.0
    while first < steps and stairs[first, 0] > width:
        below = stairs[first, 1]
        first += 1
    end, gain = first, 0.0
    if below >= height:
        return steps, gain
    while end < steps and stairs[end, 1] <= height:
        gain += (width - stairs[end, 0]) * (stairs[end, 1] - below)
        below = stairs[end, 1]
        end += 1
    gain += (width - (stairs[end, 0] if end < steps else 0.0)) * (height - below)
    shift = first + 1 - end
    # The new step replaces those from `first` to `end`. Move the rest without overwriting any.
    moved = range(steps - 1, end - 1, -1) if shift > 0 else range(end, steps)
    for at in moved:
        stairs[at + shift, 0], stairs[at + shift, 1] = stairs[at, 0], stairs[at, 1]
    stairs[first, 0], stairs[first, 1] = width, height
    return steps + shift, gain


def scaled(values: FloatGrid, among: FloatGrid | None = None) -> FloatGrid:
    """0 for the best value of each objective, and 1 for the worst."""
    among = values if among is None else among
    span = np.ptp(among, axis=0)
    result: FloatGrid = (values - among.min(axis=0)) / np.where(span > 0, span, 1.0)
    return result


def best_few(values: FloatGrid, count: int) -> Ints:
    """The best in each objective, then each time the point that adds the most hypervolume.

    That is counted on fixed samples. When none adds any, the one farthest from the rest is taken.
    """
    if len(values) <= count:
        return np.arange(len(values))
    points = scaled(values).astype(np.float32)
    samples = MARGIN * np.random.default_rng(0).random((points.shape[1], _SAMPLES), np.float32)
    covers = np.array([np.packbits((samples >= p[:, None]).all(axis=0)) for p in points])
    covers = covers.view(np.uint64)  # by point, a bit for each sample that it would add
    apart = np.full(len(points), np.inf)  # from the nearest chosen point
    extremes = list(dict.fromkeys((points + 1e-6 * points.sum(axis=1)[:, None]).argmin(axis=0)))
    chosen: list[int] = []
    while len(chosen) < count:
        gains = np.bitwise_count(covers).sum(axis=1)
        best = int(extremes.pop(0) if extremes else np.lexsort((apart, gains))[-1])
        chosen.append(best)
        covers &= ~covers[best]
        apart = np.minimum(apart, np.linalg.norm(points - points[best], axis=1))
        apart[best] = -1.0
    return np.array(chosen)
