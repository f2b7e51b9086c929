"""Which orders a choice of stations covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...planners.budget import Budget
from ...planners.common.reach import Flags, reach_of
from ...planners.common.siting import SitingSettings, site
from ...planners.job import Job
from ...scenarios import InputError, Scenario
from ...sim.build import build_world
from ...sim.plans.validate import opening_faults
from ...sim.state.world import World
from ..sections import Section, as_text
from ..wording import share, some
from .day import describe


@dataclass(frozen=True)
class Coverage:
    scenario: Scenario
    opened: tuple[str, ...]
    before: Flags  # by order
    after: Flags
    proved: bool | None = None  # None for a choice that was given
    at_own_weight: Flags | None = None  # as `before`, if the others assume a full load

    @property
    def uncovered(self) -> list[str]:
        return [self.scenario.orders[order].id for order in np.flatnonzero(~self.after)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.name,
            "open": self.opened,
            "orders": len(self.after),
            "covered_before": int(self.before.sum()),
            "covered": int(self.after.sum()),
            "uncovered": self.uncovered,
            "full_load": self.at_own_weight is not None,
            **({} if self.proved is None else {"proved": self.proved}),
        }

    def to_text(self) -> str:
        rows = [
            ("Open", some(self.opened, 20) or "none"),
            ("Covered without them", _portion(self.before)),
            ("Covered", _portion(self.after)),
            ("Not covered", some(self.uncovered, 10) or "none"),
        ]
        if self.proved is not None:
            rows.append(("Optimal", "yes, proved" if self.proved else "not proved"))
        has_choice = any(row.candidate for row in self.scenario.stations)
        notes = [] if has_choice else ["No station is a candidate. skyhaul villages adds some."]
        if self.at_own_weight is not None:
            notes.append(
                "This assumes a full load both ways. At their own weights, "
                f"{_portion(self.at_own_weight)} are covered without them: --set full_load=false "
                "plans for that, and skyhaul site --add station flies each choice."
            )
        return as_text([Section(f"{self.scenario.name}: {describe(self.scenario)}", rows, notes)])


def coverage(
    scenario: Scenario, changes: Mapping[str, Any], opened: Sequence[str] | None = None
) -> Coverage:
    """Return what the stations `opened` cover. With None, solve the siting problem for them."""
    world, proved = opened_world(scenario, ()), None
    job = Job("coverage", world, Budget(None, None), changes=changes)
    settings = job.settings(SitingSettings)
    if opened is None:
        with job.budget.ending_on_ctrl_c():
            siting = site(world, settings, job.budget)
        opened, proved = siting.opened, siting.proved
    with_stations = opened_world(scenario, opened)
    before = covered(world, settings.full_load, settings.relays)
    after = covered(with_stations, settings.full_load, settings.relays)
    at_own_weight = covered(world, False, settings.relays) if settings.full_load else None
    return Coverage(scenario, tuple(opened), before, after, proved, at_own_weight)


def opened_world(scenario: Scenario, opened: Sequence[str]) -> World:
    """Return the scenario's world with the vehicles' depots and these candidates open."""
    world = build_world(scenario).with_homes_open()
    if faults := opening_faults(world, opened):
        raise InputError(faults)
    return world.opening(opened)


def covered(world: World, full_load: bool, relays: bool) -> Flags:
    reach = reach_of(world, full_load, relays)
    return reach.covered(reach.is_built)


def _portion(is_covered: Flags) -> str:
    part = f" ({share(is_covered.mean())})" if len(is_covered) else ""
    return f"{is_covered.sum():,} of {len(is_covered):,}{part}"
