"""A plan is being flown, and the agent decides when and how to plan again."""

import copy
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import gymnasium
import numpy as np

from ...planners.features import DEPOT_DRONES, require_support
from ...planners.live_trucks import entry
from ...planners.policies.learned.common import NO_ACTION, as_action
from ...scenarios import InputError, Plan, PlanRefused, load
from ...scenarios.errors import unknown
from ...sim.build import build_world
from ...sim.fast_engine.loop import advance, is_over
from ...sim.fast_engine.state import Engine
from ...sim.plans.network import capacity_faults
from ...sim.replan.drones import working_drones
from ...sim.replan.revision import Forecast, Revision, forecast, stranded_orders
from ...sim.results.result import Result
from ...sim.uncertainty.demand import drawn_scenario
from ...studies import plan as planning
from ...studies.arguments import PlanLike, ScenarioLike, as_plan, seconds_of, whole
from ...studies.running_day import DayRunner, left_out
from .. import common
from .observation import ReplanFeature, next_disruption_s, observation
from .proposals import proposal

SUPPORTS = DEPOT_DRONES | {"trucks", "capacities"}

# Each action, and how long the vehicles wait for its plan.
PRICES_S = {
    "keep": 0.0,
    "repair": 10.0,
    "rules": 10.0,
    "coa3": 60.0,
    "acws-ircsa": 60.0,
    "search": 60.0,
}
ACTIONS = tuple(PRICES_S)
_FIRST_PLAN = 5  # times the iterations of a later one
_MERGES = 1_000  # iterations that count as one of `acws-ircsa`, whose iterations are whole searches


