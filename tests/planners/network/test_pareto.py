"""Fronts and network plans, against brute force and the simulator."""

import json
import signal

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError
from skyhaul.planners.network.archive import OBJECTIVES
from skyhaul.planners.network.breeding import breed, randomise
from skyhaul.planners.network.evaluator import GenomeEvaluator
from skyhaul.planners.network.evolution import ParetoSettings, new_breeder
from skyhaul.reports.summaries.checking import check
from skyhaul.sim.build import build_world
from skyhaul.studies.pareto import Entry, Front
from support.days import random_scenario
from support.networks import brute_force, share_of_volume, small_network, unbeaten, with_network
from support.sweeps import seeds

QUICK = {"population": 12, "most_plans": 5}


def varied_network(seed):
    """Every feature of `support.days`, with depots to choose and capacities that bind."""
    day = with_network(random_scenario(seed, 10), seed)
    changes = {"drones.*.any_depot": True, "depots.*.candidate": True, "depots.*.open_cost": 30}
    changes |= {"stations.*.candidate": True} if len(day.stations) > 1 and seed % 3 else {}
    changes |= (
        {"depots.*.capacity_kg": 4, "facilities.shed": {"capacity_kg": 3, "cost_per_kg": 1}}
        if seed % 2
        else {}
    )
    return day.vary(changes)


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_it_finds_the_front_and_each_optimum_of_brute_force(seed):
    day = small_network(4, seed)
    best = brute_force(day)
    assert 0.99 < share_of_volume(skyhaul.pareto(day, iterations=30).values, best) < 1 + 1e-9
    for name, least in zip(OBJECTIVES, best.min(axis=0), strict=True):
        kpis = skyhaul.plan(day.vary({"objective": {name: 1}}), iterations=600).kpis
        assert kpis["objective"] == approx(kpis[name]) == approx(least), name


@pytest.mark.parametrize("is_plain", [False, True])
def test_a_genomes_values_are_those_of_its_plan(is_plain):
    for seed in range(is_plain, 30, 2):
        day = varied_network(seed // 2)
        if len((evaluator := GenomeEvaluator(build_world(day), seed)).orders):
            breeder = new_breeder(
                evaluator, ParetoSettings(plain=is_plain, crossover=0.5, mutation=0.3)
            )
            members, children = np.zeros((2, 6, len(evaluator.decoder.choices.genes)), np.int64)
            randomise(breeder, members)
            evaluator.anneal(members[0], None, 200, 1.0)
            breed(breeder, members, children)
            assert (np.sort(children[:, : len(evaluator.orders)]) == evaluator.orders).all()
            evaluator.evaluate(children)
            archive = evaluator.decoder.archive
            count = min(archive.count, 3)
            for genes, values in zip(archive.genes[:count], archive.values[:count], strict=True):
                verdict = check(day, evaluator.plan_of(genes.copy()))
                assert verdict.is_ok, seed
                assert [verdict.day.kpis[name] for name in OBJECTIVES] == approx(values), seed


@pytest.mark.slow
def test_every_plan_keeps_the_rules_on_any_day():
    for seed in range(10):
        day = varied_network(seed)
        front = skyhaul.pareto(day, iterations=2, seed=seed, settings=QUICK)
        plans = [entry.plan for entry in front.entries]
        assert all(check(day, plan).is_ok for plan in plans), seed
        assert front.table["served"].nunique() == 1
        assert check(day, skyhaul.plan(day, iterations=100, start=plans[0]).plan).is_ok, seed


@pytest.mark.parametrize(("orders", "drones"), [(1, 1), (12, 7), (40, 1), (25, 60)])
def test_a_generated_network_is_served_whole(orders, drones):
    day = skyhaul.generate("network", orders, drones, seed=orders)
    names = [name for row in day.drones for name in row.ids]
    in_turn = [
        {"drone": name, "trips": [{"stops": [row.id]} for row in day.orders[at::drones]]}
        for at, name in enumerate(names)
    ]
    assert len(names) == drones
    assert check(day, skyhaul.load_plan({"open": ["depot1"], "drones": in_turn})).is_ok
    front = skyhaul.pareto(day, iterations=2, settings=QUICK)
    assert set(front.table["served"]) == {orders}
    assert len(unbeaten(front.values)) == len(front.entries)


def test_a_seed_fixes_the_front_and_the_default_beats_the_plain_version():
    first, again, plain = (
        skyhaul.pareto("network", iterations=8, settings={"plain": is_plain, "most_plans": 30})
        for is_plain in (False, False, True)
    )
    assert first.entries == again.entries
    assert len(first.entries) == 30
    assert share_of_volume(plain.values, first.values) < 0.9


def test_an_order_that_only_another_depot_reaches_is_served_from_there():
    changes = {"depots.depot2.x_km": 90, "orders.o1.x_km": 91, "orders.o2.x_km": -90}
    day = small_network(3, 0).vary(changes)
    assert list(check(day).unservable) == ["o2"]
    for plan in (skyhaul.pareto(day, iterations=3).pick(), skyhaul.plan(day, iterations=300).plan):
        assert [(row.id, row.reason[:12]) for row in plan.unserved] == [("o2", "out of range")]
        assert plan.open == ("depot1", "depot2")


def test_search_never_worsens_its_start():
    start = skyhaul.plan("network", iterations=3000)
    again = skyhaul.plan("network", iterations=0, start=start, seed=1)
    assert again.kpis["cost"] <= start.kpis["cost"]


def test_ctrl_c_keeps_the_front():
    presses = [signal.SIGINT]

    def interrupt(share, best):
        if presses:
            signal.raise_signal(presses.pop())

    front = skyhaul.pareto("network", seconds=600, settings=QUICK, progress=interrupt)
    assert front.run["interrupted"]
    assert set(front.table["served"]) == {12}


def test_choosing_by_the_knee_by_weights_and_by_limits():
    rows = [(10, 900, 0.5, 7, 3), (14, 300, 0.2, 7, 1), (30, 100, 0.1, 7, 0)]
    entries = [
        Entry(at, dict(zip([*OBJECTIVES, "late"], row, strict=True))) for at, row in enumerate(rows)
    ]
    front = Front(skyhaul.load("town"), entries)
    assert front.choose() == 2
    assert front.choose(weights={"cost": 3, "risk": 0.5}) == 1
    assert front.choose({"late": 0}) == front.choose({"risk": 0.15}, {"cost": 1}) == 3
    with pytest.raises(InputError, match=r"keeps risk within 0\.1 and the limits.*least is 0\.2"):
        front.choose({"cost": 20, "risk": 0.1})
    with pytest.raises(InputError, match='Did you mean "risk"'):
        front.choose(weights={"rsik": 1})


def test_a_saved_front_is_flown_again(tmp_path):
    front = skyhaul.pareto("network", iterations=0, settings=QUICK)
    front.save(path := tmp_path / "front.json")
    assert skyhaul.load_front("network", path).entries == front.entries
    with pytest.raises(InputError, match=r"front\.json, entry 1: open"):
        skyhaul.load_front("town", path)
    path.write_text(json.dumps({"front": 3}))
    with pytest.raises(InputError, match="is not a front"):
        skyhaul.load_front("network", path)


def test_trucks_are_refused_but_search_takes_them_with_any_objective():
    day = skyhaul.generate("truck", 8).vary({"objective": "cost"})
    with pytest.raises(InputError, match="trucks"):
        skyhaul.pareto(day)
    kpis = skyhaul.plan(day, iterations=50, workers=1).kpis
    assert (kpis["served"], kpis["objective"]) == (8, approx(kpis["cost"]))
