"""Anneals one truck's visiting order, judged by its best split between the truck and one drone.

A move joins pieces of the tour in a new order. Only the stretches around the joins are split
again: between two nodes where truck and drone meet, a piece keeps the time that it has.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import IntGrid, Ints, Row, Table
from ....sim.jit.struct import Bundle
from ...common.rng import Rng, below, uniform
from .split import Cell, Splitter, split_s

_MARGIN = 2  # nodes on each side of a join that are always split again
_REPEAT_S = 1e-6  # so that a repeat that does nothing is dropped


class Piece(Row):
    start: int
    end: int  # before `start` if the piece is reversed


class Tour(Bundle):
    splitter: Splitter
    rng: Rng
    near: IntGrid  # by place
    places: int  # a node from here on is a repeat
    is_symmetric: bool
    count: int
    cells: Table[Cell]
    position: Ints  # by place
    met_before: Ints  # by position, the nearest where truck and drone are together
    met_after: Ints
    pieces: Table[Piece]
    piece_count: int
    window: Table[Cell]
    best: Table[Cell]
    best_count: int
    best_s: float
    most_count: int


@kernel
def resplit(tour: Tour) -> float:
    cells, met = tour.cells[: tour.count], tour.count - 1
    total_s = split_s(tour.splitter, cells) + _REPEAT_S * tour.count
    later = met
    for at in range(tour.count - 1, -1, -1):
        if at < met:
            later, met = met, cells[met].parted_at
        tour.met_before[at], tour.met_after[at] = met, at if at == met else later
        if cells[at].node < tour.places:
            tour.position[cells[at].node] = at
    if total_s < tour.best_s:
        tour.best_s, tour.best_count = total_s, tour.count
        for at in range(tour.count):
            tour.best[at] = cells[at]
    return total_s


@kernel
def _add(tour: Tour, start: int, end: int, is_reversed: bool) -> None:
    if start <= end:
        piece = tour.pieces[tour.piece_count]
        piece.start, piece.end = (end, start) if is_reversed else (start, end)
        tour.piece_count += 1


@kernel
def _copy(tour: Tour, start: int, end: int, filled: int) -> int:
    step = 1 if end >= start else -1
    for at in range(start, end + step, step):
        tour.window[filled].node = tour.cells[at].node
        filled += 1
    return filled


@kernel
def _joined_s(tour: Tour) -> float:
    total_s, filled = 0.0, 0
    for index, piece in enumerate(tour.pieces[: tour.piece_count]):
        low, high = min(piece.start, piece.end), max(piece.start, piece.end)
        total_s += _REPEAT_S * (high - low + 1)
        is_first, is_last = index == 0, index == tour.piece_count - 1
        inner_low = low if is_first else tour.met_after[min(low + _MARGIN, tour.count - 1)]
        inner_high = high if is_last else tour.met_before[max(high - _MARGIN, 0)]
        is_reversed = piece.end < piece.start
        if inner_high - inner_low < 2 or (is_reversed and not tour.is_symmetric):
            filled = _copy(tour, piece.start, piece.end, filled)
            continue
        total_s += tour.cells[inner_high].done_s - tour.cells[inner_low].done_s
        if is_reversed:
            inner_low, inner_high = inner_high, inner_low
        filled = _copy(tour, piece.start, inner_low, filled)
        if filled > 1:
            total_s += split_s(tour.splitter, tour.window[:filled])
        filled = _copy(tour, inner_high, piece.end, 0)
    return total_s + (split_s(tour.splitter, tour.window[:filled]) if filled > 1 else 0.0)


@kernel
def _move(tour: Tour, low: int, high: int, after: int, is_reversed: bool, repeats: bool) -> None:
    """Put a stretch after a position outside it, and then perhaps the spare cell."""
    last = tour.count - 1
    if after > high:
        _add(tour, 0, low - 1, False)
    _add(tour, high + 1 if after > high else 0, after, False)
    _add(tour, low, high, is_reversed)
    _add(tour, tour.count, last + repeats, False)
    _add(tour, after + 1, last if after > high else low - 1, False)
    if after < low:
        _add(tour, high + 1, last, False)


@kernel
def _propose(tour: Tour) -> None:
    """Make the pieces of a move that brings a node next to a near one, if it can be made."""
    rng, last, tour.piece_count = tour.rng, tour.count - 1, 0
    at, roll, side = 1 + below(rng, last - 1), uniform(rng), below(rng, 2)
    place = tour.near[tour.cells[at].place, int(tour.near.shape[1] * uniform(rng) ** 1.5)]
    other = tour.position[place] or side * last
    low, high = min(at, other), max(at, other)
    tour.cells[tour.count].node = tour.places + place
    if tour.cells[at].node >= tour.places and roll < 0.3:
        _add(tour, 0, at - 1, False)
        _add(tour, at + 1, last, False)
    elif roll < 0.3:
        if low + 1 - side > 0 and high - side < last and high - low > 1:
            _add(tour, 0, low - side, False)
            _add(tour, low + 1 - side, high - side, True)
            _add(tour, high + 1 - side, last, False)
    elif roll < 0.42:
        if 0 < low < high < last:
            _add(tour, 0, low - 1, False)
            _add(tour, high, high, False)
            _add(tour, low + 1, high - 1, False)
            _add(tour, low, low, False)
            _add(tour, high + 1, last, False)
    elif roll < 0.44 and tour.count < tour.most_count:
        _add(tour, 0, at - side, False)
        _add(tour, tour.count, tour.count, False)
        _add(tour, at + 1 - side, last, False)
    else:
        repeats = roll < 0.48 and tour.count < tour.most_count
        more = 0 if roll < 0.68 else below(rng, 4) + 1 if roll < 0.9 else below(rng, 40)
        forwards = below(rng, 2) == 1
        low, high = (at, at + more) if forwards else (at - more, at)
        after = other if repeats else other - side
        if low > 0 and high < last and 0 <= after < last and not low <= after <= high:
            _move(tour, low, high, after, forwards == (side == 1), repeats)


@kernel
def anneal_tour(tour: Tour, relative_temperature: float, moves: int) -> None:
    """`relative_temperature` is the temperature, as a share of the tour's time for each node."""
    total_s = resplit(tour)
    for _ in range(moves):
        _propose(tour)
        if tour.piece_count == 0:
            continue
        rise_s = _joined_s(tour) - total_s
        # Many moves change nothing, and taking one costs a whole split.
        if abs(rise_s) < _REPEAT_S / 10 and uniform(tour.rng) > 16 / tour.count:
            continue
        if rise_s < -relative_temperature * tour.best_s / tour.count * math.log(uniform(tour.rng)):
            filled = 0
            for piece in tour.pieces[: tour.piece_count]:
                filled = _copy(tour, piece.start, piece.end, filled)
            tour.count = filled
            for at in range(filled):
                tour.cells[at].node = tour.window[at].node
            total_s = resplit(tour)
