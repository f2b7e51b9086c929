"""What a stress test found."""

import calendar
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scenarios import InputError, Plan
from ...scenarios.errors import unknown
from ...sim.results.kpis import Kpis
from ...sim.results.notebook import Displayed
from ...sim.results.result import Result
from ...sim.uncertainty.weather import drawn_start_s
from ..simulate import simulate
from .groups import group_rows
from .statistics import cvar_difference, mean_and_interval, probability_and_interval, statistics
from .trial_results import TrialResults

if TYPE_CHECKING:
    import pandas as pd

STRESS_FORMAT = 1
KPIS = tuple(Kpis.__annotations__)
_BY_MONTH = ("availability", "on_time_share", "total_cost")
# What may happen on a day, and the KPI that counts it.
PROBABILITIES = {
    "diversion": "diversions",
    "forced_landing": "forced_landings",
    "grounding": "groundings",
    "breakdown": "breakdowns",
    "violation": "violations",
}


class StressResult(Displayed):
    """The same random days under each run: a plan or a policy."""

    def __init__(
        self, trial_results: Mapping[str, TrialResults], wall_s: float, about: Mapping[str, Any]
    ) -> None:
        self.names, self.wall_s = tuple(trial_results), wall_s
        self._ledgers, self._about = dict(trial_results), dict(about)
        self.scenario = self._ledgers[self.names[0]].trial.scenario
        self._commands: dict[str, str] = {}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "format": STRESS_FORMAT,
            **self._about,
            "runs": [run | {"worst": self._worst(run["name"])} for run in self._runs],
            "differences": self._differences,
            "wall_s": self.wall_s,
        }

    def replay(self, name: str | None = None, replication: int | None = None) -> Result:
        """One day of a run in full. Left out, they are the first run and its worst day."""
        name = self.names[0] if name is None else name
        if name not in self._ledgers:
            raise InputError(unknown(name, "a run", self.names))
        trial = self._ledgers[name].trial
        how: Any = {"plan" if isinstance(trial.decisions, Plan) else "policy": trial.decisions}
        how["replication"] = (
            self._worst(name)["replication"] if replication is None else replication
        )
        how |= {"rescue": trial.rescue, "processes": trial.processes}
        return simulate(trial.scenario, **how, seed=trial.seed)

    @cached_property
    def days(self) -> "pd.DataFrame":
        """The KPIs of each run on each day."""
        import pandas as pd

        frames = [
            pd.DataFrame({"run": name, "replication": range(len(each.days))} | _columns(each))
            for name, each in self._ledgers.items()
        ]
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """The mean, its interval, the quantiles and `cvar95`, by run and KPI."""
        return _by_kpi(self._runs, ("p50", "p95", "p99", "cvar95"))

    @cached_property
    def differences(self) -> "pd.DataFrame":
        """Each later run less the first, on the same days."""
        return _by_kpi(self._differences, ())

    @cached_property
    def orders(self) -> "pd.DataFrame":
        """Each order's chances of being late and of being unserved, by run."""
        return self._listed("orders", ["id", "late_chance", "unserved_chance", "mean_late_s"])

    @cached_property
    def resources(self) -> "pd.DataFrame":
        """The probability of a queue for each site's bays, pads and pilots, and its time."""
        return self._listed("resources", ["site", "resource", "queue_chance", "mean_queue_s"])

    @cached_property
    def vehicles(self) -> "pd.DataFrame":
        """Each vehicle's chances of diverting and of being lost for the day."""
        return self._listed("vehicles", ["id", "diversion_chance", "lost_chance"])

    @cached_property
    def trucks(self) -> "pd.DataFrame":
        """Each truck's mean time at work, and mean distance."""
        return self._listed("trucks", ["id", "mean_working_s", "mean_driven_m"])

    def by(self, key: str) -> "pd.DataFrame":
        """How the orders fared by run and group. `key` must be among the study's `by`."""
        import pandas as pd

        if key not in self._runs[0].get("by", ()):
            raise InputError(f"The study did not count by {key}. Run it with by={key!r}.")
        return pd.DataFrame(
            [{"run": run["name"], **row} for run in self._runs for row in run["by"][key]]
        )

    def __repr__(self) -> str:
        return f"<StressResult: {', '.join(self.names)} on {self._about['replications']} days>"

    def _listed(self, key: str, columns: Sequence[str]) -> "pd.DataFrame":
        import pandas as pd

        rows = [{"run": run["name"], **row} for run in self._runs for row in run[key]]
        return pd.DataFrame(rows, columns=["run", *columns])

    def _worst(self, name: str) -> dict[str, Any]:
        objectives = self._ledgers[name].days["objective"]
        worst = int(np.argmax(objectives))
        found: dict[str, Any] = {"replication": worst, "objective": float(objectives[worst])}
        if name in self._commands:
            found["command"] = f"{self._commands[name]} --replication {worst}"
        return found

    @cached_property
    def _runs(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "kpis": {kpi: statistics(kpi, each.days[kpi]) for kpi in KPIS},
                "chances": {
                    what: probability_and_interval(each.days[kpi] > 0)
                    for what, kpi in PROBABILITIES.items()
                },
                "orders": _orders(each),
                "resources": _resources(each),
                "vehicles": _vehicles(each),
                "trucks": _trucks(each),
                **({"months": _months(each)} if each.trial.scenario.uncertainty.weather else {}),
                **({"by": _groups(each)} if each.trial.grouping.keys else {}),
            }
            for name, each in self._ledgers.items()
        ]

    @cached_property
    def _differences(self) -> list[dict[str, Any]]:
        first, *others = (results.days for results in self._ledgers.values())
        return [
            {
                "name": name,
                "against": self.names[0],
                "kpis": {kpi: mean_and_interval(days[kpi] - first[kpi]) for kpi in KPIS},
                "objective_cvar95": cvar_difference(days["objective"], first["objective"]),
                "better_share": float(np.mean(days["objective"] < first["objective"])),
            }
            for name, days in zip(self.names[1:], others, strict=True)
        ]


