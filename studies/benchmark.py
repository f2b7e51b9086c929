"""`benchmark`: policies beside the built-in ones, on the fixed suite of made-up days."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..planners.common.trip.router import Feasibility, depart_home, new_router
from ..planners.common.trip.stations import route_trip
from ..planners.policies.simple import RULES
from ..scenarios import InputError, Plan, Scenario
from ..scenarios.generators.suite import SUITE_VERSION, benchmark_days, family_of
from ..sim.build import build_world
from ..sim.results.notebook import Displayed
from .arguments import seconds_of, whole
from .plan import plan
from .simulate import simulate
from .stress.runs import named_runs
from .stress.statistics import paired_change
from .stress.study import stress

BASELINE, HINDSIGHT = "insertion-lazy", "a plan with hindsight"
BUILT_IN = (BASELINE, *(name for name in RULES if name != BASELINE), "auto")
USUAL_REPLICATIONS = 10


@dataclass(frozen=True)
class BenchmarkResult(Displayed):
    """`days` has a row for each scenario, run and replication; `nominal` has them with no noise."""

    split: str
    seed: int
    days: pd.DataFrame
    nominal: pd.DataFrame
    unavoidable: float  # the mean objective if every order flew alone as it came, with no noise
    version: int = SUITE_VERSION

    @property
    def table(self) -> pd.DataFrame:
        """By run. Changes are shares of the baseline's; `change` is the mean over the scenarios."""
        runs = {
            run: [own["objective"].to_numpy() for _, own in days.groupby("scenario", sort=False)]
            for run, days in self.days.groupby("run", sort=False)
        }
        rows, base = {}, np.mean(runs[BASELINE], axis=1)
        for run, own in runs.items():
            change, half = paired_change(own, runs[BASELINE])
            to_auto, half_to_auto = paired_change(own, runs["auto"])
            changes = (np.mean(own, axis=1) - base)[base > 0] / base[base > 0]
            rows[run] = {
                "objective": np.mean(own),
                "on_time_share": self.days.loc[self.days["run"] == run, "on_time_share"].mean(),
                "change": change,
                "ci95_low": change - half,
                "ci95_high": change + half,
                "change_against_auto": to_auto,
                "half_width_against_auto": half_to_auto,
                "worst_change": changes.max(),
                "scenarios_better": int((changes < 0).sum()),
                "nominal_objective": self.nominal.loc[
                    self.nominal["run"] == run, "objective"
                ].mean(),
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("run")

    @property
    def families(self) -> pd.DataFrame:
        """The `change` of each run, by family of scenarios."""
        means = self.days.pivot_table("objective", ["family", "scenario"], "run", sort=False)
        means = means[means[BASELINE] > 0]
        return (means.div(means[BASELINE], axis=0) - 1).groupby("family", sort=False).mean()

    def to_dict(self) -> dict[str, Any]:
        means = self.days.groupby(["scenario", "family", "run"], sort=False)["objective"].mean()
        return {
            "format": 1,
            "version": self.version,
            "split": self.split,
            "seed": self.seed,
            "replications": int(self.days["replication"].nunique()),
            "unavoidable": self.unavoidable,
            "runs": self.table.reset_index().to_dict("records"),
            "scenarios": means.reset_index().to_dict("records"),
        }


def benchmark(
    policy: Any = None,
    split: str = "test",
    *,
    names: Sequence[str] | None = None,
    replications: int = USUAL_REPLICATIONS,
    seed: int = 0,
    hindsight_s: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> BenchmarkResult:
    """Fly a policy, or a list of them, and the quick built-in ones on the same days of a split.

    With `hindsight_s`, `search` also plans each scenario for so long, knowing all its orders.
    `progress` is called with the scenarios done and the scenarios in all.
    """
    scenarios, given = benchmark_days(split), {} if policy is None else named_runs(policy, names)
    if any(isinstance(run, Plan) for run in given.values()):
        raise InputError("A plan fits only one scenario. Give the benchmark a policy.")
    runs: dict[str, Any] = {name: name for name in BUILT_IN} | given
    count, noisy, nominal = whole("replications", replications, 2), [], []
    for number, scenario in enumerate(scenarios):
        if hindsight_s is not None:
            seconds = seconds_of("hindsight_s", hindsight_s)
            runs[HINDSIGHT] = plan(scenario, "search", seconds=seconds, workers=workers).plan
        labels = {"scenario": scenario.name, "family": family_of(number)}
        noisy.append(_flown(scenario, runs, count, seed, workers).assign(**labels))
        nominal.append(_nominal(scenario, runs).assign(**labels))
        if progress is not None:
            progress(number + 1, len(scenarios))
    least = float(np.mean([unavoidable_cost(scenario) for scenario in scenarios]))
    days, still = (pd.concat(frames, ignore_index=True) for frames in (noisy, nominal))
    return BenchmarkResult(split, seed, days, still, least)


def _flown(
    scenario: Scenario, runs: dict[str, Any], count: int, seed: int, workers: int | None
) -> pd.DataFrame:
    """`auto` takes over any orders that a plan strands."""
    found = stress(
        scenario,
        list(runs.values()),
        names=list(runs),
        rescue="auto" if HINDSIGHT in runs else None,
        replications=count,
        seed=seed,
        workers=workers,
    )
    return found.days


def _nominal(scenario: Scenario, runs: dict[str, Any]) -> pd.DataFrame:
    still, rows = scenario.vary({"uncertainty": {}}), []
    for name, run in runs.items():
        result = simulate(still, run) if isinstance(run, Plan) else simulate(still, policy=run)
        rows.append({"run": name, **result.kpis})
    return pd.DataFrame(rows)


def unavoidable_cost(scenario: Scenario) -> float:
    """Of the orders' times, if each left at its release, alone, on the drone that suits it best."""
    world = build_world(scenario)
    router, total = new_router(world), 0.0
    kinds = np.unique(world.vehicles["kind"]).tolist()
    for order, release_s in enumerate(world.orders["release_s"].tolist()):
        least = math.inf
        for drone in kinds:
            depart_home(router, drone, release_s, 0.0)
            if route_trip(router, np.array([order])) == Feasibility.OK:
                least = min(least, router.order_cost)
        total += least if least < math.inf else world.orders[order].unserved_penalty
    return total
