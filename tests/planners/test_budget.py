import time

import pytest
from numba.core.compiler_lock import global_compiler_lock

from skyhaul.planners.budget import Budget, Slicer
from support.clock import Ticking


def test_compiling_does_not_count_as_search_time(monkeypatch):
    now_s = 0.0
    monkeypatch.setattr(time, "perf_counter", lambda: now_s)
    budget = Budget(10, None)
    budget.start()
    now_s += 3
    with global_compiler_lock, global_compiler_lock:
        now_s += 60
        assert not budget.is_over()
    now_s += 2
    assert round(budget.elapsed_s, 6) == 5


@pytest.fixture
def clock(monkeypatch):
    return Ticking(monkeypatch, 0.0)


def test_setting_up_counts_against_a_limit_and_the_search_has_the_rest(clock):
    budget = Budget(10, None)
    clock.now_s += 6
    budget.start(seconds=30)
    clock.now_s += 1
    assert (budget.elapsed_s, budget.left_s, budget.spent()) == (7, 3, 0.25)


def test_a_planners_own_limit_is_for_its_search_alone(clock):
    budget = Budget(None, None)
    clock.now_s += 6
    budget.start(seconds=30)
    assert budget.left_s == 30


def test_a_part_ends_with_the_whole_and_before_what_is_kept_back(clock):
    budget = Budget(10, None)
    clock.now_s += 7
    part = budget.part(0.5)
    assert part.left_s == 3
    budget.keep_back(2)
    assert part.left_s == budget.left_s == 1


def test_ctrl_c_ends_the_parts_that_have_no_time_limit_too():
    budget = Budget(None, 100)
    inner = budget.part(0.5).within(iterations=10)
    budget.interrupt()
    assert inner.is_over(0)
    assert inner.is_time_up()


def test_a_first_plan_may_take_the_whole_time_and_a_moment_more(clock):
    part = Budget(10, None).part(0.1)
    overdue = []
    for clock.now_s in (5, 10, 10.2, 10.3):
        overdue.append(part.is_overdue())
    assert overdue == [False, False, False, True]


def test_slices_cover_the_work_and_settle_at_a_few_hundredths_of_a_second(clock):
    parts = []
    for part in Slicer().slices(1000):
        parts.append(part)
        clock.now_s += 0.001 * len(part)
    assert [each for part in parts for each in part] == list(range(1000))
    assert 30 <= max(map(len, parts)) <= 50
