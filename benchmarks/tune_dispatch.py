"""Fits the parameters of `auto` or `replan` to the tuning days, by evolution strategies.

python benchmarks/tune_dispatch.py auto|replan GENERATIONS

It starts from the present values and prints new ones, for that policy's parameters.py.
"""

import json
import logging
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from dispatch_days import tuning_days

import skyhaul
from skyhaul.planners.policies.auto.parameters import AUTO
from skyhaul.planners.policy_registry import named_policy
from skyhaul.planners.replan.schedule.parameters import REPLAN
from skyhaul.sim.build import build_world
from skyhaul.sim.results.kpis import Kpis, score
from skyhaul.studies.running_day import DayRunner

PAIRS, DAYS_A_GENERATION, STEP, RATE = 10, 16, 0.35, 0.8
SIGNED = ("price_base", "price_per_load", "price_per_backlog", "price_per_idle", "price_per_trend")
SHARES = (
    "later_discount",
    "room_discount",
    "slack_discount",
    "own_queue",
    "top_up_share",
)
FLOOR_S_AN_ORDER = 3  # A ratio of two objectives near zero says little.
QUICK_REPLAN = skyhaul.Replan(iterations=60)


def encode(values):
    """Each value as a number without bounds."""
    return np.array(
        [
            value if name in SIGNED else math.log(value / (1 - value * (name in SHARES)))
            for name, value in values.items()
        ]
    )


def decode(names, genes):
    return {
        name: gene if name in SIGNED else 1 / (math.exp(-gene) + (name in SHARES))
        for name, gene in zip(names, genes.tolist(), strict=True)
    }


def loss(ratios):
    """Losing to the baseline counts most, and one lost order must not decide a generation."""
    return np.interp(ratios, [0, 0.75, 0.95, 1.6], [0.6, 0.75, 0.95, 1.9])


class TuningDay:
    def __init__(self, scenario, policy):
        self.runner = DayRunner(build_world(scenario), named_policy(policy), is_noisy=True)
        days = skyhaul.stress(scenario, "insertion-lazy", replications=10, workers=1).days
        self.floor = FLOOR_S_AN_ORDER * len(scenario.orders)
        self.baseline = days["objective"].median()

    def losses(self, replication, members):
        """Each member's, on one replication."""
        kpis, state = Kpis.table(len(members)), self.runner.dispatcher.state
        for row, values in enumerate(members):
            for parameters in (state.parameters, state.fleet.parameters):
                for name in type(parameters).__annotations__:
                    setattr(parameters, name, values[name])
            self.runner.begin(1, replication)
            self.runner.run_fast()
            score(self.runner.day, kpis, row)
        return loss((kpis["objective"] + self.floor) / (self.baseline + self.floor))


def tune(days, start, generations):
    """Mirrored samples on common random numbers. Yields the mean of the path's last third."""
    rng, mean, path = np.random.default_rng(0), encode(start), []
    with ThreadPoolExecutor(2) as pool:
        for generation in range(generations):
            noise = rng.standard_normal((PAIRS, len(mean)))
            members = [decode(start, mean + STEP * each) for each in (*noise, *-noise)]
            fly = partial(TuningDay.losses, replication=generation, members=members)
            drawn = rng.choice(days, DAYS_A_GENERATION, replace=False)
            losses = np.mean(list(pool.map(fly, drawn)), axis=0)
            ranks = losses.argsort().argsort() / (len(losses) - 1) - 0.5
            gradient = (ranks[:PAIRS] - ranks[PAIRS:]) @ noise / math.sqrt(PAIRS) / 2
            mean = mean - RATE * STEP * gradient
            path.append(mean)
            yield decode(start, np.mean(path[-(len(path) // 3 + 1) :], axis=0))


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    policy, start = {"auto": ("auto", AUTO), "replan": (QUICK_REPLAN, REPLAN)}[sys.argv[1]]
    days = [TuningDay(scenario, policy) for scenario in tuning_days().values()]
    for values in tune(days, start, int(sys.argv[2])):
        print(json.dumps({name: float(f"{x:.3g}") for name, x in values.items()}), flush=True)
