"""One planner on one scenario with one seed, and how that went."""

import hashlib
import json
import time
from dataclasses import dataclass
from functools import cached_property

from ... import __version__
from ...planners.plugins import source_of
from ...scenarios import Scenario, SkyhaulError
from ..plan import plan
from .entries import Entrant


@dataclass(frozen=True)
class Outcome:
    """Without a plan that keeps the rules, `failure` says why and there is no objective."""

    seconds: float
    objective: float | None = None
    unserved: int | None = None
    proved: bool = False
    bound: float | None = None
    failure: str | None = None
    history: tuple[tuple[float, int, float], ...] = ()
    is_lost: bool = False  # Its process ended, which may not be the planner's doing.


@dataclass(frozen=True)
class Run:
    name: str  # of the scenario
    scenario: Scenario
    entrant: Entrant
    seed: int
    seconds: float | None
    iterations: int | None

    @cached_property
    def key(self) -> str:
        """A digest of all that the outcome depends on."""
        planner = source_of(self.entrant.planner), dict(self.entrant.settings)
        limits = self.seed, self.seconds, self.iterations
        text = json.dumps([__version__, self.scenario.to_dict(), planner, limits], sort_keys=True)
        label = "" if isinstance(self.entrant.planner, str) else self.entrant.label
        return hashlib.sha256((text + label).encode()).hexdigest()[:24]

    def lost(self, why: str) -> Outcome:
        return Outcome(0.0, failure=why, is_lost=True)

    def perform(self) -> Outcome:
        started_s = time.perf_counter()
        try:
            result = plan(
                self.scenario,
                self.entrant.planner,
                settings=self.entrant.settings,
                seconds=self.seconds,
                iterations=self.iterations,
                seed=self.seed,
                workers=1,
            )
        except (Exception, SystemExit) as error:  # One planner's fault must not end the rest.
            kind = "" if isinstance(error, SkyhaulError) else f"{type(error).__name__}: "
            return Outcome(time.perf_counter() - started_s, failure=f"{kind}{error}")
        search, kpis = result.planner, result.kpis
        assert search is not None
        if search.details.get("interrupted"):
            raise KeyboardInterrupt  # A run that was cut short would not be a fair one.
        if result.violations:
            return Outcome(search.seconds, failure="Its plan misses a latest_s or end_s.")
        claims = bool(search.proved), search.bound
        history = tuple((at_s, int(count), float(best)) for at_s, count, best in search.history)
        return Outcome(search.seconds, kpis["objective"], kpis["unserved"], *claims, None, history)
