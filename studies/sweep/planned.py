"""A plan for each variant of a scenario, in a study that must be able to resume."""

from typing import Any, NamedTuple

from ...planners.plugins import name_of
from ...planners.registry import DEFAULT, only_the_plan
from ...scenarios import InputError, Scenario
from ...sim.results.result import Result
from ..plan import plan

_ITERATIONS = 20_000  # a count and not a time, so that the same plans come again


class Planning(NamedTuple):
    planner: Any
    iterations: int
    robust: str | None
    seed: int

    @property
    def name(self) -> str:
        return self.planner if isinstance(self.planner, str) else name_of(self.planner)

    def plan_for(self, scenario: Scenario) -> Result:
        planned = plan(
            scenario,
            self.planner,
            settings=only_the_plan(self.planner),
            iterations=self.iterations,
            robust=self.robust,
            seed=self.seed,
            workers=1,
        )
        if planned.planner is not None and planned.planner.details.get("interrupted"):
            raise KeyboardInterrupt
        return planned


def planning_of(
    planner: Any, iterations: int | None, robust: str | None, seed: int
) -> Planning | None:
    """None without a planner. `robust` alone means the default one."""
    if planner is None and robust is None:
        if iterations is not None:
            raise InputError("Iterations are for a planner. Name one.")
        return None
    steps = _ITERATIONS if iterations is None else iterations
    return Planning(DEFAULT if planner is None else planner, steps, robust, seed)