def _orders(results: TrialResults) -> list[dict[str, Any]]:
    counts = results.tally.orders
    wanted = np.maximum(counts["wanted"], 1)
    columns = [(counts[key] / wanted).tolist() for key in ("late", "unserved", "late_ms")]
    return [
        {"id": name, "late_chance": late, "unserved_chance": lost, "mean_late_s": late_ms / 1000}
        for name, late, lost, late_ms in zip(results.trial.world.place_ids, *columns, strict=False)
    ]


def _resources(results: TrialResults) -> list[dict[str, Any]]:
    world, days, counts = results.trial.world, len(results.days), results.tally.sites
    pilots = [
        {
            "site": name,
            "resource": "pilots",
            "queue_chance": int(row.days) / days,
            "mean_queue_s": int(row.queued_ms) / 1000 / days,
        }
        for name, site, row in zip(world.site_ids, world.sites, results.tally.pilots, strict=False)
        if site.is_depot
    ]
    return [
        {
            "site": world.place_ids[site.place],
            "resource": f"{kind}s",
            "queue_chance": int(counts[f"{kind}_days"][index]) / days,
            "mean_queue_s": int(counts[f"{kind}_ms"][index]) / 1000 / days,
        }
        for index, site in enumerate(world.sites)
        for kind, is_there in (
            ("bay", site.is_depot),
            ("pad", world.resources[site.pad_resource].capacity > 0),
        )
        if is_there
    ] + pilots


def _groups(results: TrialResults) -> dict[str, list[dict[str, Any]]]:
    trial, days = results.trial, len(results.days)
    return {
        key: group_rows(trial.scenario, results.groups, key, days) for key in trial.grouping.keys
    }


def _months(results: TrialResults) -> list[dict[str, Any]]:
    """The days by the calendar month of their weather, whatever its year."""
    trial, days = results.trial, results.days
    starts_s = [drawn_start_s(trial.world.uncertainty, trial.seed, at) for at in range(len(days))]
    months = np.array(starts_s, np.int64).astype("M8[s]").astype("M8[M]").astype(int) % 12
    return [
        {
            "month": calendar.month_abbr[month + 1],
            "days": int(np.sum(months == month)),
            **{kpi: float(days[kpi][months == month].mean()) for kpi in _BY_MONTH},
        }
        for month in np.unique(months).tolist()
    ]


def _vehicles(results: TrialResults) -> list[dict[str, Any]]:
    days = len(results.days)
    return [
        {
            "id": name,
            "diversion_chance": int(row.diverted) / days,
            "lost_chance": int(row.lost) / days,
        }
        for name, row in zip(results.trial.world.vehicle_ids, results.tally.vehicles, strict=True)
    ]


def _trucks(results: TrialResults) -> list[dict[str, Any]]:
    days = len(results.days)
    names = (name for row in results.trial.scenario.trucks for name in row.ids)
    return [
        {
            "id": name,
            "mean_working_s": int(row.working_ms) / 1000 / days,
            "mean_driven_m": int(row.driven_mm) / 1000 / days,
        }
        for name, row in zip(names, results.tally.trucks, strict=True)
    ]


def _columns(results: TrialResults) -> dict[str, Any]:
    return {kpi: results.days[kpi] for kpi in KPIS}


def _by_kpi(entries: list[dict[str, Any]], extras: tuple[str, ...]) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (entry["name"], kpi, found["mean"], *found["ci95"], *(found[key] for key in extras))
        for entry in entries
        for kpi, found in entry["kpis"].items()
    ]
    columns = ["run", "kpi", "mean", "ci95_low", "ci95_high", *extras]
    return pd.DataFrame(rows, columns=columns).set_index(["run", "kpi"])
