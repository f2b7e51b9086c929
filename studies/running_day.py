"""A day on the fast engine that can be paused, copied and pickled."""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..planners.common.unserved import hopeless, reasons_for
from ..planners.features import require_support, require_support_with_pickups, unsupported
from ..planners.policies.auto.dispatcher import AutoDispatcher
from ..planners.policies.learned.replanner import EpisodePlayer
from ..planners.policy_registry import DEFAULT_POLICY, Dispatcher, NamedPolicy, named_policy
from ..scenarios import InputError, Plan
from ..sim.dispatch.rescue import Rescue
from ..sim.fast_engine.loop import advance, is_over
from ..sim.fast_engine.state import Engine, new_engine, reset
from ..sim.jit.background import compile_in_background
from ..sim.plans.load import planned_day
from ..sim.redraw import Redrawer
from ..sim.restart import restart
from ..sim.results.kpis import Kpis, score
from ..sim.results.result import Result
from ..sim.state.day import Day, OrderStatus, new_day
from ..sim.state.world import World

_LEFT_FOR_LATER = "the plan leaves it for later, to a rescue policy"


def compile_engine_meanwhile() -> None:
    """On another core, for a caller that has kernels of its own to compile first."""
    compile_in_background(
        (advance, Engine, 0.0), (restart, Day, 0, 0), (score, Day, Kpis.table(0), 0)
    )


class DayRunner:
    """Flies one plan or policy on day after day."""

    def __init__(
        self,
        world: World,
        decisions: Plan | NamedPolicy,
        *,
        is_noisy: bool,
        rescue: NamedPolicy | None = None,
    ) -> None:
        """`rescue` is a policy for the orders that a plan strands."""
        self.plan: Plan | None = None
        self.dispatcher: Dispatcher | None = None
        self._rescue: Rescue | None = None
        policy = rescue if isinstance(decisions, Plan) else decisions
        if isinstance(decisions, Plan):
            if is_noisy and world.scenario.uncertainty.demand is not None:
                raise InputError(
                    "With random demand each day has new orders, which a fixed plan cannot name. "
                    "Use a policy, or fly the nominal day."
                )
            self.plan, self.day = decisions, planned_day(world, decisions)
            self._rescue = None if rescue is None else Rescue(self.day, decisions.later)
        else:
            self.day = new_day(world.with_homes_open(), dispatched=True)
            self.day.make_room(3 * len(world.orders), len(world.orders))
        if policy is not None:
            advice = _advice(policy, self.day.world, is_rescue=policy is not decisions)
            require_support(f"The policy {policy.name}", policy.supports, self.day.world, advice)
            if world.has_pickup_rules:
                require_support_with_pickups(f"The policy {policy.name}", world, {"trucks"})
            self.dispatcher = policy.dispatcher_for(self.day)
            mark_uncarriable(self.day)
        self._is_compiled = policy is not None and policy.is_compiled
        self.day.is_noisy = is_noisy
        self.engine = new_engine(self.day)

    def keep_log(self) -> None:
        self.day.is_logged = True
        self.day.make_room()

    def take_orders(self, redrawer: Redrawer) -> None:
        """Those that it has just drawn. Only a compiled policy can follow such a change."""
        redrawer.fill(self.day)
        mark_uncarriable(self.day)
        if isinstance(self.dispatcher, AutoDispatcher):
            self.dispatcher.follow_orders()

    def begin(self, seed: int, replication: int) -> None:
        self._seed, self._replication = seed, replication
        restart(self.day, seed, replication)
        if self._rescue is not None:
            self._rescue.restore(self.day)
        reset(self.engine)
        if self.dispatcher is not None:
            self.dispatcher.restart()

    def run_fast(self, until_s: float = math.inf) -> None:
        if self.dispatcher is None:
            advance(self.engine, until_s)
        elif isinstance(self.dispatcher, EpisodePlayer) and self._is_whole_noisy_day(until_s):
            self.engine, self.plan = self.dispatcher.play(self._seed, self._replication)
            self.day = self.engine.day
        else:
            self.dispatcher.run(self.engine, until_s)

    def _is_whole_noisy_day(self, until_s: float) -> bool:
        return until_s == math.inf and self.day.is_noisy and self._rescue is None

    def forecast(self) -> Day:
        """The end of a copy of the day, which carries on without noise.

        Only a compiled policy goes on deciding. Any other may be slow, or a user's with a state.
        """
        if self._is_compiled:
            ahead = copy.deepcopy(self)
            ahead.day.is_noisy = False
            ahead.run_fast()
            return ahead.day
        engine = copy.deepcopy(self.engine)
        engine.day.is_noisy = engine.day.is_dispatched = engine.day.dispatches_trucks = False
        advance(engine, math.inf)
        return engine.day

    def run_simpy(self, processes: Sequence[Any] = ()) -> None:
        from ..sim.simpy_engine.simulation import Simulation

        Simulation(self.day, self.dispatcher.decide if self.dispatcher else None, processes).run()

    def result(self, run: Mapping[str, Any]) -> Result:
        return Result(self.day, self.plan, left_out(self.day, self.plan), run)


