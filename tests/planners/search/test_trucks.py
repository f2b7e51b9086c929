"""`search` with trucks, against published optima and days small enough to solve by hand."""

import csv

import pytest
from pytest import approx

import skyhaul
from support.data import public_data


def search(scenario, iterations=3000):
    return skyhaul.plan(scenario, iterations=iterations, workers=1)


def day(orders, drone=None, truck=None, drones=(), **rest):
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    carried = {"id": "e", "truck": "t", "speed_mps": 10, "mass_kg": 1, "energy": energy}
    return {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "t", "speed_mps": 10, **(truck or {})}],
        "drones": [carried | (drone or {}), *drones],
        "orders": [{"y_m": 0, "weight_kg": 1, **order} for order in orders],
        **rest,
    }


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("feature", ["has_loop_op", "truck_revisits"])
def test_tspd_optima_are_found_and_never_beaten(feature):
    folder = public_data("tspd")
    for row in [row for row in rows_of(folder / "optima.csv") if row[feature] == "1"][:3]:
        result = search(skyhaul.import_scenario("tspd", folder / f"{row['instance']}.txt"), 12000)
        assert result.kpis["objective"] == approx(float(row["optimum"]), abs=1e-5)


@pytest.mark.slow
def test_mfstsp_optima_are_found_and_never_beaten():
    folder = public_data("mfstsp")
    for row in [row for row in rows_of(folder / "published.csv") if row["kind"] == "optimal"][::39]:
        options = {"vehicles": row["vehicle"], "drones": int(row["uavs"])}
        result = search(
            skyhaul.import_scenario("mfstsp", folder / row["problem"], **options), 60_000
        )
        assert result.kpis["objective"] == approx(float(row["published_s"]), abs=0.01)


def test_the_saving_is_against_the_truck_alone():
    result = search(day([{"id": "east", "x_m": 1000}, {"id": "west", "x_m": -1000}]))
    assert (result.kpis["objective"], result.planner.details["truck_alone_objective"]) == (200, 400)


def test_a_sortie_may_have_several_stops():
    orders = [{"id": name, "x_m": 1000, "by": "drone"} for name in "abc"]
    result = search(day(orders, truck={"launch_s": 60}))
    assert (result.kpis["trips"], result.kpis["objective"]) == (1, 260)


def test_a_launch_is_held_so_that_its_drone_need_not_hover():
    """The drone can reach `far` only from `a`, and must meet the truck at `b`, after its window."""
    orders = [
        {"id": "a", "x_m": 1000, "by": "truck", "latest_s": 100},
        {"id": "b", "x_m": 2000, "by": "truck", "earliest_s": 900, "latest_s": 900},
        {"id": "far", "x_m": 1500, "by": "drone", "latest_s": 850},
    ]
    result = search(day(orders, {"battery_wh": 250, "reserve": 0}, {"loops": False}))
    assert (result.kpis["served"], result.kpis["objective"]) == (3, 1100)


def test_a_full_truck_goes_back_to_load():
    orders = [{"id": name, "x_m": 1000, "by": "truck"} for name in "abc"]
    assert search(day(orders, truck={"payload_kg": 2})).kpis["objective"] == 400


def test_trucks_and_depot_drones_share_one_plan():
    orders = [{"id": "east", "x_m": 1000, "weight_kg": 9}, {"id": "west", "x_m": -3000}]
    swift = {"id": "swift", "speed_mps": 30, "payload_kg": 2}
    result = search(day(orders, {"payload_kg": 2}, drones=[swift]))
    assert list(result.orders["vehicle"]) == ["t", "swift"]
    assert result.kpis["objective"] == 200


def test_depot_drones_queue_in_the_best_sequence_and_some_let_a_truck_load_first():
    """Shortest setup first is best. If no drone waited, the truck would load last."""
    orders = [{"id": f"o{n}", "x_m": 10, "setup_s": 400 - 100 * n, "by": "drone"} for n in range(4)]
    orders.append({"id": "crate", "x_m": 100, "weight_kg": 9, "setup_s": 5, "by": "truck"})
    scenario = day(
        orders,
        {"payload_kg": 0.1},
        drones=[{"id": "d", "count": 4, "speed_mps": 10, "max_parcels": 1, "max_trips": 1}],
        objective="waiting",
        depots=[{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}],
    )
    *by_drones_s, by_truck_s = search(scenario).orders["served_s"]
    # Those behind the truck are later by its 5 s.
    assert by_drones_s == [each + 5 * (each > by_truck_s) for each in (1001, 601, 301, 101)]
    assert by_truck_s < 1015


@pytest.mark.slow
def test_drones_save_time_on_a_large_day_with_little_search():
    result = search(skyhaul.generate("truck", 700), 6000)
    assert result.kpis["objective"] < 0.93 * result.planner.details["truck_alone_objective"]


HUB, TRUCK = {"id": "hub", "x_m": 0, "y_m": 0}, {"id": "t", "speed_mps": 10}


@pytest.mark.parametrize("home", [{"truck": "t", "use_cost": 100}, {"depot": "annex"}])
def test_a_drone_that_costs_more_than_it_saves_stays_home(home):
    annex = {"id": "annex", "x_m": 900, "y_m": 0, "candidate": True, "open_cost": 1000}
    scenario = {
        "objective": "cost",
        "costs": {"flying_per_km": 0.1},
        "depots": [HUB, annex],
        "trucks": [TRUCK],
        "drones": [{"id": "d", "speed_mps": 10, **home}],
        "orders": [{"id": "a", "x_m": 1000, "y_m": 0}],
    }
    by_truck = {
        "trucks": [{"truck": "t", "steps": [{"drive": "a"}, {"serve": "a"}, {"drive": "hub"}]}]
    }
    expected = skyhaul.simulate(scenario, by_truck).kpis["objective"]
    found = skyhaul.plan(scenario, iterations=50, workers=1)
    assert found.kpis["objective"] == expected
    assert found.planner.details.get("truck_alone_objective", expected) == expected


def test_reasons_name_the_real_limit_beside_trucks():
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 360}
    drone = {"id": "d", "truck": "t", "speed_mps": 10, "mass_kg": 1, "battery_wh": 100}
    orders = [
        {"id": "far", "x_m": 30_000, "y_m": 0, "by": "drone"},
        {"id": "late", "x_m": 3000, "y_m": 0, "latest_s": 10},
    ]
    scenario = {
        "depots": [HUB],
        "trucks": [TRUCK],
        "drones": [drone | {"energy": energy}],
        "orders": orders,
    }
    reasons = skyhaul.plan(scenario, iterations=50, workers=1).unserved
    assert reasons["far"].startswith("out of range")
    assert reasons["late"] == "no vehicle can be there before 00:05:00; latest is 00:00:10"
