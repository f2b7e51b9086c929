import signal
from itertools import pairwise, permutations

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.coot import moves
from skyhaul.planners.coot.flock import VARIANTS, new_flock
from skyhaul.planners.coot.search import run_flock
from skyhaul.planners.rules.decoder import decode, new_decoder
from skyhaul.sim.build import build_world
from support.data import OWN_DATA
from support.days import random_scenario

MIDDLING = OWN_DATA / "lateness" / "L22-13x5.json"


def flock_of(name, **changes):
    variant, kind = VARIANTS[name]
    return new_flock(build_world(skyhaul.load(MIDDLING)), variant, kind(**changes), seed=1)


def run_to(flock, evaluations):
    while flock.evaluations < evaluations:
        run_flock(flock, evaluations)


def fitness(flock, rows):
    return flock.fitness[rows].tolist()


def test_equation_39_goes_part_of_the_way_to_a_target():
    assert moves.random_move(0.2, 0.7, 0.5, 0.81) == approx(0.4025)  # 0.2 + 0.5 * 0.81 * 0.5


def test_equation_40_takes_the_mean():
    assert moves.chain_move(0.2, 0.9, 0.5) == approx(0.55)


def test_equation_41_assigns_the_coots_to_the_leaders():
    # The paper counts from one: coots 1, 2, 3 and 4 follow leaders 2, 3, 1 and 2.
    assert [moves.leader_of(coot, 3) + 1 for coot in range(4)] == [2, 3, 1, 2]


def test_equation_42_moves_around_the_leader():
    # cos(2 pi / 6) is 0.5 and cos(-pi) is -1.
    assert moves.follow_move(0.2, 0.6, moves.cosine_factor(0.8, 1 / 6)) == approx(0.92)
    assert moves.follow_move(0.2, 0.6, moves.cosine_factor(0.25, -0.5)) == approx(0.4)


def test_equation_43_has_a_branch_that_leaves_the_unit_box():
    factor = moves.cosine_factor(0.5, 1 / 3)  # -0.25, so the step is 1.9 * -0.25 * 0.4
    assert moves.leader_move(0.3, 0.7, factor, 1.9, True) == approx(0.51)
    assert moves.leader_move(0.3, 0.7, factor, 1.9, False) == approx(-0.89)
    assert [moves.clipped(key) for key in (-0.89, 0.51, 1.2)] == [0, 0.51, 1]


def test_equation_45_leans_to_the_less_late():
    # (0.9 / 100 + 0.2 / 300) / (1 / 100 + 1 / 300)
    assert moves.chain_move(0.2, 0.9, moves.fitness_weight(300.0, 100.0)) == approx(0.725)
    assert (moves.fitness_weight(5.0, 0.0), moves.fitness_weight(0.0, 0.0)) == (1, 0.5)


def test_equation_38_and_the_papers_parameters():
    flock = flock_of("ccoa")
    assert (flock.coots, flock.leaders, flock.p1) == (8 * 13, 10, 0.5)
    run_to(flock, flock.coots)
    counts, _ = np.histogram(flock.keys[: flock.coots], bins=4, range=(0, 1))
    assert counts == approx(104 * 18 / 4, rel=0.15)
    run_to(flock, 2 * flock.coots + flock.leaders)
    assert (flock.random_scale, flock.leader_scale) == approx((0.81, 1.81))
    assert (flock.regeneration, flock_of("coa3").regeneration) == (0, 0.05)


@pytest.mark.parametrize("name", ["coa1", "coa2"])
def test_equation_44_keeps_the_best_position_of_each_group(name):
    flock, seen = flock_of(name), []
    for generation in range(1, 6):
        run_to(flock, generation * flock.coots)
        seen.append(fitness(flock, slice(flock.coots)))
    for leader in range(10):
        group = [row[coot] for row in seen for coot in range(104) if (coot + 1) % 10 == leader]
        assert fitness(flock, flock.coots + leader) == min(group)


