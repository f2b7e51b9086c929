import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.policies import simple
from skyhaul.reports import summary

# Six orders at once, 100 s out and due in 350 s: a drone serves two in time, so three are needed.
RUSH = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "count": 2, "speed_mps": 10, "max_parcels": 1}],
    "orders": [{"id": n, "x_m": 1000, "y_m": 0, "weight_kg": 1, "due_s": 350} for n in "abcdef"],
    "uncertainty": {"day": {"cv": 0.02}},
}


def test_the_smallest_fleet_depends_on_the_noise():
    # With a cv of 0.2, three legs take over 350 s on one day in five, so no drone may go twice.
    result = skyhaul.sweep(RUSH, {"drones": range(1, 8), "noise": [1, 10]}, "fifo", on_time=1)
    assert [(row["given"], row["smallest"]) for row in result.sizing] == [
        ({"noise": 1}, 3),
        ({"noise": 10}, 6),
    ]


@pytest.mark.parametrize(("runs", "points_to_auto"), [(None, True), (["fifo", "auto"], False)])
def test_the_summary_points_to_auto_unless_it_was_run(runs, points_to_auto):
    result = skyhaul.sweep(RUSH, {"drones": [2, 3]}, runs, replications=2)
    assert ("--policy auto" in summary(result)) == points_to_auto


def test_auto_takes_over_where_insertion_cannot_run(monkeypatch):
    monkeypatch.setattr(simple, "SUPPORTS", frozenset())
    assert set(skyhaul.sweep(RUSH, {"drones": [2, 3]}, replications=2).points["run"]) == {"auto"}


def test_a_point_is_the_stress_test_of_its_scenario():
    result = skyhaul.sweep(RUSH, {"drones.d.speed_kmh": [18, 36]}, replications=30, seed=3)
    alone = skyhaul.stress(RUSH, "insertion", replications=30, seed=3).to_dict()
    assert result.to_dict()["points"][1]["kpis"] == alone["runs"][0]["kpis"]
    assert result.points["makespan_s"][0] == approx(2 * result.points["makespan_s"][1])
    assert result.sizing == []


def test_a_mixed_fleet_keeps_its_proportions():
    seen = []
    skyhaul.sweep(
        skyhaul.generate("city", orders=4, drones=8),
        {"drones": [3, 16]},
        planner=lambda day: seen.append([row.count for row in day.drones]) or skyhaul.Plan(),
        replications=2,
    )
    assert seen == [[2, 1], [10, 6]]


def test_a_plan_that_a_point_refuses_is_listed():
    plan = skyhaul.simulate(RUSH, policy="fifo", nominal=True).plan
    points = skyhaul.sweep(RUSH, {"drones": [1, 2]}, plan, replications=2).points
    assert 'no drone "d-2"' in points["refusal"][0]
    assert points["served"][1] == 6


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "Give a value to vary"),
        ({"dronse": [1]}, 'Did you mean "drones"'),
        ({"bays": [0]}, "loading_bays: 0 must be at least 1"),
        ({"pads": range(60), "drones": range(60)}, "3,600 combinations"),
    ],
)
def test_bad_grids_are_named(vary, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.sweep(RUSH, vary)
