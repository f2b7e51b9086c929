"""The objectives that a scenario may name, and the KPIs that it may weight."""

from collections.abc import Mapping
from numbers import Real

from ..errors import show, suggest
from ..messages import Fault, Faults
from .base import LARGEST

NAMED = {
    "lateness": "lateness_s",
    "waiting": "waiting_s",
    "energy": "energy_wh",
    "distance": "distance_m",
    "makespan": "makespan_s",
    "cost": "cost",
    "robust_time": "robust_time_s",
    "risk": "risk",
    "fleet_cost": "fleet_cost",
    "total_cost": "total_cost",
}
# Those that no planner can add up trip by trip
OPERATING_KPIS = (
    *("total_cost", "cost_per_delivery", "co2_kg", "max_late_s", "vehicles_used", "driving_s"),
    *("outsourced", "lost_drones", "reserve_breaches"),
)
KPIS = (*NAMED.values(), "early_s", "driven_m", "late", "trips", *OPERATING_KPIS[1:])


def checked_objective(objective: object) -> str | dict[str, float]:
    """A known name, or weights by KPI."""
    choices = f"Write one of {', '.join(NAMED)}, or weights such as {{distance_m = 1}}."
    if isinstance(objective, str) and objective in NAMED:
        return objective
    if isinstance(objective, str) and objective in KPIS:
        return {objective: 1.0}
    if not isinstance(objective, Mapping) or not objective:
        hint = suggest(str(objective), NAMED) or f" {choices}"
        raise ValueError(f"{show(objective)} is not an objective.{hint}")
    faults: list[Fault] = []
    for kpi, weight in objective.items():
        is_number = isinstance(weight, Real) and not isinstance(weight, bool)
        if kpi not in KPIS:
            hint = suggest(kpi, KPIS) or f" Use {', '.join(KPIS)}."
            faults.append(((str(kpi),), f"this KPI cannot be given a weight.{hint}"))
        elif not (is_number and 0 <= weight <= LARGEST):
            faults.append(((kpi,), f"{show(weight)} is not a weight. Write 0 or more."))
    if faults:
        raise Faults(faults)
    return {kpi: float(weight) for kpi, weight in objective.items()}
