"""One plan or policy on one scenario's days. A day depends only on its number."""

import hashlib
import json
import math
import pickle
import time
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ... import __version__
from ...planners.policy_registry import NamedPolicy
from ...scenarios import Plan, Scenario, SkyhaulError
from ...sim.build import build_world
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import Table
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario, model_of
from ..running_day import DayRunner
from .tally import Tally, count_day, new_tally


class Flown(NamedTuple):
    days: Table[Kpis]
    tally: Tally
    seconds: float


@kernel
def replay(engine: Engine, seed: int, first: int, days: Table[Kpis], tally: Tally) -> None:
    """Fly the engine's plan on the replications from `first` on."""
    for row in range(len(days)):
        restart(engine.day, seed, first + row)
        reset(engine)
        advance(engine, math.inf)
        score(engine.day, days, row)
        count_day(engine.day, tally)


class Trial:
    def __init__(
        self,
        scenario: Scenario,
        decisions: Plan | NamedPolicy,
        rescue: NamedPolicy | None,
        engine: str,
        seed: int,
        name: str = "",
    ) -> None:
        self._name = name
        self.scenario, self.decisions, self.engine, self.seed = scenario, decisions, engine, seed
        self.rescue = rescue if isinstance(decisions, Plan) else None
        self.world = build_world(scenario)
        self._idle = [self._new_runner(self.world)]  # A bad plan shows here, before any work.

        policy = self.rescue if isinstance(decisions, Plan) else decisions
        self._has_demand = scenario.uncertainty.demand is not None
        self._policy, is_compiled = policy, policy is None or policy.is_compiled
        self.suits_threads = is_compiled and engine == "fast" and not self._has_demand
        # A user's own policy may keep state, and its errors should point at the user's line.
        self.suits_processes = policy is None or not policy.is_own

    @cached_property
    def key(self) -> str:
        """A digest of all that the days depend on."""
        plan = self.decisions.to_dict() if isinstance(self.decisions, Plan) else None
        policy = self._policy and (self._policy.name, self._policy.source)
        own = self._name * (not self.suits_processes)  # Two of a user's policies may share code.
        text = json.dumps([__version__, self.scenario.to_dict(), plan, policy, own, self.seed])
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    def fly(self, first: int, count: int) -> Flown:
        """Any number of threads may call this at once."""
        started, days, tally = time.perf_counter(), Kpis.table(count), new_tally(self.world)
        if self._has_demand:
            for row in range(count):
                self._fly_drawn(first + row, days[row : row + 1], tally)
        else:
            try:
                runner = self._idle.pop()
            except IndexError:
                runner = self._new_runner(self.world)
            self._fly_with(runner, first, days, tally)
            self._idle.append(runner)
        return Flown(days, tally, time.perf_counter() - started)

    def rest(self) -> None:
        """Free the days' memory."""
        self._idle.clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return _revived, (self._packed,)

    @cached_property
    def _packed(self) -> bytes:
        dumps: Any = pickle.dumps
        if not self.suits_processes:
            import cloudpickle  # It comes with Dask, the only way that such a policy travels.

            dumps = cloudpickle.dumps
        return bytes(dumps((self.scenario, self.decisions, self.rescue, self.engine, self.seed)))

    def _new_runner(self, world: World) -> DayRunner:
        return DayRunner(world, self.decisions, is_noisy=True, rescue=self.rescue)

    def _fly_with(self, runner: DayRunner, first: int, days: Table[Kpis], tally: Tally) -> None:
        if self.engine == "fast" and runner.dispatcher is None:
            replay(runner.engine, self.seed, first, days, tally)
            return
        for row in range(len(days)):
            runner.begin(self.seed, first + row)
            if self.engine == "fast":
                runner.run_fast()
            else:
                runner.run_simpy()
            score(runner.day, days, row)
            count_day(runner.day, tally)

    def _fly_drawn(self, replication: int, day: Table[Kpis], tally: Tally) -> None:
        """A drawn order counts towards the one that it is modelled on."""
        world = build_world(drawn_scenario(self.scenario, self.seed, replication))
        own = new_tally(world)
        own.sites, own.vehicles = tally.sites, tally.vehicles
        self._fly_with(self._new_runner(world), replication, day, own)
        models = [self.world.place_index[model_of(order.id)] for order in world.scenario.orders]
        np.add.at(tally.grids()[0], np.array(models, int), own.grids()[0])


@lru_cache(maxsize=4)
def _revived(packed: bytes) -> Trial:
    return Trial(*pickle.loads(packed))


@dataclass(frozen=True)
class Batch:
    trial: Trial
    first: int
    count: int

    def perform(self) -> Flown:
        return self.trial.fly(self.first, self.count)

    def lost(self, why: str) -> NoReturn:
        raise SkyhaulError(f"The days from replication {self.first} could not be flown. {why}")