class ReplanEnv(gymnasium.Env[Any, Any]):
    """Replanning of a running day. `docs/reference/environments.md` has the spaces."""

    metadata = {"render_modes": common.RENDER_MODES, "render_fps": 2}  # noqa: RUF012

    _ID, _SUPPORTS = "Replan-v0", SUPPORTS
    _ADVICE = "Use the planner search, or with trucks Replan-v1."
    # A carried drone is launched in any wind, and a lost one strands its later sorties' orders.
    _HAS_TAKEOVERS = False

    def __init__(
        self,
        scenario: ScenarioLike = "stormy",
        *,
        plan: PlanLike | None = None,
        interval_s: float = 900.0,
        prices_s: Mapping[str, float] | None = None,
        iterations: int = 2000,
        reward: common.Reward | None = None,
        reward_scale: float = common.REWARD_SCALE,
        render_mode: str | None = None,
    ) -> None:
        self.scenario, self.reward_scale = load(scenario), common.checked_scale(reward_scale)
        self.render_mode = common.checked_mode(render_mode)
        self.observation_space = gymnasium.spaces.Box(-1.0, 1.0, (len(ReplanFeature),), np.float32)
        self.action_space = gymnasium.spaces.Discrete(len(ACTIONS))
        self._interval_s = seconds_of("interval_s", interval_s)
        self._iterations, self._prices_s = whole("iterations", iterations, 1), dict(PRICES_S)
        for name, price_s in (prices_s or {}).items():
            if name not in ACTIONS[1:]:
                raise InputError(
                    f"prices_s: {unknown(name, 'an action with a price', ACTIONS[1:])}"
                )
            self._prices_s[name] = seconds_of(f"prices_s, {name}", price_s)
        self._reward = None if reward is None else common.CustomReward(reward)
        self._counter = common.ReplicationCounter()
        self._given = None if plan is None else as_plan(plan)
        world = build_world(self.scenario)
        require_support(self._ID, self._SUPPORTS, world, self._ADVICE)
        if self._given is not None:
            DayRunner(world, self._given, is_noisy=True)  # It may be refused.

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        seed, replication = self._counter.next_day(seed, options)
        scenario = drawn_scenario(self.scenario, seed, replication)
        iterations = _FIRST_PLAN * self._iterations
        self.plan = self._given or planning.plan(scenario, iterations=iterations, workers=1).plan
        # The plan serves for the next day too, unless each day draws its own orders.
        self._given = self.plan if scenario is self.scenario else None
        runner = DayRunner(build_world(scenario), self.plan, is_noisy=True)
        runner.day.has_takeovers = self._HAS_TAKEOVERS
        runner.keep_log()
        runner.begin(seed, replication)
        runner.engine.stops_at_incidents = True
        self.now_s, self._rewarded_cost, self._is_over = 0.0, 0.0, False
        self._adopt(runner.engine)
        if self._reward is not None:
            self._reward.begin(runner.day)
        return self._observe(was_disrupted=False), {"action_mask": self.action_masks()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if self._counter.seed is None:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        index = as_action(action, len(ACTIONS))
        is_legal = index != NO_ACTION and bool(self.action_masks()[index])
        name = ACTIONS[index if is_legal else 0]
        is_changed = name != "keep" and self._replan(name)
        info: dict[str, Any] = {"illegal": not is_legal, "changed": is_changed}
        known = self._failures()
        was_disrupted = self._fly_on(self._prices_s[name] + self._interval_s)
        was_disrupted |= bool(self._failures() - known)
        day = self.engine.day
        self._is_over = is_over(self.engine) and not (was_disrupted and self.stranded)
        features = self._observe(was_disrupted)
        cost = float(self._ahead.kpis.objective)
        if self._is_over:
            info["kpis"] = common.kpis_of(day)
            cost = info["kpis"]["objective"]
        reward = (self._rewarded_cost - cost) * self.reward_scale
        self._rewarded_cost = cost
        info["action_mask"] = self.action_masks()
        if self._reward is not None:
            reward = self._reward(day)
        return features, reward, self._is_over, False, info

    def action_masks(self) -> Any:
        day, is_open = self.engine.day, not self._is_over
        has_drones = is_open and bool(working_drones(day))
        return np.array([True, is_open and bool(self.stranded), *[has_drones] * 3, is_open])

    @property
    def stranded(self) -> tuple[str, ...]:
        """The orders that a failure has left on no vehicle."""
        day = self.engine.day
        return tuple(day.world.place_ids[order] for order in stranded_orders(day, self.now_s))

    @property
    def rest(self) -> Plan:
        """The trips and steps that have not begun."""
        return Revision(self.engine, self.now_s).rest

    def hand_in(self, plan: PlanLike) -> None:
        """Make this the rest of the day, at no price. A plan that is refused changes nothing."""
        if self._is_over:
            raise InputError("The day is over. Call reset.")
        revision = Revision(self.engine, self.now_s)
        whole_plan = revision.completed(as_plan(plan))
        if faults := revision.faults(whole_plan):
            raise PlanRefused(faults)
        engine = revision.applied(whole_plan, 0.0)
        is_short = forecast(engine, self.now_s).day.vehicles["shortfall"] > 0
        is_short &= self._ahead.day.vehicles["shortfall"] == 0
        names = [engine.day.world.vehicle_ids[at] for at in np.flatnonzero(is_short)]
        faults = [f"{name}: not enough battery above its reserve." for name in names]
        if faults := [*faults, *capacity_faults(engine.day)]:
            raise PlanRefused(faults)
        self._adopt(engine)

    def result(self) -> Result:
        """The finished day. Its `plan` is the one that it started with."""
        if not self._is_over:
            raise InputError("The day is not over, so it has no result yet.")
        day = copy.deepcopy(self.engine.day)
        return Result(day, self.plan, left_out(day, self.plan), self._counter.run)

    def render(self) -> Any:
        from ..render import picture

        return picture(self.engine.day, self.now_s) if self.render_mode else None

    def _failures(self) -> set[tuple[int, int]]:
        """Each stranded order, with the attempts made at it."""
        day = self.engine.day
        orders = stranded_orders(day, self.now_s).tolist()
        return {(at, day.disruptions[at].attempts if len(day.disruptions) else 0) for at in orders}

    def _adopt(self, engine: Engine, ahead: Forecast | None = None) -> None:
        """Go on with this engine, whose plan has just been set. `ahead` is any forecast of it."""
        self.engine, self._planned_s = engine, self.now_s
        self._ahead = self._planned = ahead or forecast(engine, self.now_s)

    def _replan(self, name: str) -> bool:
        """Try this action's planner. Return whether its plan was adopted.

        The vehicles wait for the action's price even if the plan is turned down.
        """
        revision, price_s = Revision(self.engine, self.now_s), self._prices_s[name]
        self._adopt(revision.applied(revision.rest, price_s))
        steps = {"repair": 0, "acws-ircsa": math.ceil(self._iterations / _MERGES)}
        planner = "search" if name == "repair" else name
        with suppress(InputError):  # The planner cannot handle this day.
            plan = proposal(revision, planner, steps.get(name, self._iterations))
            if not revision.faults(plan):
                engine, old = revision.applied(plan, price_s), self._ahead
                new = forecast(engine, self.now_s)
                is_worse = planner == "search" and new.kpis.objective > old.kpis.objective
                if new.broken < old.broken or (new.broken == old.broken and not is_worse):
                    self._adopt(engine, new)
                    return True
        return False

    def _fly_on(self, time_s: float) -> bool:
        """Run for this time, or to the next event if that is later.

        A disruption stops it early. Return whether one did.
        """
        engine, day = self.engine, self.engine.day
        due_s = max(self.now_s + time_s, math.nextafter(engine.turn_s[1], math.inf))
        until_s = min(due_s, next_disruption_s(day, self.now_s))
        day.has_incident = False
        advance(engine, until_s)
        is_cut_short = day.has_incident or is_over(engine)
        self.now_s = max(engine.now_s, self.now_s) if is_cut_short else until_s
        return day.has_incident or (not is_cut_short and until_s < due_s)

    def _observe(self, was_disrupted: bool) -> Any:
        self._ahead = forecast(self.engine, self.now_s)
        age = (self.now_s - self._planned_s) / max(self._interval_s, 1.0)
        day = self.engine.day
        return observation(day, self.now_s, self._ahead, self._planned, age, was_disrupted)


class ReplanEnvV1(ReplanEnv):
    """Drivers take over from grounded drones, and `repair` and `search` plan all trucks at once."""

    _ID, _SUPPORTS = "Replan-v1", SUPPORTS | entry.SUPPORTS
    _ADVICE = "Use the planner search."
    _HAS_TAKEOVERS = True
