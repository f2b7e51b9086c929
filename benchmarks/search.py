"""`search` on drones from depots, on one core, scored by the simulator.

python benchmarks/search.py [SET ...] [--every N]

The set `vrplib` needs PyVRP: pip install ".[benchmarks]"
"""

import logging

from sets import DATA, OWN_DATA, report, rows_of, run
from three_stage_cases import paper_case

import skyhaul


def objective(scenario, seconds, seed=0):
    return skyhaul.plan(scenario, "search", seconds=seconds, seed=seed, workers=1).kpis["objective"]


def gap(found, best):
    return 0.0 if found == best == 0 else 100 * (found - best) / (best or found)


def optima(folder, column, every):
    rows = rows_of(OWN_DATA / folder / "optima.csv")[::every]
    paths = [(OWN_DATA / folder / row["scenario"]).with_suffix(".json") for row in rows]
    gaps = [
        gap(objective(path, 1), float(row[column])) for path, row in zip(paths, rows, strict=True)
    ]
    report(f"{folder}, 1 s", gaps)


def generated(every):
    """Lateness days that no tuning has seen, with the optima that `exact` proves."""
    gaps = []
    for seed in range(0, 24, every):
        scenario = skyhaul.generate("lateness", 12 + seed, seed=1000 + seed)
        best = skyhaul.plan(scenario, "exact", workers=1)
        assert best.planner.proved
        gaps.append(gap(objective(scenario, 1), best.kpis["objective"]))
    report("generated lateness days, 1 s", gaps)


def cheng(every):
    rows = rows_of(DATA / "cheng" / "published.csv")
    for name in ("R", "E", "R+E"):
        gaps, proved = [], []
        for row in [row for row in rows if row["objective"] == name][::every]:
            path = DATA / "cheng" / f"{row['instance']}.txt"
            found = objective(skyhaul.import_scenario("cheng", path, objective=name), 5)
            gaps.append(gap(round(found, 1), float(row["value"])))
            proved += gaps[-1:] * (row["kind"] == "optimal")
            if gaps[-1] < 0:
                print(f"  {row['instance']}: {found:.1f}, below the {row['kind']} {row['value']}")
        report(f"cheng, {name}, 5 s", gaps)
        report("  of those, the proved optima", proved or [0.0])


def pyvrp_distance(path, scenario, seconds, seed):
    """PyVRP works in whole numbers, so it gets thousandths. The simulator scores its routes."""
    import pyvrp

    data = pyvrp.read(path, round_func="exact")
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    drones = []
    for name, route in zip(scenario.drones[0].ids, best.routes(), strict=False):
        trips = [[]]
        for activity in route:
            if activity.is_client():
                trips[-1].append(scenario.orders[activity.idx].id)
            else:
                trips.append([])
        drones.append({"drone": name, "trips": [{"stops": stops} for stops in trips if stops]})
    kpis = skyhaul.simulate(scenario, {"drones": drones}).kpis
    assert best.is_feasible()
    assert kpis["unserved"] == 0
    return kpis["distance_m"]


def vrplib(every, seed=0):
    gaps = []
    for path in sorted((DATA / "vrplib").glob("*.vrp"))[::every]:
        scenario = skyhaul.import_scenario("vrplib", path)
        ours, theirs = objective(scenario, 10, seed), pyvrp_distance(path, scenario, 10, seed)
        print(
            f"  {path.stem}: {ours:.1f}, PyVRP {theirs:.1f}, {gap(ours, theirs):+.2f}%", flush=True
        )
        gaps += [gap(ours, theirs)] * (len(scenario.orders) <= 250)
    report(f"vrplib up to 251 nodes, against PyVRP, 10 s, seed {seed}", gaps)


def evrptw_plan(name, vehicles, seconds):
    scenario = skyhaul.import_scenario("evrptw", DATA / "evrptw" / f"{name}.txt", vehicles=vehicles)
    kpis = skyhaul.plan(scenario, "search", seconds=seconds, workers=1).kpis
    assert kpis["violations"] == 0
    return kpis


def evrptw_small(every):
    rows = rows_of(DATA / "evrptw" / "published_small.csv")
    rows = [row for row in rows if row["proved"] == "1"][::every]
    for row in rows:
        vehicles = 2 if row["instance"] == "rc108C5" else row["vehicles"]  # The table has a slip.
        row["found"] = evrptw_plan(row["instance"], vehicles, 1)["objective"]
    missed = [row for row in rows if abs(row["found"] - float(row["cplex_distance"])) > 0.011]
    print(f"evrptw, 5 to 15 customers, 1 s: {len(rows) - len(missed)} of {len(rows)} proved optima")
    for row in missed:
        print(f"  {row['instance']}: {row['found']:.2f}, not {row['cplex_distance']}")


def evrptw(every):
    rows, gaps = rows_of(DATA / "evrptw" / "published_100.csv")[::every], []
    for row in rows:
        kpis = evrptw_plan(row["instance"], row["vehicles"], 20)
        found = gap(kpis["distance_m"], float(row["bks_distance"]))
        print(f"  {row['instance']}: {found:+.2f}%, {kpis['unserved']} unserved", flush=True)
        gaps += [found] * (kpis["unserved"] == 0)
    report(f"evrptw, 100 customers, 20 s: {len(gaps)} of {len(rows)} wholly served", gaps)


def stations(every):
    gaps = []
    for name in ("R101", "RC101"):
        for weights in ("light", "heavy"):
            for seed in range(0, 5, every):
                scenario = paper_case(name, weights, seed)
                rival = skyhaul.plan(scenario, "acws-ircsa", seed=seed, workers=1).kpis
                ours = skyhaul.plan(scenario, "search", seconds=3, workers=1).kpis
                assert ours["served"] >= rival["served"]
                gaps.append(gap(ours["energy_wh"], rival["energy_wh"]))
    report("R101 and RC101 with stations, against acws-ircsa, 3 s", gaps)


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    sets = {
        "lateness": lambda every: optima("lateness", "optimum_s", every),
        "charging": lambda every: optima("charging", "optimum_wh", every),
        "generated": generated,
        "cheng": cheng,
        "vrplib": vrplib,
        "vrplib-seeds": lambda every: [vrplib(every, seed) for seed in (1, 2)],
        "evrptw-small": evrptw_small,
        "evrptw": evrptw,
        "stations": stations,
    }
    run(sets, __doc__)
