"""Chooses the candidate stations to open: cover the most orders, with the fewest stations.

This maximal covering problem is D-CFLM, the first stage of the three-stage method.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pyscipopt import quicksum

from ...sim.state.world import World
from ..budget import Budget
from .reach import Flags, HopGraph, StationReach, reach_of
from .scip import Ending, new_model, solve
from .settings import Settings

_MOST_NODES = 2_000  # A limit on nodes, unlike one on time, gives the same answer on every run.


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
    reach = reach_of(world, settings.full_load, settings.relays)
    is_open, proved = np.zeros_like(reach.is_built), True
    is_wanted = reach.covered(~is_open) & ~reach.covered(is_open)
    most = len(is_open) if settings.max_new_stations is None else settings.max_new_stations
    if is_wanted.any() and most > 0:
        model, opens = _model(reach, is_wanted, most)
        solved = solve(model, budget or Budget(None, None), seconds=seconds, nodes=_MOST_NODES)
        proved = solved.ending == Ending.PROVED
        if solved.has_solution:
            is_open = np.array([model.getVal(each) > 0.5 for each in opens]) & ~reach.is_built
        if not proved:
            choices = is_open, _greedy_drop(reach, most)
            is_open = min(choices, key=lambda each: (-reach.covered(each).sum(), each.sum()))
    opened = tuple(world.place_ids[place] for place in reach.stations[is_open])
    return Siting(opened, reach.covered(is_open), proved)


def _model(reach: StationReach, is_wanted: Flags, most: int) -> tuple[Any, list[Any]]:
    """The integer program, and each station's binary.

    An order outweighs all the stations together, which makes the two objectives lexicographic.
    """
    model = new_model("siting")
    opens = [model.addVar(vtype="B", lb=int(is_built)) for is_built in reach.is_built]
    new = quicksum(opens[station] for station in np.flatnonzero(~reach.is_built))
    model.addCons(new <= most)
    reached = [each for graph in reach.graphs for each in _reached(model, graph, opens)]
    covers = np.hstack([graph.covers[is_wanted] for graph in reach.graphs])
    missed = []
    for row, orders in zip(*np.unique(covers, axis=0, return_counts=True), strict=True):
        is_missed = model.addVar(vtype="B")
        model.addCons(is_missed + quicksum(reached[at] for at in np.flatnonzero(row)) >= 1)
        missed.append(int(orders) * is_missed)
    model.setObjective((len(opens) + 1) * quicksum(missed) + new)
    return model, opens


def _reached(model: Any, graph: HopGraph, opens: list[Any]) -> list[Any]:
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
        reached[relay] = model.addVar(vtype="B")
        origins = np.flatnonzero(graph.hops[:, relay] & is_usable).tolist()
        inflows[relay] = {origin: model.addVar() for origin in origins if origin != relay}
    for station in np.flatnonzero(is_usable).tolist():
        outflow = quicksum(flows[station] for flows in inflows.values() if station in flows)
        model.addCons(outflow <= len(relays) * reached[station])
        if station in inflows:
            model.addCons(quicksum(inflows[station].values()) - outflow == reached[station])
            model.addCons(reached[station] <= opens[station])
            # Implied by the flow, but it tightens the relaxation a great deal.
            model.addCons(reached[station] <= quicksum(reached[at] for at in inflows[station]))
    return reached


def _greedy_drop(reach: StationReach, most: int) -> Flags:
    """A fallback if the solver is cut short: open all, then close those that cover least."""
    is_open, stations = ~reach.is_built, np.arange(len(reach.stations))

    def covered_without(station: int) -> int:
        return int(reach.covered(is_open & (stations != station)).sum())

    while True:
        covered = reach.covered(is_open).sum()
        for station in np.flatnonzero(is_open).tolist():
            is_open[station] = covered_without(station) < covered
        if is_open.sum() <= most:
            return is_open
        is_open[max(np.flatnonzero(is_open).tolist(), key=covered_without)] = False
