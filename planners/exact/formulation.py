"""The variables and constraints that the two models of Şahin (2026) share.

A constraint that holds only on a chosen arc takes `off`, an expression that is zero when the arc
is chosen and at least one otherwise. Its big M is the most that the variables' bounds allow.
"""

from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from ..budget import Budget
from ..common.scip import new_model
from .network import ArcNetwork

_SHORT_LEG_S = 1.0  # on a shorter leg, times alone may not rule out a subtour


class Formulation:
    """A SCIP model of the times, lateness, loads and energy. A subclass adds the arcs."""

    def __init__(self, network: ArcNetwork, name: str, seed: int, budget: Budget) -> None:
        """Raises `OutOfTime` if the budget ends before the model is built."""
        self.budget = budget
        self.network, self.model = network, new_model(name, seed)
        _tune(self.model)
        self.depot, self.orders = network.depot, network.world.orders
        self.drones = network.world.vehicles
        self._served_s = [self._add_order(order) for order in range(self.depot)]
        self._variables: dict[str, Any] = {}

    def tours(self) -> dict[int, list[int]]:
        """Each drone's orders in the best solution."""
        raise NotImplementedError

    def name(self, node: int) -> str:
        return "depot" if node == self.depot else str(node + 1)

    def is_chosen(self, binary: Any) -> bool:
        return bool(self.model.getVal(binary) > 0.5)

    def followed(self, first: int, following: dict[int, int]) -> list[int]:
        """The tour that starts at `first`, given the node that follows each order."""
        tour = [first]
        while following[tour[-1]] != self.depot:
            tour.append(following[tour[-1]])
        return tour

    def binary(self, name: str) -> Any:
        self.budget.check()
        return self.model.addVar(name, "B")

    def limit(self, total: Any, most: float) -> None:
        """Add `total <= most`, unless there is no limit or nothing to limit."""
        if most < self.model.infinity() and total.terms:
            self.model.addCons(total <= most)

    def time_first(self, drone: int, order: int, setup_s: Any, off: Any) -> None:
        """Equations 6 and 27: the first order waits for the setup of all on its drone."""
        network = self.network
        flight_s = network.flight_s[drone, self.depot, order]
        big_s = network.most_setup_s[drone] + flight_s - network.soonest_s[order]
        self.model.addCons(setup_s + flight_s - self._served_s[order] <= max(big_s, 0.0) * off)

    def time_next(self, origin: int, order: int, flight_s: Any, most_s: float, off: Any) -> None:
        """Equations 5 and 28. `most_s` bounds `flight_s`."""
        self.budget.check()
        network, service_s = self.network, self.orders[origin].service_s
        big_s = network.latest_s[origin] + service_s + most_s - network.soonest_s[order]
        step_s = self._served_s[origin] - self._served_s[order] + service_s + flight_s
        self.model.addCons(step_s <= max(big_s, 0.0) * off)
        if service_s + network.flight_s[:, origin, order].min() < _SHORT_LEG_S:
            # Miller-Tucker-Zemlin positions rule out the subtours instead.
            a, b = (self._variable(f"u_{self.name(node)}", self.depot) for node in (origin, order))
            self.model.addCons(a - b + 1 <= (self.depot + 1) * off)

    def spend_energy(self, drone: int, origin: int, node: int, off: Any) -> None:
        """Equations 10 to 12, and 30 to 32."""
        self.budget.check()
        network, usable_wh = self.network, self.drones[drone].usable_wh
        if usable_wh == np.inf:
            return
        most_kg, load_kg = network.most_kg[drone], self._load_kg(drone, origin)
        empty_wh = network.empty_wh[drone, origin, node]
        wh_per_kg = network.wh_per_kg[drone, origin, node]
        used_wh = self._used_wh(drone, origin) + empty_wh + wh_per_kg * load_kg
        big_wh = empty_wh + wh_per_kg * self._most_load_kg(drone, origin)
        if node == self.depot:
            self.model.addCons(used_wh - usable_wh <= big_wh * off)
            return
        arriving_kg = self._load_kg(drone, node) + self.orders[node].weight_kg
        self.model.addCons(arriving_kg - load_kg <= most_kg * off)
        if origin != self.depot:
            big_wh += usable_wh
        self.model.addCons(used_wh - self._used_wh(drone, node) <= big_wh * off)

    def _add_order(self, index: int) -> Any:
        """Equations 1 and 9, and 16 and 29, with each lateness weighted by its priority."""
        network, order = self.network, self.orders[index]
        served_s = self.model.addVar(
            f"t_{self.name(index)}", lb=network.soonest_s[index], ub=network.latest_s[index]
        )
        if order.due_s < np.inf:
            weight = network.world.weights.lateness_s * order.priority
            lateness_s = self.model.addVar(f"l_{self.name(index)}", obj=weight)
            self.model.addCons(served_s - lateness_s <= order.due_s)
        return served_s

    def _most_load_kg(self, drone: int, node: int) -> float:
        dropped_kg = 0.0 if node == self.depot else self.orders[node].weight_kg
        return float(max(self.network.most_kg[drone] - dropped_kg, 0.0))

    def _load_kg(self, drone: int, node: int) -> Any:
        """The variable for the drone's load as it leaves the node."""
        return self._variable(f"y_{self.name(node)}_{drone + 1}", self._most_load_kg(drone, node))

    def _used_wh(self, drone: int, node: int) -> Any:
        """The variable for the energy that the drone has used on reaching the node."""
        if node == self.depot:
            return 0.0
        return self._variable(f"f_{self.name(node)}_{drone + 1}", self.drones[drone].usable_wh)

    def _variable(self, name: str, most: float) -> Any:
        if name not in self._variables:
            self._variables[name] = self.model.addVar(name, ub=most)
        return self._variables[name]


def _tune(model: Any) -> None:
    model.setParam("numerics/feastol", 1e-7)  # within the simulator's tolerance
    # Cuts and strong branching barely lift a big-M bound, and take most of the time.
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams({"branching/pscost/priority": 10**6, "presolving/maxrestarts": 0})
