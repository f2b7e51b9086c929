"""One scenario's Dispatch episodes, day after day."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...planners.features import require_support
from ...planners.policies.learned.actions import make_room_to_answer
from ...planners.policies.learned.state import ACTIONS, FEATURES, SUPPORTS, new_trip_builder
from ...sim.build import build_world
from ...sim.fast_engine.state import new_engine
from ...sim.jit.records import Table, ints
from ...sim.results.kpis import Kpis
from ...sim.state.day import Day, new_day
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario
from .lanes import lines_of
from .stepping import Account, Episode, Step, step_all

DEFAULT_SCENARIO = "dispatch-small"


def dispatch_spaces() -> tuple[spaces.Box, "spaces.Discrete[np.int64]"]:
    return spaces.Box(-1.0, 1.0, (FEATURES,), np.float32), spaces.Discrete(ACTIONS)


class Episodes:
    """It writes into the arrays that it is bound to."""

    def __init__(self, world: World, is_logged: bool) -> None:
        require_support("Dispatch-v0", SUPPORTS, world, "Use Replan-v0.")
        self.scenario, self.is_logged = world.scenario, is_logged
        self.episode, self.begun = self._new_episode(world), 0

    @property
    def day(self) -> Day:
        return self.episode.engine.day

    def bind(self, observation: Any, mask: Any, step: Table[Step], lines: Any) -> None:
        """A copy must be bound again, since copying parts arrays that shared their memory."""
        self._observation, self._mask, self._step, self._lines = observation, mask, step, lines
        self.episode.builder.observation, self.episode.builder.mask = observation, mask
        lines[0] = lines_of(self.episode)

    def prepare(self, seed: int, replication: int) -> None:
        """The next step will begin this day."""
        if self.scenario.uncertainty.demand is not None:
            drawn = drawn_scenario(self.scenario, seed, replication)
            self.episode = self._new_episode(build_world(drawn))
            self.bind(self._observation, self._mask, self._step, self._lines)
        self.begun += 1
        self._step[0] = (0, seed, replication, 0.0, False, False, False)

    def step(self) -> None:
        step_all(self.episode, self._lines, self._step, ints(2), 0)

    def begin(self, seed: int, replication: int) -> None:
        self.prepare(seed, replication)
        self.step()
        self.make_room()

    def make_room(self) -> None:
        make_room_to_answer(self.episode.builder)

    def _new_episode(self, world: World) -> Episode:
        day = new_day(world.with_homes_open(), dispatched=True)
        day.is_noisy, day.is_logged = True, self.is_logged
        builder = new_trip_builder(day)
        day.make_room(3 * len(world.orders), len(world.orders))
        make_room_to_answer(builder)
        accounts = Account.table(len(world.vehicles))
        return Episode(
            engine=new_engine(day), builder=builder, accounts=accounts, kpis=Kpis.table(1)
        )
