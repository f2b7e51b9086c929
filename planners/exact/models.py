"""The two integer programs of Şahin (2026). The numbers in comments are its equations."""

from collections import defaultdict
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ..budget import Budget
from .formulation import Formulation
from .network import ArcNetwork


class ArcsByDrone(Formulation):
    """Model 1: a binary for each drone on each arc."""

    def __init__(self, network: ArcNetwork, seed: int, budget: Budget | None = None) -> None:
        super().__init__(network, "milp1", seed, budget or Budget(None, None))
        self._flies: list[dict[tuple[int, int], Any]] = []
        self._visits: list[list[Any]] = [[] for _ in self.orders]
        for drone in range(len(self.drones)):
            self._add_drone(drone)
        for visits in self._visits:
            self.model.addCons(quicksum(visits) == 1)  # 2

    def _add_drone(self, drone: int) -> None:
        model, depot, vehicle = self.model, self.depot, self.drones[drone]
        flies = {
            (a, b): self.binary(f"x_{self.name(a)}_{self.name(b)}_{drone + 1}")
            for a, b in np.argwhere(self.network.is_arc[drone]).tolist()
        }
        self._flies.append(flies)
        leaving, entering = _by_end(flies)
        for node in leaving:
            model.addCons(quicksum(leaving[node]) == quicksum(entering[node]))  # 4
        self.limit(quicksum(leaving[depot]), 1)  # 3
        visits = {node: quicksum(arcs) for node, arcs in entering.items() if node != depot}
        for order, visit in visits.items():
            self._visits[order].append(visit)
        self.limit(quicksum(visits.values()), min(vehicle.max_parcels, depot))  # 7
        self.limit(_total(self.orders["weight_kg"], visits), vehicle.payload_kg)  # 8
        setup_s = _total(self.orders["setup_s"], visits)
        for (a, b), arc in flies.items():
            if a == depot:
                self.time_first(drone, b, setup_s, 1 - arc)
            elif b != depot:
                flight_s = self.network.flight_s[drone, a, b]
                self.time_next(a, b, flight_s, flight_s, 1 - arc)
            self.spend_energy(drone, a, b, 1 - arc)

    def tours(self) -> dict[int, list[int]]:
        tours = {}
        for drone, flies in enumerate(self._flies):
            if following := {a: b for (a, b), arc in flies.items() if self.is_chosen(arc)}:
                tours[drone] = self.followed(following[self.depot], following)
        return tours


class ArcsAndAssignments(Formulation):
    """Model 2: a binary for each arc, and one for each order on each drone."""

    def __init__(self, network: ArcNetwork, seed: int, budget: Budget | None = None) -> None:
        super().__init__(network, "milp2", seed, budget or Budget(None, None))
        model, depot = self.model, self.depot
        self._flown = {
            (a, b): self.binary(f"x_{self.name(a)}_{self.name(b)}")
            for a, b in np.argwhere(network.is_arc.any(axis=0)).tolist()
        }
        self._assignments: list[dict[int, Any]] = [{} for _ in self.orders]
        used = [self._add_drone(drone) for drone in range(len(self.drones))]
        leaving, entering = _by_end(self._flown)
        for order, assignments in enumerate(self._assignments):
            model.addCons(quicksum(entering[order]) == 1)  # 17
            model.addCons(quicksum(leaving[order]) == 1)  # 19
            model.addCons(quicksum(assignments.values()) == 1)  # 20
        model.addCons(quicksum(leaving[depot]) == quicksum(used))  # 23, which implies 18
        for a, b in self._flown:
            if depot not in (a, b):
                self._link(a, b)

    def _add_drone(self, drone: int) -> Any:
        """Add a drone's assignments and limits. Return the binary for whether it is used."""
        model, depot, vehicle = self.model, self.depot, self.drones[drone]
        is_used = self.binary(f"wu_{drone + 1}")
        takes = {
            order: self.binary(f"w_{self.name(order)}_{drone + 1}")
            for order in range(depot)
            if self.network.carries(drone, order)
        }
        model.addCons(is_used <= quicksum(takes.values()))  # 22
        self.limit(quicksum(takes.values()), min(vehicle.max_parcels, depot))  # 24
        self.limit(_total(self.orders["weight_kg"], takes), vehicle.payload_kg)  # 25
        setup_s = _total(self.orders["setup_s"], takes)
        for order, taken in takes.items():
            self._assignments[order][drone] = taken
            model.addCons(taken <= is_used)  # Without it, a drone could fly two tours.
            self.time_first(drone, order, setup_s, 2 - self._flown[depot, order] - taken)
        for (a, b), arc in self._flown.items():
            order = a if b == depot else b
            if self.network.is_arc[drone, a, b]:
                self.spend_energy(drone, a, b, 2 - arc - takes[order])
            elif order in takes:
                model.addCons(arc + takes[order] <= 1)
        return is_used

    def _link(self, a: int, b: int) -> None:
        """Tie the drones and the times of two orders that may follow each other."""
        arc, flight_s = self._flown[a, b], self.network.flight_s[:, a, b]
        numbers = np.arange(1, len(self.drones) + 1)
        apart = _total(numbers, self._assignments[a]) - _total(numbers, self._assignments[b])
        off = 1 - arc - self._flown.get((b, a), 0)
        self.model.addCons(apart <= (len(numbers) - 1) * off)  # 26
        if (b, a) not in self._flown:
            self.model.addCons(-apart <= (len(numbers) - 1) * off)
        self.time_next(a, b, _total(flight_s, self._assignments[b]), flight_s.max(), 1 - arc)

    def tours(self) -> dict[int, list[int]]:
        chosen = [ends for ends, arc in self._flown.items() if self.is_chosen(arc)]
        return {
            drone: self.followed(first, dict(chosen))
            for origin, first in chosen
            if origin == self.depot
            for drone, taken in self._assignments[first].items()
            if self.is_chosen(taken)
        }


def _by_end(arcs: dict[tuple[int, int], Any]) -> tuple[dict[int, list[Any]], dict[int, list[Any]]]:
    """The arcs that leave each node, and those that enter it."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for (a, b), arc in arcs.items():
        leaving[a].append(arc)
        entering[b].append(arc)
    return leaving, entering


def _total(amounts: Any, picks: dict[int, Any]) -> Any:
    return quicksum(float(amounts[index]) * pick for index, pick in picks.items())
