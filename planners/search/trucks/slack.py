"""Works back through a timed route, to find what a delay at each step would cost."""

import math

from ....sim.jit.kernel import kernel
from ....sim.state.world import TOLERANCE
from ..state import Core, delay_price
from .state import Act, Mark, Rounds, Route


@kernel
def _heed(core: Core, rounds: Rounds, mark: Mark, order: int, ahead_s: float) -> None:
    """Allow for an order that is served this long after the mark, at the soonest."""
    row, served_s = core.world.orders[order], rounds.sorties[order].served_s
    mark.limit_s = min(mark.limit_s, row.latest_s - ahead_s)
    mark.price += delay_price(core, order, served_s)
    if served_s < row.due_s:
        mark.due_s = min(mark.due_s, row.due_s - ahead_s)


@kernel
def _precede(mark: Mark, later: Mark, ahead_s: float) -> None:
    mark.tail_s = max(mark.tail_s, later.tail_s + ahead_s)
    mark.limit_s = min(mark.limit_s, later.limit_s - ahead_s)
    mark.due_s = min(mark.due_s, later.due_s - ahead_s)


@kernel
def find_slack(core: Core, rounds: Rounds, route: Route) -> None:
    last, has_times = route.first + route.count - 1, core.has_deadlines or core.has_time_cost
    for at in range(last, route.first - 1, -1):
        mark = rounds.marks[at]
        mark.tail_s, mark.limit_s, mark.due_s, mark.price = 0.0, core.world.end_s, math.inf, 0.0
        if at == last:
            continue
        step, later = rounds.steps[at + 1], rounds.marks[at + 1]
        mark.price = later.price
        _precede(mark, later, later.busy_s)
        if step.act == Act.SERVE and has_times:
            _heed(core, rounds, mark, step.place, 0.0)
        elif step.act == Act.LAUNCH:
            recovery, stop = rounds.marks[later.partner], at + 2
            away_s = later.busy_s + rounds.sorties[step.place].flight_s + recovery.busy_s
            _precede(mark, recovery, away_s)
            while has_times and rounds.steps[stop].act == Act.CARRY:
                order = rounds.steps[stop].place
                _heed(core, rounds, mark, order, later.busy_s + rounds.sorties[order].reach_s)
                stop += 1
    _find_patience(rounds, route)


@kernel
def _find_patience(rounds: Rounds, route: Route) -> None:
    """Until now, a recovery's `patience_s` has been that of its own drone."""
    for at in range(route.first, route.first + route.count):
        mark = rounds.marks[at]
        if rounds.steps[at].act == Act.RECOVER and mark.patience_s < math.inf:
            until_s = mark.patience_s + rounds.marks[at - 1].idle_s
            for aloft in rounds.marks[mark.partner : at]:
                aloft.patience_s = min(aloft.patience_s, until_s - aloft.idle_s)
        mark.patience_s = math.inf


@kernel
def delay_cost(core: Core, route: Route, mark: Mark, end_s: float) -> float:
    """A guess at the cost if the step after the mark began at this time; infinite if it cannot."""
    if end_s > mark.limit_s + TOLERANCE:
        return math.inf
    finish_s = end_s + mark.tail_s
    cost = core.end_price * max(finish_s - route.end_s, 0.0)
    cost += core.world.weights.makespan_s * max(finish_s - core.makespan_s, 0.0)
    return cost + mark.price * (end_s - mark.end_s) + core.late_price * max(end_s - mark.due_s, 0.0)
