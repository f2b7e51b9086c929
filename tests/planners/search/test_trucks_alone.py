"""What the drones save is measured with equal effort, and on one day."""

import re
import signal
from random import Random

import pytest
from pytest import approx

import skyhaul
from skyhaul.planners import budget as budget_module
from skyhaul.planners.budget import Budget
from skyhaul.reports import summary


@pytest.fixture(scope="module")
def day():
    rng = Random(0)

    def order(name):
        x_km, y_km = rng.uniform(-4, 4), rng.uniform(-4, 4)
        return {"id": name, "x_km": x_km, "y_km": y_km, "due_min": rng.randint(10, 90)}

    return skyhaul.load(
        {
            "objective": {"lateness_s": 1, "driven_m": 0.01, "makespan_s": 0.1},
            "uncertainty": {"drive": {"cv": 0.5}},
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "trucks": [{"id": "van", "count": 2, "speed_mps": 9, "service_s": 180}],
            "drones": [{"id": "d", "truck": "van", "speed_mps": 15, "max_parcels": 1}],
            "orders": [order(name) for name in range(40)],
        }
    )


def search(scenario, **options):
    return skyhaul.plan(scenario, **{"iterations": 600, "workers": 1} | options)


@pytest.mark.parametrize("seed", range(3))
def test_the_trucks_alone_do_as_well_as_in_a_scenario_of_their_own(day, seed):
    alone = search(day.vary({"drones.d": None}), seed=seed).kpis["objective"]
    assert search(day, seed=seed).planner.details["truck_alone_objective"] == approx(alone)


def test_a_random_day_does_not_change_the_saving(day):
    planned = search(day)
    flown = skyhaul.simulate(day, planned, seed=1)
    assert flown.kpis["objective"] != approx(planned.kpis["objective"], rel=0.01)
    saving = 1 - planned.kpis["objective"] / planned.planner.details["truck_alone_objective"]
    claim = f"The drones save {saving:.1%} against the trucks alone"
    assert f"{claim}:" in summary(planned)
    assert f"{claim} at nominal times:" in summary(flown)


def test_the_comparison_can_be_left_out_and_leaves_the_plan_alone(day):
    bare = search(day, settings={"trucks_alone": False})
    assert not re.search("trucks? alone", summary(bare))
    assert bare.plan == search(day).plan


def test_a_time_limit_is_shared_equally_and_iterations_are_not(monkeypatch):
    now_s = 0.0
    monkeypatch.setattr(budget_module._CLOCK, "now_s", lambda: now_s)
    budget = Budget(10, 500)
    twins = budget.twins()
    first = next(twins)
    now_s += 5
    second = next(twins)
    assert (first.seconds, first.iterations) == (second.seconds, second.iterations) == (5, 500)


def test_progress_runs_once_through_both_searches(day):
    shares = []
    search(day, progress=lambda share, best: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("when", [0.25, 0.75])
def test_an_interrupted_search_claims_no_saving(day, when):
    raised = []

    def interrupt_once(share, best):
        if share >= when and not raised:
            raised.append(share)
            signal.raise_signal(signal.SIGINT)

    result = search(day, progress=interrupt_once)
    assert result.planner.details.keys() == {"iterations", "interrupted"}
    assert not result.unserved


@pytest.mark.parametrize(("keys", "is_shared"), [({}, False), ({"earliest_s": 5}, True)])
def test_a_plain_tour_takes_none_of_the_time(monkeypatch, keys, is_shared):
    twins, twin = [], Budget.twins
    monkeypatch.setattr(Budget, "twins", lambda budget: twins.append(budget) or twin(budget))
    day = {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", "speed_mps": 5}],
        "drones": [{"id": "d", "truck": "van", "speed_mps": 10}],
        "orders": [{"id": "a", "x_m": 50, "y_m": 0} | keys],
    }
    skyhaul.plan(day, seconds=0.05, workers=1)
    assert bool(twins) == is_shared


def test_orders_that_are_left_for_later_count_on_both_sides():
    day = skyhaul.generate("parcels", orders=20)
    found = skyhaul.plan(day, known_at_s=0, iterations=200, workers=1)
    details = found.planner.details
    assert details["truck_alone_unserved"] == details["with_drones_unserved"] == 3
    assert details["with_drones_objective"] == approx(found.kpis["objective"])
