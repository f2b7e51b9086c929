"""The importers against published values, scored here with plain arithmetic."""

import csv
import re
from itertools import pairwise
from math import dist, floor

import pytest

from skyhaul.scenarios import InputError, import_scenario, import_solution
from support.data import public_data


def table(path, **options):
    return list(csv.DictReader(path.read_text().splitlines(), **options))


def positions(scenario):
    return {row.id: (row.x_m, row.y_m) for row in (*scenario.depots, *scenario.orders)}


def served(plan):
    steps = plan.trucks[0].steps
    return sorted(name for step in steps for name in (step.serve, *step.stops) if name)


def test_grubhub_gives_the_reference_days_orders(caplog):
    folder = public_data("grubhub")
    day = import_scenario("grubhub", folder / "day4", drones=8)
    source = table(folder / "day4" / "orders.txt", delimiter="\t")
    assert [(o.id, o.x_m, o.release_s, o.due_s) for o in day.orders] == [
        (r["order"], int(r["x"]), 60 * int(r["ready_time"]), 60 * (int(r["placement_time"]) + 40))
        for r in source
    ]
    assert day.drones[0].count == 8
    assert "made up" in caplog.text
    assert len(import_scenario("grubhub", folder / "day7").orders) == 3213


def tspd_makespan(scenario, plan):
    at, here = positions(scenario), scenario.depots[0].id
    now, sortie = 0.0, None
    for step in plan.trucks[0].steps:
        if step.drive:
            now += dist(at[here], at[step.drive]) / scenario.trucks[0].speed_mps
            here = step.drive
        elif step.launch:
            sortie = now, at[here], at[step.stops[0]]
        elif step.recover:
            left, start, stop = sortie
            flown = dist(start, stop) + dist(stop, at[here])
            now = max(now, left + flown / scenario.drones[0].speed_mps)
    return now


def test_tspd_solutions_cost_their_optima():
    folder = public_data("tspd")
    optima = table(folder / "optima.csv")
    assert len(optima) == 220
    for row in optima:
        scenario = import_scenario("tspd", folder / f"{row['instance']}.txt")
        plan = import_solution("tspd", folder / "solutions" / f"{row['instance']}-DP.txt", scenario)
        assert tspd_makespan(scenario, plan) == pytest.approx(float(row["optimum"]))
        assert served(plan) == sorted(order.id for order in scenario.orders)


def test_mfstsp_timetables_serve_each_customer_once():
    folder = public_data("mfstsp")
    for row in table(folder / "published.csv")[::7]:
        problem, vehicle, uavs = folder / row["problem"], row["vehicle"], int(row["uavs"])
        scenario = import_scenario("mfstsp", problem, vehicles=vehicle, drones=uavs)
        path = problem / f"tbl_solutions_{vehicle}_{uavs}_{row['method']}.csv"
        plan = import_solution("mfstsp", path, scenario)
        assert (len(scenario.orders), len(scenario.drones)) == (int(row["customers"]), uavs)
        assert served(plan) == sorted(order.id for order in scenario.orders)
        assert not any(step.not_before_s for step in plan.trucks[0].steps)


def test_vrplib_solutions_cost_what_they_state():
    paths = sorted(public_data("vrplib").glob("*.vrp"))
    assert paths
    for path in paths:
        scenario = import_scenario("vrplib", path)
        plan = import_solution("vrplib", path.with_suffix(".sol"), scenario)
        at, home = positions(scenario), scenario.depots[0].id
        routes = [(home, *trip.stops, home) for drone in plan.drones for trip in drone.trips]
        legs = [dist(at[a], at[b]) for route in routes for a, b in pairwise(route)]
        tenths = sum(floor(10 * leg) for leg in legs)
        cost = tenths if "R0." in path.name else tenths / 10
        cost = sum(map(round, legs)) if path.name.startswith("X") else cost
        stated = re.search(r"Cost:? (\S+)", path.with_suffix(".sol").read_text())[1]
        assert cost == pytest.approx(float(stated)), path.name


def test_solomon_and_vrplib_files_of_one_instance_agree():
    ours = import_scenario("solomon", public_data("solomon") / "rc1_2_1.txt")
    theirs = import_scenario("vrplib", public_data("vrplib") / "RC1_2_1.vrp")
    assert ours.end_s == theirs.end_s
    assert [o.to_dict() | {"id": 0} for o in ours.orders] == [
        o.to_dict() | {"id": 0} for o in theirs.orders
    ]


def test_cheng_instances_have_the_size_in_their_name():
    paths = list(public_data("cheng").glob("*.txt"))
    assert len(paths) == 68
    for path in paths:
        scenario = import_scenario("cheng", path)
        assert len(scenario.orders) == int(path.stem.split("_")[3])
        assert scenario.weights == {"distance_m": 1, "energy_wh": 0.36}


def test_unknown_kinds_and_options():
    with pytest.raises(InputError, match='Did you mean "tspd"'):
        import_scenario("tsdp", "x.txt")
    with pytest.raises(InputError, match='no option "drones"'):
        import_scenario("tspd", "x.txt", drones=2)
