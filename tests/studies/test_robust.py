import pytest
from pytest import approx

import skyhaul
from support.days import random_scenario, with_disruptions
from support.sweeps import sweep

# Nominally, near-then-far is on time and far-then-near is 1 s late. But far has no slack in the
# first, and its priority makes that dear on a slow day.
TWO_ORDERS = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10}],
    "orders": [
        {"id": "near", "x_m": -500, "y_m": 0, "due_s": 249},
        {"id": "far", "x_m": 1000, "y_m": 0, "due_s": 200, "priority": 20},
    ],
    "uncertainty": {"flight": {"cv": 0.2}},
}


@pytest.mark.parametrize("measure", ["mean", "cvar"])
def test_slack_goes_where_it_is_worth_most(measure):
    nominal = skyhaul.plan(TWO_ORDERS, iterations=500, workers=1)
    robust = skyhaul.plan(TWO_ORDERS, iterations=500, workers=1, robust=measure)
    assert (nominal.kpis["objective"], robust.kpis["objective"]) == approx((0, 1))

    found = robust.to_dict()["planner"]["robust"]
    fresh = skyhaul.stress(TWO_ORDERS, robust, replications=found["fresh_days"]).to_dict()
    statistic = {"mean": "mean", "cvar": "cvar95"}[measure]
    assert found["robust_plan"] == approx(fresh["runs"][0]["kpis"]["objective"][statistic])
    assert found["gain"]["ci95"][0] > 0


@sweep(2, 6)
def test_robust_plans_keep_every_rule_and_every_order(days):
    for seed in range(days):
        scenario = with_disruptions(random_scenario(seed, 8), seed).vary(
            {"uncertainty.day.cv": 0.2}
        )
        options = {"iterations": 1000, "workers": 1}
        robust = skyhaul.plan(scenario, robust="cvar", **options)
        assert robust.violations == []
        assert robust.kpis["served"] >= skyhaul.plan(scenario, **options).kpis["served"]
    assert skyhaul.plan(scenario, robust="cvar", **options).plan == robust.plan


def test_there_must_be_something_to_be_robust_against():
    with pytest.raises(skyhaul.InputError, match="no uncertainty"):
        skyhaul.plan("coot", robust="mean")
