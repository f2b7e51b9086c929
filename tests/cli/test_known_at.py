"""`plan --known-at`."""

import pytest

import skyhaul

DAY = {
    "start": "08:00",
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "kite", "speed_mps": 10}],
    "orders": [{"id": f"o{s}", "x_m": 100, "y_m": 0, "release_s": s} for s in (0, 1800, 1801)],
}


@pytest.mark.parametrize("time", ["08:30", "1800"])
def test_orders_after_the_time_go_to_the_rescue(cli, time):
    skyhaul.load(DAY).save("day.json")
    cli(f"plan day.json --planner rules --known-at {time} --out plan.json")
    assert skyhaul.load_plan("plan.json").later == ("o1801",)
    assert cli("simulate day.json --plan plan.json --json").json["kpis"]["served"] == 2
    assert (
        cli("simulate day.json --plan plan.json --rescue fifo --json").json["kpis"]["served"] == 3
    )


@pytest.mark.parametrize(
    ("time", "message"), [("noon", "clock time"), ("07:30", "before the start")]
)
def test_a_bad_time_is_refused(cli, time, message):
    skyhaul.load(DAY).save("day.json")
    assert message in cli(f"plan day.json --known-at {time}", code=2).err
