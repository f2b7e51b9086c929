"""Trucks on a live day: `replan` and `auto` against a morning plan with a rescue by `auto`.

    python benchmarks/live_trucks.py [FIRST_SEED [DAYS [REPLICATIONS]]]

Each made-up day has 100 parcels, of which 15 come during the day, with traffic, noise and wind. The
morning plan knows the other 85, and gets the default time of `search` on one core. All three runs
meet the same random numbers. The policies were tuned on the seeds below 100.
"""

import sys
import time
from random import Random

import numpy as np

import skyhaul

FLEETS = ("vans with drones", "vans alone", "vans and depot drones")
OBJECTIVES = ("lateness", "makespan")
DRONE = {
    "speed_mps": 18,
    "mass_kg": 4,
    "payload_kg": 2.5,
    "max_parcels": 1,
    "battery_wh": 200,
    "energy": {"model": "rotor", "k": 45},
    "max_wind_mps": 10,
}


def parcel(rng, index):
    """The first 85 are due at one of three times. The others are due 90 minutes after they come."""
    release_s = 0 if index < 85 else round(rng.uniform(1800, 3 * 3600))
    return {
        "id": f"p{index}",
        "x_m": round(rng.uniform(-5000, 5000)),
        "y_m": round(rng.uniform(-5000, 5000)),
        "weight_kg": rng.choice([0.5, 1, 1, 2, 2, 8, 15]),
        "release_s": release_s,
        "due_s": release_s + 5400 if release_s else 3600 * rng.choice([2, 3, 4]),
        "setup_s": 10,
        "service_s": 120,
    }


def made_up_day(seed, fleet="vans with drones", objective="lateness"):
    """Even seeds have two vans, and odd ones three."""
    rng, vans = Random(seed), 2 + seed % 2
    drones = {
        "vans alone": [],
        "vans with drones": [
            {"id": f"wren{van}", "count": 2, "truck": f"van-{van}", **DRONE}
            for van in range(1, vans + 1)
        ],
        "vans and depot drones": [{"id": "kite", "count": 2, **DRONE}],
    }
    van = {"id": "van", "count": vans, "speed_mps": 7, "turn_s": 30}
    return skyhaul.load(
        {
            "objective": objective,
            "start": "08:00",
            "traffic": {"07:30": 1.4, "09:30": 1, "12:00": 1.2, "13:30": 1},
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 60}],
            "trucks": [van | {"launch_s": 45, "recover_s": 30}],
            "drones": drones[fleet],
            "orders": [parcel(rng, index) for index in range(100)],
            "uncertainty": {
                "drive": {"cv": 0.2},
                "service": {"cv": 0.3},
                "flight": {"cv": 0.05},
                "wind": {"speed_mps": 6, "cv": 0.3, "hourly_cv": 0.25, "veer_deg": 30},
            },
        }
    )


def fly(day, seed, replications, **decisions):
    """Each replication's objective, unserved orders and seconds of processor time."""
    rows = []
    for replication in range(replications):
        started = time.process_time()
        kpis = skyhaul.simulate(day, **decisions, seed=seed, replication=replication).kpis
        rows.append((kpis["objective"], kpis["unserved"], time.process_time() - started))
    return np.array(rows)


def compare(fleet, objective, seeds, replications):
    """For the morning plan, `auto` and `replan`: the rows of `fly`, by day."""
    runs = []
    for seed in seeds:
        day = made_up_day(seed, fleet, objective)
        morning = skyhaul.plan(day, known_at_s=0, workers=1).plan
        choices = {"plan": morning, "rescue": "auto"}, {"policy": "auto"}, {"policy": "replan"}
        runs.append([fly(day, seed, replications, **choice) for choice in choices])
    return np.swapaxes(runs, 0, 1)


def main(first_seed=100, days=4, replications=5):
    for policy in ("auto", "replan"):  # Compile, so that it is not timed.
        for fleet in FLEETS:
            skyhaul.simulate(made_up_day(0, fleet), policy=policy)
    print("| fleet | objective | morning plan | auto | replan | replan less plan | unserved | s |")
    print("|---|---|---|---|---|---|---|---|")
    for fleet in FLEETS:
        for objective in OBJECTIVES:
            runs = compare(fleet, objective, range(first_seed, first_seed + days), replications)
            means = " | ".join(f"{run[..., 0].mean():,.0f}" for run in runs)
            gaps = (runs[2] - runs[0])[..., 0].ravel()
            gap = f"{gaps.mean():+,.0f} ± {1.96 * gaps.std(ddof=1) / len(gaps) ** 0.5:,.0f}"
            unserved = ", ".join(f"{run[..., 1].sum():.0f}" for run in runs)
            seconds = f"{runs[1, ..., 2].max():.1f}, {runs[2, ..., 2].max():.1f}"
            print(
                f"| {fleet} | {objective} | {means} | {gap} | {unserved} | {seconds} |", flush=True
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
