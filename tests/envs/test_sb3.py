import os
import runpy

import gymnasium
import numpy as np
import pytest
from scipy import stats

from support.data import ROOT


@pytest.fixture(autouse=True)
def _with_the_extra():
    if os.environ.get("CI") != "true":
        pytest.importorskip("sb3_contrib", reason='it needs the extra: pip install ".[rl]"')
    import torch

    import skyhaul  # noqa: F401  It registers the environments.

    torch.set_num_threads(1)


@pytest.mark.parametrize(("name", "options"), [("Dispatch", {}), ("Replan", {"iterations": 50})])
def test_stable_baselines_checker_passes(name, options):
    from stable_baselines3.common.env_checker import check_env

    check_env(gymnasium.make(f"skyhaul/{name}-v0", **options).unwrapped)


def test_the_adapter_equals_stable_baselines_own_batch():
    from stable_baselines3.common.vec_env import DummyVecEnv

    from skyhaul.envs.sb3 import DispatchVecEnv

    ours = DispatchVecEnv(3, scenario="town")
    theirs = DummyVecEnv([lambda: gymnasium.make("skyhaul/Dispatch-v0", scenario="town")] * 3)
    assert ours.seed(5) == theirs.seed(5)
    assert np.array_equal(ours.reset(), theirs.reset())
    ended = 0
    for actions in np.random.default_rng(0).integers(12, size=(100, 3)):
        (*found, infos), (*expected, others) = ours.step(actions), theirs.step(actions)
        assert all(map(np.array_equal, found, expected))
        assert [info.get("kpis") for info in infos] == [info.get("kpis") for info in others]
        assert np.array_equal(ours.env_method("action_masks"), theirs.env_method("action_masks"))
        ended += found[2].sum()
    assert ended > 3


@pytest.mark.slow
def test_maskable_ppo_clearly_beats_random_play():
    example = runpy.run_path(str(ROOT / "docs" / "examples" / "maskable_ppo.py"))
    learned, random = example["compare"](40_000)
    assert learned.mean() < 0.75 * random.mean()
    assert stats.ttest_rel(learned, random, alternative="less").pvalue < 0.001
