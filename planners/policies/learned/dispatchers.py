"""Dispatchers that answer through an environment's actions: by a scorer or a user's function."""

from collections.abc import Callable, Mapping
from typing import Any

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid
from ....sim.state.day import Day
from .common import as_action, has_room_to_decide, legal_action, make_room_to_decide
from .scorer import Scorer, choose, new_scorer
from .v0.actions import act as act_v0
from .v0.actions import ask as ask_v0
from .v0.state import TripBuilder, new_trip_builder, reset_trip_builder
from .v1.actions import act as act_v1
from .v1.actions import ask as ask_v1
from .v1.spaces import Layout
from .v1.state import Decision, new_decision, reset_decision


class _Decisions:
    """Those of Dispatch-v1 with this layout or, with none, those of Dispatch-v0."""

    def __init__(self, day: Day, layout: Layout | None) -> None:
        self.layout = layout
        self.state: Any = new_trip_builder(day) if layout is None else new_decision(day, layout)

    def restart(self) -> None:
        (reset_trip_builder if self.layout is None else reset_decision)(self.state)


class AgentDispatcher(_Decisions):
    """Dispatches a day by an agent's weights, on either engine."""

    def __init__(self, day: Day, layout: Layout | None, weights: Mapping[str, FloatGrid]) -> None:
        super().__init__(day, layout)
        self.scorer = new_scorer(weights)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        make_room_to_decide(self.state.dispatch)
        (_decide_v0 if self.layout is None else _decide_v1)(self.state, self.scorer, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        run: Any = _run_v0 if self.layout is None else _run_v1
        while (drone := run(self.state, self.scorer, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


class FunctionDispatcher(_Decisions):
    """Dispatches a day by `act(observation, mask)`. An illegal action becomes the first legal."""

    def __init__(self, day: Day, layout: Layout | None, act: Callable[[Any, Any], Any]) -> None:
        super().__init__(day, layout)
        self._act = act

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        state, layout = self.state, self.layout
        ask, act = (ask_v0, act_v0) if layout is None else (ask_v1, act_v1)
        make_room_to_decide(state.dispatch)
        is_decided = not ask(state, drone, now_s)
        while not is_decided:
            seen = state.observation.copy() if layout is None else layout.shown(state.observation)
            action = as_action(self._act(seen, state.mask.copy()), len(state.mask))
            is_decided = act(state, legal_action(state.mask, action))

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


# A kernel cannot be handed another, so each version has its own two loops.
@kernel
def _decide_v0(builder: TripBuilder, scorer: Scorer, drone: int, now_s: float) -> None:
    is_decided = not ask_v0(builder, drone, now_s)
    while not is_decided:
        is_decided = act_v0(builder, choose(scorer, builder.observation, builder.mask))


@kernel
def _decide_v1(decision: Decision, scorer: Scorer, vehicle: int, now_s: float) -> None:
    is_decided = not ask_v1(decision, vehicle, now_s)
    while not is_decided:
        is_decided = act_v1(decision, choose(scorer, decision.observation, decision.mask))


@kernel
def _run_v0(builder: TripBuilder, scorer: Scorer, engine: Engine, until_s: float) -> int:
    """Gives NONE at `until_s` or the day's end, or a drone that needs larger tables."""
    drone = advance(engine, until_s)
    while drone != NONE and has_room_to_decide(builder.dispatch):
        _decide_v0(builder, scorer, drone, engine.now_s)
        drone = advance(engine, until_s)
    return drone


@kernel
def _run_v1(decision: Decision, scorer: Scorer, engine: Engine, until_s: float) -> int:
    vehicle = advance(engine, until_s)
    while vehicle != NONE and has_room_to_decide(decision.dispatch):
        _decide_v1(decision, scorer, vehicle, engine.now_s)
        vehicle = advance(engine, until_s)
    return vehicle
