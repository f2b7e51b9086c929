"""Pickups and deliveries on one core: the policies, and `search` with the best known fleet.

python benchmarks/pickup_delivery.py [SET ...] [--every N]
"""

import logging
import math
import time
from itertools import groupby
from statistics import mean

from sets import DATA, report, rows_of, run

import skyhaul

SECONDS_A_TASK = 0.1
NEAR = 1  # percent


def measure(kind, is_wanted, every):
    rows, gaps, unserved = rows_of(DATA / kind / "published.csv"), [], 0
    days = {
        row["instance"]: skyhaul.import_scenario(
            kind, DATA / kind / f"{row['instance']}.txt", vehicles=int(row["vehicles"])
        )
        for row in rows
    }
    for row in [row for row in rows if is_wanted(2 * len(days[row["instance"]].orders))][::every]:
        day = days[row["instance"]]
        seconds = SECONDS_A_TASK * round(2 * len(day.orders), -2)
        found = skyhaul.plan(day, seconds=seconds, workers=1)
        best = float(row.get("distance") or row["cost_min"])
        gap = 100 * (found.kpis["objective"] / best - 1)
        if found.unserved:
            unserved += 1
        else:
            gaps.append(gap)
        outcome = f"{len(found.unserved)} unserved" if found.unserved else f"{gap:+.2f}%"
        print(
            f"  {day.name}: {outcome}, {found.planner.details['iterations']:,} iterations",
            flush=True,
        )
    near, mean_gap = sum(gap <= NEAR for gap in gaps), sum(gaps) / max(len(gaps), 1)
    print(
        f"{kind}: {near} of {len(gaps) + unserved} within {NEAR}%; "
        f"{unserved} with orders unserved; mean gap of the rest {mean_gap:+.2f}%"
    )


def click_to_door_min(day, plan):
    """Each order's, by the authors' rules and with none of the simulator's code."""
    orders, cafes = {row.id: row for row in day.orders}, {row.id: row for row in day.places}
    couriers, found = {row.id: row for row in day.couriers}, {}
    for entry in plan.couriers:
        courier = at = couriers[entry.courier]
        now = courier.start_s / 60

        def ride_min(here, there, courier=courier):
            metres = math.dist((here.x_m, here.y_m), (there.x_m, there.y_m))
            return math.ceil(round(metres / (60 * courier.speed_mps), 9))

        for trip in entry.trips:
            now = max(now, trip.not_before_s / 60)
            for is_pickup, stops in groupby(trip.stops, key=lambda stop: stop.endswith(".pickup")):
                rows = [orders[stop.removesuffix(".pickup")] for stop in stops]
                if is_pickup:
                    [cafe] = {cafes[row.origin] for row in rows}
                    assert all(row.release_s <= 60 * now + 1e-6 for row in rows)
                    ready = max(row.origin_earliest_s / 60 for row in rows)
                    now, at = max(ready, now + ride_min(at, cafe) + 2) + 2, cafe
                    assert now - 2 <= courier.end_s / 60 + 1e-6
                    continue
                for row in rows:
                    now, at = now + ride_min(at, row) + 4, row
                    found[row.id] = now - 2 - row.release_s / 60
    assert len(found) == len(orders)
    return list(found.values())


def mdrp(every):
    rows = rows_of(DATA / "mdrp" / "published.csv")[::every]
    days = [skyhaul.import_scenario("mdrp", DATA / "mdrp" / row["instance"]) for row in rows]
    found = {"the authors' policy": [float(row["rolling_ctd"]) for row in rows]}
    for policy in ("auto", "replan"):
        plans = [skyhaul.simulate(day, policy=policy).plan for day in days]
        found[policy] = [mean(click_to_door_min(*pair)) for pair in zip(days, plans, strict=True)]
    for name, minutes in found.items():
        optima = (float(row["exact_ctd"]) for row in rows)
        report(name, [100 * (ours / best - 1) for ours, best in zip(minutes, optima, strict=True)])


def day7(_):
    day = skyhaul.import_scenario("mdrp", DATA / "grubhub" / "day7")
    skyhaul.simulate("meals")  # It compiles.
    for policy in ("auto", "replan"):
        started = time.perf_counter()
        kpis = skyhaul.simulate(day, policy=policy).kpis
        print(
            f"day7, {policy}: {time.perf_counter() - started:.1f} s, {kpis['unserved']} unserved, "
            f"click-to-door {kpis['waiting_s'] / kpis['served'] / 60:.1f} min"
        )


SETS = {
    "mdrp": mdrp,
    "day7": day7,
    "lilim-100": lambda every: measure("lilim", lambda tasks: tasks < 150, every),
    "lilim-200": lambda every: measure("lilim", lambda tasks: 150 <= tasks < 300, every),
    "lilim-400": lambda every: measure("lilim", lambda tasks: tasks >= 300, every),
    "sartori-100": lambda every: measure("sartori", lambda tasks: tasks < 150, every),
    "sartori-200": lambda every: measure("sartori", lambda tasks: tasks >= 150, every),
}

if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    run(SETS, __doc__)
