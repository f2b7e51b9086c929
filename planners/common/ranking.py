"""Compares whole plans by their simulated day."""

from ...scenarios import Plan
from ...sim.plans.load import battery_faults, listed_day
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from .finalize import finished_plan


def sound(world: World, plan: Plan) -> Plan:
    """The plan, less any order for which it breaks a hard rule."""
    trips = {world.vehicle_index[entry.drone]: entry.trips for entry in plan.drones}
    return finished_plan(world, trips, plan.trucks)


def kpis_of(world: World, plan: Plan) -> Kpis:
    day, table = listed_day(world, plan), Kpis.table(1)
    is_refused = bool(battery_faults(day))
    score(day, table, 0)
    table[0].violations += len(world.orders) * is_refused
    return table[0]


def best_plan(world: World, plans: list[Plan]) -> Plan:
    """By broken rules, then unserved orders, then the objective. The first wins a tie."""

    def rank(plan: Plan) -> tuple[int, int, float]:
        kpis = kpis_of(world, plan)
        return int(kpis.violations), int(kpis.unserved), float(kpis.objective)

    return plans[0] if len(plans) == 1 else min(plans, key=rank)
