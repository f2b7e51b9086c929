"""`SweepResult`: the KPIs at each point, and the smallest fleet or capacity on target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario
from ...sim.results.notebook import Displayed
from ..stress.groups import good_dates
from ..stress.result import KPIS
from ..stress.statistics import probability_and_interval, statistics
from ..stress.trial import Trial
from ..stress.trial_results import TrialResults

if TYPE_CHECKING:
    import pandas as pd

SWEEP_FORMAT = 1
# The keys that can be sized: more is better but dearer, so the smallest value on target is wanted.
_FLEETS = ("drones", "couriers", "count")
_CAPACITIES: tuple[str, ...] = (
    "bays",
    "loading_bays",
    "pads",
    "battery",
    "battery_wh",
    "spare_batteries",
)
_CAPACITIES += ("spares", "pilots")


def is_fleet(key: str) -> bool:
    return key.rpartition(".")[2] in _FLEETS


@dataclass(frozen=True)
class PointRun:
    """One run at one point of the grid. If its plan is infeasible there, it has no trial."""

    values: Mapping[str, Any]
    run: str
    trial: Trial | None
    plan_fault: str | None = None
    nominal_share: float | None = None  # on time, as a planner planned it


class SweepResult(Displayed):
    """`points` has a row for each combination and run; `sizing`, the least values on target."""

    def __init__(
        self,
        point_runs: Sequence[PointRun],
        flown: Sequence[TrialResults | None],
        wall_s: float,
        about: Mapping[str, Any],
        scenario: Scenario,
    ) -> None:
        self.scenario = scenario
        self.wall_s = wall_s
        self.varied = tuple(point_runs[0].values)
        self._about = dict(about)
        self._points = [
            self._point(point_run, each) for point_run, each in zip(point_runs, flown, strict=True)
        ]

    @cached_property
    def sized(self) -> str | None:
        """The value that `sizing` is about: the fleet if it varies, or else a capacity."""
        for names in (_FLEETS, _CAPACITIES):
            for key in self.varied:
                are_numbers = all(type(p["values"][key]) in (int, float) for p in self._points)
                if key.rpartition(".")[2] in names and are_numbers:
                    return key
        return None

    @cached_property
    def sizing(self) -> list[dict[str, Any]]:
        """For each run and combination of the other values, the smallest that meets the target.

        `smallest_sure` also has the low end of its interval on target. Each is None if none does.
        """
        if not self.sized:
            return []
        groups: dict[str, dict[str, Any]] = {}
        for point in self._points:
            given = dict(point["values"])
            size = given.pop(self.sized)
            empty = {"run": point["run"], "given": given, "smallest": None, "smallest_sure": None}
            group = groups.setdefault(repr(empty), empty)
            for key, flag in (("smallest", "meets_target"), ("smallest_sure", "surely_meets")):
                if point[flag] and (group[key] is None or size < group[key]):
                    group[key] = size
        return list(groups.values())

    @cached_property
    def cheapest(self) -> dict[str, Any] | None:
        """The point of least mean `total_cost` that meets the target. None without prices."""
        met = [point for point in self._points if point["meets_target"] and self._about["priced"]]
        return min(met, key=lambda point: point["kpis"]["total_cost"]["mean"], default=None)

    @cached_property
    def radii(self) -> list[dict[str, Any]]:
        """For each run and combination of the other values, the largest radius on target."""
        groups: dict[str, dict[str, Any]] = {}
        for point in self._points if "radius_km" in self.varied else ():
            given = dict(point["values"])
            radius_km = given.pop("radius_km")
            empty = {"run": point["run"], "given": given, "largest_km": None}
            group = groups.setdefault(repr(empty), empty)
            if point["meets_target"]:
                group["largest_km"] = max(radius_km, group["largest_km"] or 0)
        return list(groups.values())

    @cached_property
    def points(self) -> "pd.DataFrame":
        import pandas as pd

        rows = []
        for point in self._points:
            row = {**point["values"], "run": point["run"], "meets_target": point["meets_target"]}
            estimates = {"good_days": point["good_days"]} if "kpis" in point else {}
            for name, found in (estimates | point.get("kpis", {})).items():
                row[name] = found.get("mean", found.get("chance"))
                row[f"{name}_ci95_low"], row[f"{name}_ci95_high"] = found["ci95"]
                for key in ("p95", "cvar95"):
                    if key in found:
                        row[f"{name}_{key}"] = found[key]
            rows.append(row | {"refusal": point.get("refusal")})
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        answer: dict[str, Any] = {
            "points": self._points,
            "sized": self.sized,
            "sizing": self.sizing,
        }
        answer |= {"cheapest": self.cheapest, "radii": self.radii}
        return {"format": SWEEP_FORMAT, **self._about, **answer, "wall_s": self.wall_s}

    def __repr__(self) -> str:
        return f"<SweepResult: {len(self._points)} points over {', '.join(self.varied)}>"

    def _point(self, point_run: PointRun, results: TrialResults | None) -> dict[str, Any]:
        point: dict[str, Any] = {"values": dict(point_run.values), "run": point_run.run}
        if results is None:
            return point | {
                "meets_target": False,
                "surely_meets": False,
                "refusal": point_run.plan_fault,
            }
        target, days = self._about["target"], results.days
        is_good = days["on_time_share"] >= target["on_time"] - 1e-12
        by_date = results.trial.grouping.good_share is not None
        good_days = probability_and_interval(good_dates(results.groups) if by_date else is_good)
        if point_run.nominal_share is not None:
            point["planned_on_time_share"] = point_run.nominal_share
        return point | {
            "good_days": good_days,
            "meets_target": good_days["chance"] >= target["on_days"],
            "surely_meets": good_days["ci95"][0] >= target["on_days"],
            "kpis": {kpi: statistics(kpi, days[kpi]) for kpi in KPIS},
        }
