"""The plans that trade cost, time, risk and fleet cost, and the choice of one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..planners.budget import Budget, Progress
from ..planners.common.ranking import kpis_of
from ..planners.job import Job
from ..planners.network.archive import OBJECTIVES
from ..planners.network.hypervolume import scaled
from ..scenarios import InputError, Plan, Scenario, load, load_plan
from ..scenarios.errors import note, show, unknown
from ..scenarios.files import PathLike, write_json
from ..scenarios.io.documents import read_document
from ..sim.build import build_world
from ..sim.jit.records import FloatGrid
from ..sim.plans.load import planned_day
from ..sim.plans.network import chosen
from ..sim.results.kpis import Kpis
from ..sim.results.notebook import Displayed
from ..sim.state.world import World
from .arguments import ScenarioLike, seconds_of, whole
from .garbage import collecting_seldom

if TYPE_CHECKING:
    import pandas as pd

    from ..planners.network.evolution import Snapshot

FRONT_FORMAT = 1


class Entry(NamedTuple):
    plan: Plan
    kpis: dict[str, Any]  # of its nominal day


@dataclass(frozen=True)
class Front(Displayed):
    """Plans of which none beats another in all four objectives, the cheapest first."""

    scenario: Scenario
    entries: Sequence[Entry]
    run: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence["Snapshot"] = ()

    @cached_property
    def values(self) -> FloatGrid:
        return np.array([[entry.kpis[name] for name in OBJECTIVES] for entry in self.entries])

    @cached_property
    def table(self) -> "pd.DataFrame":
        """The KPIs of each plan. The plans are numbered from 1."""
        import pandas as pd

        numbers = pd.RangeIndex(1, len(self.entries) + 1, name="plan")
        return pd.DataFrame([entry.kpis for entry in self.entries], index=numbers)

    def choose(
        self, limits: Mapping[str, float] | None = None, weights: Mapping[str, float] | None = None
    ) -> int:
        """The number of the plan, within the limits on its KPIs, with the least weighted sum.

        Each objective counts from 0 at the front's best to 1 at its median. Without weights it is
        the knee: the plan nearest to the best of all four.
        """
        check_choice(limits, weights)
        is_allowed = np.ones(len(self.entries), bool)
        for name, most in (limits or {}).items():
            column = np.array([entry.kpis[name] for entry in self.entries])
            if (least := column[is_allowed].min()) > most:
                others = "" if is_allowed.all() else " and the limits before it"
                raise InputError(
                    f"No plan on the front keeps {name} within {most:g}{others}. "
                    f"The least is {least:.6g}."
                )
            is_allowed &= column <= most
        points = scaled(self.values)
        # A few far-out plans would make all the others look alike in one objective.
        points /= np.where((medians := np.median(points, axis=0)) > 0, medians, 1.0)
        scores = np.linalg.norm(points, axis=1)
        if weights:
            scores = points @ [weights.get(name, 0.0) for name in OBJECTIVES] + 1e-12 * scores
        return int(np.where(is_allowed, scores, np.inf).argmin()) + 1

    def pick(
        self, limits: Mapping[str, float] | None = None, weights: Mapping[str, float] | None = None
    ) -> Plan:
        """The plan that `choose` names."""
        return self.entries[self.choose(limits, weights) - 1].plan

    def to_dict(self) -> dict[str, Any]:
        entries = [{"plan": entry.plan.to_dict(), "kpis": entry.kpis} for entry in self.entries]
        head = {"format": FRONT_FORMAT, "scenario": self.scenario.name}
        return {**head, "run": dict(self.run), "front": entries}

    def save(self, path: PathLike) -> None:
        write_json(path, self.to_dict())

    def __repr__(self) -> str:
        return f"<Front {self.scenario.name!r}: {len(self.entries)} plans>"


def pareto(
    scenario: ScenarioLike,
    *,
    settings: Mapping[str, Any] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Front:
    """Find the front with NSGA-II. An iteration is a generation."""
    from ..planners.network.evolution import evolve

    day = load(scenario)
    budget = Budget(
        None if seconds is None else seconds_of("seconds", seconds),
        None if iterations is None else whole("iterations", iterations),
        progress,
    )
    with budget.ending_on_ctrl_c(), collecting_seldom():
        world = build_world(day)
        if not world.has_risk:
            note("The scenario has no risk or airspace, so every plan's risk is 0.")
        found = evolve(Job("pareto", world, budget, whole("seed", seed), 1, dict(settings or {})))
        entries = [_flown(world, plan) for plan in found.plans]
    entries.sort(key=lambda entry: [entry.kpis[name] for name in OBJECTIVES])
    run = {"seed": seed, "seconds": budget.elapsed_s, "generations": budget.evaluations}
    run |= {"evaluations": found.evaluations}
    run |= {"interrupted": True} if budget.is_interrupted else {}
    return Front(world.scenario, entries, run, found.history)


def load_front(scenario: ScenarioLike, path: PathLike) -> Front:
    """A saved front. Its plans keep their numbers, and are flown again on this scenario."""
    world, document = build_world(load(scenario)), read_document(Path(path))
    rows = document.get("front") if isinstance(document, dict) else None
    if not rows or not isinstance(rows, list):
        raise InputError(f"{path} is not a front. Give a file that skyhaul pareto wrote.")
    if document.get("format", FRONT_FORMAT) != FRONT_FORMAT:
        raise InputError(f"{path}: format {show(document['format'])} is unknown. Upgrade skyhaul.")
    entries = []
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, dict) or not isinstance(row.get("plan"), dict):
                raise InputError("it holds no plan.")
            planned_day(world, plan := load_plan(row["plan"]))
            entries.append(_flown(world, plan))
        except InputError as error:
            raise InputError(f"{path}, entry {number}: {fault}" for fault in error.faults) from None
    return Front(world.scenario, entries)


def check_choice(limits: Mapping[str, Any] | None, weights: Mapping[str, Any] | None) -> None:
    for what, given, known in (
        ("limit", limits or {}, list(Kpis.__annotations__)),
        ("weight", weights or {}, OBJECTIVES),
    ):
        for name, value in given.items():
            if name not in known:
                raise InputError(unknown(name, f"a KPI that takes a {what}", known))
            if (
                isinstance(value, bool)
                or not isinstance(value, Real)
                or not 0 <= float(value) < np.inf
            ):
                raise InputError(f"{name}: {show(value)} is not a {what}. Write 0 or more.")


def _flown(world: World, plan: Plan) -> Entry:
    kpis = kpis_of(chosen(world, plan), plan)
    return Entry(plan, {name: getattr(kpis, name).item() for name in Kpis.__annotations__})
