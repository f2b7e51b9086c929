"""Sorting, crowding and hypervolume against pymoo, and the archive against brute force."""

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pytest import approx

from skyhaul.planners.network.archive import add_if_undominated, new_archive
from skyhaul.planners.network.dominance import crowding, fittest_first, front_ranks
from skyhaul.planners.network.hypervolume import best_few, hypervolume


def points(seed, objectives=None):
    """Odd seeds are full of ties."""
    rng = np.random.default_rng(seed)
    values = rng.random((rng.integers(3, 150), objectives or rng.integers(2, 5)))
    return (6 * values).round() / 6 if seed % 2 else values


def sphere(count):
    values = abs(np.random.default_rng(0).normal(size=(count, 4)))
    return values / np.linalg.norm(values, axis=1)[:, None]


@pytest.mark.parametrize("seed", range(20))
def test_the_three_measures_match_pymoo(seed):
    values = points(seed)
    ranks = NonDominatedSorting().do(values, return_rank=True)[1]
    assert front_ranks(values, np.zeros(len(values))).tolist() == ranks.tolist()
    assert crowding(values) == approx(calc_crowding_distance(values))
    reference = np.full(values.shape[1], 0.9)
    assert hypervolume(values, reference) == approx(HV(ref_point=reference)(values), abs=1e-12)


def test_less_violation_goes_first_and_then_less_crowding():
    values = np.array([[0, 0], [0, 9], [1, 8], [2, 7], [9, 0], [9, 9]], float)
    assert fittest_first(values, np.array([1.0, 0, 0, 0, 0, 0]), 6).tolist() == [1, 4, 3, 2, 5, 0]


@pytest.mark.parametrize("seed", range(4))
def test_the_archive_holds_each_non_dominated_point_once(seed):
    values, archive = points(seed, 4), new_archive(1)
    add_if_undominated(archive, np.array([-1]), np.zeros(4), 1)
    for index, row in enumerate(values):
        add_if_undominated(archive, np.array([index]), row, 0)
    kept = values[archive.genes[: archive.count, 0]]
    unbeaten = values[NonDominatedSorting().do(values, only_non_dominated_front=True)]
    assert sorted(kept.tolist()) == np.unique(unbeaten, axis=0).tolist()


def test_a_full_archive_keeps_the_best_of_each_objective():
    values, archive = sphere(500), new_archive(1, most=20)
    for row in values:
        add_if_undominated(archive, np.zeros(1, int), row, 0)
    assert archive.values.min(axis=0).tolist() == values.min(axis=0).tolist()


def test_the_best_few_keep_more_volume_than_the_least_crowded():
    values, measure = sphere(600), HV(ref_point=np.full(4, 1.1))
    chosen = best_few(values, 40)
    assert len(set(chosen)) == 40
    assert set(values.argmin(axis=0)) <= set(chosen)
    assert measure(values[chosen]) > 1.05 * measure(values[np.argsort(-crowding(values))[:40]])
