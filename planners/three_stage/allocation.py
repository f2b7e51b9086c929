"""Stage 3, D-TAM: share the trips so that each drone's time is close to the mean.

The paper sums the signed deviations, which is always zero. This sums their sizes.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ..budget import Budget
from ..common.reach import depot_kinds
from ..common.scip import Ending, new_model, solve
from .schedule import FleetSchedule

_MOST_NODES = 5_000
_MOST_VARIABLES = 20_000  # With this many trips to a drone, the start is already close to even.


class Allocation(NamedTuple):
    """Which drone flies each trip, the sum of deviations, and whether that is optimal."""

    drones: list[int]  # by trip
    deviation_s: float
    proved: bool


def allocate(
    trips_s: Sequence[float],
    drones: int,
    most_trips: int,
    budget: Budget,
    seconds: float | None = None,
) -> Allocation:
    """Share trips of these durations among identical drones, as evenly as possible.

    No drone gets more than `most_trips`, which must leave room for all.
    """
    ranked = sorted(range(len(trips_s)), key=lambda trip: -trips_s[trip])
    ranked_s = [trips_s[trip] for trip in ranked]
    chosen = _longest_first(ranked_s, drones, most_trips)
    proved = drones <= 1 or drones >= len(trips_s)  # There is then nothing to choose.
    if not proved and drones * len(trips_s) <= _MOST_VARIABLES:
        model, flies = _model(ranked_s, drones, most_trips, chosen)
        solved = solve(model, budget, seconds=seconds, nodes=_MOST_NODES)
        proved = solved.ending == Ending.PROVED
        if solved.has_solution:
            chosen = [int(np.argmax([model.getVal(each) for each in row])) for row in flies]
    totals_s = np.bincount(np.array(chosen, int), ranked_s, drones)
    deviation_s = float(abs(totals_s - totals_s.mean()).sum())
    return Allocation([chosen[rank] for rank in np.argsort(ranked)], deviation_s, proved)


def balance(schedule: FleetSchedule, budget: Budget, seconds: float | None) -> bool:
    """Share each kind's trips among its drones. Return whether every share is proved optimal."""
    vehicles, kinds, proved = schedule.world.vehicles, depot_kinds(schedule.world), True
    for kind in kinds:
        drones = np.flatnonzero(vehicles["kind"] == kind).tolist()
        tours = [tour for drone in drones for tour in schedule.shifts[drone].tours]
        trips_s = [schedule.busy_s(kind, tour) for tour in tours]
        share_s = None if seconds is None else seconds / len(kinds)
        found = allocate(trips_s, len(drones), vehicles[kind].max_trips, budget, share_s)
        shares: dict[int, list[Any]] = {drone: [] for drone in drones}
        for tour, number in zip(tours, found.drones, strict=True):
            shares[drones[number]].append(tour)
        proved &= schedule.reassign(shares) and found.proved
    return proved


def _longest_first(trips_s: Sequence[float], drones: int, most_trips: int) -> list[int]:
    """Each trip goes to the drone with least so far. Trip n then has one of the first n drones."""
    totals_s, counts, chosen = np.zeros(drones), np.zeros(drones), []
    for trip_s in trips_s:
        drone = int(np.where(counts < most_trips, totals_s, math.inf).argmin())
        chosen.append(drone)
        totals_s[drone] += trip_s
        counts[drone] += 1
    return chosen


def _model(
    trips_s: Sequence[float], drones: int, most_trips: int, start: list[int]
) -> tuple[Any, list[list[Any]]]:
    """The integer program, warm-started from `start`, and its binaries by trip and drone."""
    model, mean_s = new_model("allocation"), sum(trips_s) / drones
    # The drones are alike, so trip n need only choose among the first n.
    flies = [
        [model.addVar(vtype="B") for _ in range(min(trip + 1, drones))]
        for trip in range(len(trips_s))
    ]
    # The excesses over the mean add up to the shortfalls, so they are half of the deviations.
    excesses_s = [model.addVar(obj=2) for _ in range(drones)]
    for row in flies:
        model.addCons(quicksum(row) == 1)
    for drone, excess_s in enumerate(excesses_s):
        own = range(drone, len(trips_s))
        total_s = quicksum(trips_s[trip] * flies[trip][drone] for trip in own)
        model.addCons(total_s - mean_s <= excess_s)
        if most_trips < len(own):
            model.addCons(quicksum(flies[trip][drone] for trip in own) <= most_trips)
    solution = model.createSol()
    for row, drone in zip(flies, start, strict=True):
        model.setSolVal(solution, row[drone], 1)
    for excess_s, total_s in zip(excesses_s, np.bincount(start, trips_s, drones), strict=True):
        model.setSolVal(solution, excess_s, max(total_s - mean_s, 0))
    model.addSol(solution)
    return model, flies
