import pickle

import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import summary
from support.starved import SHORTAGES, starved_day

SPARES = {
    "depots": [
        {"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 30, "spare_batteries": 1, "charge_w": 200}
    ],
    "drones": [
        {"id": "d", "speed_mps": 20, "max_parcels": 1, "mass_kg": 5, "battery_wh": 200}
        | {"energy": {"model": "linear", "w_per_kg": 200}}
    ],
    "orders": [{"id": name, "x_m": 4000, "y_m": 0, "due_s": 1500} for name in "abc"],
}


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("thing", SHORTAGES)
def test_the_first_advice_names_what_is_short_and_its_figures_repeat(thing, seed):
    day = starved_day(thing, seed)
    first = skyhaul.simulate(day, seed=seed, replication=3).advice[0]
    named = [SHORTAGES[thing][1], *["drones.heavy.count"] * (thing == "drones")]
    assert next(iter(first["change"])) in named
    again = skyhaul.simulate(day.vary(first["change"]), seed=seed, replication=3)
    assert again.kpis == first["kpis"]


def test_a_summary_advises_spares_and_never_pads_that_are_unlimited():
    text = summary(skyhaul.simulate(SPARES, policy="insertion"))
    assert "Bottleneck: no charged battery" in text
    assert "one more spare battery at hub" in text
    assert "more pad" not in text


def test_with_prices_the_advice_is_ranked_by_gain_for_the_money():
    def first(drone, spare):
        prices = {"drones.d.prices.per_day": drone, "depots.hub.prices.per_spare_day": spare}
        best = skyhaul.simulate(skyhaul.load(SPARES).vary(prices)).advice[0]
        return best["what"], best["extra_cost"]

    assert first(drone=100, spare=1) == ("one more spare battery at hub", approx(1))
    assert first(drone=1, spare=100) == ("one more drone", approx(1))


def test_a_plan_gets_advice_that_a_fixed_plan_can_use():
    result = skyhaul.simulate("queues", "queues")
    assert result.advice
    for entry in result.advice:
        day = result.scenario.vary(entry["change"])
        how = {"policy": entry["policy"]} if entry["policy"] else {"plan": "queues"}
        assert skyhaul.simulate(day, **how).kpis == entry["kpis"]
        assert entry["kpis"]["objective"] < result.kpis["objective"]


def test_a_users_policy_is_flown_again_only_when_asked():
    calls = []

    def first_come(view):
        calls.append(view.now_s)
        return next(([order] for order in view.waiting if view.estimate([order])), None)

    result = skyhaul.simulate(SPARES, policy=first_come)
    before = len(calls)
    assert "--advice" in summary(result)
    assert len(calls) == before
    with pytest.raises(skyhaul.InputError, match="pickled"):
        _ = pickle.loads(pickle.dumps(result)).advice
    assert "one more drone" in [entry["what"] for entry in result.advice]
    assert result.to_dict()["advice"] == result.advice
