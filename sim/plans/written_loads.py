"""The loadings that a truck's steps write out, where most plans leave them implied."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from ..state.world import World


class _Load(NamedTuple):
    task: dict[str, Any]
    named: set[int]
    cargo: list[int]  # those of them that the truck goes on to serve before it is next home


class WrittenLoads:
    """Those of one round, filled in as its later steps are listed."""

    def __init__(self, world: World) -> None:
        self._world, self._loads = world, list[_Load]()

    def begin(self, task: dict[str, Any], names: Iterable[str]) -> None:
        task["kept_kg"] = 0.0
        self._loads.append(_Load(task, {self._world.place_index[name] for name in names}, []))

    def others(self, orders: Iterable[int], aboard: Collection[int]) -> list[int]:
        """These orders leave the truck now. Gives those that the round's start must load."""
        if not self._loads and not aboard:
            return list(orders)
        return [at for at in orders if not self._claim(at, at in aboard) and at not in aboard]

    def _claim(self, order: int, is_aboard: bool) -> bool:
        for load in reversed(self._loads):
            if order in load.named and not is_aboard:
                load.cargo.append(order)
                return True
            load.task["kept_kg"] += self._world.orders[order].weight_kg
        return False

    def store(self, cargo: list[int]) -> None:
        """End the round, and append what its loadings take to `cargo`."""
        for load in self._loads:
            load.task["ready_s"] = self._world.orders["ready_s"][load.cargo].max(initial=0.0)
            load.task["first_cargo"] = len(cargo)
            cargo += load.cargo
            load.task["end_cargo"] = len(cargo)
        self._loads.clear()
