"""A day without a log lets drones run ahead. It must end as on SimPy, where they take turns."""

import math

from skyhaul.sim.fast_engine.lookahead import may_look_ahead
from skyhaul.studies.stress.trial import Trial
from support.days import flyable, random_plan, random_scenario, with_disruptions
from support.operations import with_operation
from support.sweeps import sweep


@sweep(24, 120)
def test_random_plans_end_as_on_simpy(days):
    ahead = diversions = 0
    for seed in range(days):
        scenario = random_scenario(seed, 14, trucks=seed % 8 > 5)
        if seed % 5 == 0:
            scenario = with_disruptions(scenario, seed)
        plan = random_plan(scenario, seed)
        if seed % 3 == 0 and flyable(operation := with_operation(scenario, seed), plan):
            scenario = operation
        fast, slow = (Trial(scenario, plan, None, engine, seed) for engine in ("fast", "simpy"))
        flown = fast.fly(0, 4).days
        assert flown.tolist() == slow.fly(0, 4).days.tolist()
        if may_look_ahead(fast._idle_runners[0].engine, math.inf):
            ahead, diversions = ahead + 1, diversions + flown["diversions"].sum()
    assert days / 4 < ahead < days
    assert days < 120 or diversions > 0
