"""Chooses the candidate stations to open: cover the most orders, with the fewest stations.

This maximal covering problem is D-CFLM, the first stage of the three-stage method.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pyscipopt import quicksum

from ...sim.state.world import World
from ..budget import Budget, OutOfTime
from .reach import Flags, HopGraph, StationReach, reach_of
from .scip import Ending, new_model, solve
from .settings import Settings

_MOST_NODES = 2_000  # A limit on nodes, unlike one on time, gives the same answer on every run.
_MOST_PAIRS = 4_000_000  # of an order and a candidate
_FEWEST_CONSIDERED = 100
_LEAST_S = 0.1


class SitingSettings(Settings):
    """The defaults are the paper's rules."""

    max_new_stations: Annotated[int, Field(ge=0)] | None = None
    relays: bool = False
    full_load: bool = True


@dataclass(frozen=True)
class Siting:
    """The ids of the stations to open, the orders then covered, and whether that is optimal."""

    opened: tuple[str, ...]
    covered: Flags  # by order
    proved: bool


def stations_to_open(
    world: World, budget: Budget | None = None, seconds: float | None = None
) -> tuple[str, ...]:
    """The fewest candidates that put the most orders in reach, at their own weight, with relays."""
    return site(world, SitingSettings(relays=True, full_load=False), budget, seconds).opened


def site(
    world: World,
    settings: SitingSettings,
    budget: Budget | None = None,
    seconds: float | None = None,
) -> Siting:
    """Solve the siting problem, within the budget and `seconds`.

    Stations that are open in `world` cover at no cost, and do not count against the cap.
    """
    budget = budget or Budget(None, None)
    budget = budget if seconds is None else budget.within(seconds)
    candidates = _considered(world)
    reach = reach_of(world, settings.full_load, settings.relays, candidates)
    is_open, proved = np.zeros_like(reach.is_built), candidates is None
    is_wanted = reach.covered(~is_open) & ~reach.covered(is_open)
    most = len(is_open) if settings.max_new_stations is None else settings.max_new_stations
    if is_wanted.any() and most > 0:
        is_open, is_optimal = _chosen(reach, is_wanted, most, budget)
        proved &= is_optimal
    opened = tuple(world.place_ids[place] for place in reach.stations[is_open])
    return Siting(opened, reach.covered(is_open), proved)


