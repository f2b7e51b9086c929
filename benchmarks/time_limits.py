"""How well time limits and Ctrl-C hold at each planner's limit of orders, and `Evaluator`'s speed.

python benchmarks/time_limits.py [limits] [stations] [evaluator] [WORD]

Any other word picks the rows of the first table that contain it.
"""

import logging
import os
import signal
import sys
import threading
import time
from functools import lru_cache
from random import Random

import skyhaul
from skyhaul.planners.registry import PLANNERS

SECONDS = 2
CTRL_C_AT_S = 2.5
LONG_S = 60


@lru_cache(1)
def made_up(kind, orders, drones=None):
    return skyhaul.generate(kind, orders, drones)


def with_stations(orders, stations):
    """Two drones in a square of 40 km, most of which they can reach only through stations."""
    rng = Random(0)

    def anywhere(name, **keys):
        return {"id": name, "x_m": rng.uniform(-2e4, 2e4), "y_m": rng.uniform(-2e4, 2e4), **keys}

    drone = {"id": "d", "count": max(orders // 50, 2), "speed_mps": 20, "payload_kg": 4}
    drone |= {"mass_kg": 5, "battery_wh": 300, "energy": {"model": "linear", "w_per_kg": 90}}
    releases_s = [rng.uniform(0, 36_000) for _ in range(orders)]
    return skyhaul.load(
        {
            "order_defaults": {"weight_kg": 1, "setup_s": 10, "service_s": 45, "promise_s": 1800},
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 45, "loading_bays": 1}],
            "drones": [drone],
            "orders": [anywhere(f"o{at}", release_s=each) for at, each in enumerate(releases_s)],
            "stations": [anywhere(f"s{at}", swap_s=60) for at in range(stations)],
        }
    )


def in_pairs(orders):
    """Single trips of two parcels at most, which `exact` can list."""
    return made_up("lateness", orders, 2).vary({"drones.*.max_parcels": 2})


def cases():
    """What is run, on which day, that day, and the options."""
    most = {name: entry.most_orders for name, entry in PLANNERS.items()}
    yield "search", "city: queues, a station", lambda: made_up("city", most["search"]), {}
    yield "rules", "city", lambda: made_up("city", most["rules"]), {}
    yield "search", "truck: trucks", lambda: made_up("truck", most["search"]), {}
    yield "search", "meals: origins", lambda: made_up("meals", most["search"]), {}
    yield "search", "hub: pilots", lambda: made_up("hub", most["search"]), {}
    yield "search", "200 stations", lambda: with_stations(100, 200), {}
    yield "search", "city", lambda: made_up("city", 5_000), {}
    yield "search", "city, --robust cvar", lambda: made_up("city", 1_000), {"robust": "cvar"}
    yield "coa3", "city", lambda: made_up("city", most["coa3"]), {}
    yield "three-stage", "rural", lambda: made_up("rural", most["three-stage"]), {}
    yield "ga", "city", lambda: made_up("city", most["ga"]), {}
    yield "exact", "lateness, in pairs", lambda: in_pairs(most["exact"]), {}
    yield "milp1", "lateness", lambda: made_up("lateness", 66), {}
    yield "pareto", "network", lambda: made_up("network", 1_200), {}
    yield "pareto", "network", lambda: made_up("network", 2_000), {}


def run(planner, day, seconds, options):
    """The time that it reports, and what it gave."""
    try:
        if planner == "pareto":
            front = skyhaul.pareto(day, seconds=seconds)
            served = min(entry.kpis["served"] for entry in front.entries)
            return front.run["seconds"], f"{served:,} served, by {len(front.entries)} plans"
        result = skyhaul.plan(day, planner, seconds=seconds, workers=1, **options)
    except skyhaul.InputError:
        return None, "no plan"
    quick = ", by the quick plan" if result.planner.details.get("cut_short") else ""
    return result.planner.seconds, f"{result.kpis['served']:,} served{quick}"


def timed(planner, day, options):
    """Runs it again if the first run had to compile, or to load compiled code."""
    for _ in range(2):
        started_s = time.perf_counter()
        reported_s, outcome = run(planner, day, SECONDS, options)
        taken_s = time.perf_counter() - started_s
        if taken_s < (reported_s or SECONDS) + 0.25:
            break
    return taken_s, reported_s, outcome


def ctrl_c_s(planner, day, options):
    """From the signal to the result. None if the run had ended before it."""
    timer = threading.Timer(CTRL_C_AT_S, os.kill, (os.getpid(), signal.SIGINT))
    due_s = time.perf_counter() + CTRL_C_AT_S
    timer.start()
    run(planner, day, LONG_S, options)
    timer.cancel()
    return waited_s if (waited_s := time.perf_counter() - due_s) > 0 else None


def shown(seconds):
    return "" if seconds is None else f"{seconds:.1f} s"


def limits(words):
    print("| planner | day | orders | taken | reported | result | after Ctrl-C |")
    print("|---" * 7 + "|")
    for planner, name, make, options in cases():
        if all(word in f"{planner} {name}" for word in words):
            day = make()
            taken_s, reported_s, outcome = timed(planner, day, options)
            times = shown(taken_s), shown(reported_s)
            cells = name, f"{len(day.orders):,}", *times, outcome
            latency = shown(ctrl_c_s(planner, day, options))
            print(f"| `{planner}` | {' | '.join(cells)} | {latency} |", flush=True)


def stations():
    print("| stations | a day of 100 orders under `insertion` |\n|---|---|")
    skyhaul.simulate(with_stations(5, 50), policy="insertion")
    for count in (50, 100, 200, 400, 800):
        day, started_s = with_stations(100, count), time.process_time()
        skyhaul.simulate(day, policy="insertion")
        print(f"| {count} | {time.process_time() - started_s:.2f} s |", flush=True)


def variants(day, count):
    """Plans that `simulate` accepts, each from a short search with its own seed."""
    options = {"iterations": 20, "workers": 1, "settings": {"trucks_alone": False}}
    return [skyhaul.plan(day, seed=seed, **options).plan for seed in range(count)]


def rate(function, plans):
    """Calls a second of processor time, with a different plan each call."""
    function(plans[0])
    calls, started_s = 0, time.process_time()
    while (taken_s := time.process_time() - started_s) < 0.5:
        for plan in plans:
            function(plan)
        calls += len(plans)
    return calls / taken_s


def evaluator():
    print(
        "| day | trips and steps | `Plan`s a second | dicts | `simulate` | ratio |\n"
        + "|---" * 6
        + "|"
    )
    for kind in ("city", "lateness", "meals", "hub", "truck"):
        day = made_up(kind, 100)
        plans, evaluate = variants(day, 6), skyhaul.Evaluator(day).evaluate
        quick = rate(evaluate, plans)
        from_dicts = rate(evaluate, [plan.to_dict() for plan in plans])
        usual = rate(lambda plan, day=day: skyhaul.simulate(day, plan, nominal=True), plans)
        cells = f"{quick:,.0f} | {from_dicts:,.0f} | {usual:,.0f} | {quick / usual:.0f}"
        size = sum(len(trips) for _, trips in plans[0].trips_by_vehicle())
        size += sum(len(entry.steps) for entry in plans[0].trucks)
        print(f"| `{kind}` | {size} | {cells} |", flush=True)


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    tables = {"limits": lambda: limits(words), "stations": stations, "evaluator": evaluator}
    words = [word for word in sys.argv[1:] if word not in tables]
    wanted = [name for name in tables if name in sys.argv] or (["limits"] if words else tables)
    for name in wanted:
        tables[name]()
        print()
