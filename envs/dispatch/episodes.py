"""The Python side of a Dispatch environment: it builds, begins and steps the compiled episodes."""

from collections.abc import Mapping
from typing import Any

from ...planners.policies.learned.common import make_room_to_decide
from ...sim.build import build_world
from ...sim.jit.records import Table, ints
from ...sim.state.day import Day, new_day
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario
from ...studies.running_day import mark_uncarriable
from .days import ScenarioSet
from .intrinsics import addresses_of
from .steps import StepRecord
from .versions import Version


class Episodes:
    """One environment's episodes, day after day.

    Results go into the arrays given to `bind`, which in a batch are rows of the batch's own.
    """

    def __init__(self, version: Version, scenarios: ScenarioSet, is_logged: bool) -> None:
        self.version, self._scenarios, self._is_logged = version, scenarios, is_logged
        self.built, self.begun, self._owns_world = scenarios.first, 0, False
        self._build_episode(self.built.world)

    def __getstate__(self) -> dict[str, Any]:
        self._owns_world = False  # A deep copy shares it, so neither may write other orders there.
        return vars(self)

    @property
    def day(self) -> Day:
        day: Day = self.episode.engine.day
        return day

    def bind(self, observation: Any, mask: Any, step: Table[StepRecord], addresses: Any) -> None:
        """Set the arrays to write into. A copy needs this again, as its arrays are not shared."""
        self._observation, self._mask = observation, mask
        self._step, self._addresses = step, addresses
        self.decisions.observation, self.decisions.mask = observation, mask
        addresses[0] = addresses_of(self.episode)

    def prepare(
        self, seed: int, replication: int, options: Mapping[str, Any] | None = None
    ) -> None:
        """Make the next step begin this day. With random demand it has orders of its own."""
        known = options if "scenario" in self.version.options else None
        self.built = scenario, world, redrawer = self._scenarios.pick(seed, replication, known)
        if redrawer:
            redrawer.draw(seed, replication)
            if not (self._owns_world and redrawer.fits(self.day)):
                self._move_to(redrawer.new_world().with_homes_open())
                self._owns_world = True
            redrawer.fill(self.day)
            mark_uncarriable(self.day)
        elif scenario.uncertainty.demand is not None:
            self._move_to(
                build_world(drawn_scenario(scenario, seed, replication)).with_homes_open()
            )
        elif world is not self.day.world:
            self._move_to(world)
        self.begun += 1
        self._step[0] = (0, seed, replication, 0.0, False, False, False)

    def step(self) -> None:
        self.version.step_all(self.episode, self._addresses, self._step, ints(2), 0)

    def begin(self, seed: int, replication: int, options: Mapping[str, Any] | None) -> None:
        self.prepare(seed, replication, options)
        self.step()
        self.make_room()

    def make_room(self) -> None:
        """Grow the day's tables, and finish a step that has paused for that."""
        make_room_to_decide(self.decisions.dispatch)
        while self.version.pauses_for_room and self._step[0].needs_room:
            self.step()
            make_room_to_decide(self.decisions.dispatch)

    def _move_to(self, world: World) -> None:
        self._build_episode(world)
        self.bind(self._observation, self._mask, self._step, self._addresses)

    def _build_episode(self, world: World) -> None:
        day = new_day(world, dispatched=True)
        day.is_noisy, day.is_logged = True, self._is_logged
        day.make_room(3 * len(world.orders), len(world.orders))
        mark_uncarriable(day)
        self.episode, self.decisions = self.version.new_episode(day)
        make_room_to_decide(self.decisions.dispatch)