def _considered(world: World) -> list[str] | None:
    """Of more candidates than can be compared with every order, some that are spread widely."""
    closed = world.sites["place"][~world.sites["is_open"] & ~world.sites["is_depot"]]
    most = max(_MOST_PAIRS // max(len(world.orders), 1), _FEWEST_CONSIDERED)
    if len(closed) <= most:
        return None
    x_m, y_m, z_m = (world.places[axis][closed] for axis in ("x_m", "y_m", "z_m"))
    chosen, apart_m2 = [0], np.full(len(closed), math.inf)
    while len(chosen) < most:
        last = chosen[-1]
        from_last_m2 = (x_m - x_m[last]) ** 2 + (y_m - y_m[last]) ** 2 + (z_m - z_m[last]) ** 2
        apart_m2 = np.minimum(apart_m2, from_last_m2)
        chosen.append(int(apart_m2.argmax()))
    return [world.place_ids[place] for place in closed[chosen]]


def _chosen(reach: StationReach, is_wanted: Flags, most: int, budget: Budget) -> tuple[Flags, bool]:
    """The candidates to open, and whether they are proved the best."""
    choices = []
    with suppress(OutOfTime):
        model, opens = _model(reach, is_wanted, most, _in_time(budget))
        solved = solve(model, budget, nodes=_MOST_NODES)
        if solved.has_solution:
            choices.append(np.array([model.getVal(each) > 0.5 for each in opens]) & ~reach.is_built)
        if solved.ending == Ending.PROVED:
            return choices[0], True
        choices.append(_greedy_drop(reach, most, _in_time(budget)))
    choices.append(_greedy_add(reach, most))
    return min(choices, key=lambda each: (-reach.covered(each).sum(), each.sum())), False


def _in_time(budget: Budget) -> Callable[[], None]:
    """A check that raises `OutOfTime` once the budget is over, and a small problem has had time."""
    least_s = budget.elapsed_s + _LEAST_S

    def check() -> None:
        if budget.is_time_up() and budget.elapsed_s > least_s:
            raise OutOfTime

    return check


def _model(
    reach: StationReach, is_wanted: Flags, most: int, check: Callable[[], None]
) -> tuple[Any, list[Any]]:
    """The integer program, and each station's binary.

    An order outweighs all the stations together, which makes the two objectives lexicographic.
    """
    model = new_model("siting")
    opens = [model.addVar(vtype="B", lb=int(is_built)) for is_built in reach.is_built]
    new = quicksum(opens[station] for station in np.flatnonzero(~reach.is_built))
    model.addCons(new <= most)
    reached = [each for graph in reach.graphs for each in _reached(model, graph, opens, check)]
    covers = np.hstack([graph.covers[is_wanted] for graph in reach.graphs])
    missed = []
    packed = np.packbits(covers, axis=1)  # Rows of bytes sort far quicker than rows of flags.
    rows = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, firsts, counts = np.unique(rows, return_index=True, return_counts=True)
    for row, orders in zip(covers[firsts], counts, strict=True):
        check()
        is_missed = model.addVar(vtype="B")
        model.addCons(is_missed + quicksum(reached[at] for at in np.flatnonzero(row)) >= 1)
        missed.append(int(orders) * is_missed)
    model.setObjective((len(opens) + 1) * quicksum(missed) + new)
    return model, opens


def _reached(model: Any, graph: HopGraph, opens: list[Any], check: Callable[[], None]) -> list[Any]:
    """By station, an expression for whether a drone gets there.

    A relay is a station beyond one hop from the depot. It counts as reached if it draws a unit of
    flow from the direct stations, through reached ones.
    """
    is_usable = graph.reached(np.ones(len(opens), bool))
    relays = np.flatnonzero(is_usable & ~graph.is_direct).tolist()
    reached = [each if near else 0 for each, near in zip(opens, graph.is_direct, strict=True)]
    if not relays:
        return reached
    inflows: dict[int, dict[int, Any]] = {}
    for relay in relays:
        check()
        reached[relay] = model.addVar(vtype="B")
        origins = np.flatnonzero(graph.hops[:, relay] & is_usable).tolist()
        inflows[relay] = {origin: model.addVar() for origin in origins if origin != relay}
    for station in np.flatnonzero(is_usable).tolist():
        check()
        outflow = quicksum(flows[station] for flows in inflows.values() if station in flows)
        model.addCons(outflow <= len(relays) * reached[station])
        if station in inflows:
            model.addCons(quicksum(inflows[station].values()) - outflow == reached[station])
            model.addCons(reached[station] <= opens[station])
            # Implied by the flow, but it tightens the relaxation a great deal.
            model.addCons(reached[station] <= quicksum(reached[at] for at in inflows[station]))
    return reached


def _greedy_add(reach: StationReach, most: int) -> Flags:
    """The quickest fallback: open the station that covers most orders, with the relays to it."""
    is_open = np.zeros_like(reach.is_built)
    ways = [_ways(graph) for graph in reach.graphs]
    while True:
        is_left, best, most_gain = ~reach.covered(is_open), list[int](), 0
        for graph, way_to in zip(reach.graphs, ways, strict=True):
            gains = graph.covers[is_left].sum(axis=0)
            for station, way in way_to.items():
                if gains[station] > most_gain:
                    new = [at for at in way if not (is_open[at] or reach.is_built[at])]
                    if is_open.sum() + len(new) <= most:
                        best, most_gain = new, gains[station]
        if not best:
            return is_open
        is_open[best] = True


def _ways(graph: HopGraph) -> dict[int, list[int]]:
    """To each station that a drone can get to, the fewest hops from its depot."""
    ways = {at: [at] for at in np.flatnonzero(graph.is_direct).tolist()}
    queue, is_new = list(ways), ~graph.is_direct
    for origin in queue:
        for station in np.flatnonzero(graph.hops[origin] & is_new).tolist():
            ways[station], is_new[station] = [*ways[origin], station], False
            queue.append(station)
    return ways


def _greedy_drop(reach: StationReach, most: int, check: Callable[[], None]) -> Flags:
    """A fallback if the solver is cut short: open all, then close those that cover least."""
    is_open, stations = ~reach.is_built, np.arange(len(reach.stations))

    def covered_without(station: int) -> int:
        check()
        return int(reach.covered(is_open & (stations != station)).sum())

    while True:
        covered = reach.covered(is_open).sum()
        for station in np.flatnonzero(is_open).tolist():
            is_open[station] = covered_without(station) < covered
        if is_open.sum() <= most:
            return is_open
        is_open[max(np.flatnonzero(is_open).tolist(), key=covered_without)] = False
