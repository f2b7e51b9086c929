"""Checks of the arguments that the public functions share. Each raises `InputError`."""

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
# The first replication numbers for training and for validation. They are far above those that
# `stress` uses, so a plan or an agent is never tested on a day that it was tuned on.
FIRST_TRAINING_DAY, FIRST_CHECK_DAY = 2**40, 2**41


def as_plan(plan: PlanLike) -> Plan:
    return plan.plan if isinstance(plan, Result) else load_plan(plan)


def whole(name: str, value: Any, least: int = 0) -> int:
    """Return `value` as an int, if it is a whole number of `least` or more that fits 64 bits."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) < 2**63
    ):
        raise InputError(f"{name}: {show(value)} is not a whole number from {least} to 2^63 - 1.")
    return int(value)


def seconds_of(name: str, value: Any) -> float:
    """Return `value` as a float, if it is finite and not negative."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name}: {show(value)} is not a number of seconds, zero or more.")
    return float(value)


def share_of(name: str, value: Any) -> float:
    """Return `value` as a float, if it is above 0 and at most 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{name}: {show(value)} is not a share above 0 and up to 1: 95% is 0.95.")
    return float(value)


def engine_named(engine: str) -> str:
    if engine not in ENGINES:
        raise InputError(unknown(engine, "an engine", ENGINES))
    return engine


def worker_count(workers: int | None) -> int:
    """Return `workers` or, for None, the number of cores that this process may use."""
    if workers is not None:
        return whole("workers", workers, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