def test_coa3_is_led_by_the_best_of_the_whole_flock():
    flock, seen = flock_of("coa3", regeneration=0), set()
    for generation in range(1, 6):
        run_to(flock, generation * flock.coots)
        seen |= set(fitness(flock, slice(flock.coots)))
    assert sorted(fitness(flock, slice(flock.coots, -1))) == sorted(seen)[:10]


def test_regeneration_keeps_only_the_best():
    flock = flock_of("coa3", regeneration=1)
    run_to(flock, flock.coots)
    best = min(fitness(flock, slice(flock.coots)))
    run_to(flock, 2 * flock.coots - 1)
    kept = {best, *fitness(flock, slice(flock.coots - 1))}
    assert sorted(fitness(flock, slice(flock.coots, -1))) == sorted(kept)[:10]


@pytest.mark.parametrize(("name", "is_weighed"), [("coa1", False), ("coa2", True)])
def test_a_quarter_of_the_moves_are_the_variants_chain_movement(name, is_weighed):
    flock = flock_of(name, coots_per_order=80)
    run_to(flock, flock.coots)
    old = flock.keys[1 : flock.coots].copy()
    old_f = flock.fitness["objective"][1 : flock.coots].copy()
    run_to(flock, 2 * flock.coots)
    ahead, ahead_f = flock.keys[: flock.coots - 1], flock.fitness["objective"][: flock.coots - 1]
    own, other = (1 / old_f[:, None], 1 / ahead_f[:, None]) if is_weighed else (1, 1)
    is_chain = np.isclose(flock.keys[1 : flock.coots], (own * old + other * ahead) / (own + other))
    assert is_chain.all(axis=1).mean() == approx(0.25, abs=0.05)


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_finds_the_best_that_the_decoder_can_express(name):
    decoder = new_decoder(build_world(skyhaul.load("weighted")))
    least = min(
        decode(decoder, np.array(orders, float), np.array(drones, float))
        for orders in permutations(range(6))
        for drones in permutations(range(3))
    )
    assert skyhaul.plan("weighted", name, iterations=20_000).kpis["objective"] == approx(least)


def test_a_seed_and_a_count_fix_the_search():
    first, again, other = (
        skyhaul.plan(MIDDLING, "coa3", iterations=3000, seed=s) for s in (4, 4, 5)
    )
    steps = [[step[1:] for step in run.planner.history] for run in (first, again, other)]
    assert first.plan == again.plan
    assert steps[0] == steps[1] != steps[2]
    assert first.planner.details["evaluations"] == 3000
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(steps[0]))
    assert steps[0][-1][1] == approx(first.kpis["objective"])


@pytest.mark.parametrize("seed", range(24))
def test_any_drone_scenario_gets_a_feasible_plan(seed):
    scenario = random_scenario(seed, most_orders=10)
    found = skyhaul.plan(scenario, list(VARIANTS)[seed % 4], iterations=300, seed=seed)
    day = skyhaul.simulate(scenario, found.plan, nominal=True)
    assert day.violations == []
    assert day.kpis["objective"] <= found.planner.history[-1][2] * (1 + 1e-9)


def test_the_search_stops_when_nothing_is_late():
    day = skyhaul.load("coot").to_dict()
    day["orders"] = [order | {"due_s": 9999} for order in day["orders"]]
    found = skyhaul.plan(day, "coa2", iterations=10**9)
    assert (found.kpis["objective"], found.planner.proved) == (0, True)


def test_ctrl_c_keeps_the_best_plan():
    def interrupt(share, best):
        signal.raise_signal(signal.SIGINT)

    found = skyhaul.plan("coot", "coa3", iterations=10**12, progress=interrupt)
    assert found.planner.details["interrupted"]
    assert found.kpis["objective"] == approx(found.planner.history[-1][2])


@pytest.mark.parametrize(
    ("scenario", "settings", "message"),
    [
        ("truck", {}, "cannot handle trucks"),
        ("coot", {"regeneration": 0.1}, "not a setting of coa1"),
        ("coot", {"p1": 2}, "p1"),
        ("demo", {"coots_per_order": 10**5}, "Lower coots_per_order"),
    ],
)
def test_unsupported_scenarios_and_settings_are_refused(scenario, settings, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.plan(scenario, "coa1", settings=settings)
