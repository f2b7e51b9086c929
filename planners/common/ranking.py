"""Compares whole plans by their simulated day."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ...scenarios import Plan
from ...sim.jit.kernel import kernel
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.network import chosen
from ...sim.results.kpis import Kpis, score, unserved_sums
from ...sim.state.day import Day
from ...sim.state.world import World
from .finalize import finished_plan, trips_by_index

Option = TypeVar("Option")

# Values within these relative differences tie.
EQUAL_OBJECTIVES = 1e-9
EQUAL_SUMS = 1e-12  # of penalties or of priorities, which differ only by the order of adding


class PlanRank(NamedTuple):
    """A plan's quality. Lower is better, and each field counts only where those before it tie."""

    violations: int
    penalty: float  # summed over the unserved orders
    unserved: int
    objective: float  # without the penalty
    priority: float  # summed over the unserved orders
    tie_break: float = 0.0


@kernel
def compare(value: float, other: float, tolerance: float) -> int:
    """-1 if `value` is the lower, 1 if it is the higher, and 0 if they tie."""
    if value == other or abs(value - other) <= tolerance * max(min(value, other), 1.0):
        return 0
    return -1 if value < other else 1


def best_ranked(options: Sequence[Option], rank_of: Callable[[Option], PlanRank]) -> Option:
    """The option with the best rank. The first wins a tie."""
    if len(options) == 1:
        return options[0]
    ranks = [rank_of(option) for option in options]
    tied = list(range(len(options)))
    for field, tolerance in (
        ("violations", 0.0),
        ("penalty", EQUAL_SUMS),
        ("unserved", 0.0),
        ("objective", EQUAL_OBJECTIVES),
        ("priority", EQUAL_SUMS),
    ):
        values = {at: float(getattr(ranks[at], field)) for at in tied}
        least = min(values.values())
        tied = [at for at in tied if compare(values[at], least, tolerance) == 0]
    return options[min(tied, key=lambda at: (ranks[at].objective, ranks[at].tie_break))]


def sound(world: World, plan: Plan) -> Plan:
    """The plan, less any order for which it breaks a hard rule."""
    return finished_plan(world, trips_by_index(world, plan), plan.trucks)


def _flown(world: World, plan: Plan) -> tuple[Day, Kpis]:
    day, table = listed_day(world, plan), Kpis.table(1)
    is_refused = bool(battery_faults(day))
    score(day, table, 0)
    table[0].violations += len(world.orders) * is_refused
    return day, table[0]


def kpis_of(world: World, plan: Plan) -> Kpis:
    return _flown(world, plan)[1]


def rank_of(world: World, plan: Plan) -> PlanRank:
    day, kpis = _flown(world, plan)
    penalty, priority = unserved_sums(day)
    objective = float(kpis.objective) - penalty
    return PlanRank(int(kpis.violations), penalty, int(kpis.unserved), objective, priority)


def best_plan(world: World, plans: Sequence[Plan]) -> Plan:
    """The best of plans that share the world's open sites, suppliers and depots."""
    return best_ranked(plans, lambda plan: rank_of(world, plan))


def best_design(world: World, plans: Sequence[Plan]) -> Plan:
    """The best of plans that each choose their own open sites, suppliers and depots."""
    return best_ranked(plans, lambda plan: rank_of(chosen(world, plan), plan))
