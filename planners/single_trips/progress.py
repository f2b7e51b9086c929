"""Follows a route forwards, through any limits that it breaks.

A drone that comes late is taken back to the window's end, and that *time warp* is paid for (Nagata,
Bräysy and Dullaert 2010). So is the energy that it lacks between two recharges.
"""

from typing import NamedTuple

from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel
from .problem import Problem, row_of
from .ways import DIRECT, Ways, way_at


class Progress(NamedTuple):
    time_s: float
    used_wh: float
    cost: float
    warp_s: float
    lack_wh: float  # up to the last recharge


@inline_kernel
def lack_wh(problem: Problem, used_wh: float) -> float:
    return max(used_wh - problem.usable_wh, 0.0)


@inline_kernel
def arrive(ways: Ways, left: Progress, origin: int, end: int, index: int) -> Progress:
    """At the node `end`, by the way with this index."""
    problem = ways.problem
    if index == DIRECT:
        row, column = row_of(problem, origin), row_of(problem, end)
        return Progress(
            left.time_s + problem.times_s[row, column],
            left.used_wh + problem.energies_wh[row, column],
            left.cost + problem.costs[row, column],
            left.warp_s,
            left.lack_wh,
        )
    way = way_at(ways, index)
    return Progress(
        left.time_s + way.time_s + way.s_per_wh * left.used_wh,
        way.last_wh,
        left.cost + way.cost,
        left.warp_s,
        left.lack_wh + lack_wh(problem, left.used_wh + way.first_wh),
    )


@inline_kernel
def serve(problem: Problem, arrival: Progress, index: int) -> Progress:
    node = problem.nodes[unsigned(index)]
    return Progress(
        min(max(arrival.time_s, node.earliest_s), node.latest_s) + node.service_s,
        arrival.used_wh,
        arrival.cost,
        arrival.warp_s + max(arrival.time_s - node.latest_s, 0.0),
        arrival.lack_wh,
    )
