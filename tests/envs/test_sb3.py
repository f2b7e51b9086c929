import os
import runpy

import gymnasium
import numpy as np
import pytest
from scipy import stats

import skyhaul
from support.data import ROOT


@pytest.fixture(autouse=True)
def _with_the_extra():
    if os.environ.get("CI") != "true":
        pytest.importorskip("sb3_contrib", reason='it needs the extra: pip install ".[rl]"')
    import torch

    torch.set_num_threads(1)


# It would have every observation be an image or a vector, which a set of rows is not.
@pytest.mark.filterwarnings("ignore:Your observation .* has an unconventional shape")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("Dispatch-v0", {}),
        ("Dispatch-v1", {}),
        ("Dispatch-v1", {"observation": "sets"}),
        ("Replan-v0", {"iterations": 50}),
    ],
)
def test_stable_baselines_checker_passes(name, options):
    from stable_baselines3.common.env_checker import check_env

    check_env(gymnasium.make(f"skyhaul/{name}", **options).unwrapped)


@pytest.mark.parametrize(
    ("name", "options"), [("Dispatch-v0", {}), ("Dispatch-v1", {"observation": "sets"})]
)
def test_the_adapter_equals_stable_baselines_own_batch(name, options):
    from stable_baselines3.common.vec_env import DummyVecEnv

    from skyhaul.envs.sb3 import DispatchVecEnv

    day = skyhaul.load("town").vary({"uncertainty.flight.cv": 0.2})
    ours = DispatchVecEnv(3, name, scenario=day, **options)
    theirs = DummyVecEnv([lambda: gymnasium.make(f"skyhaul/{name}", scenario=day, **options)] * 3)
    assert ours.seed(5) == theirs.seed(5)
    for batch in (ours, theirs):
        batch.set_options([{"replication": number} for number in (5, 6, 7)])
    np.testing.assert_equal(
        ours.reset(), dict(seen) if isinstance(seen := theirs.reset(), dict) else seen
    )
    assert ours.get_attr("action_space") == theirs.get_attr("action_space")
    np.testing.assert_equal(
        *(each.env_method("reset", indices=[1], seed=9) for each in (ours, theirs))
    )
    ended = 0
    for actions in np.random.default_rng(0).integers(12, size=(100, 3)):
        (*found, infos), (*expected, others) = ours.step(actions), theirs.step(actions)
        np.testing.assert_equal(found, expected)
        np.testing.assert_equal((infos, ours.reset_infos), (others, theirs.reset_infos))
        assert np.array_equal(ours.env_method("action_masks"), theirs.env_method("action_masks"))
        ended += found[2].sum()
    assert ended > 3


@pytest.mark.slow
def test_the_ppo_recipe_learns():
    example = runpy.run_path(str(ROOT / "docs" / "examples" / "maskable_ppo.py"))
    before, after = (example["policy_of"](example["trained"](600, steps)) for steps in (0, 600_000))
    day = skyhaul.benchmark_days("validation")[0]
    days = skyhaul.stress(day, [before, after], replications=10).days
    untrained, learned = days["objective"].to_numpy().reshape(2, -1)
    assert learned.mean() < 0.5 * untrained.mean()
    assert stats.ttest_rel(learned, untrained, alternative="less").pvalue < 0.001
