"""Checks on the arguments that the public functions share."""

import math
import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from ..scenarios import InputError, Plan, Scenario, load_plan
from ..scenarios.errors import show, unknown
from ..scenarios.files import PathLike
from ..sim.results.result import Result

ScenarioLike = Scenario | PathLike | Mapping[str, Any]
PlanLike = Plan | Result | PathLike | Mapping[str, Any]
ENGINES = ("fast", "simpy")
# The days to learn on, and to choose on. They are far from those that `stress` flies.
FIRST_TRAINING_DAY, FIRST_CHECK_DAY = 2**40, 2**41


def as_plan(plan: PlanLike) -> Plan:
    return plan.plan if isinstance(plan, Result) else load_plan(plan)


def whole(name: str, value: Any, least: int = 0) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) < 2**63
    ):
        raise InputError(f"{name}: {show(value)} is not a whole number from {least} to 2^63 - 1.")
    return int(value)


def seconds_of(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name}: {show(value)} is not a number of seconds, zero or more.")
    return float(value)


def share_of(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{name}: {show(value)} is not a share above 0 and up to 1: 95% is 0.95.")
    return float(value)


def engine_named(engine: str) -> str:
    if engine not in ENGINES:
        raise InputError(unknown(engine, "an engine", ENGINES))
    return engine


def worker_count(workers: int | None) -> int:
    """Left out, all the cores that this process may use."""
    if workers is not None:
        return whole("workers", workers, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
