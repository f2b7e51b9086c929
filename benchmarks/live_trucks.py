"""Trucks on a live day: the made-up days of `generate("parcels")`, with no hindsight.

    python benchmarks/live_trucks.py policies   # replan and auto against a morning plan
    python benchmarks/live_trucks.py fleets     # should the vans carry drones?
    python benchmarks/live_trucks.py roads      # the same on Seattle's roads; needs $SKYHAUL_DATA

Every run of a table meets the same days and random numbers. An interval is Student's, at 95%, over
the days' means. The policies were tuned on other days.
"""

import argparse
import time

import pandas as pd
from scipy import stats
from sets import DATA

import skyhaul

FIRST_SEED = 1000
SEATTLE = "mfstsp/20170606T115437348436"
MORNING_ITERATIONS = 100_000


def fleets_of(day):
    """The fleets of the guide. Both with drones have the same number of the same drone."""
    drone = day.drones[0].to_dict()
    del drone["truck"]
    alone = day.vary({"drones": []})
    return {
        "vans alone": alone,
        "vans with drones": day,
        "vans and depot drones": day.vary({"drones": [drone]}),
        "one more van": alone.vary({"trucks.van.count": day.trucks[0].count + 1}),
    }


def on_roads(day, source):
    """The day's made-up weights, times and vehicles, at the places and on the roads of `source`."""
    document, real = day.to_dict(), source.to_dict()
    for table in ("depots", "orders"):
        for row, place in zip(document[table], real[table], strict=True):
            del row["x_m"], row["y_m"]
            row |= {key: place[key] for key in ("id", "lat", "lon")}
    del document["trucks"][0]["speed_mps"]
    document["trucks"][0]["road_times"] = real["trucks"][0]["road_times"]
    return skyhaul.load(document)


def fly(run, day, seed, replications, **decisions):
    for replication in range(replications):
        started_s = time.process_time()
        kpis = skyhaul.simulate(day, **decisions, seed=seed, replication=replication).kpis
        yield {**kpis, "run": run, "day": seed, "cpu_s": time.process_time() - started_s}


def policy_rows(day, seed, replications):
    started_s = time.process_time()
    effort = {"iterations": MORNING_ITERATIONS, "workers": 1, "settings": {"trucks_alone": False}}
    morning = skyhaul.plan(day, known_at_s=0, **effort).plan
    planning_s = time.process_time() - started_s
    run = "morning plan, rescued by auto"
    for row in fly(run, day, seed, replications, plan=morning, rescue="auto"):
        yield row | {"cpu_s": row["cpu_s"] + planning_s}
    for policy in ("auto", "replan"):
        yield from fly(policy, day, seed, replications, policy=policy)


def fleet_rows(day, seed, replications):
    for name, fleet in fleets_of(day).items():
        yield from fly(name, fleet, seed, replications, policy="replan")


def print_table(rows):
    frame = pd.DataFrame(rows)
    by_day = frame.pivot_table("objective", "day", "run", sort=False) / 60
    print(
        "| run | objective, min | less the first | on time | unserved | last home, h | km driven "
        "| flights | mean CPU s | most CPU s |\n" + "|---" * 10 + "|"
    )
    for run, own in frame.groupby("run", sort=False):
        gaps, means = by_day[run] - by_day.iloc[:, 0], own.mean(numeric_only=True)
        half_width = stats.t.ppf(0.975, len(gaps) - 1) * gaps.sem()
        print(
            f"| {run} | {means.objective / 60:,.1f} | {gaps.mean():+,.1f} ± {half_width:,.1f} "
            f"| {means.on_time_share:.1%} | {means.unserved:.2f} | {means.makespan_s / 3600:.2f} "
            f"| {means.driven_m / 1000:.0f} | {means.trips:.0f} "
            f"| {means.cpu_s:.1f} | {own.cpu_s.max():.1f} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=["policies", "fleets", "roads"])
    parser.add_argument("--days", type=int, default=24)
    parser.add_argument("--replications", type=int, default=1)
    parser.add_argument("--objective", default="lateness", choices=["lateness", "makespan"])
    options = parser.parse_args()
    days = {
        seed: skyhaul.generate("parcels", seed=seed).vary({"objective": options.objective})
        for seed in range(FIRST_SEED, FIRST_SEED + options.days)
    }
    if options.table == "roads":
        source = skyhaul.import_scenario("mfstsp", DATA / SEATTLE, vehicles=101)
        days = {seed: on_roads(day, source) for seed, day in days.items()}
    for fleet in fleets_of(days[FIRST_SEED]).values():  # Compile, so that it is not timed.
        skyhaul.simulate(fleet, policy=skyhaul.Replan(iterations=5))
    skyhaul.plan(days[FIRST_SEED], known_at_s=0, iterations=10, workers=1)
    rows_of = policy_rows if options.table == "policies" else fleet_rows
    print_table([r for seed, day in days.items() for r in rows_of(day, seed, options.replications)])


if __name__ == "__main__":
    main()
