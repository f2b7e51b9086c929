"""What the dispatchers of a day with trucks share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE
from ...sim.replan.appending import list_no_steps
from ...sim.state.day import Day
from .depot_drones import DepotDrones


class TruckDispatcher(ABC):
    """Answers the trucks, and passes the depots' drones on to their own dispatcher."""

    def __init__(self, day: Day, drones_dispatcher_for: Callable[[Day], Any]) -> None:
        if not day.is_rescuing:
            list_no_steps(day)
        day.dispatches_trucks = True
        self.day, self.drones = day, DepotDrones(day, drones_dispatcher_for)
        self.trucks = range(day.first_truck, len(day.vehicles))
        self._planned = day.tasks.copy(), day.cargo.copy(), day.rosters["first_task"].copy()

    def restart(self) -> None:
        day, (tasks, cargo, first_tasks) = self.day, self._planned
        day.tasks, day.cargo = tasks.copy(), cargo.copy()
        day.rosters["first_task"], day.vehicles["task"] = first_tasks, first_tasks - 1
        self.drones.restart()

    def run(self, engine: Engine, until_s: float) -> None:
        while (vehicle := advance(engine, until_s)) != NONE:
            self.decide(engine.day, vehicle, engine.now_s)

    def decide(self, day: Day, vehicle: int, now_s: float) -> None:
        if vehicle in self.trucks:
            self.answer_truck(vehicle, now_s)
        else:
            self.answer_drone(vehicle, now_s)

    def answer_drone(self, drone: int, now_s: float) -> None:
        self.drones.decide(drone, now_s)

    @abstractmethod
    def answer_truck(self, truck: int, now_s: float) -> None:
        """A truck is about to take its next step, if it has one."""
