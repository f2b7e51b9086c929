"""Which scenario each episode is of."""

from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from ...planners.features import require_support
from ...scenarios import InputError, Scenario, load
from ...sim.build import build_world
from ...sim.redraw import Redrawer, can_redraw
from ...sim.state.world import World
from ...studies.arguments import ScenarioLike

Scenarios = ScenarioLike | Sequence[ScenarioLike] | Callable[[np.random.Generator], ScenarioLike]


class BuiltScenario(NamedTuple):
    scenario: Scenario
    world: World
    redrawer: Redrawer | None  # Random demand is then quicker, but its orders have no names.


class ScenarioSet:
    """One scenario, a list or a function. The environments of a batch share it."""

    def __init__(
        self, given: Scenarios, who: str, supports: Set[str], advice: str, needs_names: bool
    ) -> None:
        self._refusal, self._needs_names = (who, supports, advice), needs_names
        self._function = given if callable(given) else None
        listed: Any = given if isinstance(given, list | tuple) else [given]
        if not listed:
            raise InputError("scenario: the list is empty.")
        self._built = [] if callable(given) else [self._build(each) for each in listed]
        self.first = self._built[0] if self._built else self.pick(0, 0, None)

    def pick(self, seed: int, replication: int, options: Mapping[str, Any] | None) -> BuiltScenario:
        """The same seed and replication always give the same one."""
        if options and "scenario" in options:
            listed = (each for each in self._built if each.scenario is options["scenario"])
            return next(listed, None) or self._build(options["scenario"])
        if len(self._built) == 1:
            return self.first
        rng = np.random.default_rng([seed, replication])
        if self._function is not None:
            return self._build(self._function(rng))
        return self._built[rng.integers(len(self._built))]

    def _build(self, given: ScenarioLike) -> BuiltScenario:
        scenario, (who, supports, advice) = load(given), self._refusal
        world = build_world(scenario).with_homes_open()
        require_support(who, supports, world, advice)
        redraws = can_redraw(world) and not self._needs_names
        return BuiltScenario(scenario, world, Redrawer(scenario) if redraws else None)
