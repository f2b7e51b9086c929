"""One scenario's Dispatch episodes, day after day."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...planners.features import require_support
from ...planners.policies.learned.actions import make_room_to_decide
from ...planners.policies.learned.state import ACTIONS, FEATURES, SUPPORTS, new_trip_builder
from ...sim.build import build_world
from ...sim.fast_engine.state import new_engine
from ...sim.jit.records import Table, ints
from ...sim.redraw import Redrawer
from ...sim.results.kpis import Kpis
from ...sim.state.day import Day, new_day
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario
from .intrinsics import addresses_of
from .stepping import DroneCost, Episode, StepRecord, step_all

DEFAULT_SCENARIO = "dispatch-small"


def dispatch_spaces() -> tuple[spaces.Box, "spaces.Discrete[np.int64]"]:
    return spaces.Box(-1.0, 1.0, (FEATURES,), np.float32), spaces.Discrete(ACTIONS)


class Episodes:
    """The Python side of one environment: it builds, begins and steps its compiled `Episode`.

    Results go into the arrays given to `bind`, which in a batch are rows of the batch's own.
    """

    def __init__(self, world: World, is_logged: bool, redrawer: Redrawer | None = None) -> None:
        """With a `redrawer`, random demand is quicker, but the day has no names for its orders."""
        require_support("Dispatch-v0", SUPPORTS, world, "Use Replan-v1.")
        self.scenario, self.is_logged = world.scenario, is_logged
        self.episode, self.begun = self._new_episode(world), 0
        self._redrawer, self._owns_world = redrawer, False

    def __getstate__(self) -> dict[str, Any]:
        self._owns_world = False  # A deep copy shares it, so neither may write other orders there.
        return vars(self)

    @property
    def day(self) -> Day:
        return self.episode.engine.day

    def bind(self, observation: Any, mask: Any, step: Table[StepRecord], addresses: Any) -> None:
        """Set the arrays to write into. A copy needs this again, as its arrays are not shared."""
        self._observation, self._mask = observation, mask
        self._step, self._addresses = step, addresses
        self.episode.builder.observation, self.episode.builder.mask = observation, mask
        addresses[0] = addresses_of(self.episode)

    def prepare(self, seed: int, replication: int) -> None:
        """Make the next step begin this day. With random demand it has orders of its own."""
        if redrawer := self._redrawer:
            redrawer.draw(seed, replication)
            if not (self._owns_world and redrawer.fits(self.day)):
                self._move_to(redrawer.new_world())
                self._owns_world = True
            redrawer.fill(self.day)
        elif self.scenario.uncertainty.demand is not None:
            self._move_to(build_world(drawn_scenario(self.scenario, seed, replication)))
        self.begun += 1
        self._step[0] = (0, seed, replication, 0.0, False, False, False)

    def step(self) -> None:
        step_all(self.episode, self._addresses, self._step, ints(2), 0)

    def begin(self, seed: int, replication: int) -> None:
        self.prepare(seed, replication)
        self.step()
        self.make_room()

    def make_room(self) -> None:
        make_room_to_decide(self.episode.builder)

    def _move_to(self, world: World) -> None:
        self.episode = self._new_episode(world)
        self.bind(self._observation, self._mask, self._step, self._addresses)

    def _new_episode(self, world: World) -> Episode:
        day = new_day(world.with_homes_open(), dispatched=True)
        day.is_noisy, day.is_logged = True, self.is_logged
        builder = new_trip_builder(day)
        day.make_room(3 * len(world.orders), len(world.orders))
        make_room_to_decide(builder)
        drone_costs = DroneCost.table(len(world.vehicles))
        return Episode(
            engine=new_engine(day), builder=builder, drone_costs=drone_costs, kpis=Kpis.table(1)
        )
