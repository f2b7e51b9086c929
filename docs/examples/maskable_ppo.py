"""Trains sb3-contrib's MaskablePPO on the benchmark's training days, and then tests it.

    python docs/examples/maskable_ppo.py [MINUTES]

It saves the model as ppo.zip.
"""

import copy
import math
import sys
import time

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.vec_env import VecEnvWrapper
from torch import nn

import skyhaul
from skyhaul import reports
from skyhaul.envs.sb3 import DispatchVecEnv

STATE, ORDER, OTHER_ACTIONS, WIDTH = 16, 16, 3, 32
CHECKS = 12  # on the validation split


class SharedScorer(nn.Module):
    """One small network scores every candidate, so what is learnt of one holds for all."""

    def __init__(self, actions):
        super().__init__()
        self.latent_dim_pi, self.latent_dim_vf = actions, 2 * WIDTH
        self.state, self.order = nn.Linear(STATE, WIDTH), nn.Linear(ORDER, WIDTH, bias=False)
        self.score, self.direct = nn.Linear(WIDTH, 1), nn.Linear(ORDER, 1, bias=False)
        self.others = nn.Sequential(
            nn.Linear(STATE, WIDTH), nn.ReLU(), nn.Linear(WIDTH, OTHER_ACTIONS)
        )
        self.value = nn.Sequential(
            nn.Linear(STATE + ORDER, 2 * WIDTH),
            nn.ReLU(),
            nn.Linear(2 * WIDTH, 2 * WIDTH),
            nn.ReLU(),
        )

    def forward(self, seen):
        return self.forward_actor(seen), self.forward_critic(seen)

    def forward_actor(self, seen):
        state, orders = seen[:, :STATE], seen[:, STATE:].unflatten(1, (-1, ORDER))
        hidden = torch.relu(self.order(orders) + self.state(state)[:, None])
        # Features differ little between candidates, so the direct weights count several times.
        scores = self.score(hidden) + 4 * self.direct(orders)
        return torch.cat([scores[..., 0], self.others(state)], dim=1)

    def forward_critic(self, seen):
        state, orders = seen[:, :STATE], seen[:, STATE:].unflatten(1, (-1, ORDER))
        return self.value(torch.cat([state, orders.mean(dim=1)], dim=1))


class SharedPolicy(MaskableActorCriticPolicy):
    def _build_mlp_extractor(self):
        self.mlp_extractor = SharedScorer(int(self.action_space.n))

    def _build(self, lr_schedule):
        super()._build(lr_schedule)
        self.action_net = nn.Identity()  # The scores are the logits already.


class TrainingRewards(VecEnvWrapper):
    """Two changes to the rewards, for a learner that discounts by the step."""

    def __init__(self, venv):
        super().__init__(venv)
        self.sizes = np.full(venv.num_envs, 0.2)

    def reset(self):
        return self.venv.reset()

    def step_async(self, actions):
        self.is_stalling = actions >= self.action_space.n - 2  # recharge or leave
        self.venv.step_async(actions)

    def step_wait(self):
        observations, rewards, ended, infos = self.venv.step_wait()
        # A step in a rush costs a hundred times one on a quiet day, and would drown it out.
        scaled = np.arcsinh(rewards / (2 * self.sizes))
        self.sizes += 0.02 * (np.abs(rewards) + 0.005 - self.sizes)
        # A step that sends nothing pushes later costs out of sight, so it must not be free.
        return observations, scaled - 0.5 * self.is_stalling, ended, infos


class KeepBest(BaseCallback):
    """Stops at the time limit, with the weights that did best on the validation split."""

    def __init__(self, minutes):
        super().__init__()
        self.seconds, self.started = 60 * minutes, time.monotonic()
        self.checks_left, self.best_change, self.best = CHECKS, np.inf, None

    def left(self):
        return max(1 - (time.monotonic() - self.started) / self.seconds, 0.0)

    def _on_step(self):
        if self.left() * CHECKS <= self.checks_left - 1:
            self.checks_left = math.ceil(self.left() * CHECKS)
            found = skyhaul.benchmark(policy_of(self.model), "validation", replications=4)
            change = found.table.loc["ppo", "change"]
            print(f"{self.num_timesteps:,} steps: {change:+.1%} on validation", flush=True)
            if change < self.best_change:
                self.best_change, self.best = change, copy.deepcopy(self.model.policy.state_dict())
        return self.checks_left > 0

    def _on_training_end(self):
        if self.best is not None:
            self.model.policy.load_state_dict(self.best)


def trained(minutes, steps=10**12, seed=0):
    torch.set_num_threads(1)  # The network is too small to gain from more.
    batch = DispatchVecEnv(128, "Dispatch-v1", scenario=skyhaul.benchmark_days("train"), workers=1)
    limit = KeepBest(minutes)
    model = MaskablePPO(
        SharedPolicy,
        TrainingRewards(batch),
        learning_rate=lambda _: 6e-3 * limit.left(),
        n_steps=64,
        batch_size=1024,
        n_epochs=2,
        gamma=0.9,  # Rewards price a choice as it is made, so a short horizon learns fastest.
        gae_lambda=0.6,
        ent_coef=0.02,
        policy_kwargs={"ortho_init": False},
        seed=seed,
        device="cpu",
    )
    return model.learn(steps, limit)


def policy_of(model):
    scorer = model.policy.mlp_extractor

    @torch.no_grad()
    def ppo(observation, mask):
        """The likeliest action, with the candidates' probabilities pooled in the best of them.

        Else six good candidates, at 14% each, would lose to leaving the orders at 16%.
        """
        scores = scorer.forward_actor(torch.from_numpy(observation)[None])[0].numpy()
        scores[~mask] = -np.inf
        candidates = scores[:-OTHER_ACTIONS]
        scores[candidates.argmax()] = np.logaddexp.reduce(candidates)
        return scores.argmax()

    return skyhaul.as_policy(ppo, env="Dispatch-v1")


if __name__ == "__main__":
    model = trained(float(sys.argv[1]) if sys.argv[1:] else 15)
    model.save("ppo.zip")
    print(f"Trained for {model.num_timesteps:,} steps.")
    print(reports.summary(skyhaul.benchmark(policy_of(model), split="test")))
