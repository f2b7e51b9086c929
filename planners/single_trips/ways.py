"""The ways to fly a leg through stations, of which no other is better in every respect.

A route then needs only its orders and a way for each leg (Andelmin and Bartolini 2017). The ways
of a leg are found when it is first asked for.
"""

import numpy as np
from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import NONE, FloatGrid, IntGrid, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.state.world import TOLERANCE
from .problem import Problem, row_of

DIRECT = NONE  # in place of a way's index
_MOST_WAYS = 2_000_000  # of all legs. Those that are asked for later can only be flown direct.
_MOST_OF_A_LEG = 12
_RELAY_ENDS = 8  # A way through several stations starts and ends at one of the nearest so many.


class Way(Row):
    cost: float
    first_wh: float  # to its first station
    last_wh: float  # from its last
    time_s: float  # in all, for a battery that starts full
    s_per_wh: float  # more, for what it had used by then
    first: int  # rows in the tables of legs
    last: int


class Ways(Bundle):
    problem: Problem
    rows: Table[Way]  # those of a leg are together, the cheapest first
    count: int
    # By leg, where its ways start and stop. Both are 0 until they are known.
    starts: IntGrid
    stops: IntGrid
    nearest: IntGrid  # stations, by row
    # The cheapest relay from a full battery at one station to a full one at another
    relay_costs: FloatGrid
    relays_s: FloatGrid
    next_station: IntGrid


def new_ways(problem: Problem) -> Ways:
    ends = problem.orders + 1
    energies_wh, chargers = problem.energies_wh[ends:, ends:], problem.chargers[ends:]
    costs = np.where(
        energies_wh <= problem.usable_wh + TOLERANCE, problem.costs[ends:, ends:], np.inf
    )
    times_s = (
        problem.times_s[ends:, ends:] + chargers["fixed_s"] + chargers["s_per_wh"] * energies_wh
    )
    np.fill_diagonal(times_s, 0.0)
    following = np.tile(np.arange(len(costs)), (len(costs), 1))
    for via in range(len(costs)):  # Floyd and Warshall
        is_cheaper = costs[:, [via]] + costs[via] < costs * (1 - TOLERANCE)
        costs = np.where(is_cheaper, costs[:, [via]] + costs[via], costs)
        times_s = np.where(is_cheaper, times_s[:, [via]] + times_s[via], times_s)
        following = np.where(is_cheaper, following[:, [via]], following)
    room = min(_MOST_OF_A_LEG * ends * ends, _MOST_WAYS) if len(costs) else 0
    return Ways(
        problem=problem,
        rows=Way.table(room + _MOST_OF_A_LEG + 3),
        count=1,
        starts=np.zeros((ends, ends), np.int64),
        stops=np.zeros((ends, ends), np.int64),
        nearest=ends
        + np.argsort(problem.energies_wh[:ends, ends:], kind="stable")[:, :_RELAY_ENDS],
        relay_costs=costs,
        relays_s=times_s,
        next_station=following,
    )


def stations_of(ways: Ways, index: int) -> list[int]:
    """The rows of a way's stations, in sequence."""
    if index == DIRECT:
        return []
    ends, way = ways.problem.orders + 1, ways.rows[index]
    rows = [int(way.first)]
    while rows[-1] != way.last:
        rows.append(ends + int(ways.next_station[rows[-1] - ends, way.last - ends]))
    return rows


@kernel
def _dominates(way: Way, other: Way) -> bool:
    is_as_easy = way.first_wh <= other.first_wh and way.last_wh <= other.last_wh
    is_as_quick = way.time_s <= other.time_s + TOLERANCE and way.s_per_wh <= other.s_per_wh
    return is_as_easy and is_as_quick and way.cost <= other.cost * (1 + TOLERANCE)


@kernel
def _offer(ways: Ways, origin: int, end: int, first: int, last: int) -> None:
    """Add the way by these stations to those of the leg, which are the last in the table."""
    problem, rows, start = ways.problem, ways.rows, ways.starts[origin, end]
    way, charger, ends = rows[len(rows) - 1], problem.chargers[first], problem.orders + 1
    way.first, way.last, way.s_per_wh = first, last, charger.s_per_wh
    way.first_wh, way.last_wh = problem.energies_wh[origin, first], problem.energies_wh[last, end]
    way.cost = problem.costs[origin, first] + problem.costs[last, end]
    way.cost += ways.relay_costs[first - ends, last - ends]
    way.time_s = problem.times_s[origin, first] + charger.fixed_s + charger.s_per_wh * way.first_wh
    way.time_s += ways.relays_s[first - ends, last - ends] + problem.times_s[last, end]
    if max(way.first_wh, way.last_wh) > problem.usable_wh + TOLERANCE or way.cost == np.inf:
        return
    for index in range(start, ways.count):
        if _dominates(rows[index], way):
            return
    kept = start
    for index in range(start, ways.count):
        if not _dominates(way, rows[index]):
            rows[kept] = rows[index]
            kept += 1
    ways.count = min(kept + 1, start + _MOST_OF_A_LEG)
    while kept > start and rows[kept - 1].cost > way.cost:
        rows[kept] = rows[kept - 1]
        kept -= 1
    rows[kept] = way


@shared_kernel
def _find(ways: Ways, origin: int, end: int) -> None:
    ways.starts[origin, end] = ways.count
    if origin != end and ways.count + _MOST_OF_A_LEG + 2 < len(ways.rows):
        for station in range(ways.problem.orders + 1, len(ways.problem.places)):
            _offer(ways, origin, end, station, station)
        for first in ways.nearest[origin]:
            for last in ways.nearest[end]:
                _offer(ways, origin, end, first, last)
    ways.stops[origin, end] = ways.count


@inline_kernel
def ways_between(ways: Ways, origin: int, end: int) -> tuple[int, int]:
    """The range of their indices, from one node to another."""
    row, column = row_of(ways.problem, origin), row_of(ways.problem, end)
    if ways.starts[row, column] == 0:
        _find(ways, np.int64(row).item(), np.int64(column).item())
    return ways.starts[row, column], ways.stops[row, column]


@inline_kernel
def way_at(ways: Ways, index: int) -> Way:
    return ways.rows[unsigned(index)]
