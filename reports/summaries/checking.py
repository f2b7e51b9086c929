"""The findings of `skyhaul check`, on a scenario and a plan that have loaded without error."""

from dataclasses import dataclass, field
from typing import Any

from ...planners.common.unserved import reasons_for
from ...scenarios import Plan, PlanRefused, Scenario
from ...sim.build import build_world
from ...sim.plans.network import anywhere
from ...sim.results.result import Result
from ...studies.simulate import simulate
from ..sections import Section, as_text
from ..wording import counted
from .day import day_sections, describe, listed_section, reasons_section

# How the reason begins for an order that could be served if there were no others.
_CROWDED_OUT = ("no vehicle had room", "no vehicle that can serve it was left")


@dataclass(frozen=True)
class Verdict:
    scenario: Scenario
    day: Result | None = None  # at nominal times, if there is a plan and it can be flown
    plan_faults: list[str] = field(default_factory=list)  # why the plan cannot be flown
    unservable: dict[str, str] = field(default_factory=dict)  # reasons, by order id

    @property
    def is_ok(self) -> bool:
        return not self.plan_faults and not (self.day and self.day.violations)

    def to_dict(self) -> dict[str, Any]:
        unserved = self.day.unserved if self.day else self.unservable
        return {
            "scenario": self.scenario.name,
            "ok": self.is_ok,
            "refusals": self.plan_faults,
            "violations": self.day.violations if self.day else [],
            "unserved": [{"id": order, "reason": reason} for order, reason in unserved.items()],
            **({"kpis": self.day.kpis} if self.day else {}),
        }

    def to_text(self) -> str:
        if self.day is not None:
            broken = counted(len(self.day.violations), "hard time limit")
            closing = "The plan keeps every rule." if self.is_ok else f"The plan misses {broken}."
            return as_text([*day_sections(self.day, None), Section(closing)])
        found = [
            Section(f"{self.scenario.name}: {describe(self.scenario)}"),
            reasons_section("Orders that no plan can serve", self.unservable),
            listed_section("The plan is refused", self.plan_faults),
            Section("The scenario is valid.") if self.is_ok else None,
        ]
        return as_text(section for section in found if section is not None)


def check(scenario: Scenario, plan: Plan | None = None) -> Verdict:
    """Simulate the plan at nominal times or, with no plan, find the orders that none can serve."""
    if plan is None:
        reasons = reasons_for(anywhere(build_world(scenario)), range(len(scenario.orders)))
        unservable = {
            scenario.orders[index].id: reason
            for index, reason in reasons.items()
            if not reason.startswith(_CROWDED_OUT)
        }
        return Verdict(scenario, unservable=unservable)
    try:
        return Verdict(scenario, simulate(scenario, plan, nominal=True))
    except PlanRefused as error:
        return Verdict(scenario, plan_faults=error.faults)
