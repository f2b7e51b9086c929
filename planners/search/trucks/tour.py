"""Anneals a giant tour of all the orders, costed by its best split between a truck and a drone.

A move cuts the tour into segments and joins them in a new sequence. To cost it, only the nodes
around the joins are split again: between two nodes where truck and drone meet, a segment keeps the
time that it has.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import IntGrid, Ints, Row, Table
from ....sim.jit.struct import Bundle
from ...common.rng import Rng, below, uniform
from .split import SplitLabel, Splitter, split_s

_MARGIN = 2  # nodes on each side of a join that are always split again
_REPEAT_S = 1e-6  # a cost for each node, so that a repeat that does nothing is dropped
_NEUTRAL_MOVES = 16  # over the number of nodes, the share of the moves of no effect that are made
_NEAR_BIAS = 1.5  # an exponent that favours the nearest of a node's neighbours
# Cumulative probabilities of the moves. The rest move a long segment.
_TWO_OPT = 0.3
_SWAP = 0.42
_ADD_REPEAT = 0.44
_MOVE_INTO_LOOP = 0.48
_MOVE_NODE = 0.68
_MOVE_SHORT_SEGMENT = 0.9
# Bounds on the nodes that move along with the chosen one
_SHORT_SEGMENT = 4
_LONG_SEGMENT = 40


class TourSegment(Row):
    """Consecutive positions of the tour, with both ends included."""

    start: int
    end: int  # before `start` if the segment is reversed


class GiantTour(Bundle):
    """One sequence of all the orders, from the depot and back, and the state of its search."""

    splitter: Splitter
    rng: Rng
    near: IntGrid  # by place, the nearest places of the tour
    places: int  # node `places + p` is a repeat of place `p`
    is_symmetric: bool  # a segment takes as long in reverse
    count: int
    labels: Table[SplitLabel]  # by position; the spare one at `count` holds a proposed repeat
    position: Ints  # by place
    met_before: Ints  # by position, the nearest where truck and drone are together
    met_after: Ints
    segments: Table[TourSegment]  # the proposed tour
    segment_count: int
    window: Table[SplitLabel]  # working space
    best: Table[SplitLabel]
    best_count: int
    best_s: float
    most_count: int  # of nodes, with the repeats


@kernel
def resplit(tour: GiantTour) -> float:
    """Split the whole tour, index its meetings, and keep it if it is the best. Return its time."""
    labels = tour.labels[: tour.count]
    met = tour.count - 1
    total_s = split_s(tour.splitter, labels) + _REPEAT_S * tour.count
    later = met
    for at in range(tour.count - 1, -1, -1):
        if at < met:
            later = met
            met = labels[met].parted_at
        tour.met_before[at] = met
        tour.met_after[at] = at if at == met else later
        if labels[at].node < tour.places:
            tour.position[labels[at].node] = at
    if total_s < tour.best_s:
        tour.best_s = total_s
        tour.best_count = tour.count
        for at in range(tour.count):
            tour.best[at] = labels[at]
    return total_s


@kernel
def _add_segment(tour: GiantTour, start: int, end: int, is_reversed: bool) -> None:
    """Append the positions from `start` to `end` to the proposed tour, unless there are none."""
    if start <= end:
        segment = tour.segments[tour.segment_count]
        segment.start, segment.end = (end, start) if is_reversed else (start, end)
        tour.segment_count += 1


@kernel
def _copy(tour: GiantTour, start: int, end: int, filled: int) -> int:
    """Append the nodes from `start` to `end`, either way, to `window`. Return its new length."""
    step = 1 if end >= start else -1
    for at in range(start, end + step, step):
        tour.window[filled].node = tour.labels[at].node
        filled += 1
    return filled


@kernel
def _joined_s(tour: GiantTour) -> float:
    """Estimate the time of the proposed tour, by splitting only the windows around its joins."""
    total_s = 0.0
    filled = 0
    for index, segment in enumerate(tour.segments[: tour.segment_count]):
        low = min(segment.start, segment.end)
        high = max(segment.start, segment.end)
        total_s += _REPEAT_S * (high - low + 1)
        is_first = index == 0
        is_last = index == tour.segment_count - 1
        inner_low = low if is_first else tour.met_after[min(low + _MARGIN, tour.count - 1)]
        inner_high = high if is_last else tour.met_before[max(high - _MARGIN, 0)]
        is_reversed = segment.end < segment.start
        if inner_high - inner_low < 2 or (is_reversed and not tour.is_symmetric):
            filled = _copy(tour, segment.start, segment.end, filled)
            continue
        total_s += tour.labels[inner_high].done_s - tour.labels[inner_low].done_s
        if is_reversed:
            inner_low, inner_high = inner_high, inner_low
        filled = _copy(tour, segment.start, inner_low, filled)
        if filled > 1:
            total_s += split_s(tour.splitter, tour.window[:filled])
        filled = _copy(tour, inner_high, segment.end, 0)
    if filled > 1:
        total_s += split_s(tour.splitter, tour.window[:filled])
    return total_s


@kernel
def _move(
    tour: GiantTour, low: int, high: int, after: int, is_reversed: bool, repeats: bool
) -> None:
    """Propose the segment from `low` to `high` after a position outside it.

    With `repeats`, the spare label follows it, so that the truck comes back to where it was.
    """
    last = tour.count - 1
    if after > high:
        _add_segment(tour, 0, low - 1, False)
        _add_segment(tour, high + 1, after, False)
    else:
        _add_segment(tour, 0, after, False)
    _add_segment(tour, low, high, is_reversed)
    if repeats:
        _add_segment(tour, tour.count, tour.count, False)
    if after > high:
        _add_segment(tour, after + 1, last, False)
    else:
        _add_segment(tour, after + 1, low - 1, False)
        _add_segment(tour, high + 1, last, False)


@kernel
def _propose(tour: GiantTour) -> None:
    """Fill `segments` with a random move between a node and a near one, or with none."""
    rng = tour.rng
    last = tour.count - 1
    tour.segment_count = 0
    at = 1 + below(rng, last - 1)
    draw = uniform(rng)
    side = below(rng, 2)  # an offset: 1 cuts before the nodes, and 0 after them
    rank = int(tour.near.shape[1] * uniform(rng) ** _NEAR_BIAS)
    place = tour.near[tour.labels[at].place, rank]
    other = tour.position[place]
    if other == 0 and side == 1:
        other = last  # The depot is at both ends.
    low = min(at, other)
    high = max(at, other)
    tour.labels[tour.count].node = tour.places + place
    is_repeat = tour.labels[at].node >= tour.places
    has_room = tour.count < tour.most_count
    if draw < _TWO_OPT and is_repeat:  # Drop the repeat instead.
        _add_segment(tour, 0, at - 1, False)
        _add_segment(tour, at + 1, last, False)
    elif draw < _TWO_OPT:
        if low + 1 - side > 0 and high - side < last and high - low > 1:
            _add_segment(tour, 0, low - side, False)
            _add_segment(tour, low + 1 - side, high - side, True)
            _add_segment(tour, high + 1 - side, last, False)
    elif draw < _SWAP:
        if 0 < low < high < last:
            _add_segment(tour, 0, low - 1, False)
            _add_segment(tour, high, high, False)
            _add_segment(tour, low + 1, high - 1, False)
            _add_segment(tour, low, low, False)
            _add_segment(tour, high + 1, last, False)
    elif draw < _ADD_REPEAT and has_room:
        _add_segment(tour, 0, at - side, False)
        _add_segment(tour, tour.count, tour.count, False)
        _add_segment(tour, at + 1 - side, last, False)
    else:
        repeats = draw < _MOVE_INTO_LOOP and has_room
        if draw < _MOVE_NODE:
            more = 0
        elif draw < _MOVE_SHORT_SEGMENT:
            more = 1 + below(rng, _SHORT_SEGMENT)
        else:
            more = below(rng, _LONG_SEGMENT)
        forwards = below(rng, 2) == 1
        low = at if forwards else at - more
        high = low + more
        after = other if repeats else other - side
        if low > 0 and high < last and 0 <= after < last and not low <= after <= high:
            is_reversed = forwards == (side == 1)  # so that `at` ends up next to `other`
            _move(tour, low, high, after, is_reversed, repeats)


@kernel
def anneal_tour(tour: GiantTour, relative_temperature: float, moves: int) -> None:
    """Try this many moves. The temperature is a share of the best tour's time for each node."""
    total_s = resplit(tour)
    for _ in range(moves):
        _propose(tour)
        if tour.segment_count == 0:
            continue
        rise_s = _joined_s(tour) - total_s
        # Many moves change nothing, and taking one costs a whole split.
        if abs(rise_s) < _REPEAT_S / 10 and uniform(tour.rng) > _NEUTRAL_MOVES / tour.count:
            continue
        temperature_s = relative_temperature * tour.best_s / tour.count
        if rise_s < -temperature_s * math.log(uniform(tour.rng)):
            filled = 0
            for segment in tour.segments[: tour.segment_count]:
                filled = _copy(tour, segment.start, segment.end, filled)
            tour.count = filled
            for at in range(filled):
                tour.labels[at].node = tour.window[at].node
            total_s = resplit(tour)
