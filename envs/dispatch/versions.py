"""All that differs between the versions of Dispatch, for the code that they share."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...planners.policies.learned.v0 import state as v0
from ...planners.policies.learned.v1 import state as v1
from ...planners.policies.learned.v1.spaces import MOST_CANDIDATES, SUPPORTS, Layout
from ...scenarios import InputError, load
from ...scenarios.errors import unknown
from ...sim.fast_engine.state import new_engine
from ...sim.results.kpis import Kpis
from ...sim.state.day import Day
from ...sim.state.world import World
from ...studies.arguments import whole
from . import stepping_v0, stepping_v1
from .days import ScenarioSet
from .ledger import new_ledger

DEFAULT_SCENARIO = "dispatch-small"
_OBSERVATIONS = ("flat", "sets")


def _box(shape: tuple[int, ...]) -> spaces.Box:
    return spaces.Box(-1.0, 1.0, shape, np.float32)


def _common_parts(day: Day, world: World) -> dict[str, Any]:
    return {"engine": new_engine(day), "ledger": new_ledger(world), "kpis": Kpis.table(1)}


class V0:
    options: tuple[str, ...] = ()  # of `reset`, beside the replication
    pauses_for_room = False
    length, actions = v0.FEATURES, v0.ACTIONS
    step_all: Any = staticmethod(stepping_v0.step_all)

    def scenarios(self, given: Any, needs_names: bool) -> ScenarioSet:
        if isinstance(given, list | tuple) or callable(given):
            raise InputError("Dispatch-v0 takes one scenario. For several, use Dispatch-v1.")
        advice = "Use Dispatch-v1, or with trucks Replan-v1."
        return ScenarioSet(load(given), "Dispatch-v0", v0.SUPPORTS, advice, needs_names)

    def new_episode(self, day: Day) -> tuple[Any, Any]:
        """The episode, and the state of its decisions."""
        builder = v0.new_trip_builder(day)
        return stepping_v0.EpisodeV0(builder=builder, **_common_parts(day, day.world)), builder

    def observation_space(self) -> spaces.Space[Any]:
        return _box((self.length,))

    def shown(self, vector: Any) -> Any:
        return vector.copy()


class V1:
    options = ("scenario",)
    pauses_for_room = True
    step_all: Any = staticmethod(stepping_v1.step_all)

    def __init__(self, candidates: int, observation: str) -> None:
        if whole("candidates", candidates, 1) > MOST_CANDIDATES:
            raise InputError(f"candidates: {candidates} is more than {MOST_CANDIDATES}.")
        if observation not in _OBSERVATIONS:
            raise InputError(unknown(observation, "a kind of observation", _OBSERVATIONS))
        self.layout = Layout(int(candidates), observation == "sets")
        self.length, self.actions, self.shown = (
            self.layout.length,
            self.layout.actions,
            self.layout.shown,
        )

    def scenarios(self, given: Any, needs_names: bool) -> ScenarioSet:
        return ScenarioSet(given, "Dispatch-v1", SUPPORTS, "Use Replan-v1.", needs_names)

    def new_episode(self, day: Day) -> tuple[Any, Any]:
        decision = v1.new_decision(day, self.layout)
        parts = _common_parts(day, decision.timer.world)
        return stepping_v1.EpisodeV1(decision=decision, **parts), decision

    def observation_space(self) -> spaces.Space[Any]:
        if not self.layout.has_sets:
            return _box((self.length,))
        parts = self.shown(np.zeros(self.length, np.float32)).items()
        return spaces.Dict(
            {
                name: spaces.MultiBinary(len(part)) if name.endswith("_mask") else _box(part.shape)
                for name, part in parts
            }
        )


Version = V0 | V1
