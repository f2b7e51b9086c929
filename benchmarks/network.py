"""`pareto` against brute force, pymoo's NSGA-II and the paper's plain version.

python benchmarks/network.py [STUDY ...] [--seeds N]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import skyhaul
from skyhaul.planners.network.evaluator import GenomeEvaluator
from skyhaul.planners.network.hypervolume import best_few
from skyhaul.reports.summaries.checking import check
from skyhaul.sim.build import build_world

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.networks import brute_force, share_of_volume, small_network, unbeaten

SECONDS = {12: 1.0, 30: 2.0, 100: 4.0}  # by orders


class Keys(Problem):
    """skyhaul's genomes and evaluation, as numbers from 0 to 1 for pymoo's usual operators."""

    def __init__(self, shop):
        self.shop, self.choices = shop, shop.decoder.choices.genes
        self.free = np.flatnonzero(self.choices > 1)
        super().__init__(n_var=len(self.free), n_obj=4, n_ieq_constr=1, xl=0.0, xu=1.0)

    def _evaluate(self, keys, out):
        orders, genes = self.shop.orders, np.zeros((len(keys), len(self.choices)), np.int64)
        genes[:, self.free] = np.minimum(keys, 1 - 1e-9) * self.choices[self.free]
        genes[:, : len(orders)] = orders[keys[:, : len(orders)].argsort(axis=1)]
        out["F"], out["G"] = self.shop.evaluate(genes)


def pymoo_front(day, seconds, seed):
    """Like the other two, it gets the best 120 of all that it tried, not its last population."""
    shop = GenomeEvaluator(build_world(day), seed)
    minimize(Keys(shop), NSGA2(pop_size=120), ("time", seconds), seed=seed)
    archive = shop.decoder.archive
    values = archive.values[: archive.count * (archive.unserved == 0)]
    return values[best_few(values, 120)]


def own_front(day, seconds, seed, **settings):
    front = skyhaul.pareto(day, seconds=seconds, seed=seed, settings=settings)
    return front.values[front.table["unserved"] == 0]


def brute(seeds):
    for orders in (4, 5, 6):
        shares, sizes = [], []
        for seed in seeds[:3]:
            day = small_network(orders, seed)
            sizes.append(len(best := brute_force(day)))
            shares.append(share_of_volume(skyhaul.pareto(day, seed=seed).values, best))
        print(
            f"  {orders} orders, fronts of {min(sizes)} to {max(sizes)}: {np.mean(shares):.2%} of "
            f"the hypervolume, least {min(shares):.2%} (target: 99%)",
            flush=True,
        )


def rivals(seeds):
    """A front that leaves an order out has no volume."""
    for orders, seconds in SECONDS.items():
        shares = []
        for seed in seeds:
            day = skyhaul.generate("network", orders, seed=seed)
            fronts = [own_front(day, seconds, seed, plain=is_plain) for is_plain in (False, True)]
            fronts.append(pymoo_front(day, seconds, seed))
            # Scaled by all three, so that a poor front is still inside the reference point.
            every = np.vstack(fronts)
            shares.append([share_of_volume(front, unbeaten(every), every) for front in fronts])
        default, plain, pymoo = np.array(shares).T
        print(
            f"  {orders} orders, {seconds:g} s, share of all the hypervolume: default "
            f"{default.mean():.1%}, plain {plain.mean():.1%}, pymoo {pymoo.mean():.1%}; default "
            f"is above both in {np.sum(default > np.maximum(plain, pymoo))} of {len(seeds)}",
            flush=True,
        )


def speed(seeds):
    for orders, is_plain in ((12, True), (12, False), (30, True), (30, False), (100, True)):
        day, times_s = skyhaul.generate("network", orders), []
        for seed in seeds[:3]:
            started = time.perf_counter()
            skyhaul.pareto(day, iterations=100, seed=seed, settings={"plain": is_plain})
            times_s.append(time.perf_counter() - started)
        version = "plain" if is_plain else "default"
        print(f"  120 by 100, {orders} orders, {version}: {np.median(times_s):.2f} s (target: 2)")


def plans(seeds):
    day = skyhaul.generate("network", 30)
    front = skyhaul.pareto(day, seconds=20)
    verdicts = [check(day, entry.plan) for entry in front.entries]
    sound = sum(
        verdict.is_ok and verdict.day.kpis == entry.kpis and not entry.kpis["unserved"]
        for verdict, entry in zip(verdicts, front.entries, strict=True)
    )
    distinct = len(np.unique(front.values, axis=0))
    print(f"  30 orders, 20 s: {distinct} distinct plans (target: 20), of which {sound} are sound")


STUDIES = {study.__name__: study for study in (speed, plans, rivals, brute)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    if set(arguments.studies) - STUDIES.keys() or arguments.seeds < 1:
        parser.error(f"give at least one seed, and studies among {', '.join(STUDIES)}")
    skyhaul.pareto("network", iterations=1)  # to compile
    for name in arguments.studies or STUDIES:
        print(name, flush=True)
        STUDIES[name](range(arguments.seeds))
