"""Presets and data sheets. The sheets are made up."""

import pytest
from pytest import approx

import skyhaul
from skyhaul import Drone, InputError
from skyhaul.scenarios.model.presets import PRESETS
from support.data import public_data

SHEET = {"speed_mps": 15, "payload_kg": 2, "battery_wh": 300}


def with_drone(**drone):
    depots = [{"id": "hub", "x_m": 0, "y_m": 0}]
    return skyhaul.load({"depots": depots, "drones": [{"id": "d", **drone}]})


def round_trip_wh(scenario, out_m, pickup_kg):
    order = {"id": "a", "x_m": out_m, "y_m": 0, "weight_kg": pickup_kg, "pickup_kg": pickup_kg}
    plan = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}
    return skyhaul.simulate(scenario.vary({"orders": [order]}), plan).kpis["energy_wh"]


@pytest.mark.parametrize("mass", [{}, {"mass_kg": 1}, {"mass_kg": 40}])
@pytest.mark.parametrize(
    "figures",
    [
        {"range_empty_km": 18, "range_loaded_km": 9},
        {"endurance_empty_min": 20, "endurance_loaded_min": 10},
    ],
)
def test_a_drone_flies_what_its_sheet_says(figures, mass):
    scenario = with_drone(**SHEET, **mass, data_sheet=figures)
    assert round_trip_wh(scenario, 4500, 0) == approx(150)
    assert round_trip_wh(scenario, 2250, 2) == approx(150)


def test_one_figure_and_the_mass_are_enough():
    scenario = with_drone(**SHEET, mass_kg=6, data_sheet={"range_loaded_km": 9})
    assert round_trip_wh(scenario, 2250, 2) == approx(150)
    assert round_trip_wh(scenario, 2250, 0) == approx(150 * (6 / 8) ** 1.5)


def test_a_larger_battery_than_the_sheets_keeps_the_power():
    sheet = {"range_empty_km": 18, "range_loaded_km": 9, "battery_wh": 300}
    scenario = with_drone(**SHEET, data_sheet=sheet).vary({"drones.d.battery_wh": 600})
    assert round_trip_wh(scenario, 2250, 2) == approx(150)


def test_a_row_overrides_its_preset_and_is_saved_as_written(tmp_path):
    scenario = with_drone(preset="lu", battery_kwh=1)
    assert (scenario.drones[0].battery_wh, scenario.drones[0].mass_kg) == (1000, 10.1)
    assert scenario.to_dict()["drones"] == [{"id": "d", "preset": "lu", "battery_wh": 1000}]
    scenario.save(tmp_path / "day.json")
    assert skyhaul.load(tmp_path / "day.json") == scenario
    assert scenario.vary({"drones.d.preset": "cheng"}).drones[0].mass_kg == 3
    assert Drone(id="d", preset="cheng").energy.k == 101.0438


def test_a_table_of_drones_may_hold_presets_and_sheets(tmp_path):
    (tmp_path / "fleet.csv").write_text(
        "id,preset,speed_kmh,payload_kg,battery_wh,data_sheet.range_empty_km,"
        "data_sheet.range_loaded_km\nold,lu,,,,,\nd,,54,2,300,18,9\n"
    )
    scenario = with_drone(preset="lu").vary({"drones": tmp_path / "fleet.csv"})
    assert scenario.drones[0].battery_wh == 777
    assert round_trip_wh(scenario, 2250, 2) == approx(150)


@pytest.mark.parametrize("number", [101, 102, 103, 104])
def test_murray_and_rajs_presets_are_their_vehicles(number):
    folder = public_data("mfstsp") / "20170608T121355407419"
    theirs = dict(skyhaul.import_scenario("mfstsp", folder, vehicles=number).drones[0])
    ours = dict(Drone(id="d", preset=f"murray-raj-{number}"))
    assert ours.pop("energy") == theirs["energy"]
    keys = PRESETS[f"murray-raj-{number}"].keys() - {"energy"}
    assert {key: ours[key] for key in keys} == approx({key: theirs[key] for key in keys})


BOTH = {"range_empty_km": 18, "range_loaded_km": 9}
FAULTY = {
    'Did you mean "matrice-100"': {"preset": "matrice100"},
    "Are the figures swapped": SHEET | {"data_sheet": BOTH | {"range_empty_km": 5}},
    "battery_wh: data_sheet needs": {"speed_mps": 9, "payload_kg": 2, "data_sheet": BOTH},
    "payload_kg: data_sheet needs": {"speed_mps": 9, "battery_wh": 2, "data_sheet": BOTH},
    "mass_kg: with one figure": SHEET | {"data_sheet": {"range_empty_km": 5}},
    "keep the ranges": SHEET | {"data_sheet": BOTH | {"endurance_empty_s": 5}},
    "Check their units": SHEET | {"data_sheet": BOTH | {"range_loaded_km": 1e-300}},
    "both energy and data_sheet": SHEET
    | {"mass_kg": 1, "data_sheet": BOTH, "energy": {"model": "rotor", "k": 1}},
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_is_named(message):
    with pytest.raises(InputError, match=message):
        with_drone(**FAULTY[message])
