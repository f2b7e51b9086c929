import json
import pickle
import signal

import gymnasium
import numpy as np
import pytest
from scipy import stats

import skyhaul
from skyhaul.cli.main import main
from skyhaul.envs.training.days import drawn_from, split_orders
from skyhaul.envs.training.trainer import compared
from skyhaul.reports.summaries.training import training_summary
from skyhaul.sim.uncertainty.demand import drawn_scenario, model_of
from support.days import random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.operations import with_operation
from support.origins import random_origins_day
from support.playing import play


@pytest.fixture(scope="module")
def agent():
    return skyhaul.train("tight", generations=25, seed=1)


@pytest.mark.slow
def test_it_learns_to_beat_the_rules_on_unseen_days(agent):
    assert agent.curve[-1]["best"] < agent.curve[0]["best"]
    found = skyhaul.stress("tight", ["insertion", agent], seed=77).differences
    assert found.loc["agent", "lateness_s"]["ci95_high"] < 0


def test_it_is_compared_with_the_fair_baseline_and_with_auto():
    day = skyhaul.load("tight").vary({"uncertainty": {}})
    agent = skyhaul.train(day, generations=1)
    for name in ("insertion-lazy", "auto"):
        objective = skyhaul.simulate(day, policy=name).kpis["objective"]
        assert agent.baselines[name] == pytest.approx(objective)
    assert agent.baseline == min(value for key, value in agent.baselines.items() if key != "auto")


def test_the_summary_has_a_verdict_for_each_policy_that_the_agent_knows(agent):
    curve, known = [(1, 10, 80, 80)], {"insertion-lazy": 100, "auto": 70}
    text = " ".join(training_summary(skyhaul.Agent(agent.weights, curve, 90, known)).split())
    assert "20.0% below insertion-lazy's" in text
    assert "no better than auto" in text
    assert "auto" not in training_summary(skyhaul.Agent(agent.weights, curve, 90))


def test_a_seed_gives_the_same_agent_on_any_number_of_threads():
    one, two = (skyhaul.train("stormy", generations=2, workers=n) for n in (1, 2))
    assert one.digest == two.digest


def test_an_agent_flies_any_day_alike_on_both_engines_and_in_the_environment(agent, tmp_path):
    agent.save(path := tmp_path / "agent.npz")
    for seed in range(30):
        scenario = with_disruptions(random_scenario(seed), seed)
        fast = skyhaul.simulate(scenario, policy=path, seed=seed)
        assert_same_day(fast, skyhaul.simulate(scenario, policy=agent, seed=seed, engine="simpy"))
        assert_lawful(fast)
        env = gymnasium.make("skyhaul/Dispatch-v0", scenario=scenario)
        assert play(env, skyhaul.actor(env, path), seed).kpis == fast.kpis


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    def interrupt(share, best):
        if len(best.curve) == 1:
            signal.raise_signal(signal.SIGINT)

    agent = skyhaul.train("town", minutes=60, out=tmp_path / "a.npz", progress=interrupt)
    assert skyhaul.load_agent(tmp_path / "a.npz").curve == agent.curve


