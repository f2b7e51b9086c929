"""Limits and Ctrl-C hold wherever they fall. Time is counted in readings of the budget's clock."""

import signal
from functools import partial

import pytest

import skyhaul
from skyhaul.planners.common.unserved import OUT_OF_TIME
from skyhaul.planners.quick.plan import quick_plan
from skyhaul.reports import summary
from skyhaul.sim.build import build_world
from skyhaul.sim.plans import load
from support.clock import Ticking
from support.days import random_scenario
from support.operations import with_operation
from support.origins import random_origins_day
from support.roads import with_roads

pytestmark = pytest.mark.slow  # They compile the quick plans, and every planner.

CASES = [
    ("search", "city"),
    ("search", "truck"),
    ("search", "parcels"),
    ("search", "meals"),
    ("search", "hub"),
    ("search", "network"),
    ("search", "rural"),
    ("rules", "city"),
    ("three-stage", "rural"),
    ("cws-ircsa", "city"),
    ("ga", "city"),
]
TICK_S = 0.05  # So slow a machine that each slice of work is a single step.


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def assert_useful(result):
    plan, kpis = result.plan, result.kpis
    assert kpis["violations"] == 0
    assert kpis["served"] + len(plan.unserved) == kpis["orders"]
    assert kpis["served"] >= 0.9 * kpis["orders"]


@pytest.mark.parametrize(("planner", "kind"), CASES)
def test_a_limit_that_ends_before_the_first_plan(monkeypatch, planner, kind):
    day, clock = skyhaul.generate(kind, 300), Ticking(monkeypatch, TICK_S)
    result = skyhaul.plan(day, planner, seconds=1, workers=1)
    assert_useful(result)
    assert result.planner.details["cut_short"]
    assert "The planner had no time" in summary(result)
    # Inserting the orders one by one would read the clock 300 times, which is 15 s.
    assert clock.now_s < 4
    assert result.planner.seconds == pytest.approx(clock.now_s, abs=2 * TICK_S)


@pytest.mark.parametrize(("planner", "kind"), CASES)
@pytest.mark.parametrize("at_s", [0.1, 3, 70])
def test_ctrl_c_at_any_stage(monkeypatch, planner, kind, at_s):
    day, clock = skyhaul.generate(kind, 300), Ticking(monkeypatch, TICK_S)
    clock.at(at_s, ctrl_c)
    result = skyhaul.plan(day, planner, seconds=1e4, workers=1)
    assert_useful(result)
    assert result.planner.details["interrupted"]
    assert clock.now_s < at_s + 3


@pytest.mark.parametrize("at_s", [0.1, 1, 10, 30])
def test_a_robust_plan_and_a_front_end_in_time_too(monkeypatch, at_s):
    city, network = skyhaul.generate("city", 200), skyhaul.generate("network", 200)
    for is_limit in (True, False):
        seconds = at_s if is_limit else 1e4
        robust = partial(skyhaul.plan, city, robust="cvar", workers=1)
        for run in (robust, partial(skyhaul.pareto, network)):
            clock = Ticking(monkeypatch, TICK_S / 5)
            if not is_limit:
                clock.at(at_s, ctrl_c)
            found = run(seconds=seconds)
            assert clock.now_s < at_s + 1.5
            if run is robust:
                assert_useful(found)
                assert "fresh days" in " ".join(summary(found).split())
            else:
                assert found.run["seconds"] == pytest.approx(clock.now_s, abs=TICK_S)
                assert all(entry.kpis["served"] >= 180 for entry in found.entries)


@pytest.mark.parametrize("kind", ["city", "truck", "meals", "hub", "network"])
def test_the_clock_does_not_shape_a_plan_that_iterations_limit(monkeypatch, kind):
    day, plans = skyhaul.generate(kind, 70), []
    for tick_s in (1e-9, 1.0):
        Ticking(monkeypatch, tick_s)
        plans.append(skyhaul.plan(day, iterations=1500, workers=1).plan)
    assert plans[0] == plans[1]


def test_an_integer_program_is_not_built_past_the_limit(monkeypatch):
    clock = Ticking(monkeypatch, TICK_S)
    with pytest.raises(skyhaul.InputError, match="still building its model"):
        skyhaul.plan(skyhaul.generate("lateness", 20), "milp1", seconds=1)
    assert clock.now_s < 2


@pytest.mark.parametrize("kind", ["city", "truck", "meals"])
def test_a_large_day_has_its_quick_plan_ready_and_flies_as_a_small_one_would(monkeypatch, kind):
    day = skyhaul.generate(kind, 10_000)
    result = skyhaul.plan(day, seconds=0, workers=1)
    assert result.kpis["served"] == 10_000
    monkeypatch.setattr(load, "_SMALL_DAY", 10**9)
    assert skyhaul.simulate(day, result.plan, nominal=True).kpis == result.kpis


def test_a_large_plan_with_a_fault_is_refused_in_words():
    day = skyhaul.generate("city", 1_000)
    plan = {"drones": [{"drone": day.drones[0].ids[0], "trips": [{"stops": ["o1", "o1"]}]}]}
    with pytest.raises(skyhaul.PlanRefused, match="o1 is served twice"):
        skyhaul.simulate(day, plan)


DAYS = {
    "drones": random_scenario,
    "trucks": partial(random_scenario, trucks=True),
    "roads": lambda seed: with_roads(random_scenario(seed, trucks=True), seed),
    "operations": lambda seed: with_operation(random_scenario(seed), seed),
    "origins": random_origins_day,
}


@pytest.mark.parametrize("kind", DAYS)
def test_a_quick_plan_keeps_every_rule_and_serves_most_of_what_a_search_does(kind):
    served = searched = 0
    for seed in range(30):
        day = DAYS[kind](seed)
        plan = quick_plan(build_world(day).without_fallback().with_homes_open())
        result = skyhaul.simulate(day, plan, nominal=True)
        assert result.kpis["violations"] == 0, seed
        assert set(result.unserved) <= {row.id for row in plan.unserved}, seed
        found = skyhaul.plan(day, iterations=50, workers=1).plan
        # Any other reason says that the order could not be served even alone.
        hopeless = {row.id for row in plan.unserved if row.reason != OUT_OF_TIME}
        assert hopeless <= {row.id for row in found.unserved}, seed
        served += len(day.orders) - len(plan.unserved)
        searched += len(day.orders) - len(found.unserved)
    assert served > 0.75 * searched
