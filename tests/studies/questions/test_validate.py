import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import summary

DAY = {
    "start": "2025-03-10 23:00",
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 20}],
    "orders": [
        {"id": f"o{at}", "x_m": 4000, "y_m": 0, "release_s": 1000 * at} for at in range(300)
    ],
    "uncertainty": {"flight": {"cv": 0.1}},
}


def log_of(tmp_path, day):
    skyhaul.simulate(day, policy="fifo", seed=77).orders.to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


def test_the_models_own_log_is_covered_nine_times_in_ten(tmp_path):
    found = skyhaul.validate(DAY, log_of(tmp_path, DAY), policy="fifo")
    assert found.matched == 300
    assert found.coverage == approx(0.9, abs=3 * np.sqrt(0.9 * 0.1 / 300))
    assert "The model agrees with the log" in summary(found)


def test_a_model_that_flies_too_fast_shows_its_bias(tmp_path):
    real = skyhaul.load(DAY).vary({"drones.d.speed_mps": 16})
    found = skyhaul.validate(DAY, log_of(tmp_path, real), policy="fifo")
    assert found.bias_s == approx(4000 / 20 - 4000 / 16, abs=5)
    assert found.coverage < 0.5
    assert "The model is optimistic" in summary(found)


def test_clock_times_cross_midnight_and_no_row_vanishes(tmp_path):
    rows = (
        "Order No;Delivered At",
        "o0;10.03.2025 23:03",
        "o4;11.03.2025 00:10",
        "o5;",
        "x;11.03.2025 00:11",
    )
    (tmp_path / "log.csv").write_text("\n".join(rows))
    log = {"file": tmp_path / "log.csv", "dates": "day-first"}
    found = skyhaul.validate(DAY, log, policy="fifo", replications=2)
    assert list(found.orders["logged_s"]) == [180, 4200]
    assert found.to_dict()["not_in_scenario"] == ["x"]
    assert len(found.to_dict()["no_logged_time"]) == 298


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,served\no0,23:03\no0,23:04", 'row 3: "o0" is in row 2 too'),
        ("id,served\no0,soon 1", 'row 2.*"soon 1" is not a time'),
        ("id,served\no0,23:03\no200,23:09", 'row 3: "23:09" is long before the release of "o200"'),
        ("id,note\no0,fine", "no column for served"),
        ("id,served\n", "no deliveries below its header"),
        ("id,served\nq1,23:03", 'ids such as "q1"'),
    ],
)
def test_a_bad_log_gets_its_row_and_value(tmp_path, text, words):
    (tmp_path / "log.csv").write_text(text)
    with pytest.raises(skyhaul.InputError, match=words):
        skyhaul.validate(DAY, tmp_path / "log.csv")


def test_the_log_of_one_day_of_a_longer_run_keeps_its_date(tmp_path):
    (tmp_path / "log.csv").write_text("id,Date,Delivered at\no200,2025-03-13,06:37")
    found = skyhaul.validate(DAY, tmp_path / "log.csv", policy="fifo", replications=2)
    assert list(found.orders["logged_s"]) == [(1 + 48 + 6) * 3600 + 37 * 60]


@pytest.mark.parametrize("ids", [("Z\u00fcrich", "Zu\u0308rich"), ("Zu\u0308rich", "Z\u00fcrich")])
def test_an_accent_matches_however_it_is_encoded(tmp_path, ids):
    day = DAY | {"orders": [DAY["orders"][0] | {"id": ids[0]}]}
    (tmp_path / "log.csv").write_text(f"id,served\n{ids[1]},23:03", encoding="utf-8")
    found = skyhaul.validate(day, tmp_path / "log.csv", policy="fifo", replications=2)
    assert found.orders[["id", "logged_s"]].values.tolist() == [[ids[0], 180]]
