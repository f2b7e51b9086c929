"""Chooses a route's stations anew, for the least cost and time warp on a battery that lasts.

A label is one way to have come as far as a node (Hiermann, Puchinger, Ropke and Hartl 2016).
"""

import math

from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import NONE, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.state.world import TOLERANCE
from .problem import Problem, row_of
from .progress import Progress, arrive, serve
from .remainder import at_depot, before_leg, before_service, latest_s
from .routes import Routes, time_route
from .ways import DIRECT, way_at, ways_between

_MOST_AT_A_NODE = 32


class Label(Row):
    cost: float  # with its time warp
    time_s: float
    used_wh: float
    parent: int
    way: int


class Outlook(Row):
    """The rest of the route as a node is left, if every leg were direct."""

    cost: float  # with its time warp
    latest_s: float
    need_wh: float
    least_detour: float  # the cost of a recharge on it


class Labels(Bundle):
    rows: Table[Label]
    count: int
    outlooks: Table[Outlook]  # by position


def new_labels(problem: Problem) -> Labels:
    return Labels(
        rows=Label.table(_MOST_AT_A_NODE * (problem.orders + 2)),
        outlooks=Outlook.table(problem.orders + 2),
    )


@kernel
def _look_ahead(routes: Routes, labels: Labels, index: int) -> None:
    problem, ways, nodes = routes.problem, routes.ways, routes.nodes[index]
    rest, cost, least_detour = at_depot(problem), 0.0, math.inf
    last = labels.outlooks[routes.routes[index].length - 1]
    last.cost, last.latest_s, last.need_wh, last.least_detour = 0.0, math.inf, 0.0, math.inf
    for position in range(routes.routes[index].length - 2, -1, -1):
        here, there = nodes[unsigned(position)], nodes[unsigned(position + 1)]
        leg_cost = problem.costs[row_of(problem, here), row_of(problem, there)]
        start, stop = ways_between(ways, here, there)
        if start < stop:
            least_detour = min(least_detour, way_at(ways, start).cost - leg_cost)
        cost += leg_cost
        rest = before_leg(ways, rest, here, there, DIRECT)
        outlook = labels.outlooks[unsigned(position)]
        outlook.cost = cost + routes.warp_price * rest.warp_s
        outlook.latest_s, outlook.need_wh = latest_s(rest, 0.0), rest.need_wh
        outlook.least_detour = least_detour
        rest = before_service(problem, rest, here)


@inline_kernel
def _least_cost(routes: Routes, outlook: Outlook, cost: float, state: Progress) -> float:
    """A lower bound for the whole route."""
    cost += outlook.cost + routes.warp_price * max(state.time_s - outlook.latest_s, 0.0)
    must_recharge = state.used_wh + outlook.need_wh > routes.problem.usable_wh + TOLERANCE
    return cost + (outlook.least_detour if must_recharge else 0.0)


@inline_kernel
def _dominates(routes: Routes, label: Label, other: Label) -> bool:
    """A label that is later can catch up by time warp."""
    later_s = max(label.time_s - other.time_s, 0.0)
    return label.used_wh <= other.used_wh and label.cost + routes.warp_price * later_s <= other.cost


@kernel
def _keep_if_undominated(routes: Routes, labels: Labels, first: int) -> None:
    """The new label is in the first free row."""
    rows, new = labels.rows, labels.rows[unsigned(labels.count)]
    for index in range(first, labels.count):
        if _dominates(routes, rows[unsigned(index)], new):
            return
    kept = first
    for index in range(first, labels.count):
        if not _dominates(routes, new, rows[unsigned(index)]):
            rows[unsigned(kept)] = rows[unsigned(index)]
            kept += 1
    rows[unsigned(kept)] = new
    labels.count = min(kept + 1, first + _MOST_AT_A_NODE)


@kernel
def _extend(
    routes: Routes, labels: Labels, index: int, position: int, parents: int, most_cost: float
) -> None:
    """The labels from `parents` on, by each way to the next node."""
    problem, ways, first = routes.problem, routes.ways, labels.count
    here, there = routes.nodes[index, position], routes.nodes[index, position + 1]
    start, stop = ways_between(ways, here, there)
    now, outlook = labels.outlooks[position], labels.outlooks[position + 1]
    for parent in range(parents, first):
        old = labels.rows[unsigned(parent)]
        left, way = Progress(old.time_s, old.used_wh, old.cost, 0.0, 0.0), DIRECT
        lasts = old.used_wh + now.need_wh <= problem.usable_wh + TOLERANCE
        while way < stop:
            state = serve(problem, arrive(ways, left, here, there, way), there)
            if state.cost + outlook.cost >= most_cost:
                break
            cost = state.cost + routes.warp_price * state.warp_s
            is_flyable = max(state.lack_wh, state.used_wh - problem.usable_wh) <= TOLERANCE
            if is_flyable and _least_cost(routes, outlook, cost, state) < most_cost:
                new = labels.rows[unsigned(labels.count)]
                new.cost, new.time_s, new.used_wh = cost, state.time_s, state.used_wh
                new.parent, new.way = parent, way
                _keep_if_undominated(routes, labels, first)
            way = stop if lasts else max(way + 1, start)


@shared_kernel
def choose_stations(routes: Routes, labels: Labels, index: int, most_cost: float) -> bool:
    """Gives whether some choice costs less than `most_cost`. If not, the route stays as it is."""
    _look_ahead(routes, labels, index)
    root, legs = labels.rows[0], routes.routes[index].length - 1
    root.cost, root.time_s, root.used_wh = 0.0, 0.0, 0.0
    parents, labels.count = 0, 1
    for position in range(legs):
        first = labels.count
        _extend(routes, labels, index, position, parents, most_cost)
        if labels.count == first:
            return False
        parents = first
    best = NONE
    for label in range(parents, labels.count):
        if best == NONE or labels.rows[label].cost < labels.rows[best].cost:
            best = label
    for position in range(legs - 1, -1, -1):
        routes.way_of[routes.nodes[index, position]] = labels.rows[best].way
        best = labels.rows[best].parent
    time_route(routes, index)
    return True
