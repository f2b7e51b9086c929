"""The policy `replan`, and its settings."""

from dataclasses import dataclass
from typing import Any

from ...scenarios import InputError
from ...scenarios.errors import show
from ...sim.state.day import Day
from ..features import DEPOT_DRONES
from ..plugins import name_of
from ..policies.auto.dispatcher import AutoDispatcher
from ..registry import planner_named
from .any_planner import AnyPlannerDispatcher
from .schedule.dispatcher import ScheduleDispatcher

SUPPORTS = DEPOT_DRONES | {"order_penalties", "fallback"}


@dataclass(frozen=True)
class Replan:
    """The policy `replan`, with a planner of your choice and its iterations for each decision."""

    planner: Any = "search"
    iterations: int = 500

    def __post_init__(self) -> None:
        if not isinstance(self.iterations, int) or self.iterations < 1:
            raise InputError(f"iterations: {show(self.iterations)} is not a whole number above 0.")
        if isinstance(self.planner, str):
            planner_named(self.planner)

    @property
    def name(self) -> str:
        planner = self.planner if isinstance(self.planner, str) else name_of(self.planner)
        return "replan" if planner == "search" else f"replan:{planner}"

    def dispatcher_for(self, day: Day) -> Any:
        if self.planner == "search" and day.world.has_operating_rules:
            return AutoDispatcher(day)  # for the depots' drones beside trucks
        if self.planner == "search":
            return ScheduleDispatcher(day, self.iterations)
        return AnyPlannerDispatcher(day, self.planner, self.iterations)
