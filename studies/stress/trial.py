"""`Trial`: the replications of one plan or policy on one scenario."""

import hashlib
import json
import math
import pickle
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...planners.plugins import source_of
from ...planners.policy_registry import NamedPolicy
from ...scenarios import Plan, Scenario, SkyhaulError
from ...sim.build import build_world
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints, Table
from ...sim.redraw import Redrawer, can_redraw
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from ...sim.uncertainty.demand import drawn_scenario, model_of
from ..parallel.journal import KEY_PREFIX
from ..running_day import DayRunner
from .groups import NO_GROUPING, GroupCounter, Grouping, GroupSums
from .tally import Tally, count_day, new_tally


class BatchResult(NamedTuple):
    """The KPIs of each replication in a batch, their sums, and the wall time that they took."""

    days: Table[Kpis]
    tally: Tally
    seconds: float
    groups: GroupSums


@kernel
def replay(engine: Engine, seed: int, first: int, days: Table[Kpis], tally: Tally) -> None:
    """Simulate the engine's plan once for each row of `days`, from replication `first` on.

    Each day's KPIs go into its row, and its counts are added to `tally`.
    """
    for row in range(len(days)):
        restart(engine.day, seed, first + row)
        reset(engine)
        advance(engine, math.inf)
        score(engine.day, days, row)
        count_day(engine.day, tally, None)


class Trial:
    """One plan or policy on one scenario, ready to simulate any range of replications.

    A replication depends only on the seed and its number, so batches may run in any order and on
    any worker.
    """

    def __init__(
        self,
        scenario: Scenario,
        decisions: Plan | NamedPolicy,
        rescue: NamedPolicy | None,
        engine: str,
        seed: int,
        name: str = "",
        grouping: Grouping = NO_GROUPING,
        processes: Sequence[Any] = (),
    ) -> None:
        self._name = name
        self.grouping, self.processes = grouping, tuple(processes)
        self.scenario = scenario
        self.decisions = decisions
        self.engine = engine = "simpy" if processes else engine
        self.seed = seed
        self.rescue = rescue if isinstance(decisions, Plan) else None
        self.world = build_world(scenario)
        # Making the first runner now refuses an infeasible plan before any work is done.
        self._idle_runners = [self._new_runner(self.world)]

        policy = self.rescue if isinstance(decisions, Plan) else decisions
        self._has_demand = scenario.uncertainty.demand is not None
        self._policy = policy
        is_compiled = policy is None or (policy.is_compiled and not scenario.trucks)
        runs_in_kernels = is_compiled and engine == "fast"
        # Groups are read from each day's own scenario.
        self._redraws = runs_in_kernels and grouping == NO_GROUPING and can_redraw(self.world)
        self._idle_redrawers: list[tuple[Redrawer, DayRunner | None]] = []
        self.can_use_threads = runs_in_kernels and (self._redraws or not self._has_demand)
        # A user's own policy may keep state, and its errors should point at the user's line.
        self.can_use_processes = not (processes or (policy is not None and policy.is_own))

    @cached_property
    def key(self) -> str:
        """The trial's key in the journal: a digest of all that its results depend on."""
        plan = self.decisions.to_dict() if isinstance(self.decisions, Plan) else None
        policy = self._policy and (self._policy.name, self._policy.source)
        # Two of a user's own policies may share their source, so the run's name tells them apart.
        is_own = self._policy is not None and self._policy.is_own
        own = self._name if is_own else ""
        parts = [KEY_PREFIX, self.scenario.to_dict(), plan, policy, own, self.seed]
        text = json.dumps([*parts, *map(source_of, self.processes)])
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    def fly(self, first: int, count: int) -> BatchResult:
        """Simulate `count` replications from `first` on. Several threads may call this at once."""
        started = time.perf_counter()
        days = Kpis.table(count)
        tally, groups = new_tally(self.world), GroupCounter(self.grouping)
        if self._redraws:
            self._fly_redrawn(first, days, tally, groups)
        elif self._has_demand:
            self._fly_rebuilt(first, days, tally, groups)
        else:
            try:
                runner = self._idle_runners.pop()
            except IndexError:
                runner = self._new_runner(self.world)
            self._fly_with(runner, first, days, tally, groups, None)
            self._idle_runners.append(runner)
        return BatchResult(days, tally, time.perf_counter() - started, groups.sums)

    def free_runners(self) -> None:
        """Free the memory of the simulation state. A later `fly` builds it again."""
        self._idle_runners.clear()
        self._idle_redrawers.clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_trial, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        dumps: Any = pickle.dumps
        if not self.can_use_processes:
            import cloudpickle  # It comes with Dask, the only way that such a policy travels.

            dumps = cloudpickle.dumps
        how = self.decisions, self.rescue, self.engine, self.seed
        return bytes(dumps((self.scenario, *how, self._name, self.grouping, self.processes)))

    def _new_runner(self, world: World) -> DayRunner:
        return DayRunner(world, self.decisions, is_noisy=True, rescue=self.rescue)

    def _fly_with(
        self,
        runner: DayRunner,
        first: int,
        days: Table[Kpis],
        tally: Tally,
        groups: GroupCounter,
        rows: Ints | None,
    ) -> None:
        """`rows` is as for `count_day`."""
        is_grouped = self.grouping != NO_GROUPING
        if self.engine == "fast" and runner.dispatcher is None and not is_grouped:
            replay(runner.engine, self.seed, first, days, tally)
            return
        for row in range(len(days)):
            runner.begin(self.seed, first + row)
            if self.engine == "fast":
                runner.run_fast()
            else:
                runner.run_simpy(self.processes)
            score(runner.day, days, row)
            count_day(runner.day, tally, rows)
            if is_grouped:
                groups.count(runner.day)

    def _fly_rebuilt(
        self, first: int, days: Table[Kpis], tally: Tally, groups: GroupCounter
    ) -> None:
        """Build a world for each day's orders. Each counts for the order that it copies."""
        for row, replication in enumerate(range(first, first + len(days))):
            world = build_world(drawn_scenario(self.scenario, self.seed, replication))
            models = [self.world.place_index[model_of(order.id)] for order in world.scenario.orders]
            runner, rows = self._new_runner(world), np.array(models, np.int64)
            self._fly_with(runner, replication, days[row : row + 1], tally, groups, rows)

    def _fly_redrawn(
        self, first: int, days: Table[Kpis], tally: Tally, groups: GroupCounter
    ) -> None:
        """The same days as `_fly_rebuilt`, in one world."""
        try:
            redrawer, runner = self._idle_redrawers.pop()
        except IndexError:
            redrawer, runner = Redrawer(self.scenario), None
        for row, replication in enumerate(range(first, first + len(days))):
            redrawer.draw(self.seed, replication)
            if runner is None or not redrawer.fits(runner.day):
                runner = self._new_runner(redrawer.new_world())
            runner.take_orders(redrawer)
            self._fly_with(
                runner, replication, days[row : row + 1], tally, groups, redrawer.model_rows
            )
        self._idle_redrawers.append((redrawer, runner))


@lru_cache(maxsize=4)
def _unpickle_trial(pickled: bytes) -> Trial:
    """Cached, so that a worker builds a trial once and not for each of its batches."""
    return Trial(*pickle.loads(pickled))


@dataclass(frozen=True)
class Batch:
    """A `ParallelTask` that simulates `count` replications of a trial, from `first` on."""

    trial: Trial
    first: int
    count: int

    def perform(self) -> BatchResult:
        return self.trial.fly(self.first, self.count)

    def lost(self, why: str) -> NoReturn:
        raise SkyhaulError(f"The days from replication {self.first} could not be flown. {why}")
