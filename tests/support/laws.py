"""What must hold on any day, worked out from its log and the scenario alone."""

import math
from collections import Counter

import numpy as np
from pytest import approx


def assert_same_day(a, b):
    assert a.kpis == b.kpis
    assert a.to_dict()["orders"] == b.to_dict()["orders"]
    assert a.events.equals(b.events)


def assert_lawful(result):
    scenario, events = result.scenario, result.events
    _each_order_once(result, events)
    _one_thing_at_a_time(events)
    trucks = [name for row in scenario.trucks for name in row.ids]
    for site in (*scenario.depots, *scenario.stations):
        here = events[events["place"] == site.id]
        here = here[(here["activity"] != "battery_wait") | ~here["vehicle"].isin(trucks)]
        assert _most_at_once(here, ["load"]) <= (getattr(site, "loading_bays", None) or math.inf)
        pads = math.inf if site.pads is None else site.pads
        assert _most_at_once(here, ["charge", "swap", "battery_wait"]) <= pads
        if site.spare_batteries is not None and site.charge_w is None:
            assert sum(here["activity"] == "swap") <= site.spare_batteries
    is_worn = scenario.uncertainty.worn_batteries is not None
    for row in scenario.drones:
        for name in row.ids:
            _within_limits(row, events[events["vehicle"] == name], is_worn)
    assert events["energy_wh"].clip(lower=0).sum() == approx(result.kpis["energy_wh"])


def _each_order_once(result, events):
    serves = Counter(events.loc[events["activity"] == "serve", "place"])
    entries = result.to_dict()["orders"]
    assert [entry["id"] for entry in entries] == [order.id for order in result.scenario.orders]
    for order, entry in zip(result.scenario.orders, entries, strict=True):
        if entry["served_s"] is None:
            assert entry["reason"]
            assert serves[order.id] == 0
        else:
            assert serves[order.id] == (entry["vehicle"] != "fallback")
            assert entry["served_s"] >= order.release_s
            assert entry["served_s"] >= (order.earliest_s or 0) * serves[order.id]
    assert result.kpis["served"] == len(serves) + result.kpis["outsourced"]


def _one_thing_at_a_time(events):
    for _, own in events.groupby("vehicle"):
        start_s, end_s = own["start_s"].to_numpy(), own["end_s"].to_numpy()
        assert (end_s >= start_s).all()
        assert (start_s[1:] >= end_s[:-1]).all()


def _most_at_once(events, activities):
    spans = events[events["activity"].isin(activities) & (events["end_s"] > events["start_s"])]
    start_s, end_s = spans["start_s"].to_numpy(), spans["end_s"].to_numpy()
    return max((np.sum((start_s <= at) & (at < end_s)) for at in start_s), default=0)


def _within_limits(row, own, is_worn):
    assert (own["load_kg"] <= (math.inf if row.payload_kg is None else row.payload_kg) + 1e-5).all()
    if row.battery_wh is not None:
        left_wh = own["battery_wh"].to_numpy()
        full_wh = left_wh + own["energy_wh"].cumsum().to_numpy()
        assert full_wh == approx(full_wh[0] if is_worn and len(own) else row.battery_wh, abs=1e-6)
        assert ((left_wh >= -1e-5) & (left_wh <= row.battery_wh)).all()
