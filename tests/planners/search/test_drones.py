"""`search` on random days, against the simulator, brute force and proved optima."""

import csv
import os
import signal
from itertools import pairwise, permutations

import pytest
from pytest import approx

import skyhaul
from skyhaul import PlanRefused
from skyhaul.planners.common.engine_eval import has_queues
from skyhaul.planners.common.initial_state import start_of_day
from skyhaul.planners.common.rng import new_rng
from skyhaul.planners.search import planner
from skyhaul.planners.search.pacing import Stage
from skyhaul.planners.search.searcher import Searcher
from skyhaul.sim.build import build_world
from support.data import OWN_DATA
from support.days import random_plan, random_scenario
from support.laws import assert_lawful
from support.sweeps import sweep


def search(scenario, iterations=300, **options):
    return skyhaul.plan(scenario, "search", **{"iterations": iterations, "workers": 1, **options})


def without_queues(scenario):
    changes = {"depots.*.loading_bays": None, "depots.*.spare_batteries": None}
    if scenario.stations:
        changes |= {"stations.*.spare_batteries": None, "stations.*.pads": None}
    depots = {f"depots.{row.id}.pads": None for row in scenario.depots if row.pads != 0}
    return scenario.vary(changes | depots)


@pytest.mark.parametrize("trucks", [False, True])
def test_running_costs_equal_the_simulated_objective(trucks):
    for seed in range(60):
        scenario = without_queues(random_scenario(seed, trucks=trucks))
        world = build_world(scenario)
        assert not has_queues(world)
        searcher = Searcher(world, start_of_day(world), new_rng(seed))
        searcher.restart()
        searcher.state.relative_temperature = 0.5
        searcher.run(200)
        unserved, objective = searcher.rank.unserved, searcher.rank.objective
        kpis = skyhaul.simulate(scenario, searcher.best_plan(), nominal=True).kpis
        assert (kpis["unserved"], kpis["violations"]) == (unserved, 0), seed
        assert kpis["objective"] - 1e5 * unserved == approx(objective, rel=1e-7, abs=1e-6), seed


@pytest.mark.parametrize("trucks", [False, True])
@sweep(10, 40)
def test_plans_are_feasible(trucks, days):
    for seed in range(days):
        result = search(random_scenario(seed, trucks=trucks))
        assert result.violations == [], seed
        assert {row.id for row in result.plan.unserved} == set(result.unserved)
        assert_lawful(result)


def additions(scenario, plan, order):
    """The plan with the order at each place on each trip, or on a new trip."""
    trips = {entry.drone: [trip.to_dict() for trip in entry.trips] for entry in plan.drones}
    for name in (name for row in scenario.drones for name in row.ids):
        own = trips.get(name, [])
        options = [[*own[:at], {"stops": [order]}, *own[at:]] for at in range(len(own) + 1)]
        for at, trip in enumerate(own):
            stops = list(trip.get("stops", ()))
            for gap in range(len(stops) + 1):
                longer = trip | {"stops": [*stops[:gap], order, *stops[gap:]]}
                options.append([*own[:at], longer, *own[at + 1 :]])
        for option in options:
            listed = (trips | {name: option}).items()
            yield {"drones": [{"drone": drone, "trips": each} for drone, each in listed]}


@sweep(12, 45)
def test_no_order_is_left_out_that_could_simply_be_added(days):
    tried = 0
    for seed in range(days):
        scenario = random_scenario(seed, 12)
        result = search(scenario)
        for order in result.unserved:
            for plan in additions(scenario, result.plan, order):
                tried += 1
                try:
                    assert skyhaul.simulate(scenario, plan, nominal=True).violations, (seed, order)
                except PlanRefused:
                    continue
    assert tried > (300 if days == 45 else 40)


@pytest.mark.parametrize("trucks", [False, True])
@pytest.mark.slow
def test_a_start_is_never_made_worse(trucks):
    for seed in range(14):
        scenario = random_scenario(seed, 10, trucks)
        for start in (random_plan(scenario, seed), search(scenario, 1000).plan):
            before = skyhaul.simulate(scenario, start, nominal=True).kpis
            after = search(scenario, 1, start=start).kpis
            assert after["violations"] == 0
            assert before["violations"] or after["objective"] <= before["objective"] + 1e-6, seed


