import pickle

import pytest

import skyhaul
from support.days import random_plan, random_scenario
from support.laws import assert_same_day


def test_a_day_can_be_paused_copied_and_pickled():
    for seed in range(24):
        scenario = random_scenario(seed, 12, trucks=seed % 3 == 0)
        how = {"policy": "insertion"} if seed % 3 == 1 else {"plan": random_plan(scenario, seed)}
        whole, day = skyhaul.simulate(scenario, **how), skyhaul.start(scenario, **how).run(500)
        served_s = whole.orders.set_index("id")["served_s"]
        assert set(day.served) == set(served_s.index[served_s < 500])
        copied, thawed = day.copy(), pickle.loads(pickle.dumps(day))
        for each in (copied, day, thawed.run(1000)):
            assert_same_day(each.finish(), whole)
            assert each.is_over


def test_a_day_cannot_run_backwards():
    with pytest.raises(skyhaul.InputError, match="at 50 s"):
        skyhaul.start("queues", policy="fifo").run(50).run(10)


def test_own_process_can_close_the_bay():
    def lunch(sim):
        with sim.bays["hub"].request() as bay:
            yield bay
            yield sim.env.timeout(1000)

    def forever(sim):
        while True:
            yield sim.env.timeout(60)

    result = skyhaul.simulate("queues", "queues", processes=[lunch, forever])
    assert list(result.orders["served_s"]) == [1622.5, 1757.5, 1870]


def test_a_bay_that_is_never_given_back_is_an_error():
    def hog(sim):
        yield sim.bays["hub"].request()

    with pytest.raises(skyhaul.SkyhaulError, match="stuck"):
        skyhaul.simulate("queues", "queues", processes=[hog])


def test_the_default_policy_is_auto():
    expected = skyhaul.simulate("queues", policy="auto").to_dict()
    assert skyhaul.simulate("queues").to_dict() == expected
    assert skyhaul.start("queues").finish().to_dict() == expected


def test_own_planner_is_a_function():
    result = skyhaul.plan("queues", lambda scenario: skyhaul.load_plan("queues"))
    assert result.kpis["lateness_s"] == 227.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rescue": "fifo"}, "rescue is for a plan"),
        ({"policy": "fifo", "plan": "queues"}, "one of"),
        ({"policy": "nerest"}, 'Did you mean "nearest"'),
        ({"planner": "rule"}, 'Did you mean "rules"'),
        ({"policy": "missing.py"}, "no such file"),
        ({"policy": "fifo", "seed": -1}, "seed: -1"),
        ({"policy": "fifo", "engine": "slow"}, "not an engine"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.simulate("queues", **options)
