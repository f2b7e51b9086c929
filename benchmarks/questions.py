"""`site` against a fine grid, and the coverage of `validate`, on made-up days.

python benchmarks/questions.py [site validate] [--every N]
"""

import logging
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np
from sets import report, run

import skyhaul

DRONES, GRID = 12, 21
SEEDS = range(200, 205)


def town(seed, orders=500):
    """Three to five quarters, with the hub in the first. The objective is the customers' wait."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-5000, 5000, (rng.integers(3, 6), 2))
    shares = rng.dirichlet(np.full(len(centres), 4.0))
    points = centres[rng.choice(len(centres), orders, p=shares)] + rng.normal(0, 900, (orders, 2))
    rows = [
        {"id": f"o{at}", "x_m": x_m, "y_m": y_m, "release_s": rng.uniform(0, 8 * 3600)}
        for at, (x_m, y_m) in enumerate(points.tolist())
    ]
    drone = {"id": "d", "count": DRONES, "speed_mps": 20, "max_parcels": 2, "mass_kg": 8}
    drone |= {"battery_wh": 500, "energy": {"model": "linear", "w_per_kg": 100}}
    hub = {"id": "hub", "x_m": centres[0, 0], "y_m": centres[0, 1], "swap_s": 45, "loading_bays": 2}
    day = {"objective": "waiting", "depots": [hub], "drones": [drone], "orders": rows}
    return skyhaul.load(day | {"order_defaults": {"setup_s": 20, "service_s": 45}})


def with_depot(day, x_m, y_m, moved):
    changes = {"depots.new": day.depots[0].to_dict() | {"id": "new", "x_m": x_m, "y_m": y_m}}
    changes["drones.moved"] = day.drones[0].to_dict() | {
        "id": "moved",
        "depot": "new",
        "count": moved,
    }
    changes["drones.d.count"] = DRONES - moved
    return skyhaul.simulate(day.vary(changes)).kpis["objective"]


def grid_best(day):
    """Every point with three splits of the fleet, and the best 20 points with every split."""
    xs, ys = ([getattr(order, axis) for order in day.orders] for axis in ("x_m", "y_m"))
    points = product(*(np.linspace(min(each), max(each), GRID).tolist() for each in (xs, ys)))
    rough = {point: min(with_depot(day, *point, moved) for moved in (3, 6, 9)) for point in points}
    best = sorted(rough, key=rough.get)[:20]
    return min(with_depot(day, *point, moved) for point in best for moved in range(1, DRONES))


def site(every):
    skyhaul.site(town(0, 20))  # It compiles.
    gaps = []
    for seed in SEEDS[::every]:
        day, started = town(seed), time.perf_counter()
        found = skyhaul.site(day, workers=1).sites[0]["kpis"]["objective"]
        seconds = time.perf_counter() - started
        gaps.append(100 * (found / grid_best(day) - 1))
        print(f"  town {seed}: {gaps[-1]:+.2f}% in {seconds:.1f} s", flush=True)
    report(f"site against a grid of {GRID} by {GRID}", gaps)


def validate(every):
    model = skyhaul.load("demo")
    slower = model.vary({f"drones.{row.id}.speed_mps": 0.9 * row.speed_mps for row in model.drones})
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        for name, real in (("the model itself", model), ("drones that are 10% slower", slower)):
            found = []
            for replication in range(0, 20, every):
                skyhaul.simulate(real, seed=1, replication=replication).orders.to_csv(log)
                found.append(skyhaul.validate(model, log))
            coverages = [each.coverage for each in found]
            flagged = sum(
                not each.usual_bias_s[0] <= each.bias_s <= each.usual_bias_s[1] for each in found
            )
            print(
                f"{len(found)} logs of {name}: coverage {mean(coverages):.1%} "
                f"({min(coverages):.0%} to {max(coverages):.0%}), "
                f"bias {mean(each.bias_s for each in found):+.1f} s, beyond chance in {flagged}"
            )


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    run({"site": site, "validate": validate}, __doc__)
