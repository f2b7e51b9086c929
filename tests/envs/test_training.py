import json
import pickle
import signal

import gymnasium
import numpy as np
import pytest

import skyhaul
from skyhaul.cli.main import main
from skyhaul.reports.summaries.training import training_summary
from support.days import random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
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
    changes = {"newer": {"format": 2}, "must be": {"linear": [[np.nan]]}, "damaged": {"others": {}}}
    for message, change in changes.items():
        np.savez(path, **good | change)
        with pytest.raises(skyhaul.InputError, match=message):
            skyhaul.simulate("town", policy=path)
    for content in (b"", pickle.dumps(good), *(raw[:end] for end in range(10, len(raw), 200))):
        path.write_bytes(content)
        with pytest.raises(skyhaul.InputError, match="not an agent"):
            skyhaul.load_agent(path)