def test_the_command(tmp_path, capsys):
    out, report = tmp_path / "mine.npz", tmp_path / "curve.html"
    assert main(f"train town --generations 1 --out {out} --report {report} --json".split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert len(found["curve"]) == 2
    assert found["baselines"] == skyhaul.load_agent(out).baselines
    assert "Learning curve" in report.read_text()
    assert main(f"simulate tight --policy {out}".split()) == 0


def test_a_file_that_is_no_agent_is_refused(agent, tmp_path):
    path = tmp_path / "agent.npz"
    agent.save(path)
    good, raw = dict(np.load(path, allow_pickle=False)), path.read_bytes()
    changes = {"newer": {"format": 3}, "must be": {"linear": [[np.nan]]}, "damaged": {"others": {}}}
    for message, change in changes.items():
        np.savez(path, **good | change)
        with pytest.raises(skyhaul.InputError, match=message):
            skyhaul.simulate("town", policy=path)
    for content in (b"", pickle.dumps(good), *(raw[:end] for end in range(10, len(raw), 200))):
        path.write_bytes(content)
        with pytest.raises(skyhaul.InputError, match="not an agent"):
            skyhaul.load_agent(path)


@pytest.fixture(scope="module")
def general_agent():
    return skyhaul.train(["tight", "stormy"], generations=1, seed=1)


def test_several_scenarios_train_an_agent_that_is_tested_on_other_orders(general_agent, tmp_path):
    general_agent.save(tmp_path / "agent.npz")
    agent = skyhaul.load_agent(tmp_path / "agent.npz")
    assert (agent.env, agent.held_out) == ("Dispatch-v1", general_agent.held_out)
    assert [row["policy"] for row in agent.held_out] == ["insertion-lazy", "auto"]
    assert "orders that it never trained on" in training_summary(agent)


def test_the_test_days_copy_no_order_that_training_does():
    scenario = skyhaul.load("dispatch-medium")
    training, testing = (
        drawn_from(scenario, models, 0.0)
        for models in split_orders(scenario, np.random.default_rng(0))
    )
    models = []
    for half in (training, testing):
        days = [drawn_scenario(half, 0, replication).orders for replication in range(20)]
        assert np.mean([len(day) for day in days]) == pytest.approx(400, rel=0.05)
        models.append({model_of(order.id) for day in days for order in day})
    assert not models[0] & models[1]
    assert len(models[0] | models[1]) == 400


def test_a_general_agent_flies_alike_everywhere(general_agent):
    for seed in range(8):
        scenario = with_operation(random_origins_day(seed), seed)
        fast = skyhaul.simulate(scenario, policy=general_agent, seed=seed)
        simpy = skyhaul.simulate(scenario, policy=general_agent, seed=seed, engine="simpy")
        assert_same_day(fast, simpy)
        env = gymnasium.make("skyhaul/Dispatch-v1", scenario=scenario, observation="sets")
        assert play(env, skyhaul.actor(env, general_agent), seed).kpis == fast.kpis


def test_a_general_agent_beats_the_fair_baseline_on_another_day(general_agent):
    found = skyhaul.stress("dispatch-medium", ["insertion-lazy", general_agent], replications=30)
    assert found.differences.loc["agent", "objective"]["ci95_high"] < 0


def test_an_agent_acts_only_in_its_own_environment(agent, general_agent):
    with pytest.raises(skyhaul.InputError, match="acts in Dispatch-v0"):
        skyhaul.actor(gymnasium.make("skyhaul/Dispatch-v1"), agent)
    with pytest.raises(skyhaul.InputError, match="observation of Dispatch-v1"):
        general_agent.act(np.zeros(128), np.ones(12))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": []}, "at least one"),
        ({"scenario": ["town", "tight"], "env": "Dispatch-v0"}, "use Dispatch-v1"),
        ({"scenario": "truck"}, "cannot handle trucks"),
        ({"scenario": "town", "env_options": {"prices_s": {}}}, "only for Replan"),
        ({"scenario": "town", "env": "Replan-v0", "env_options": {"price": 1}}, "prices_s"),
    ],
)
def test_what_cannot_be_trained_is_refused(arguments, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.train(**arguments, generations=0)


@pytest.mark.slow
def test_a_day_with_couriers_trains_against_auto_alone(tmp_path, capsys):
    skyhaul.generate("meals", 40).save(day := tmp_path / "meals.json")
    assert main(f"train {day} --generations 1 --out {tmp_path / 'a.npz'} --json".split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["env"], list(found["baselines"])) == ("Dispatch-v1", ["auto"])


@pytest.mark.slow
def test_a_replanning_agent_learns_that_a_dear_search_does_not_pay(tmp_path):
    """With a search that takes an hour, the agent starts out worse than one that only repairs."""
    options = {"prices_s": {"search": 3600}, "iterations": 50}
    agent = skyhaul.train("stormy", env="Replan-v0", env_options=options, generations=150)
    assert agent.curve[-1]["best"] < 0.5 * agent.curve[0]["best"]
    agent.save(path := tmp_path / "agent.npz")
    env = gymnasium.make("skyhaul/Replan-v0", **options)
    observation, info = env.reset(seed=9)
    while "kpis" not in info:
        observation, *_, info = env.step(agent.act(observation, info["action_mask"]))
    assert skyhaul.simulate("stormy", policy=path, seed=9).kpis == info["kpis"]


def test_a_baseline_that_is_nearly_always_zero_is_still_told_apart():
    theirs, own = np.array([0.0] * 19 + [60.0]), np.linspace(250, 350, 20)
    row, paired = compared([own], [theirs], "auto"), stats.ttest_rel(own, theirs)
    assert (row.objective, row.agent_objective) == pytest.approx((3, 300))
    assert (3 * row.ci95_low, 3 * row.ci95_high) == pytest.approx(
        tuple(paired.confidence_interval())
    )