def mark_uncarriable(day: Day) -> None:
    """The orders that no vehicle could take go to any fallback at once."""
    if day.world.has_fallback:
        uncarriable = hopeless(day.world, range(len(day.world.orders)))
        day.outcomes["is_uncarriable"].fill(False)
        day.outcomes["is_uncarriable"][list(uncarriable)] = True


def _advice(policy: NamedPolicy, world: World, is_rescue: bool) -> str:
    """What to do if the policy is refused."""
    is_for_auto = world.scenario.trucks or world.has_pickup_rules
    if is_for_auto and not unsupported(named_policy(DEFAULT_POLICY).supports, world):
        if policy.is_own and not policy.name.startswith("replan:"):
            return "Give it a send_truck function, or use auto or replan."
        return "Use auto or replan."
    return "Fly the plan as it is." if is_rescue else "Use the planner search."


class RunningDay:
    """A day in progress. `skyhaul.start` gives one, at second zero."""

    def __init__(self, runner: DayRunner, run: Mapping[str, Any]) -> None:
        self._runner, self._run = runner, run
        self._until_s = 0.0

    @property
    def now_s(self) -> float:
        """Everything before this second has happened."""
        return self._runner.engine.now_s if self._until_s == math.inf else self._until_s

    @property
    def is_over(self) -> bool:
        return is_over(self._runner.engine)

    @property
    def served(self) -> tuple[str, ...]:
        """The orders served so far."""
        day = self._runner.day
        done = np.flatnonzero(day.outcomes["status"] == OrderStatus.SERVED)
        return tuple(day.world.place_ids[order] for order in done)

    def run(self, until_s: float) -> Self:
        """Go on to this second of the day."""
        if not until_s >= self.now_s:
            raise InputError(f"The day is at {self.now_s:g} s, and cannot run to {until_s:g} s.")
        self._runner.run_fast(until_s)
        self._until_s = float(until_s)
        return self

    def copy(self) -> Self:
        """An independent day with the same past, and the same random numbers to come."""
        return copy.deepcopy(self)

    def finish(self) -> Result:
        """Run to the end."""
        self.run(math.inf)
        return self._runner.result(self._run)


def left_out(day: Day, plan: Plan | None) -> dict[int, str]:
    world, open_orders = (
        day.world,
        np.flatnonzero(day.outcomes["status"] == OrderStatus.OPEN).tolist(),
    )
    given = {world.place_index[row.id]: row.reason for row in plan.unserved} if plan else {}
    if not day.is_dispatched:
        later = plan.later if plan else ()
        return given | {world.place_index[name]: _LEFT_FOR_LATER for name in later}
    reasons = reasons_for(world, open_orders)
    if np.isinf(day.vehicles["calm_s"]).any():
        windbound = set(open_orders) - set(hopeless(world, open_orders))
        why = "the wind never dropped below the drones' limit"
        if world.scenario.uncertainty.weather:
            why = "the weather never let a drone take off again"
        reasons |= dict.fromkeys(windbound, why)
    return given | reasons
