import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import summary
from skyhaul.reports.summaries.stress import stress_answer
from support.starved import starved_day


def mean(run, kpi="objective"):
    return run["kpis"][kpi]["mean"]


def test_each_case_is_the_stress_test_of_its_scenario(tmp_path):
    day = starved_day("pilots", 0)
    changed = day.vary({"pilots.crew.count": 4})
    changed.save(tmp_path / "whole.json")
    (tmp_path / "keys.toml").write_text("pilots.crew.count = 4")
    cases = {
        "short": {"pilots": 4},
        "whole": tmp_path / "whole.json",
        "keys": tmp_path / "keys.toml",
    }
    found = skyhaul.whatif(day, cases, replications=5, seed=2).to_dict()
    base, more = (
        skyhaul.stress(each, "auto", replications=5, seed=2).to_dict()["runs"][0]
        for each in (day, changed)
    )
    assert [run["name"] for run in found["runs"]] == ["base", *cases]
    assert list(map(mean, found["runs"])) == [mean(base), *[mean(more)] * 3]
    assert mean(found["differences"][0]) == approx(mean(more) - mean(base))


def test_a_planner_plans_each_case_anew():
    day = skyhaul.load("queues")
    day = day.vary({"drones": [day.drones[0].to_dict() | {"count": 1}]})
    cases = {"larger": {"drones": 5, "depots.*.loading_bays": 5, "depots.*.pads": 5}}
    base, larger = skyhaul.whatif(
        day, cases, planner="search", iterations=300, replications=2
    ).to_dict()["runs"]
    assert mean(larger, "vehicles_used") > mean(base, "vehicles_used")


def test_a_bad_case_is_named():
    with pytest.raises(skyhaul.InputError, match=r"The case wide: .*spead_mps"):
        skyhaul.whatif("queues", {"wide": {"drones.*.spead_mps": 3}})


def test_processes_run_on_every_day_of_every_case():
    starts = []

    def count(simulation):
        starts.append(simulation.env.now)
        yield simulation.env.timeout(1)

    found = skyhaul.whatif("queues", [{"drones": 3}], replications=2, processes=[count]).to_dict()
    skyhaul.sweep("queues", {"drones": [1, 2, 3]}, replications=2, processes=[count])
    assert (len(starts), found["engine"]) == (4 + 6, "simpy")


def test_the_cheapest_point_is_the_least_cost_on_target():
    prices = {"pilots.crew.prices.per_day": 200, "drones.*.prices.per_day": 30}
    day, vary = starved_day("pilots", 0).vary(prices), {"pilots": [2, 6, 9], "drones": [3, 8, 11]}
    result = skyhaul.sweep(day, vary, "auto", cheapest=True, replications=3, on_time=0.9)
    met = result.points.query("meets_target")
    assert 1 < len(met) < 9
    cheapest = result.to_dict()["cheapest"]["values"]
    assert 200 * cheapest["pilots"] + 30 * cheapest["drones"] == min(
        200 * met["pilots"] + 30 * met["drones"]
    )
    with pytest.raises(skyhaul.InputError, match="no prices"):
        skyhaul.sweep("queues", {"drones": [1]}, cheapest=True)


def test_the_radius_that_can_be_promised():
    """In 300 s at 20 m/s, a drone reaches 6 km."""
    orders = [{"id": f"o{km}", "x_m": 1000 * km - 1, "y_m": 0, "due_s": 300} for km in range(1, 9)]
    day = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "orders": orders}
    day["drones"] = [{"id": "d", "count": 8, "speed_mps": 20}]
    result = skyhaul.sweep(day, {"radius_km": range(4, 9)}, replications=2)
    assert list(result.points["orders"]) == [4, 5, 6, 7, 8]
    assert "a radius of 6 km can be promised. It holds 6 of the 8 orders." in summary(result)


@pytest.mark.slow
def test_a_sweep_says_that_plans_have_no_slack_and_robust_ones_do():
    day = {
        "objective": {"lateness_s": 1, "driven_m": 0.001},
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", "speed_mps": 10, "service_s": 300}],
        "orders": [
            {"id": "a", "x_m": 3000, "y_m": 0},
            {"id": "urgent", "x_m": 3000, "y_m": 3000, "due_s": 910},
            {"id": "c", "x_m": 0, "y_m": 3000},
        ],
        "uncertainty": {"drive": {"cv": 0.2}},
    }
    vary = {"trucks.van.count": [1, 2]}
    assert "no slack" in summary(skyhaul.sweep(day, vary, planner="search"))
    assert skyhaul.sweep(day, vary, planner="search", robust="cvar").sizing[0]["smallest"] == 1


def test_equal_days_do_not_pass_for_precision():
    """One delivery in 200 fails, so the mean objective is 500. The first 100 days have none."""
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "k", "speed_mps": 20}],
        "orders": [{"id": "a", "x_m": 2000, "y_m": 0, "due_s": 10000}],
        "uncertainty": {"failed_deliveries": {"chance": 0.005, "attempts": 1}},
    }
    result = skyhaul.stress(
        day, {"drones": [{"drone": "k", "trips": [{"stops": ["a"]}]}]}, precision=0.1
    )
    assert not result.days["objective"][:100].any()
    assert mean(result.to_dict()["runs"][0]) == approx(500, rel=0.2)


def test_a_case_that_turns_orders_away_says_so_and_is_not_the_best():
    cases = {"near": {"radius_km": 2}, "more": {"pilots": 3}}
    result = skyhaul.whatif(starved_day("pilots", 0), cases, replications=2)
    base, near, more = map(mean, result.to_dict()["runs"])
    assert near < more < base
    opening, _, about_near, *_ = stress_answer(result)
    assert opening.startswith("more does best")
    assert about_near.endswith("orders, not 60.")
