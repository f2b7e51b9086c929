"""`by`, against pandas on each day's table of orders."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import save, summary


def week(**changes):
    """One order an hour from 09:00 to 18:00, and on Saturday at 18:00 three more."""
    hours = [24 * day + hour for day in range(7) for hour in range(10)] + [24 * 5 + 9] * 3
    orders = [
        {"id": f"o{at}", "x_m": 2500 + 500 * (at % 2), "y_m": 0, "class": "ab"[at % 3 == 0]}
        | {"release_s": 3600 * hour, "due_s": 3600 * hour + 300}
        for at, hour in enumerate(hours)
    ]
    day = {
        "start": "2025-03-10 09:00",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 20, "max_parcels": 1}],
        "classes": [{"id": "a"}, {"id": "b"}],
        "uncertainty": {"flight": {"cv": 0.05}},
    }
    return skyhaul.load(day | {"orders": orders} | changes)


def expected(frames, column):
    groups = pd.concat(frames).groupby(column)
    return (
        groups.size() / len(frames),
        groups["on_time"].mean(),
        groups["response_s"].quantile(0.95),
    )


@pytest.mark.parametrize(("key", "column"), [("day", "date"), ("hour", "hour"), ("class", "class")])
def test_the_groups_of_a_day_and_of_many(key, column):
    days = [skyhaul.simulate(week(), replication=at, by=key) for at in range(30)]
    many = skyhaul.stress(week(), "auto", replications=30, by=[key]).to_dict()["runs"][0]["by"]
    for rows, flown, slack in ((days[0].to_dict()["by"], days[:1], 1e-9), (many, days, 0.03)):
        orders, shares, tails_s = expected([each.orders for each in flown], column)
        assert [row[key] for row in rows[key]] == list(orders.index)
        assert [row["orders"] for row in rows[key]] == approx(list(orders))
        assert [row["on_time_share"] for row in rows[key]] == approx(list(shares))
        assert [row["response_p95_s"] for row in rows[key]] == approx(list(tails_s), rel=slack)


def test_an_order_has_its_date_hour_distance_and_depot():
    result = skyhaul.simulate(week())
    last = result.orders.iloc[-1]
    assert list(last[["date", "hour", "x_m", "distance_m", "depot"]]) == [
        "2025-03-15",
        18,
        2500,
        2500,
        "hub",
    ]
    assert list(result.by("distance")["distance"]) == ["2 to 3 km", "3 to 4 km"]
    assert list(result.by("depot")["orders"]) == [73]


def test_a_distance_on_the_globe_is_a_great_circle():
    day = {"depots": [{"id": "hub", "lat": 0, "lon": 0}], "drones": [{"id": "d", "speed_mps": 20}]}
    orders = skyhaul.simulate(day | {"orders": [{"id": "a", "lat": 0, "lon": 9}]}).orders
    assert orders["distance_m"][0] == approx(6_371_009 * np.pi / 20)


def test_a_summary_names_the_hours_that_went_worst():
    rush = [
        order.model_copy(update={"id": f"r{at}"})
        for at, order in enumerate([week().orders[-1]] * 8)
    ]
    text = " ".join(summary(skyhaul.simulate(week(orders=[*week().orders, *rush]))).split())
    assert (
        "12 orders that came from 18:00 to 21:00 on Sat 2025-03-15, only 8.3% were on time" in text
    )


def test_a_sweep_counts_good_dates(tmp_path):
    options = {"replications": 4, "on_days": 0.95, "journal": tmp_path / "journal"}
    for _ in ("flown", "resumed"):
        result = skyhaul.sweep(week(), {"drones": [1, 4]}, **options)
        assert list(result.points["good_days"]) == approx([6 / 7, 1])
        assert result.sizing[0]["smallest"] == 4


def test_a_journal_without_the_groups_is_flown_again(tmp_path):
    options = {"replications": 3, "journal": tmp_path / "journal"}
    skyhaul.stress(week(), "auto", **options)
    rows = skyhaul.stress(week(), "auto", by="day", **options).by("day")
    assert rows["orders"].sum() == 73


def test_an_unknown_grouping_is_refused():
    with pytest.raises(skyhaul.InputError, match='Did you mean "hour"'):
        skyhaul.simulate(week(), by="day,hours")


def test_a_week_is_shown_with_its_dates(tmp_path):
    save(skyhaul.simulate(week()), report=tmp_path / "week.html")
    page = (tmp_path / "week.html").read_text()
    assert "<b>18:05</b>Sun 16 Mar after" in page.replace("18:04", "18:05")
    assert '"firstDate":"2025-03-10"' in page
