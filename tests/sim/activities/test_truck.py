"""Trucks, against hand-worked days and other people's timetables."""

import csv

import pytest
from pytest import approx

import skyhaul
from skyhaul import PlanRefused
from support.data import public_data

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])

TRIP = [
    {"launch": "e", "stops": ["c"]},
    {"drive": "f"},
    {"serve": "f"},
    {"recover": "e"},
    {"drive": "hub"},
]


def fly(steps, engine, truck=None, battery_wh=1000, **options):
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    drone = {"speed_mps": 10, "mass_kg": 1, "battery_wh": battery_wh, "energy": energy}
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "t", "speed_mps": 2, "launch_s": 20, "recover_s": 7, **(truck or {})}],
        "drones": [{"id": "e", "truck": "t", **drone}],
        "orders": [
            {"id": "c", "x_m": 0, "y_m": 300, "weight_kg": 1, "setup_s": 4, "by": "drone"},
            {"id": "f", "x_m": 400, "y_m": 0, "weight_kg": 2, "setup_s": 6, "service_s": 30},
        ],
        "uncertainty": {"drive": {"cv": 0.5}},
    }
    plan = {"trucks": [{"truck": "t", "steps": steps}]}
    return skyhaul.simulate(scenario, plan, engine=engine, **({"nominal": True} | options))


def test_a_drone_that_comes_first_hovers(engine):
    result = fly(TRIP, engine)
    assert list(result.orders["served_s"]) == [60, 230]
    assert result.kpis["makespan_s"] == 260 + 7 + 200
    assert result.kpis["energy_wh"] == approx(80 + 150)
    assert (result.kpis["distance_m"], result.kpis["driven_m"]) == (800, 800)


def test_a_drone_lands_rather_than_run_out_over_a_late_truck(engine):
    days = [fly(TRIP, engine, battery_wh=300, nominal=False, replication=n) for n in range(30)]
    assert max(day.kpis["energy_wh"] for day in days) == approx(270)
    assert all(day.kpis["served"] == 2 and not day.kpis["forced_landings"] for day in days)


@pytest.mark.parametrize(
    ("steps", "changes", "message"),
    [
        (TRIP[:3] + TRIP[4:], {}, "step 1.*never recovered"),
        (TRIP[1:], {}, "step 3.*not been launched"),
        (TRIP[:4], {}, "ends at f"),
        ([TRIP[0], TRIP[3]], {"truck": {"loops": False}}, "step 2.*loops"),
        ([TRIP[1], TRIP[4]] * 2, {"truck": {"revisits": False}}, "step 3.*revisits"),
        ([{"drive": "c"}, {"serve": "c"}, TRIP[4]], {}, "step 2.*drone"),
        (TRIP, {"truck": {"payload_kg": 2.5}}, "3 kg"),
        (TRIP, {"battery_wh": 200}, "not enough battery.*hover"),
    ],
)
def test_refusals_name_the_step(steps, changes, message, engine):
    with pytest.raises(PlanRefused, match=message):
        fly(steps, engine, **changes)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_tspd_solutions_give_their_published_cost(engine):
    folder = public_data("tspd")
    rows = rows_of(folder / "optima.csv")
    assert len(rows) == 220
    for row in rows:
        name = row["instance"].removesuffix(".txt")
        scenario = skyhaul.import_scenario("tspd", folder / f"{name}.txt")
        plan = skyhaul.import_solution("tspd", folder / "solutions" / f"{name}-DP.txt", scenario)
        kpis = skyhaul.simulate(scenario, plan, engine=engine).kpis
        assert kpis["objective"] == approx(float(row["optimum"]), abs=1e-5), name


@pytest.mark.slow
def test_mfstsp_timetables_give_their_published_makespan(engine):
    folder, held = public_data("mfstsp"), 0
    rows = rows_of(folder / "published.csv")
    assert len(rows) == 416
    for row in rows:
        vehicles, problem = folder / f"tbl_vehicles_{row['vehicle']}.csv", folder / row["problem"]
        scenario = skyhaul.import_scenario(
            "mfstsp", problem, vehicles=vehicles, drones=int(row["uavs"])
        )
        path = problem / f"tbl_solutions_{row['vehicle']}_{row['uavs']}_{row['method']}.csv"
        plan = skyhaul.import_solution("mfstsp", path, scenario)
        if float(row["asap_endurance_overrun_s"]) > 0:
            with pytest.raises(PlanRefused, match="not enough battery"):
                skyhaul.simulate(scenario, plan, engine=engine)
            plan, held = skyhaul.import_solution("mfstsp", path, scenario, hold=True), held + 1
        kpis = skyhaul.simulate(scenario, plan, engine=engine).kpis
        assert kpis["objective"] == approx(float(row["published_s"]), abs=0.1), path
    assert held == 7
