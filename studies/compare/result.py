"""`Comparison`: the runs of a comparison, as gaps to each scenario's best known objective."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...sim.results.notebook import Displayed
from .runs import Run, RunOutcome

# Objectives this close are equal. A table of optima is rounded.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-4


@dataclass(frozen=True, order=True)
class BestKnown:
    """What a scenario's runs are measured against: the given optimum, or the best plan found."""

    left_out: tuple[float, int]  # as in `RunOutcome`
    objective: float

    def gap_pct(self, objective: float) -> float:
        """100 (f - best) / f. It is negative where a given optimum is beaten."""
        if math.isclose(objective, self.objective, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE):
            return 0.0
        return 100 * (objective - self.objective) / objective if objective else -100.0


class Comparison(Displayed):
    """`runs` has a row for each scenario, planner and seed, and `table` one for each planner."""

    def __init__(
        self, runs: Sequence[Run], outcomes: Sequence[RunOutcome], optima: Mapping[str, float]
    ) -> None:
        self._pairs, self.optima = list(zip(runs, outcomes, strict=True)), dict(optima)
        self.planners = list(dict.fromkeys(run.config.label for run in runs))
        self.seeds = sorted({run.seed for run in runs})
        plans: dict[str, list[BestKnown]] = {run.name: [] for run in runs}
        for run, outcome in self._pairs:
            if outcome.unserved is not None and outcome.objective is not None:
                plans[run.name].append(BestKnown(outcome.left_out, outcome.objective))
        self.scenarios = list(plans)
        self._best_known_by_name = {
            name: _best_known(plans[name], optima.get(name)) for name in plans
        }

    @cached_property
    def runs(self) -> pd.DataFrame:
        frame = pd.DataFrame([self._row(run, outcome) for run, outcome in self._pairs])
        return frame.astype({"objective": float, "bound": float, "unserved": "Int64"})

    @cached_property
    def table(self) -> pd.DataFrame:
        runs = self.runs.assign(is_failed=self.runs["failure"].notna())
        each = runs.groupby("planner", sort=False)
        best_seeds = runs.groupby(["planner", "scenario"])["gap_pct"].min()
        columns = {
            "runs": each.size(),
            "mean_gap_pct": each["gap_pct"].mean(),
            "best_seed_gap_pct": best_seeds.groupby("planner").mean(),
            "worst_gap_pct": each["gap_pct"].max(),
            "wins": each["is_win"].sum(),
            "proved": each["proved"].sum(),
            "short": each["is_short"].sum(),
            "failures": each["is_failed"].sum(),
            "mean_s": each["seconds"].mean(),
        }
        return pd.DataFrame(columns).loc[self.planners]

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each improvement in each run, and for its end. `run` is a row of `runs`."""
        rows = []
        for at, (run, outcome) in enumerate(self._pairs):
            reference = self._best_known_by_name[run.name]
            if outcome.objective is None or reference is None:
                continue
            final_pct = self._row(run, outcome)["gap_pct"]
            last_iteration = outcome.history[-1][1] if outcome.history else 0
            end = outcome.seconds, last_iteration, outcome.objective
            for seconds, iterations, objective in (*outcome.history, end):
                gap_pct = max(reference.gap_pct(objective), final_pct)
                rows.append((at, run.config.label, seconds, iterations, objective, gap_pct))
        columns = ["run", "planner", "seconds", "iterations", "objective", "gap_pct"]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        runs = self.runs.astype(object)
        return {
            "planners": self.table.reset_index().to_dict("records"),
            "runs": runs.where(runs.notna(), None).to_dict("records"),
        }

    def __repr__(self) -> str:
        return self.table.round(2).to_string()

    def _row(self, run: Run, outcome: RunOutcome) -> dict[str, Any]:
        """A run with no plan, or that leaves out more than the best, has a gap of 100%."""
        reference = self._best_known_by_name[run.name]
        gap_pct = 100.0
        is_short = False
        if reference is not None and outcome.objective is not None:
            is_short = outcome.left_out > reference.left_out
            if not is_short:
                gap_pct = reference.gap_pct(outcome.objective)
        return {
            "scenario": run.name,
            "planner": run.config.label,
            "seed": run.seed,
            "objective": outcome.objective,
            "unserved": outcome.unserved,
            "reference": math.nan if reference is None else reference.objective,
            "gap_pct": gap_pct,
            "is_win": gap_pct <= 0,
            "is_short": is_short,
            "proved": outcome.proved,
            "bound": outcome.bound,
            "seconds": outcome.seconds,
            "failure": outcome.failure,
        }


def _best_known(plans: list[BestKnown], optimum: float | None) -> BestKnown | None:
    """`plans` has an entry for each run that gave a plan."""
    best = min(plans, default=None)
    if optimum is None:
        return best
    # An optimum is taken to serve every order, unless the best plan shows that it does not.
    is_reached = best is not None and best.gap_pct(optimum) == 0
    return BestKnown(best.left_out if best and is_reached else (0.0, 0), optimum)
