"""The four measures of a network, worked by hand, and what a plan may choose."""

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError, PlanRefused
from support.days import random_plan, random_scenario

DAY = {
    "costs": {"flying_per_km": 2, "early_per_min": 6, "late_per_min": 12, "energy_per_kwh": 50},
    "speeds": {"factors": [0.5, 2], "probabilities": [0.25, 0.75], "variance_per_s": 0.01},
    "facilities": [
        {"id": "small", "capacity_kg": 2, "cost_per_kg": 1},
        {"id": "large", "cost_per_kg": 4},
    ],
    "depots": [
        {"id": "hub", "x_m": -5000, "y_m": 0, "candidate": True, "open_cost": 900},
        {"id": "east", "x_m": 0, "y_m": 0, "candidate": True, "open_cost": 300, "capacity_kg": 3},
    ],
    "drones": [
        {"id": "d", "count": 2, "speed_mps": 10, "any_depot": True, "mass_kg": 1, "battery_wh": 99}
        | {"energy": {"model": "linear", "w_per_kg": 0, "base_w": 360}}
        | {"use_cost": 100, "amortised_cost": 20, "maintenance_cost": 10, "battery_cost": 7}
    ],
    "orders": [
        {"id": "a", "x_m": 1000, "y_m": 0, "weight_kg": 1, "from_s": 160, "pad_swap_s": 20},
        {"id": "b", "x_m": 2000, "y_m": 0, "weight_kg": 2, "earliest_s": 250, "due_s": 220},
    ],
}
TRIP = {"drone": "d-1", "depot": "east", "trips": [{"stops": ["a", "a.pad", "b"]}]}
PLAN = {"open": ["east"], "drones": [TRIP]}


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_the_four_by_hand(engine):
    weights = {"cost": 2, "robust_time_s": 3, "fleet_cost": 5, "distance_m": 1}
    kpis = skyhaul.simulate(DAY | {"objective": weights}, PLAN, engine=engine).kpis
    # 4 km; a minute early; half a minute late; the depot; one drone; 3 kg at the large facility
    assert kpis["cost"] == approx(8 + 6 + 6 + 300 + 100 + 12)
    assert kpis["fleet_cost"] == approx(0.04 * 50 + 20 + 10 + 30 / 2 + 7)
    # Slow, services start at 200 and 420. Fast, at 50 and, after a wait, 250.
    assert kpis["robust_time_s"] == approx(380 + 0.01 * (0.25 * 240**2 + 0.75 * 80**2))
    assert kpis["risk"] == 0
    assert kpis["objective"] == approx(sum(kpis[kpi] * weight for kpi, weight in weights.items()))


@pytest.mark.parametrize("trucks", [False, True])
def test_without_queues_each_speed_gives_the_times_of_a_day_flown_at_it(trucks):
    for seed in range(0, 30, 2):
        free = {f"depots.*.{key}": None for key in ("loading_bays", "pads", "spare_batteries")}
        day = random_scenario(seed, 8, trucks, stations=[]).vary(
            free | {"drones.*.battery_wh": None}
        )
        plan, sums_s = random_plan(day, seed), []
        for factor in (0.5, 1.5):
            faster = {f"drones.{row.id}.speed_mps": factor * row.speed_mps for row in day.drones}
            flown = skyhaul.simulate(day.vary(faster), plan, nominal=True)
            sums_s.append(flown.orders["served_s"].sum())
        speeds = {"factors": [0.5, 1.5], "probabilities": [0.5, 0.5], "variance_per_s": 0.1}
        kpis = skyhaul.simulate(day.vary({"speeds": speeds}), plan, nominal=True).kpis
        assert kpis["robust_time_s"] == approx(np.mean(sums_s) + 0.1 * np.var(sums_s)), seed


@pytest.mark.parametrize(
    ("changes", "plan", "message"),
    [
        ({"depots.east.capacity_kg": 2.5}, {}, "east: it would handle 3 kg.*capacity is 2.5"),
        ({}, {"supply": [{"depot": "east", "facility": "small"}]}, "small: it would handle 3 kg"),
        ({}, {"supply": [{"depot": "east", "facility": "smal"}]}, 'Did you mean "small"'),
        ({}, {"supply": [{"depot": "east", "facility": "large"}] * 2}, "east is there 2 times"),
        ({}, {"open": ["hub"]}, "east is only a candidate"),
        ({}, {"drones": [TRIP | {"depot": "a"}]}, 'no depot "a"'),
        ({"drones.d.any_depot": False}, {}, "it flies from hub, not east"),
    ],
)
def test_a_choice_that_cannot_stand_is_refused(changes, plan, message):
    with pytest.raises(PlanRefused, match=message):
        skyhaul.simulate(skyhaul.load(DAY).vary(changes), PLAN | plan)


def test_those_who_cannot_keep_a_capacity_say_so():
    day = skyhaul.load(DAY).vary({"depots.hub.capacity_kg": 1})
    with pytest.raises(InputError, match=r"capacities.*planner search"):
        skyhaul.simulate(day, policy="fifo")
    with pytest.raises(InputError, match=r"capacities.*planner search"):
        skyhaul.plan(day, "rules")


def test_a_pad_follows_its_order(tmp_path):
    day = skyhaul.load(DAY | {"stations": [{"id": "mast", "x_m": 0, "y_m": 9}]})
    day.save(tmp_path / "day.json")
    assert skyhaul.load(tmp_path / "day.json") == day
    assert [(row.id, row.x_m) for row in day.vary({"orders.a.x_m": 5}).stations] == [
        ("mast", 0),
        ("a.pad", 5),
    ]
    assert [row.id for row in day.vary({"orders.a": None}).stations] == ["mast"]


def test_judgements_that_contradict_each_other_are_noted(caplog):
    circle = [["ground_harm", "air_collision", 3], ["air_collision", "drone_lost", 3]]
    skyhaul.load(DAY | {"risk": {"judgements": [*circle, ["ground_harm", "drone_lost", 7]]}})
    assert not caplog.text
    skyhaul.load(DAY | {"risk": {"judgements": [*circle, ["drone_lost", "ground_harm", 3]]}})
    assert "consistency ratio is 1.15" in caplog.text
