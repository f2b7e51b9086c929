import numpy as np
import pytest
from pytest import approx
from scipy import stats

import skyhaul
from skyhaul.studies.stress.statistics import cvar_difference, probability_and_interval
from support.days import random_plan, random_scenario

ONE_FLIGHT = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10}],
    "orders": [{"id": "a", "x_m": 1000, "y_m": 0}],
    "uncertainty": {"flight": {"cv": 0.3}},
}
PLAN = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}


def waiting(**options):
    return skyhaul.stress(ONE_FLIGHT, PLAN, **options).to_dict()["runs"][0]["kpis"]["waiting_s"]


def test_one_lognormal_flight_matches_its_closed_form():
    sigma, z = np.sqrt(np.log1p(0.3**2)), stats.norm.ppf(0.95)
    found = waiting(replications=100_000)
    assert found["mean"] == approx(100, rel=0.003)
    assert found["p95"] == approx(100 * np.exp(sigma * z - sigma**2 / 2), rel=0.006)
    assert found["cvar95"] == approx(100 * stats.norm.cdf(sigma - z) / 0.05, rel=0.006)


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100():
    intervals = [waiting(replications=60, seed=seed, workers=1)["ci95"] for seed in range(400)]
    assert np.mean([low < 100 < high for low, high in intervals]) == approx(0.95, abs=0.03)


@pytest.mark.parametrize("options", [{"workers": 2}, {"engine": "simpy"}])
def test_days_are_those_that_simulate_gives(options):
    scenario = random_scenario(2)
    plan = random_plan(scenario, 0)
    days = skyhaul.stress(scenario, [plan, "insertion"], replications=12, seed=5, **options).days
    expected = [
        skyhaul.simulate(scenario, **how, seed=5, replication=replication).kpis
        for how in ({"plan": plan}, {"policy": "insertion"})
        for replication in range(12)
    ]
    assert days.drop(columns=["run", "replication"]).to_dict("records") == expected


def test_differences_are_paired():
    result = skyhaul.stress(ONE_FLIGHT, [PLAN, "fifo", "fifo"], replications=20).to_dict()
    assert [run["name"] for run in result["runs"]] == ["plan", "fifo", "fifo (2)"]
    assert result["differences"][0]["kpis"]["waiting_s"] == {"mean": 0, "ci95": [0, 0]}


def test_an_orders_probability_of_being_late_and_the_worst_day():
    scenario = skyhaul.load(ONE_FLIGHT).vary({"orders.a.due_s": 120})
    result = skyhaul.stress(scenario, PLAN, replications=20_000)
    law = stats.lognorm(np.sqrt(np.log1p(0.3**2)), scale=100 / np.sqrt(1 + 0.3**2))
    [order] = result.orders.to_dict("records")
    assert order["late_chance"] == approx(law.sf(120), abs=0.01)
    assert order["mean_late_s"] == approx(law.expect(lambda s: s - 120, lb=120), rel=0.05)
    assert result.replay().kpis["objective"] == result.days["objective"].max()


def test_a_single_server_queue_matches_its_closed_form():
    """Five drones meet at one bay with exponential setups, so the last is done at Erlang(5)."""
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}],
        "drones": [{"id": "d", "count": 5, "speed_mps": 10, "max_parcels": 1}],
        "orders": [{"id": n, "x_m": 0, "y_m": 0, "setup_s": 60} for n in "abcde"],
        "uncertainty": {"setup": {"dist": "gamma", "cv": 1}},
    }
    trips = [{"drone": f"d-{n + 1}", "trips": [{"stops": [o]}]} for n, o in enumerate("abcde")]
    result = skyhaul.stress(scenario, {"drones": trips}, replications=50_000)
    found, law = result.summary.loc["plan", "makespan_s"], stats.gamma(5, scale=60)
    assert found[["mean", "p50", "p95", "p99"]].tolist() == approx(
        [300, *law.ppf([0.5, 0.95, 0.99])], rel=0.015
    )
    assert result.resources["mean_queue_s"][0] == approx(60 * (1 + 2 + 3 + 4), rel=0.015)


def test_days_are_added_until_the_precision_is_reached():
    result = skyhaul.stress(ONE_FLIGHT, PLAN, precision=0.01, kpi="waiting_s").to_dict()
    found = result["runs"][0]["kpis"]["waiting_s"]
    assert found["ci95"][1] / found["mean"] - 1 <= 0.01
    assert result["replications"] == approx((1.96 * 0.3 / 0.01) ** 2, rel=0.25)


@pytest.mark.parametrize(("count", "of"), [(0, 20), (7, 20), (20, 20)])
def test_probabilities_have_wilsons_interval(count, of):
    expected = stats.binomtest(count, of).proportion_ci(method="wilson")
    assert probability_and_interval(np.arange(of) < count)["ci95"] == approx(list(expected))


def test_the_interval_of_a_difference_in_cvar_covers_the_truth():
    rng, truth = np.random.default_rng(0), stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05
    samples = (rng.normal(size=(2, 2000)) for _ in range(400))
    intervals = [cvar_difference(2 * (0.6 * a + 0.8 * b), a)["ci95"] for a, b in samples]
    assert np.mean([low < truth < high for low, high in intervals]) == approx(0.95, abs=0.03)


def test_a_tail_of_a_few_days_gets_no_interval():
    assert cvar_difference(np.arange(40.0), np.zeros(40)) == {"mean": approx(38.5)}
