"""What people read of a truck's day: its sheet, its hours and its sorties."""

import json

import pandas as pd
import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import save, stop_list, summary
from skyhaul.reports.export.spreadsheets import as_csv
from skyhaul.reports.pictures import route_map
from skyhaul.reports.sorties import sorties

# The van loads from 09:00. Launches take no time, so only the log's order tells them apart.
DAY = {
    "start": "08:00",
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "trucks": [{"id": "van", "speed_mps": 5, "recover_s": 30}, {"id": "spare", "speed_mps": 5}],
    "drones": [{"id": "d", "count": 2, "truck": "van", "speed_mps": 10}],
    "orders": [
        {"id": "a", "x_km": 3, "y_m": 0, "release": "09:00", "setup_s": 60, "service_min": 4}
        | {"earliest": "09:15", "due": "09:12"},
        {"id": "=b", "x_m": 1200, "y_m": 0},
        {"id": "c", "x_km": 3, "y_km": 4},
    ],
}
STEPS = [
    {"launch": "d-2", "stops": ["=b"]},
    {"launch": "d-1", "stops": ["c"]},
    {"drive": "a"},
    {"serve": "a"},
    {"recover": "d-1"},
    {"recover": "d-2"},
    {"drive": "hub"},
]
PLAN = skyhaul.load_plan({"trucks": [{"truck": "van", "steps": STEPS}]})


@pytest.fixture(scope="module")
def day():
    return skyhaul.simulate(DAY, PLAN)


def words(result):
    return " ".join(summary(result).split())


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_the_drivers_sheet(engine):
    sheet = stop_list(skyhaul.simulate(DAY, PLAN, engine=engine))
    columns = ["stop", "place", "task", "start", "drone", "orders", "earliest", "due"]
    assert as_csv(sheet[columns]).decode().splitlines()[1:] == [
        "0,hub,wait,08:00:00,,,,",
        "0,hub,load,09:00:00,,'=b > c > a,,",
        "0,hub,launch,09:01:00,d-2,'=b,,",
        "0,hub,launch,09:01:00,d-1,c,,",
        "1,a,drive,09:01:00,,,,",
        "1,a,wait,09:11:00,,,,",
        "1,a,serve,09:15:00,,a,09:15:00,09:12:00",
        "1,a,recover,09:19:00,d-1,c,,",
        "1,a,recover,09:19:30,d-2,'=b,,",
        "2,hub,drive,09:20:00,,,,",
    ]
    assert (sheet["late_s"].sum(), sheet["distance_m"].sum()) == (180, 6000)


def test_the_folder_has_the_sheet_and_the_page_has_the_sorties(day, tmp_path):
    save(day, tmp_path, report=tmp_path / "day.html")
    assert pd.read_csv(tmp_path / "stops.csv")["end"].iloc[-1] == "09:30:00"
    cells = ("d-1", "van", "hub, 09:01:00", "c", "a, 09:19:00", "9.0 km", "3.0 min")
    assert "</td><td>".join(cells) in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_a_day_without_trucks_has_an_empty_sheet_and_no_truck_in_its_summary():
    result = skyhaul.simulate("queues", "queues")
    assert stop_list(result).empty
    assert "truck" not in summary(result).lower()


def test_a_lost_drones_sortie_has_no_recovery():
    drone = {"mass_kg": 1, "battery_wh": 100, "energy": {"model": "linear", "w_per_kg": 250}}
    scenario = DAY | {"drones": [DAY["drones"][0] | drone], "uncertainty": {"energy": {"cv": 2}}}
    days = (skyhaul.simulate(scenario, PLAN, replication=number) for number in range(50))
    result = next(each for each in days if each.kpis["forced_landings"])
    lost = set(result.events.query("activity == 'forced_landing'")["vehicle"])
    assert lost <= {sortie.drone for sortie in sorties(result._day) if sortie.recovery_s is None}
    assert not lost & set(stop_list(result).query("task == 'recover'")["drone"])


def test_the_map_marks_launches_and_recoveries(day):
    marks = {each.get_label(): each for each in route_map(day).axes[0].collections}
    assert marks["launch (2)"].get_offsets().tolist() == [[0, 0]] * 2
    assert marks["recovery (2)"].get_offsets().tolist() == [[3, 0]] * 2


def test_a_trucks_hours_run_from_its_first_loading(day):
    assert day.trucks.values.tolist() == [["van", 1, 2, 1800, 6000], ["spare", 0, 0, 0, 0]]
    assert "van 0:30 6.0 km 1 2 spare 0:00 0 m 0 0" in words(day)


def test_a_day_of_vans_gets_advice_for_vans():
    orders = [{"id": "a", "x_km": 3, "y_m": 0}, {"id": "b", "x_km": 6, "y_m": 0, "due_s": 900}]
    vans = DAY | {"drones": [], "orders": orders}
    vans["trucks"] = [{"id": "van", "speed_mps": 10, "service_s": 600}]
    steps = [{"drive": "a"}, {"serve": "a"}, {"drive": "b"}, {"serve": "b"}, {"drive": "hub"}]
    text = words(skyhaul.simulate(vans, {"trucks": [{"truck": "van", "steps": steps}]}))
    assert "Bottleneck: driving." in text
    assert "flying" not in text


def test_a_stress_test_has_each_trucks_mean_day_even_from_an_older_journal(tmp_path, caplog):
    noisy, journal = DAY | {"uncertainty": {"drive": {"cv": 0.3}}}, tmp_path / "days.journal"

    def assert_right():
        result = skyhaul.stress(noisy, PLAN, replications=6, workers=1, journal=journal)
        working_s = result.days["makespan_s"].mean() - 3600
        assert result.trucks["mean_working_s"].tolist() == approx([working_s, 0], abs=1e-3)
        assert result.trucks["mean_driven_m"].tolist() == [6000, 0]
        assert f"van 0:{working_s / 60:.0f} 6.0 km" in words(result)

    assert_right()
    assert_right()
    assert "flown again" not in caplog.text
    head, *entries = map(json.loads, journal.read_text().splitlines())
    older = [head, *(entry | {"tallies": entry["tallies"][:3]} for entry in entries)]
    journal.write_text("".join(f"{json.dumps(entry)}\n" for entry in older))
    assert_right()
    assert "have no hours of each truck, so they are flown again" in caplog.text
