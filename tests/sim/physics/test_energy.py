"""Each formula against a value worked out by hand, through a one-order day."""

import math

import pytest
from pytest import approx

import skyhaul

ONE_TRIP = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}


def day(drone, order=None, **rest):
    document = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 10, "mass_kg": 4, **drone}],
        "orders": [{"id": "a", "x_m": 3600, "y_m": 0, "weight_kg": 5, **(order or {})}],
    }
    return skyhaul.simulate(document | rest, ONE_TRIP)


@pytest.mark.parametrize(
    ("energy", "expected_wh"),
    [
        ({"model": "linear", "w_per_kg": 10, "base_w": 5}, 9.5 + 4.5),
        ({"model": "rotor", "k": 10, "base_w": 5}, 27.5 + 8.5),
        ({"model": "rotor", "k": 10, "takeoff_wh": 2}, 27 + 8 + 4),
        ({"model": "lift_drag", "lift_to_drag": 4, "efficiency": 0.5, "gravity_mps2": 10}, 65),
    ],
)
def test_energy_follows_the_load_of_each_leg(energy, expected_wh):
    assert day({"energy": energy}).kpis["energy_wh"] == approx(expected_wh)


def test_climb_descent_and_turn_are_added_to_each_leg():
    drone = {"altitude_m": 60, "climb_mps": 6, "descent_mps": 3, "turn_s": 4}
    assert day(drone).kpis["makespan_s"] == 2 * (360 + 10 + 20 + 4)
    assert day(drone, {"x_m": 0}).kpis["makespan_s"] == 0


def test_lift_drag_pays_for_altitude():
    energy = {"model": "lift_drag", "lift_to_drag": 4, "efficiency": 0.5, "gravity_mps2": 10}
    assert day({"energy": energy, "altitude_m": 90}).kpis["energy_wh"] == approx(65 + 13)


def test_a_pickup_rides_home_and_a_winch_hovers():
    drone = {"energy": {"model": "linear", "w_per_kg": 10}, "hover_service": True}
    result = day(drone, {"pickup_kg": 2, "service_s": 360, "earliest_s": 1000})
    assert result.kpis["energy_wh"] == approx(9 + 9 + 6)
    assert result.kpis["makespan_s"] == 1000 + 360 + 360


def test_a_degree_of_the_equator():
    places = {
        "depots": [{"id": "hub", "lat": 0, "lon": 179.5}],
        "orders": [{"id": "a", "lat": 0, "lon": -179.5}],
    }
    assert day({}, **places).kpis["distance_m"] == approx(2 * 6_371_009 * math.pi / 180)


def test_windows_and_priorities_are_scored():
    order = {"release_s": 40, "due_s": 300, "from_s": 450, "latest_s": 399, "priority": 3}
    result = day({}, order, end_s=700)
    expected = {"lateness_s": 300, "early_s": 50, "waiting_s": 1080, "late": 1, "objective": 300}
    assert {key: result.kpis[key] for key in expected} == expected
    assert [(row["rule"], row["at_s"]) for row in result.violations] == [
        ("latest_s", 400),
        ("end_s", 760),
    ]
