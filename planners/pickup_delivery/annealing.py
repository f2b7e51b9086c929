"""Simulated annealing over ruin and recreate.

While `seeks_service` is set it ignores the objective, and works to fit in the pending orders. Each
then counts the iterations that it has been left out, and a trial is accepted if its pending orders
have been left out less. So the hard ones get in first.
"""

import math

import numpy as np

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import UNLIMITED, Floats, IntGrid, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ..common.ranking import EQUAL_SUMS, compare
from ..common.rng import below, uniform
from ..common.trip.timing import TripChoice
from .editing import claim_orders, copy_choices, copy_into, keep, undo
from .ruin_recreate import recreate, ruin
from .sites import shake, tidy
from .state import Routes, add_pending
from .timing import time_route, total_cost

_MOST_REMOVED = 26  # orders, in one iteration
_LONGEST_STRING = 20  # stops
_MOST_RETRIED = 8  # of the pending orders, in one iteration
_SHAKES = 0.2  # the share of iterations that also make a random change to a trip's ends or stations


class Score(Row):
    """Solutions rank by these fields, in this order."""

    broken: int  # hard rules, which only the engine can find
    penalty: float
    unserved: int
    cost: float


class Annealer(Bundle):
    routes: Routes
    trial: Table[Score]  # one row each
    current: Table[Score]
    best: Table[Score]
    best_visits: IntGrid
    best_lengths: Ints
    best_pending: Ints
    best_choices: Table[TripChoice]
    keeps_best: bool
    seeks_service: bool
    absences: Floats  # by order
    has_own_penalties: bool
    temperature: float
    most_removed: int
    most_retried: int
    iterations: int  # so far


def new_annealer(routes: Routes, keeps_best: bool) -> Annealer:
    orders = routes.world.orders
    return Annealer(
        routes=routes,
        trial=Score.table(1),
        current=Score.table(1),
        best=Score.table(1),
        best_visits=np.zeros(routes.visits.shape if keeps_best else (0, 0), np.int64),
        best_lengths=ints(len(routes.routes)),
        best_pending=ints(len(orders)),
        best_choices=routes.timer.choices.copy(),
        keeps_best=keeps_best,
        absences=floats(len(orders)),
        has_own_penalties=len(np.unique(orders["unserved_penalty"])) > 1,
        most_removed=_MOST_REMOVED,
        most_retried=_MOST_RETRIED,
    )


@kernel
def score_trial(annealer: Annealer) -> None:
    routes, trial = annealer.routes, annealer.trial[0]
    trial.broken, trial.penalty, trial.unserved = 0, 0.0, routes.pending_count
    trial.cost = total_cost(routes)
    for order in routes.pending[: routes.pending_count]:
        trial.penalty += routes.world.orders[order].unserved_penalty


@kernel
def _compare_service(score: Score, other: Score) -> int:
    if score.broken != other.broken:
        return -1 if score.broken < other.broken else 1
    sign = compare(score.penalty, other.penalty, EQUAL_SUMS)
    return sign if sign != 0 else compare(float(score.unserved), float(other.unserved), 0.0)


@kernel
def _absences(annealer: Annealer, orders: Ints) -> float:
    total = 0.0
    for order in orders:
        total += annealer.absences[order]
    return total


@kernel
def is_acceptable(annealer: Annealer, temperature: float) -> bool:
    routes, trial, current = annealer.routes, annealer.trial[0], annealer.current[0]
    sign = _compare_service(trial, current)
    if sign < 0:
        return True
    if annealer.seeks_service:
        before = _absences(annealer, routes.kept_pending[: routes.kept_pending_count])
        after = _absences(annealer, routes.pending[: routes.pending_count])
        if after != before:
            return after < before
    return sign == 0 and trial.cost < current.cost - temperature * math.log(uniform(routes.rng))


@kernel
def accept(annealer: Annealer, is_first: bool) -> None:
    """Make the trial the current solution, and the best if it is that, or the first."""
    routes, trial = annealer.routes, annealer.trial[0]
    annealer.current[0] = trial
    keep(routes)
    sign = _compare_service(trial, annealer.best[0])
    if is_first or sign < 0 or (sign == 0 and trial.cost < annealer.best[0].cost):
        annealer.best[0] = trial
        if annealer.keeps_best:
            copy_choices(annealer.best_choices, routes.timer.choices)
            copy_into(annealer.best_pending, 0, routes.pending[: routes.pending_count])
            for vehicle in range(len(routes.routes)):
                visits = routes.visits[vehicle, : routes.routes[vehicle].length]
                annealer.best_lengths[vehicle] = copy_into(annealer.best_visits[vehicle], 0, visits)


@kernel
def restore_best(annealer: Annealer) -> None:
    routes = annealer.routes
    copy_choices(routes.timer.choices, annealer.best_choices)
    for vehicle in range(len(routes.routes)):
        visits = annealer.best_visits[vehicle, : annealer.best_lengths[vehicle]]
        routes.routes[vehicle].length = copy_into(routes.visits[vehicle], 0, visits)
        claim_orders(routes, vehicle, visits)
        time_route(routes, vehicle)
    routes.pending_count, annealer.current[0] = 0, annealer.best[0]
    for order in annealer.best_pending[: annealer.best[0].unserved]:
        add_pending(routes, order)
    total_cost(routes)
    keep(routes)


@kernel
def _shake_changed(routes: Routes, most_cost: float) -> None:
    if routes.changed_count > 0:
        shake(routes, routes.changed[below(routes.rng, routes.changed_count)], most_cost)


@shared_kernel
def make_trial(annealer: Annealer, around: int) -> bool:
    """Change the routes near those of the vehicle `around`, or anywhere for NONE, and score them.

    Gives False if the trial is sure to be rejected.
    """
    routes, rng = annealer.routes, annealer.routes.rng
    annealer.iterations += 1
    ruin(routes, around, annealer.most_removed, _LONGEST_STRING)
    if routes.world.weights.makespan_s > 0:
        total_cost(routes)
    if uniform(rng) < _SHAKES:
        _shake_changed(routes, math.inf)
    may_swap = (
        annealer.seeks_service or annealer.has_own_penalties or annealer.current[0].broken > 0
    )
    most_left = UNLIMITED if may_swap else routes.kept_pending_count
    if not recreate(routes, annealer.most_retried, most_left):
        return False
    if routes.has_site_choices:
        _shake_changed(routes, 0.0)
        for vehicle in routes.changed[: routes.changed_count]:
            tidy(routes, vehicle)
    score_trial(annealer)
    return True


@shared_kernel
def anneal(annealer: Annealer, iterations: int, around: int) -> None:
    routes = annealer.routes
    for _ in range(iterations):
        if make_trial(annealer, around) and is_acceptable(annealer, annealer.temperature):
            accept(annealer, False)
        else:
            undo(routes)
        if annealer.seeks_service:
            if routes.pending_count == 0:
                return
            for order in routes.pending[: routes.pending_count]:
                annealer.absences[order] += routes.world.orders[order].unserved_penalty + 1
