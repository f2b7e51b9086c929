"""`whatif`: flies variants of a scenario on the same random days, and compares each with it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...planners.policy_registry import DEFAULT_POLICY
from ...scenarios import InputError, Scenario, load
from ...scenarios.errors import show, without_notes
from ...scenarios.io.documents import read_document
from ..arguments import ScenarioLike
from ..stress.result import StressResult
from ..stress.runs import named_runs
from ..stress.study import StressOptions
from ..sweep.grid import varied
from ..sweep.planned import planning_of

BASE = "base"


def whatif(
    scenario: ScenarioLike,
    cases: Any,
    runs: Any = None,
    *,
    names: Sequence[str] | None = None,
    planner: Any = None,
    iterations: int | None = None,
    robust: str | None = None,
    **options: Any,
) -> StressResult:
    """`stress` for the scenario, as the run `base`, and for each of the `cases`.

    A case is a change that `Scenario.vary` or `sweep` takes, another scenario, or a file of either.
    `cases` is a list of them, or a dict by name. A `planner` plans each case anew. With neither
    `runs` nor a planner, the policy is `auto`. The other options are those of `stress`.
    """
    settings, base = StressOptions(**options), load(scenario)
    planning = planning_of(planner, iterations, robust, settings.seed)
    named = {} if planning and not runs else named_runs(runs or DEFAULT_POLICY, names)
    days = {BASE: base}
    for name, case in _named(cases):
        if name in days:
            raise InputError(f"Two cases are called {show(name)}. Give each its own name.")
        days[name] = _scenario_of(base, name, case)
    if len(days) == 1:
        raise InputError('Give at least one case, such as {"more drones": {"drones": 8}}.')
    flown = {}
    for name, day in days.items():
        decisions = dict(named)
        if planning is not None:
            decisions[planning.name] = planning.plan_for(day).plan
        for run, decision in decisions.items():
            flown[name if len(decisions) == 1 else f"{name}, {run}"] = day, decision
    result = settings.fly(flown)
    result._about |= {"cases": list(days), "flown_with": list(decisions)}
    return result


def _named(cases: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(cases, Mapping):
        yield from ((str(name), case) for name, case in cases.items())
        return
    for case in cases if isinstance(cases, list | tuple) else [cases]:
        if isinstance(case, tuple):
            yield case
        elif isinstance(case, Mapping):
            yield ", ".join(f"{key} = {value}" for key, value in case.items()), case
        else:
            yield case.name if isinstance(case, Scenario) else Path(str(case)).stem, case


def _scenario_of(base: Scenario, name: str, case: Any) -> Scenario:
    if isinstance(case, Scenario):
        return case
    document = read_document(Path(case)) if isinstance(case, str | Path) else case
    if not isinstance(document, Mapping):
        raise InputError(f"The case {name}: {show(case)} is not a change, a scenario or a file.")
    if "orders" in document and any(key in document for key in ("depots", "couriers")):
        return load(case)
    try:
        with without_notes():
            return varied(base, dict(_paths(base, document, "")) if document is not case else case)
    except InputError as error:
        raise InputError(f"The case {name}: {fault}" for fault in error.faults) from None


def _paths(base: Scenario, document: Mapping[str, Any], before: str) -> Iterator[tuple[str, Any]]:
    """TOML nests a dotted key, so this joins it again. A row that is new stays whole."""
    rows = getattr(base, before.removesuffix("."), None) if before else None
    for key, value in document.items():
        is_new_row = isinstance(rows, tuple) and key not in ("*", *(row.id for row in rows))
        if isinstance(value, Mapping) and not is_new_row and "." not in key:
            yield from _paths(base, value, f"{before}{key}.")
        else:
            yield before + key, value
