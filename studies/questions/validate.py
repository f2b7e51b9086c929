"""`validate`: compares the simulated times of a day's deliveries with those that were logged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...planners.policy_registry import DEFAULT_POLICY, named_policy
from ...scenarios import InputError, Scenario, load
from ...scenarios.errors import note, show
from ...scenarios.files import PathLike
from ...scenarios.io.tables import TableFile
from ...scenarios.io.tables.deliveries import read_deliveries
from ...sim.build import build_world
from ...sim.dispatch.fallback import outsource_rest
from ...sim.jit.records import FloatGrid, Floats
from ...sim.results.notebook import Displayed
from ...sim.state.world import TOLERANCE
from ..arguments import PlanLike, ScenarioLike, as_plan, whole
from ..running_day import DayRunner
from ..stress.flying import DaysDone
from ..stress.statistics import half_width
from ..stress.study import USUAL_DAYS

if TYPE_CHECKING:
    import pandas as pd

VALIDATION_FORMAT = 1
_FEWEST_DAYS = 100
_MOST_TIMES = 100_000_000  # orders times replications


@dataclass(repr=False)
class Validation(Displayed):
    """`bias_s` is simulated less logged. `coverage` should be near 0.9 if the model is right."""

    scenario: Scenario
    _about: Mapping[str, Any]
    _ids: list[str]  # of the orders that both sides serve
    _logged_s: Floats
    _simulated_s: FloatGrid  # by replication and order; NaN where it was not served

    @property
    def matched(self) -> int:
        return len(self._ids)

    @cached_property
    def bias_s(self) -> float:
        return float(np.mean(self._columns["mean_s"] - self._logged_s))

    @cached_property
    def coverage(self) -> float:
        """The share of the logged times that are inside the simulated 5 to 95%."""
        return float(self._columns["is_inside"].mean())

    @cached_property
    def usual_bias_s(self) -> list[float]:
        """The 2.5 to 97.5% of `bias_s`, if the log were one of the model's own days.

        A day's orders delay one another, so this is far wider than they would give if independent.
        """
        errors_s = np.nan_to_num(self._columns["mean_s"] - self._simulated_s)
        counts = np.maximum((~np.isnan(self._simulated_s)).sum(axis=1), 1)
        biases_s = errors_s.sum(axis=1) / counts
        # The quantiles of few days are too narrow, so a normal prediction interval backs them.
        half_s = half_width(biases_s) * math.sqrt(len(biases_s) + 1)
        low_s, high_s = np.quantile(biases_s, [0.025, 0.975])
        low_s, high_s = min(low_s, -half_s), max(high_s, half_s)
        return [float(low_s - self._rounding_s), float(high_s + self._rounding_s)]

    @cached_property
    def orders(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({"id": self._ids, "logged_s": self._logged_s, **self._columns})

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        found = {
            key: getattr(self, key) for key in ("matched", "bias_s", "usual_bias_s", "coverage")
        }
        return {"format": VALIDATION_FORMAT, **self._about, **found}

    def __repr__(self) -> str:
        return f"<Validation: {self.matched} orders, bias {self.bias_s:+.0f} s>"

    @cached_property
    def _least_usual_coverage(self) -> float:
        """That which 19 in 20 of the model's own days reach."""
        is_served, columns = ~np.isnan(self._simulated_s), self._columns
        is_inside = (columns["p5_s"] <= self._simulated_s) & (self._simulated_s <= columns["p95_s"])
        return float(
            np.quantile(is_inside.sum(axis=1) / np.maximum(is_served.sum(axis=1), 1), 0.05)
        )

    @cached_property
    def _rounding_s(self) -> float:
        """Half of the log's resolution, if it has whole minutes or whole seconds."""
        units_s = [unit_s for unit_s in (60, 1) if not (self._logged_s % unit_s).any()]
        return max(units_s, default=0) / 2 + TOLERANCE

    @cached_property
    def _columns(self) -> dict[str, Any]:
        low_s, high_s = np.nanquantile(self._simulated_s, [0.05, 0.95], axis=0)
        outside_s = np.maximum(low_s - self._logged_s, self._logged_s - high_s)
        return {
            "mean_s": np.nanmean(self._simulated_s, axis=0),
            "p5_s": low_s,
            "p95_s": high_s,
            "is_inside": outside_s <= self._rounding_s,
        }


def validate(
    scenario: ScenarioLike,
    log: PathLike | Mapping[str, Any],
    plan: PlanLike | None = None,
    *,
    policy: Any = None,
    rescue: Any = None,
    replications: int = USUAL_DAYS,
    seed: int = 0,
    progress: DaysDone | None = None,
) -> Validation:
    """Fly the scenario's own orders on many days, and compare them with `log`.

    `log` is a CSV or XLSX file of `id` and `served`, or a table's options with `file`.
    """
    count, seed, day = whole("replications", replications, 2), whole("seed", seed), load(scenario)
    if (plan is not None and policy is not None) or (plan is None and rescue is not None):
        raise InputError("Give either a policy, or a plan with any rescue.")
    source = TableFile.of_log(log, "the log of deliveries")
    logged = read_deliveries(source, day)
    if day.uncertainty.demand is not None:
        note("The log is of the scenario's own orders, so its random demand is left out.")
        day = day.vary({"uncertainty.demand": None})
    if count < _FEWEST_DAYS:
        note(f"The range of only {count} days is too narrow. Fly {_FEWEST_DAYS} or more.")
    numbers = {order.id: at for at, order in enumerate(day.orders)}
    ids = [name for name in numbers if logged.get(name) is not None]
    if not ids:
        theirs, ours = (show(next(iter(each), "")) for each in (logged, numbers))
        examples = f"It has ids such as {theirs}, and the scenario {ours}."
        raise InputError(f"{source.file} has a time for no order of {day.name}. {examples}")
    if count * len(ids) > _MOST_TIMES:
        raise InputError(f"{count:,} days of {len(ids):,} orders is over the limit. Ask for fewer.")
    named = named_policy(DEFAULT_POLICY if policy is None else policy)
    runner = DayRunner(
        build_world(day),
        named if plan is None else as_plan(plan),
        is_noisy=True,
        rescue=None if rescue is None else named_policy(rescue),
    )
    simulated_s = _served_s(runner, [numbers[name] for name in ids], seed, count, progress)
    is_served = ~np.isnan(simulated_s).all(axis=0)
    if not is_served.any():
        raise InputError(f"The simulation serves none of the orders in {source.file}.")
    about = {"scenario": day.name, "run": named.name if plan is None else "plan", "seed": seed}
    left_out = {
        "not_in_scenario": [name for name in logged if name not in numbers],
        "no_logged_time": [name for name in numbers if logged.get(name) is None],
        "never_simulated": np.array(ids)[~is_served].tolist(),
    }
    ids = np.array(ids)[is_served].tolist()
    logged_s = np.array([logged[name] for name in ids], float)
    return Validation(
        day, about | {"replications": count, **left_out}, ids, logged_s, simulated_s[:, is_served]
    )


def _served_s(
    runner: DayRunner, orders: list[int], seed: int, count: int, progress: DaysDone | None
) -> FloatGrid:
    served_s = np.zeros((count, len(orders)))
    for replication in range(count):
        runner.begin(seed, replication)
        runner.run_fast()
        if runner.day.world.has_fallback:
            outsource_rest(runner.day)
        served_s[replication] = runner.day.outcomes["served_s"][orders]
        if progress is not None:
            progress(replication + 1, count)
    return served_s
