"""One run of a comparison (a planner on a scenario with a seed), and its outcome."""

import hashlib
import json
import time
from dataclasses import dataclass
from functools import cached_property

from ...planners.plugins import source_of
from ...scenarios import Scenario, SkyhaulError
from ..parallel.journal import KEY_PREFIX
from ..plan import plan
from .entries import PlannerConfig


@dataclass(frozen=True)
class RunOutcome:
    """What a run achieved. The names of the fields are keys in the journal.

    Without a feasible plan, `failure` says why and there is no objective.
    """

    seconds: float
    objective: float | None = None
    unserved: int | None = None
    own_penalty: float = 0.0  # of the unserved orders, where orders have penalties of their own
    proved: bool = False
    bound: float | None = None
    failure: str | None = None
    history: tuple[tuple[float, int, float], ...] = ()  # seconds, iterations, best objective
    is_lost: bool = False  # Its process ended, which may not be the planner's fault.

    @property
    def left_out(self) -> tuple[float, int]:
        """What plans rank by before the objective."""
        return self.own_penalty, self.unserved or 0


@dataclass(frozen=True)
class Run:
    """A `ParallelTask` that plans one scenario on one core."""

    name: str  # of the scenario
    scenario: Scenario
    config: PlannerConfig
    seed: int
    seconds: float | None
    iterations: int | None

    @cached_property
    def key(self) -> str:
        """The run's key in the journal: a digest of all that the outcome depends on."""
        planner = source_of(self.config.planner), dict(self.config.settings)
        limits = self.seed, self.seconds, self.iterations
        text = json.dumps([KEY_PREFIX, self.scenario.to_dict(), planner, limits], sort_keys=True)
        label = "" if isinstance(self.config.planner, str) else self.config.label
        return hashlib.sha256((text + label).encode()).hexdigest()[:24]

    def lost(self, why: str) -> RunOutcome:
        return RunOutcome(0.0, failure=why, is_lost=True)

    def perform(self) -> RunOutcome:
        started_s = time.perf_counter()
        try:
            result = plan(
                self.scenario,
                self.config.planner,
                settings=self.config.settings,
                seconds=self.seconds,
                iterations=self.iterations,
                seed=self.seed,
                workers=1,
            )
        except (Exception, SystemExit) as error:  # One planner's fault must not end the rest.
            kind = "" if isinstance(error, SkyhaulError) else f"{type(error).__name__}: "
            return RunOutcome(time.perf_counter() - started_s, failure=f"{kind}{error}")
        search, kpis = result.planner, result.kpis
        assert search is not None
        if search.details.get("interrupted"):
            raise KeyboardInterrupt  # A run that was cut short would not be a fair one.
        if result.violations:
            return RunOutcome(search.seconds, failure="Its plan misses a latest_s or end_s.")
        history = tuple((at_s, int(count), float(best)) for at_s, count, best in search.history)
        scenario = self.scenario
        return RunOutcome(
            search.seconds,
            objective=kpis["objective"],
            unserved=kpis["unserved"],
            own_penalty=scenario.penalty_for(result.unserved) if scenario.has_own_penalties else 0,
            proved=bool(search.proved),
            bound=search.bound,
            history=history,
        )
