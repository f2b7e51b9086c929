"""Reads what is to be compared: the planners, the scenarios and their optima."""

import csv
import json
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...planners.plugins import function_in, function_of, name_of
from ...planners.registry import PLANNERS
from ...scenarios import InputError, Scenario, load
from ...scenarios.errors import note, show, unknown
from ...scenarios.files import PathLike, read_text

# A colon starts the settings only if KEY= follows, because FILE.py:name has one too.
_WITH_SETTINGS = re.compile(r"(.+?):(\w+=.*)")


@dataclass(frozen=True)
class PlannerConfig:
    """A planner (a name, a file or a function) with its settings and its label in the tables."""

    label: str
    planner: Any
    settings: Mapping[str, Any] = field(default_factory=dict)


def planner_configs(planners: Any) -> list[PlannerConfig]:
    """Read a planner, a list of planners, or a mapping from labels to planners."""
    if isinstance(planners, Mapping):
        configs = [_planner_config(str(label), planner) for label, planner in planners.items()]
    else:
        configs = [_planner_config(_label(planner), planner) for planner in _listed(planners)]
    if not configs:
        raise InputError("Give at least one planner to compare, such as rules.")
    _refuse_repeats([config.label for config in configs], "planner")
    return configs


def scenarios_of(sources: Any) -> dict[str, Scenario]:
    """Load the scenarios, by name. A folder stands for its files, except any *.plan.json."""
    found = [
        source
        for given in _listed(sources)
        for source in _in_folder(given)
        if not (isinstance(source, str | Path) and str(source).endswith(".plan.json"))
    ]
    if not found:
        raise InputError("There is no scenario to compare on. Give files, or a folder of them.")
    scenarios = [load(source) for source in found]
    uses = Counter(scenario.name for scenario in scenarios)
    names = []
    for number, (source, scenario) in enumerate(zip(found, scenarios, strict=True), 1):
        if uses[scenario.name] == 1:
            names.append(scenario.name)
        elif isinstance(source, str | Path):
            names.append(str(source))
        else:
            names.append(f"{scenario.name} {number}")
    _refuse_repeats(names, "scenario")
    return dict(zip(names, scenarios, strict=True))


def optima_of(
    source: PathLike | Mapping[str, float] | None, names: Iterable[str]
) -> dict[str, float]:
    """Return the optimum of each named scenario that `source`, a CSV file or a mapping, has."""
    if source is None:
        return {}
    given = source if isinstance(source, Mapping) else _read_optima(source)
    names = list(names)
    optima = {name: _optimum(name, given[name]) for name in names if name in given}
    if not optima:
        raise InputError(f"The optima name none of the scenarios, such as {show(names[0])}.")
    if missing := [name for name in names if name not in optima]:
        note(f"No optimum is given for {', '.join(missing)}. The best plan found stands in.")
    return optima


def _listed(things: Any) -> list[Any]:
    is_one = isinstance(things, str | Mapping | Scenario) or not isinstance(things, Iterable)
    return [things] if is_one else list(things)


def _label(planner: Any) -> str:
    return str(planner) if isinstance(planner, str | Path) else name_of(planner)


def _planner_config(label: str, planner: Any) -> PlannerConfig:
    """Split off any settings, and check that the planner exists before any run starts."""
    if not isinstance(planner, str | Path):
        function_of(planner, "planner", "plan")
        return PlannerConfig(label, planner)
    name, settings = str(planner), {}
    if match := _WITH_SETTINGS.fullmatch(name):
        name, settings = match[1], _settings(match[2])
    if ".py" in name:
        function_in(name, "planner", "plan")
    elif name not in PLANNERS:
        hint = " Settings are written NAME:KEY=VALUE,KEY=VALUE." if ":" in name else ""
        raise InputError(unknown(name, "a planner", PLANNERS) + hint)
    return PlannerConfig(label, name, settings)


def _settings(text: str) -> dict[str, Any]:
    pairs = [pair.strip().partition("=") for pair in re.split(r",(?=\s*\w+=)", text)]
    _refuse_repeats([key for key, _, _ in pairs], "setting")
    return {key: _value(value) for key, _, value in pairs}


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _refuse_repeats(names: list[str], what: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"The {what} {show(repeated[0])} is given twice. Keep one.")


def _in_folder(source: Any) -> list[Any]:
    if not (isinstance(source, str | Path) and os.path.isdir(source)):
        return [source]
    return sorted(path for path in Path(source).iterdir() if path.suffix in (".json", ".toml"))


def _read_optima(path: PathLike) -> dict[str, Any]:
    rows = csv.DictReader(read_text(path).splitlines())
    columns = [name for name in rows.fieldnames or () if name.startswith("optimum")]
    if "scenario" not in (rows.fieldnames or ()) or len(columns) != 1:
        raise InputError(f"{path} needs a column scenario, and one whose name starts with optimum.")
    return {row["scenario"]: row[columns[0]] for row in rows}


def _optimum(name: str, value: Any) -> float:
    try:
        if 0 <= float(value) < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"The optimum of {name}, {show(value)}, is not a number, zero or more.")
