"""`auto` and `replan` against `insertion-lazy`, on paired noisy days, and their speed.

python benchmarks/dispatch.py [quality|speed|hindsight ...]

`auto`, in place of `quality`, leaves out `replan`, which takes most of the time.
"""

import logging
import sys
import time

import numpy as np
from dispatch_days import city, measured_days
from engines import seconds_a_day
from sets import DATA

import skyhaul

SEED = 2026  # Tuning used seed 1.
REPLICATIONS = {"auto": 200, "replan": 20}
TIGHT = 0.75, 0.90  # on time, under the baseline


def days_of(scenario, decisions, replications):
    return skyhaul.stress(scenario, decisions, replications=replications, seed=SEED).days


def change(found, baseline):
    """In the mean objective, in percent, with the half-width of its paired 95% interval."""
    baseline = baseline["objective"].to_numpy()[: len(found)]
    differences = 100 * (found["objective"].to_numpy() - baseline) / baseline.mean()
    return differences.mean(), 1.96 * differences.std(ddof=1) / len(found) ** 0.5


def quality(policies=tuple(REPLICATIONS)):
    changes, is_tight = [], []
    for name, scenario in measured_days().items():
        baseline = days_of(scenario, "insertion-lazy", max(REPLICATIONS.values()))
        on_time = baseline["on_time_share"].mean()
        found = [change(days_of(scenario, each, REPLICATIONS[each]), baseline) for each in policies]
        cells = " | ".join(f"{mean:+.1f} ± {half:.1f}" for mean, half in found)
        print(
            f"| {name} | {baseline['objective'].mean():,.0f} | {on_time:.0%} | {cells} |",
            flush=True,
        )
        changes.append([mean for mean, _ in found])
        is_tight.append(name.startswith("day") and TIGHT[0] <= on_time <= TIGHT[1])
    for policy, each in zip(policies, np.transpose(changes), strict=True):
        print(
            f"{policy}: mean {each.mean():+.1f}%, median {np.median(each):+.1f}%, "
            f"{sum(is_tight)} tight Grubhub days {each[is_tight].mean():+.1f}%, "
            f"worst {each.max():+.1f}%"
        )


def least_s(scenario, policy, days=10):
    return min(seconds_a_day(scenario, policy, "fast", days) for _ in range(3))


def speed():
    ratios = [least_s(day, "auto") / least_s(day, "insertion") for day in measured_days().values()]
    print(f"auto over insertion: from {min(ratios):.2f} to {max(ratios):.2f}")
    small = city(1000, 20, 6, 0)
    for times in (3, 10, 30):
        ratio = least_s(city(1000 * times, 20 * times, 6, 0), "auto", 2) / least_s(small, "auto")
        print(f"auto, {times} times the orders and drones: {ratio:.1f} times as long")
    skyhaul.simulate("town", policy="replan")  # It compiles.
    for name, scenario in (("city", small), ("day4-tight", measured_days()["day4-tight"])):
        started = time.perf_counter()
        skyhaul.simulate(scenario, policy="replan")
        print(
            f"replan, {name}, {len(scenario.orders)} orders: {time.perf_counter() - started:.1f} s"
        )


def hindsight():
    """A plan that knows every order, on the nominal day and under noise."""
    scenario = skyhaul.load(DATA / "grubhub" / "day4-tight.json")
    plan = skyhaul.plan(scenario, seconds=30, workers=1).plan
    runs = {name: {"policy": name} for name in ("insertion", "insertion-lazy", "auto", "replan")}
    for name, decisions in (runs | {"search": {"plan": plan}}).items():
        nominal = skyhaul.simulate(scenario, **decisions, nominal=True).kpis["objective"]
        noisy = days_of(scenario, *decisions.values(), REPLICATIONS["replan"])["objective"]
        print(f"day4-tight, {name}: {nominal:,.0f} nominal, {noisy.mean():,.0f} with noise")


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    parts = {"quality": quality, "speed": speed, "hindsight": hindsight}
    for part in sys.argv[1:] or parts:
        (parts | {"auto": lambda: quality(["auto"])})[part]()
