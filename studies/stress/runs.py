"""Reads a study's `runs` argument: the plans and policies to simulate, each with a unique name."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...planners.policy_registry import NamedPolicy, named_policy
from ...scenarios import InputError, Plan
from ...sim.results.result import Result
from ..arguments import as_plan


def named_runs(runs: Any, names: Sequence[str] | None) -> dict[str, Plan | NamedPolicy]:
    """Return each run's plan or policy by name. A repeated name gets a number: "plan (2)"."""
    listed = list(runs) if isinstance(runs, list | tuple) else [runs]
    if not listed:
        raise InputError("Give at least one plan or policy.")
    if names is not None and len(names) != len(listed):
        raise InputError(f"There are {len(names)} names for {len(listed)} runs.")
    named = {}
    seen = Counter[str]()
    for position, run in enumerate(listed):
        name, decisions = _read_run(run)
        if names is not None:
            name = names[position]
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = decisions
    return named


def _read_run(run: Any) -> tuple[str, Plan | NamedPolicy]:
    """Return a run's default name, and its plan or policy."""
    if isinstance(run, Result) and run.planner is not None:
        return run.planner.name, run.plan
    if isinstance(run, Plan | Result | Mapping):
        return "plan", as_plan(run)
    if isinstance(run, str | Path) and Path(run).suffix.lower() in (".json", ".toml"):
        return str(run), as_plan(run)
    policy = named_policy(run)
    return policy.name, policy
