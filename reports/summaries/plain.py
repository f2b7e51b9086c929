"""Objectives, KPIs and doubts in the words of someone who has never seen the model."""

import math
from collections.abc import Callable, Mapping

from ...scenarios import Scenario
from ..wording import counted, duration, energy, length, number, share
from .operation import money

NO_DUE_TIMES = "no order has a due time, so none can be late"
_MONEY = ("total_cost", "cost_per_delivery")
_KPI_WORDS = {
    "objective": "objective",
    "on_time_share": "on time",
    "lateness_s": "total lateness",
    "early_s": "total earliness",
    "waiting_s": "customers' total wait",
    "late": "late orders",
    "unserved": "orders not served",
    "energy_wh": "energy",
    "distance_m": "distance flown",
    "driven_m": "distance driven",
    "driving_s": "time driven",
    "makespan_s": "time until all are home",
    "max_late_s": "worst lateness",
    "co2_kg": "kilograms of CO2",
    "robust_time_s": "robust time",
    "utilisation": "drones' time in use",
    "availability": "flyable time",
}


def kpi_words(kpi: str) -> str:
    return _KPI_WORDS.get(kpi, kpi.replace("_", " "))


def kpi_format(scenario: Scenario, kpi: str) -> Callable[[float], str]:
    """With the unit that suits it."""
    if kpi in _MONEY:
        return lambda amount: money(scenario, amount)
    if kpi in ("on_time_share", "availability", "utilisation"):
        return "{:.2%}".format
    return {"s": duration, "m": length, "wh": energy}.get(kpi.rpartition("_")[2], number)


def has_due_times(scenario: Scenario) -> bool:
    return any(order.due_s is not None for order in scenario.orders)


def objective_sentence(scenario: Scenario) -> str:
    units = {"s": " in seconds", "m": " in metres", "wh": " in watt-hours"}
    terms = [
        f"{size:g} x " * (size != 1) + kpi_words(kpi) + units.get(kpi.rpartition("_")[2], "")
        for kpi, size in scenario.weights.items()
    ]
    penalty = "its penalty" if scenario.has_own_penalties else number(scenario.unserved_penalty)
    return (
        f"The objective is {' plus '.join(terms)}, plus {penalty} for each order that is not "
        "served. Lower is better."
    )


def outcome(scenario: Scenario, kpis: Mapping[str, float]) -> str:
    """The few figures that decide, such as "93.0% on time, at 4.20 USD a delivery"."""
    missed = kpis["unserved"] - kpis["cancelled"]
    parts = [f"{share(kpis['on_time_share'])} on time"] if has_due_times(scenario) else []
    weighed = [kpi for kpi in scenario.weights if kpis[kpi] and kpi not in _MONEY]
    parts += [f"{kpi_words(kpi)} {kpi_format(scenario, kpi)(kpis[kpi])}" for kpi in weighed[:2]]
    parts += [f"{number(missed)} not served"] * (missed > 1e-9)
    parts += [f"{money(scenario, kpis['cost_per_delivery'])} a delivery"] * scenario.has_prices
    return ", ".join(parts) or "every order served"


def days_to_settle(days: int, mean: float, half_width: float) -> str:
    """What to do about an interval that holds zero. It narrows with the square root of the days."""
    needed = 1.3 * days * (half_width / mean) ** 2 if mean else math.inf
    if needed > 100_000:
        return "Any difference is too small to matter."
    return f"To settle it, fly about {counted(rounded_up(needed), 'day')}."


def rounded_up(count: float) -> int:
    """To two figures."""
    unit = 10 ** max(math.floor(math.log10(max(count, 1))) - 1, 0)
    return int(math.ceil(count / unit) * unit)
