import gymnasium
import numpy as np
import pytest

import skyhaul
from skyhaul.cli.main import main


def last_legal(observation, mask):
    return int(mask[:9].nonzero()[0][-1]) if mask[:9].any() else 0


@pytest.mark.parametrize(
    ("name", "options"),
    [("Dispatch-v0", {}), ("Dispatch-v1", {}), ("Replan-v0", {"iterations": 20})],
)
def test_a_stress_test_has_the_environments_days(name, options):
    env, expected = gymnasium.make(f"skyhaul/{name}", scenario="stormy", **options), []
    for seed in (3, None):
        observation, info = env.reset(seed=seed)
        while "kpis" not in info:
            observation, *_, info = env.step(last_legal(observation, info["action_mask"]))
        expected.append(info["kpis"]["objective"])
    policy = skyhaul.as_policy(last_legal, env=name, **options)
    assert (
        list(skyhaul.stress("stormy", policy, replications=2, seed=3).days["objective"]) == expected
    )
    result = skyhaul.simulate("stormy", policy=policy, seed=3)
    assert result.to_dict()["kpis"]["objective"] == expected[0]


def test_it_can_rescue_a_plan():
    plan, policy = skyhaul.plan("stormy", "rules"), skyhaul.as_policy(lambda *_: 0)
    alone, rescued = (
        skyhaul.stress("stormy", plan, rescue=rescue, replications=30).days["unserved"].sum()
        for rescue in (None, policy)
    )
    assert rescued < alone


@pytest.mark.parametrize("how", [{"engine": "simpy"}, {"nominal": True}])
def test_a_replanner_refuses_what_its_environment_cannot_do(how):
    policy = skyhaul.as_policy(last_legal, env="Replan-v1", iterations=20)
    with pytest.raises(skyhaul.InputError, match="only whole days"):
        skyhaul.simulate("stormy", policy=policy, **how)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"env": "Dispatch-v2"}, "Dispatch-v1"),
        ({"env": "Dispatch-v0", "candidates": 3}, "candidates"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.as_policy(last_legal, **arguments)


def test_a_journal_never_stands_in_for_a_model_that_may_have_changed(tmp_path):
    choice, found = [0], []
    for choice[0] in (0, 1):
        policy = skyhaul.as_policy(lambda *_: choice[0])
        found.append(skyhaul.stress("tight", policy, replications=2, journal=tmp_path / "j").days)
    assert not found[0].equals(found[1])


def test_a_policy_file_may_hold_one(tmp_path):
    (path := tmp_path / "mine.py").write_text(
        "import skyhaul\npolicy = skyhaul.as_policy(lambda observation, mask: 0)\n"
    )
    assert main(f"simulate town --policy {path}".split()) == 0


@pytest.mark.parametrize("answer", [None, (0, None), "0", 0.5, np.array([0, 1]), np.nan])
def test_an_answer_that_is_no_action_is_refused(answer):
    with pytest.raises(skyhaul.InputError, match="one whole number"):
        skyhaul.simulate("tight", policy=skyhaul.as_policy(lambda *_: answer))


def test_an_array_of_one_action_is_that_action(caplog):
    plain, wrapped = (
        skyhaul.simulate("tight", policy=skyhaul.as_policy(act)).kpis
        for act in (last_legal, lambda *seen: np.array([last_legal(*seen)]))
    )
    assert plain == wrapped
    assert "mask" not in caplog.text


def test_an_illegal_action_gets_one_note(caplog):
    skyhaul.simulate("tight", policy=skyhaul.as_policy(lambda *_: 6))
    assert caplog.text.count("action 6, which the mask rules out") == 1
