import numpy as np
import pytest
from pytest import approx
from scipy import stats

import skyhaul
from support.days import random_scenario


def many_orders(count, **keys):
    return [{"id": f"o{index}", "x_m": 0, "y_m": 0, **keys} for index in range(count)]


def day(orders, drones, uncertainty, **depot):
    return {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, **depot}],
        "drones": [{"id": "d", "count": drones, "speed_mps": 10, "max_parcels": 1}],
        "orders": orders,
        "uncertainty": uncertainty,
    }


@pytest.mark.parametrize("cv", [0.2, 1.5])
@pytest.mark.parametrize("dist", ["lognormal", "gamma"])
def test_factors_follow_their_distribution(dist, cv):
    scenario = day(many_orders(4000, service_s=1), 1, {"service": {"dist": dist, "cv": cv}})
    events = skyhaul.simulate(scenario, policy="fifo").events.query("activity == 'serve'")
    law = {
        "lognormal": stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=(1 + cv**2) ** -0.5),
        "gamma": stats.gamma(cv**-2, scale=cv**2),
    }[dist]
    assert (law.mean(), law.std()) == approx((1, cv))
    assert stats.kstest(events["end_s"] - events["start_s"], law.cdf).pvalue > 0.01


def test_an_order_has_the_same_luck_under_any_policy_and_row_order():
    scenario = random_scenario(2, uncertainty={"service": {"cv": 0.5}})
    backwards = scenario.model_copy(update={"orders": scenario.orders[::-1]})

    def service_s(scenario, policy, replication=0):
        events = skyhaul.simulate(scenario, policy=policy, replication=replication).events
        served = events.query("activity == 'serve' and end_s > start_s")
        return dict(zip(served["place"], served["end_s"] - served["start_s"], strict=True))

    first, second = service_s(scenario, "fifo"), service_s(backwards, "nearest")
    assert len(first) > 3
    assert second == approx(first)
    assert set(service_s(scenario, "fifo", 1).values()).isdisjoint(first.values())


@pytest.mark.parametrize("cv", [0.3, 1.0])
@pytest.mark.slow
def test_the_loading_queue_obeys_pollaczek_and_khinchine(cv):
    """Poisson arrivals at one bay, with drones to spare, are an M/G/1 queue."""
    load, setup_s, count = 0.6, 30, 40_000
    arrivals_s = np.random.default_rng(1).exponential(setup_s / load, count).cumsum()
    orders = many_orders(count, setup_s=setup_s)
    orders = [row | {"release_s": at} for row, at in zip(orders, arrivals_s.tolist(), strict=True)]
    scenario = day(orders, 60, {"setup": {"dist": "gamma", "cv": cv}}, loading_bays=1)
    bay = skyhaul.simulate(scenario, policy="fifo").resources.query("resource == 'bays'").iloc[0]
    expected_s = load / (1 - load) * setup_s * (1 + cv**2) / 2
    assert bay["queue_s"] / count == approx(expected_s, rel=0.06)
