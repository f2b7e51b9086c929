"""A day that is redrawn in place is the day that a new world would give."""

import copy
import pickle
from collections import Counter

import gymnasium
import numpy as np
import pytest

import skyhaul
from skyhaul.planners.policy_registry import named_policy
from skyhaul.sim.build import build_world
from skyhaul.sim.redraw import can_redraw
from skyhaul.sim.results.kpis import Kpis
from skyhaul.sim.uncertainty.demand import model_of
from skyhaul.studies.stress.trial import Trial
from support.days import on_the_globe, random_scenario, with_disruptions
from support.operations import with_operation
from support.sweeps import slow, sweep

DEMANDS = (
    {},
    {"scale": 0.1, "scatter_m": 300},  # Some days have no orders.
    {"per_hour": [20, 0, 8], "scatter_m": 500},
    {"cv": 1.0, "jitter_s": 0},  # Some outgrow their world.
)
DAYS = 6


def some_scenario(seed):
    scenario = random_scenario(seed, 12)
    if seed % 5 < 2:
        scenario = with_disruptions(scenario, seed)
    if seed % 3 == 0:
        scenario = with_operation(scenario, seed)
    elif seed % 7 < 3:
        scenario = on_the_globe(scenario, seed)
    if seed % 4 == 1:
        scenario = scenario.vary({"fallback": {"after_s": 300, "takes_s": 900, "price": 7}})
    return scenario.vary({"uncertainty.demand": DEMANDS[seed // 2 % 4]})


@pytest.mark.parametrize("policy", ["nearest", "insertion", "auto"])
@sweep(8, 32)
def test_a_stress_test_flies_the_days_that_simulate_does(policy, days):
    scenarios = [each for each in map(some_scenario, range(days)) if can_redraw(build_world(each))]
    assert len(scenarios) > 0.6 * days
    for seed, scenario in enumerate(scenarios):
        flown = Trial(scenario, named_policy(policy), None, "fast", seed).fly(0, DAYS)
        unserved = Counter()
        for replication, row in enumerate(flown.days.tolist()):
            day = skyhaul.simulate(scenario, policy=policy, seed=seed, replication=replication)
            assert dict(zip(Kpis.__annotations__, row, strict=True)) == day.kpis
            lost = (name for name, why in day.unserved.items() if "cancel" not in why)
            unserved.update(map(model_of, lost))
        if scenario.uncertainty.cancellations is None:
            counts = [unserved[order.id] for order in scenario.orders]
            assert flown.tally.orders["unserved"].tolist() == counts


def batch_of(scenario, mode="vector_entry_point"):
    version = "v1" if scenario.fallback else "v0"
    return gymnasium.make_vec(f"skyhaul/Dispatch-{version}", 3, mode, scenario=scenario)


def played(env, steps, seed):
    """What it shows under random actions, of which the illegal ones are replaced."""
    rng = np.random.default_rng(seed)
    return [np.column_stack(env.step(rng.integers(0, 10, 3))[:4]).tolist() for _ in range(steps)]


@pytest.mark.parametrize("seed", [1, 4, *slow(5, 7, 10, 14, 22)])
def test_a_batch_has_the_episodes_of_single_environments(seed):
    batch, singles = (
        batch_of(some_scenario(seed), mode) for mode in ("vector_entry_point", "sync")
    )
    assert np.array_equal(batch.reset(seed=seed)[0], singles.reset(seed=seed)[0])
    steps = played(batch, 300, seed)
    assert steps == played(singles, 300, seed)
    assert np.array(steps)[:, :, -2].sum() > 3  # episodes that have ended


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_of_a_batch_keeps_its_own_orders(clone):
    batch = batch_of(some_scenario(4))
    batch.reset(seed=0)
    played(batch, 5, 0)
    other = clone(batch)
    assert played(batch, 300, 1) == played(other, 300, 1)
