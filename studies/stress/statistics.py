"""Estimates from a sample of days, with their 95% intervals."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

# For these a bad day is a low one, so their tails come from the low end.
_GOOD_WHEN_HIGH = ("served", "on_time_share", "availability")
SHARES = ("on_time_share", "availability", "utilisation")
_LEAST_TAIL_DAYS = 25


def half_width(values: Any, freedom: int | None = None) -> float:
    """Return the half-width of Student's 95% interval for the mean.

    `freedom` is the degrees of freedom, by default one less than the number of values.
    """
    error = float(np.std(values, ddof=1)) / math.sqrt(len(values))
    return float(stdtrit(freedom or len(values) - 1, 0.975)) * error


def mean_and_interval(values: Any) -> dict[str, Any]:
    mean, half = float(np.mean(values)), half_width(values)
    return {"mean": mean, "ci95": [mean - half, mean + half]}


def paired_change(values: Sequence[Any], others: Sequence[Any]) -> tuple[float, float]:
    """The mean over scenarios of the relative change in the mean, and its 95% half-width.

    Each argument has the paired days of each scenario. The interval is for those scenarios, by the
    delta method. One where `others` is always zero is left out; with none left, both are NaN.
    """
    pairs = [(own, other) for own, other in zip(values, others, strict=True) if np.any(other)]
    if not pairs:
        return math.nan, math.nan
    ratios = [np.mean(own) / np.mean(other) for own, other in pairs]
    halves = [
        half_width((own - ratio * other) / np.mean(other))
        for (own, other), ratio in zip(pairs, ratios, strict=True)
    ]
    return float(np.mean(ratios)) - 1, math.hypot(*halves) / len(pairs)


def probability_and_interval(happened: Any) -> dict[str, Any]:
    """Return the share of true flags, with Wilson's interval, which is valid even at 0 and 1."""
    count = len(happened)
    probability = float(np.mean(happened))
    z = float(ndtri(0.975))
    middle = probability + z * z / (2 * count)
    scale = 1 + z * z / count
    half = z * math.sqrt(probability * (1 - probability) / count + z * z / (4 * count * count))
    low, high = (middle - half) / scale, (middle + half) / scale
    return {
        "chance": probability,
        "ci95": [low if probability > 0 else 0.0, high if probability < 1 else 1.0],
    }


def cvar(values: Any, level: float = 0.95) -> float:
    """Return the conditional value at risk: the mean of the highest `1 - level` of the values.

    Where that is not a whole number of values, the one at the boundary counts in part.
    """
    tail = (1 - level) * len(values)
    shares = np.clip(tail - np.arange(len(values)), 0, 1)
    return float(np.sum(np.sort(values)[::-1] * shares) / shares.sum())


def _tail_terms(values: Any) -> Any:
    """Each day's part in the 95% CVaR, which is their mean (Rockafellar and Uryasev 2000)."""
    edge = np.quantile(values, 0.95, method="inverted_cdf")
    return edge + np.maximum(values - edge, 0) / 0.05


def cvar_difference(values: Any, others: Any) -> dict[str, Any]:
    """Return the 95% CVaR of `values` minus that of `others`, which are from the same days.

    Only the days in the tail inform it, so they set the interval's degrees of freedom. With too few
    of them there is no interval.
    """
    change = cvar(values) - cvar(others)
    tail_days = len(values) // 20
    if tail_days < _LEAST_TAIL_DAYS:
        return {"mean": change}
    half = half_width(_tail_terms(values) - _tail_terms(others), tail_days - 1)
    return {"mean": change, "ci95": [change - half, change + half]}


def statistics(kpi: str, values: Any) -> dict[str, Any]:
    """Return a KPI's mean with its interval, and the quantiles and CVaR of its bad tail."""
    sign = -1.0 if kpi in _GOOD_WHEN_HIGH else 1.0
    # Adding 0.0 turns a -0.0 into 0.0.
    p50, p95, p99 = (sign * np.quantile(sign * values, [0.5, 0.95, 0.99]) + 0.0).tolist()
    tail = {"p50": p50, "p95": p95, "p99": p99, "cvar95": sign * cvar(sign * values) + 0.0}
    found, is_capped = mean_and_interval(values), kpi in SHARES and np.max(values) <= 1
    found["ci95"] = np.clip(found["ci95"], 0, 1 if is_capped else None).tolist()
    return found | tail