@sweep(10, 30)
def test_a_warm_start_keeps_the_trips_that_have_begun(days):
    replanned = 0
    for seed in range(days):
        scenario = random_scenario(seed, trucks=seed % 5 == 0)
        move = {"plan": random_plan(scenario, seed)} if seed % 5 < 2 else {"policy": "fifo"}
        day = skyhaul.start(scenario, **move, nominal=True).run(600)
        old, new = day.copy().finish().events, search(scenario, start=day).events
        loads = [log.query("activity == 'load' and start_s < 600") for log in (old, new)]
        columns = ["vehicle", "start_s", "end_s", "load_kg"]
        assert loads[0][columns].to_numpy().tolist() == loads[1][columns].to_numpy().tolist(), seed
        replanned += len(new.query("activity == 'load' and start_s >= 600"))
    assert replanned > 70 * days / 30


@pytest.mark.parametrize(("folder", "step"), [("lateness", 4), ("charging", 3)])
@pytest.mark.slow
def test_small_proved_optima_are_found(folder, step):
    rows = list(csv.DictReader((OWN_DATA / folder / "optima.csv").read_text().splitlines()))
    for row in rows[:30:step]:
        result = search((OWN_DATA / folder / row["scenario"]).with_suffix(".json"), 30_000)
        optimum = float(row.get("optimum_s") or row["optimum_wh"])
        assert result.kpis["objective"] == approx(optimum, abs=1e-3)


def test_a_queue_for_one_bay_is_put_in_the_best_sequence():
    orders = [
        {"id": f"o{n}", "x_m": 900 * n, "y_m": 0, "setup_s": 200 - 30 * n, "due_s": 300}
        for n in range(5)
    ]
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}],
        "drones": [{"id": "d", "count": 5, "speed_mps": 10, "max_parcels": 1}],
        "orders": orders,
    }

    def lateness_s(sequence):
        loaded_s = [sum(row["setup_s"] for row in sequence[: at + 1]) for at in range(5)]
        return sum(
            max(s + row["x_m"] / 10 - 300, 0) for s, row in zip(loaded_s, sequence, strict=True)
        )

    assert search(scenario, 4000).kpis["objective"] == min(map(lateness_s, permutations(orders)))


@pytest.mark.parametrize("name", ["demo", "truck"])
def test_a_seed_and_a_worker_count_give_one_plan(name):
    first, again, other = (search(name, 600, workers=2, seed=seed).plan for seed in (1, 1, 2))
    assert first == again != other


@sweep(6, 20)
def test_later_passes_stay_feasible_and_keep_the_best_plan(monkeypatch, days):
    def in_passes(*ends):
        shares = list(pairwise([0, *ends]))
        monkeypatch.setattr(
            planner, "passes_of", lambda budget: [Stage(budget, *s) for s in shares]
        )

    gains = 0
    for seed in range(days):
        scenario = random_scenario(seed, trucks=seed % 2 == 0)
        in_passes(0.1)
        first = search(scenario).kpis["objective"]
        in_passes(0.1, 0.4, 1.0)
        result = search(scenario)
        assert_lawful(result)
        assert result.kpis["objective"] <= first, seed
        gains += result.kpis["objective"] < first
    assert gains >= days // 5


def test_ctrl_c_gives_the_best_plan_so_far():
    def press(share, objective):
        if not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    result = skyhaul.plan("demo", seconds=3600, progress=press)
    assert result.planner.details["interrupted"]
    assert result.kpis["served"] == 400


def test_a_trip_is_held_back_where_coming_early_costs():
    scenario = {
        "objective": {"early_s": 1, "lateness_s": 1},
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 10}],
        "orders": [{"id": "a", "x_m": 1000, "y_m": 0, "from_s": 3700, "due_s": 3700}],
    }
    assert skyhaul.plan(scenario, iterations=10, workers=1).kpis["objective"] == 0
