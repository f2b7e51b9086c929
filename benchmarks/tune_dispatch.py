"""Fits the parameters of `auto` or `replan` to the tuning days, by evolution strategies.

python benchmarks/tune_dispatch.py auto|replan GENERATIONS

It starts from the present values and prints new ones, for planners/policies/auto/parameters.py.
"""

import logging
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from dispatch_days import tuning_days

import skyhaul
from skyhaul.planners.policies.auto.dispatcher import AutoDispatcher
from skyhaul.planners.policies.auto.parameters import AUTO
from skyhaul.planners.policy_registry import named_policy
from skyhaul.sim.build import build_world
from skyhaul.sim.results.kpis import Kpis, score
from skyhaul.studies.running_day import DayRunner

PAIRS, STEP, RATE = 12, 0.35, 0.9
SIGNED = ("price_base", "price_per_load", "price_per_backlog", "price_per_idle", "price_per_trend")
SHARES = ("later_discount", "room_discount", "top_up_share")
WORST_RATIO = 2.5  # One lost order must not decide a generation.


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


class TuningDay:
    def __init__(self, scenario, dispatcher_for):
        policy = replace(named_policy("auto"), dispatcher_for=dispatcher_for)
        self.runner = DayRunner(build_world(scenario), policy, is_noisy=True)
        days = skyhaul.stress(scenario, "insertion-lazy", replications=30, workers=1).days
        self.baseline = days["objective"].median()

    def ratios(self, replication, members):
        """Each member's objective on one replication, over the baseline's median."""
        kpis = Kpis.table(len(members))
        for row, values in enumerate(members):
            for name, value in values.items():
                setattr(self.runner.dispatcher.schedule.parameters, name, value)
            self.runner.begin(1, replication)
            self.runner.run_fast()
            score(self.runner.day, kpis, row)
        return np.minimum(kpis["objective"] / self.baseline, WORST_RATIO)


def tune(days, start, generations):
    """Mirrored samples on common random numbers. Gives the mean of the last third of the path."""
    rng, mean, path = np.random.default_rng(0), encode(start), []
    with ThreadPoolExecutor(2) as pool:
        for generation in range(generations):
            noise = rng.standard_normal((PAIRS, len(mean)))
            members = [decode(start, mean + STEP * each) for each in (*noise, *-noise)]
            fly = partial(TuningDay.ratios, replication=generation, members=members)
            ratios = np.mean(list(pool.map(fly, days)), axis=0)
            ranks = ratios.argsort().argsort() / (len(ratios) - 1) - 0.5
            mean = (
                mean - RATE * STEP * (ranks[:PAIRS] - ranks[PAIRS:]) @ noise / math.sqrt(PAIRS) / 2
            )
            path.append(mean)
            print(f"generation {generation}: median ratio {np.median(ratios):.4f}", flush=True)
    return decode(start, np.mean(path[-(len(path) // 3 + 1) :], axis=0))


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    days = [TuningDay(scenario, AutoDispatcher) for scenario in tuning_days().values()]
    print(
        {name: float(f"{value:.3g}") for name, value in tune(days, AUTO, int(sys.argv[2])).items()}
    )
