"""What happened on a day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scenarios import Plan, Scenario
from ...scenarios.model.origins import FALLBACK
from ..jit.records import NONE
from ..plans.record import plan_of
from ..state.day import Day, OrderStatus
from . import frames, groups, months
from .delays import CAUSES, delays_s
from .kpis import Kpis, priced_totals, score
from .money import CostItem, cost_items, days_begun
from .notebook import Displayed, measured_advice
from .reasons import why_unserved
from .trucks import TruckTotals, truck_totals
from .violations import violations_of

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = 1


@dataclass(frozen=True)
class PlannerRun:
    """How a plan was found. `details` holds what is particular to the planner."""

    name: str
    seconds: float
    proved: bool = False
    bound: float | None = None
    history: tuple[tuple[float, int, float], ...] = ()  # seconds, evaluations, best objective
    details: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        bound = {} if self.bound is None else {"bound": self.bound}
        head = {"name": self.name, "seconds": self.seconds, "proved": self.proved}
        return {**head, **bound, **self.details}


class Result(Displayed):
    """A finished day: its `kpis`, `violations` and `plan`, and frames of what happened.

    `run` tells how to get the same day again. `planner` is set if a planner made the plan.
    """

    def __init__(
        self, day: Day, plan: Plan | None, left_out: Mapping[int, str], run: Mapping[str, Any]
    ) -> None:
        self._day, self._plan, self._left_out = day, plan, left_out
        self.scenario: Scenario = day.world.scenario
        self.run = dict(run)
        self.planner: PlannerRun | None = None
        self._by: tuple[str, ...] = ()  # the groupings that were asked for
        self._unasked: list[dict[str, Any]] | None = None  # advice that a summary has measured
        self._own_code: dict[str, Any] = {}  # the arguments of `simulate` that `run` cannot hold
        table = self._table = Kpis.table(1)
        score(day, table, 0)
        self.kpis: dict[str, Any] = {name: table[name].item() for name in Kpis.__annotations__}

    @cached_property
    def plan(self) -> Plan:
        """The plan that was flown, or the decisions that the policy made."""
        return self._plan or plan_of(self._day, self._left_out)

    @cached_property
    def unserved(self) -> dict[str, str]:
        """The reason for each order that was not served."""
        orders = np.flatnonzero(self._day.outcomes["status"] != OrderStatus.SERVED).tolist()
        return {
            self._day.world.place_ids[n]: why_unserved(self._day, n, self._left_out) for n in orders
        }

    @cached_property
    def violations(self) -> list[dict[str, Any]]:
        """Each hard limit that was missed."""
        return violations_of(self._day)

    @cached_property
    def delay_causes(self) -> dict[str, float]:
        """The late orders' seconds past due, by cause, without priorities."""
        return dict(zip(CAUSES, self._delays_s.sum(axis=0).tolist(), strict=True))

    @property
    def bottleneck(self) -> str | None:
        """The cause of the most delay, or None if no order is late."""
        causes = self.delay_causes
        return max(causes, key=causes.__getitem__) if self.kpis["late"] else None

    @cached_property
    def advice(self) -> list[dict[str, Any]]:
        """The changes that improved this same day, the best first. Each flies the day again."""
        return measured_advice(self)

    def by(self, key: str) -> "pd.DataFrame":
        """How the orders fared by `day`, `hour`, `distance`, `class` or `depot`."""
        import pandas as pd

        return pd.DataFrame(groups.grouped(self._day, *groups.group_keys([key])))

    @cached_property
    def orders(self) -> "pd.DataFrame":
        return frames.orders(self._day, self.unserved, self._delays_s)

    @cached_property
    def trips(self) -> "pd.DataFrame":
        return frames.trips(self._day)

    @cached_property
    def events(self) -> "pd.DataFrame":
        return frames.events(self._day)

    @cached_property
    def resources(self) -> "pd.DataFrame":
        return frames.resources(self._day)

    @cached_property
    def trucks(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(truck_totals(self._day), columns=list(TruckTotals._fields))

    @cached_property
    def costs(self) -> "pd.DataFrame":
        """The items of `total_cost`."""
        import pandas as pd

        return pd.DataFrame(self._cost_items, columns=list(CostItem._fields))

    @cached_property
    def availability(self) -> "pd.DataFrame":
        """By month of the weather record, with the share of time that each cause grounds drones."""
        import pandas as pd

        return pd.DataFrame(self._months, columns=list(months.COLUMNS))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        planner = {} if self.planner is None else {"planner": self.planner.to_dict()}
        optional: dict[str, Any] = {}
        if self.scenario.has_prices:
            optional["costs"] = [item._asdict() for item in self._cost_items]
        if start := months.weather_start(self._day):
            optional["weather"] = {"start": f"{start:%Y-%m-%d %H:%M}", "months": self._months}
        if self._by:
            optional["by"] = {key: groups.grouped(self._day, key) for key in self._by}
        if "advice" in vars(self):
            optional["advice"] = self.advice
        return {
            "format": RESULT_FORMAT,
            "scenario": self.scenario.name,
            "run": self.run,
            **planner,
            "kpis": self.kpis,
            "delay_causes_s": self.delay_causes,
            "bottleneck": self.bottleneck,
            "orders": self._order_entries(),
            "trucks": [totals._asdict() for totals in truck_totals(self._day)],
            "violations": self.violations,
            **optional,
        }

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_own_code": dict.fromkeys(self._own_code)}  # It may not pickle.

    def __repr__(self) -> str:
        kpis = self.kpis
        return (
            f"<Result {self.scenario.name!r}: {kpis['served']} of {kpis['orders']} served, "
            f"{kpis['late']} late, objective {kpis['objective']:.6g}>"
        )

    @cached_property
    def _delays_s(self) -> Any:
        return delays_s(self._day)

    @cached_property
    def _cost_items(self) -> list[CostItem]:
        days = days_begun(self._day, self.kpis["makespan_s"])
        return cost_items(self._day, days, priced_totals(self._table[0]))

    @cached_property
    def _months(self) -> list[dict[str, Any]]:
        return months.availability_by_month(self._day, self.kpis["makespan_s"])

    def _order_entries(self) -> list[dict[str, Any]]:
        world, outcomes, entries = self._day.world, self._day.outcomes, []
        times_s, vehicles = outcomes["served_s"].tolist(), outcomes["vehicle"].tolist()
        for name, served_s, vehicle in zip(world.place_ids, times_s, vehicles, strict=False):
            if math.isnan(served_s):
                reason = self.unserved[name]
                entries.append({"id": name, "served_s": None, "vehicle": None, "reason": reason})
            else:
                carrier = FALLBACK if vehicle == NONE else world.vehicle_ids[vehicle]
                entries.append({"id": name, "served_s": served_s, "vehicle": carrier})
        if world.times_loading:
            for entry, at_s in zip(entries, outcomes["picked_up_s"].tolist(), strict=True):
                entry["picked_up_s"] = None if math.isnan(at_s) else at_s
        return entries
