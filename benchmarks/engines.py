"""The engines' speed and memory, each as a ratio within this run.

python benchmarks/engines.py [PART ...]
"""

import resource
import time
from functools import partial

import gymnasium
import numpy as np
import simpy
from sets import DATA, run
from stepping import random_legal, recorded

import skyhaul


def best_of(tries, *jobs):
    """The least seconds that each job reports. They take turns, so all meet the same machine."""
    return [
        min(column) for column in zip(*([job() for job in jobs] for _ in range(tries)), strict=True)
    ]


def seconds_a_day(scenario, run, engine, days):
    return skyhaul.stress(scenario, run, engine=engine, replications=days, workers=1).wall_s / days


def seconds_a_timeout(count=200_000):
    def ticking(env):
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    env.process(ticking(env))
    started = time.perf_counter()
    env.run()
    return (time.perf_counter() - started) / count


def replay(_):
    scenario = skyhaul.generate("city", orders=1000)
    plan = skyhaul.simulate(scenario, policy="insertion", nominal=True).plan
    fast_s, simpy_s, timeout_s = best_of(
        5,
        partial(seconds_a_day, scenario, plan, "fast", 1000),
        partial(seconds_a_day, scenario, plan, "simpy", 10),
        seconds_a_timeout,
    )
    print(f"A noisy 1,000-order plan: {fast_s * 1e3:.3f} ms fast, {simpy_s * 1e3:.1f} ms on SimPy")
    print(f"  fast engine: {simpy_s / fast_s:.0f} times SimPy (target: at least 25)")
    print(f"  one order: {fast_s / 1000 / timeout_s:.2f} bare timeouts (target: at most 2)")


def real_plan():
    """Grubhub's fourth day with 40 drones and noise, and the plan that `insertion` makes of it."""
    day = skyhaul.import_scenario("grubhub", DATA / "grubhub" / "day4", drones=40)
    day = day.vary({"uncertainty": {key: {"cv": 0.2} for key in ("flight", "setup", "service")}})
    return day, skyhaul.simulate(day, policy="insertion", nominal=True).plan


def real_day(_):
    scenario, plan = real_plan()
    day_s, timeout_s = best_of(
        7, partial(seconds_a_day, scenario, plan, "fast", 500), seconds_a_timeout
    )
    order_s = day_s / len(scenario.orders)
    print(f"A noisy order of grubhub/day4: {order_s * 1e9:.0f} ns, a timeout {timeout_s * 1e9:.0f}")
    print(f"  {order_s / timeout_s:.2f} bare timeouts (target: at most 0.7)")


def demand(_):
    """Random demand against as many fixed orders."""

    def batch(scenario, steps):
        env, rng = (
            gymnasium.make_vec("skyhaul/Dispatch-v0", 256, scenario=scenario),
            np.random.default_rng(0),
        )
        return recorded(env, steps, lambda info: random_legal(info["action_mask"], rng))

    def stress(scenario, policy, days):
        return partial(seconds_a_day, scenario, policy, "fast", days)

    for name, days, steps in (("dispatch-small", 1000, 1500), ("dispatch-large", 200, 0)):
        fixed = skyhaul.load(name).vary({"uncertainty.demand": None})
        both = fixed, fixed.vary({"uncertainty.demand": {"scatter_m": 100}})
        jobs = {"fifo": [stress(each, "fifo", days) for each in both]}
        jobs["auto"] = [stress(each, "auto", days // 10) for each in both]
        if steps:
            jobs["a batch of 256"] = [batch(each, steps) for each in both]
        for label, pair in jobs.items():
            fixed_s, drawn_s = best_of(7, *pair)
            print(f"{name}, {label}: random demand takes {drawn_s / fixed_s:.2f} times as long")
    for kind in ("hub", "meals", "medical"):
        fixed = skyhaul.generate(kind)
        both = fixed, fixed.vary({"uncertainty.demand": {"scatter_m": 100}})
        fixed_s, drawn_s = best_of(3, *(stress(each, "auto", 20) for each in both))
        print(f"{kind}, auto: random demand takes {drawn_s / fixed_s:.2f} times as long")
    print("  (target: at most 1.5)")


def scale(_):
    small, large = (skyhaul.generate("city", orders=orders) for orders in (3200, 32_000))
    small_s, large_s = best_of(
        3,
        partial(seconds_a_day, small, "earliest-due", "fast", 20),
        partial(seconds_a_day, large, "earliest-due", "fast", 2),
    )
    served = skyhaul.simulate(large, policy="earliest-due").orders["served_s"].count()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"earliest-due: {small_s * 1e3:.1f} ms for {small}, {large_s * 1e3:.0f} ms for {large}")
    print(f"  ten times the day: {large_s / small_s:.1f} times as long (target: at most 20)")
    print(f"  peak memory, with the log of {served:,} orders: {peak_mb:.0f} MB (target: 1,000)")


if __name__ == "__main__":
    run({"replay": replay, "real-day": real_day, "demand": demand, "scale": scale}, __doc__)
