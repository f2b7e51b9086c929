"""`Evaluator`: the simulator as the objective function of a user's own algorithm."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import ValidationError

from ..scenarios import Plan, PlanRefused, TruckPlan, load
from ..sim.build import build_world
from ..sim.fast_engine.loop import advance
from ..sim.fast_engine.state import new_engine, reset
from ..sim.plans.load import list_steps
from ..sim.plans.network import capacity_faults, choice_faults, chosen, has_capacities
from ..sim.plans.screen import OPEN, SERVED, TripScreen
from ..sim.plans.screen_trucks import exceeded_limits
from ..sim.plans.step_arrays import list_step_arrays, step_arrays
from ..sim.plans.trip_arrays import list_arrays
from ..sim.plans.validate import PlanValidator
from ..sim.plans.validate_trucks import validate_truck
from ..sim.restart import forget_trips, restart
from ..sim.results.kpis import Kpis, score
from ..sim.results.violations import violations_of
from ..sim.state.day import new_day
from ..sim.state.plain_rows import WorldRows
from ..sim.state.world import TOLERANCE, World
from .arguments import PlanLike, ScenarioLike, as_plan
from .running_day import DayRunner

_KPIS = tuple(Kpis.__annotations__)
_MOST_DESIGNS = 32  # that are kept ready


class Evaluator:
    """Scores plan after plan on one scenario's nominal day. Give each thread its own."""

    def __init__(self, scenario: ScenarioLike) -> None:
        self.scenario = load(scenario)
        self._world = build_world(self.scenario)
        self._designs: dict[Any, _Design] = {}

    def evaluate(self, plan: PlanLike) -> dict[str, Any]:
        """The KPIs that `simulate(scenario, plan, nominal=True)` gives.

        A plan that `simulate` refuses has `violations` above 0, and the other KPIs are those of
        flying it as far as it can be flown. Only data that is no plan at all raises `InputError`.
        """
        plan = _as_plan(plan)
        return self._design_of(plan).evaluate(plan)

    def explain(self, plan: PlanLike) -> list[str]:
        """What `violations` counts, in words. It takes as long as `simulate`."""
        try:
            runner = DayRunner(self._world, _as_plan(plan), is_noisy=False)
        except PlanRefused as refusal:
            return list(refusal.faults)
        runner.begin(0, 0)
        runner.run_fast()
        return [each["message"] for each in violations_of(runner.day)]

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self.scenario,)

    def __repr__(self) -> str:
        return f"<Evaluator {self.scenario.name!r}>"

    def _design_of(self, plan: Plan) -> "_Design":
        homes = tuple((row.drone, row.depot) for row in plan.drones if row.depot)
        key = plan.open, plan.supply, plan.caution, homes
        if (design := self._designs.get(key)) is None:
            if len(self._designs) == _MOST_DESIGNS:
                del self._designs[next(iter(self._designs))]
            design = self._designs[key] = _Design(self._world, plan)
        return design


def _as_plan(plan: PlanLike) -> Plan:
    if isinstance(plan, Plan):
        return plan
    if isinstance(plan, Mapping):
        # Most plans need no units converted. The usual reader does that, and words any error.
        with suppress(ValidationError):
            return Plan.model_validate(plan)
    return as_plan(plan)


class _Design:
    """One day's tables, for all the plans that make the same choices of sites and depots."""

    def __init__(self, world: World, plan: Plan) -> None:
        self._choice_faults = len(list(choice_faults(world, plan)))
        world = chosen(world, _sound_choices(world, plan) if self._choice_faults else plan)
        self._screen, self._rows = TripScreen(world), WorldRows.of(world)
        self._day = day = new_day(world)
        list_steps(day, ())
        self._engine, self._kpis = new_engine(day), Kpis.table(1)
        self._has_trucks, self._has_capacities = bool(world.scenario.trucks), has_capacities(world)
        self._state_bytes = np.asarray(day.vehicles).view(np.uint8)
        self._shortfalls = day.vehicles["shortfall"]

    def evaluate(self, plan: Plan) -> dict[str, Any]:
        day = self._day
        faults = self._choice_faults + self._list(plan)
        if self._has_capacities:
            faults += len(list(capacity_faults(day)))
        self._fly(is_check=True)
        if np.count_nonzero(self._shortfalls):
            faults += self._battery_faults()
        else:
            self._fly(is_check=False)  # A check has no diversions, and no driver's takeovers.
        day.is_check = False
        table: Any = self._kpis
        score(day, table, 0)
        kpis = dict(zip(_KPIS, table.item(0), strict=True))
        kpis["violations"] += faults
        return kpis

    def _list(self, plan: Plan) -> int:
        """Give the day what can be flown of the plan. Gives the number of faults."""
        day = self._day
        # Not every field is set anew, so nothing may be left of the last plan.
        self._state_bytes.fill(0)
        np.asarray(day.trips).view(np.uint8).fill(0)
        forget_trips(day)
        marks, faults, steps = self._screen.marks, 0, None
        marks.fill(OPEN)
        trucks: list[TruckPlan] = []
        if plan.trucks:
            steps = step_arrays(day.world, plan.trucks)
            exceeded = None if steps is None else exceeded_limits(day.world, steps, marks)
            if exceeded is None:
                trucks, served, exceeded = self._followed(plan.trucks)
                marks.fill(OPEN)
                marks[served], steps = SERVED, None
            faults += exceeded
        arrays, trip_faults = self._screen.screened(plan)
        list_arrays(day, arrays)
        if steps is not None:
            list_step_arrays(day, steps)
        elif self._has_trucks:
            list_steps(day, trucks)
        return faults + trip_faults

    def _followed(self, entries: tuple[TruckPlan, ...]) -> tuple[list[TruckPlan], list[int], int]:
        """The entries whose steps can be followed, their orders, and the faults of all."""
        validator, followed, served = PlanValidator(self._day.world, self._rows), [], []
        for entry in entries:
            fatal, known = len(validator.faults) - validator.exceeded, len(validator.served)
            validate_truck(validator, entry)
            if len(validator.faults) - validator.exceeded == fatal:
                followed.append(entry)
                served += validator.served[known:]
        return followed, served, len(validator.faults) + validator.overloads

    def _fly(self, is_check: bool) -> None:
        self._day.is_check = is_check
        restart(self._day, 0, 0)
        reset(self._engine)
        advance(self._engine, math.inf)

    def _battery_faults(self) -> int:
        """For each drone that falls short, the legs from which no battery lasts to a recharge."""
        day, fleet = self._day, len(self._shortfalls)
        trips = day.trips[: day.trip_count]
        drones = np.repeat(trips["vehicle"], trips["last_stop"] - trips["first_stop"] + 1)
        usable_wh = day.world.vehicles["usable_wh"][drones] + TOLERANCE
        legs = np.bincount(
            drones[day.stops["ahead_wh"][: len(drones)] > usable_wh], minlength=fleet
        )
        return int(np.maximum(legs, day.vehicles["breaches"]).clip(1)[self._shortfalls != 0].sum())


def _sound_choices(world: World, plan: Plan) -> Plan:
    """The plan's choices, less each that is a fault by itself."""

    def sound(key: str) -> tuple[Any, ...]:
        alone = ((row, Plan(**{key: (row,)})) for row in getattr(plan, key))
        return tuple(row for row, choice in alone if not any(choice_faults(world, choice)))

    return plan.model_copy(update={key: sound(key) for key in ("open", "supply", "drones")})
