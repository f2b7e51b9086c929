"""The commands that answer an analyst's questions, and answers that must not mislead."""

from pathlib import Path

import pytest
from pytest import approx

import skyhaul
from support.starved import starved_day

HUB = (
    'start = "11:00"\norders = "orders.csv"\ndepots = [{id = "nest", lat = 33.16, lon = -96.79}]\n'
)
FLEET = 'drones = [{id = "d", speed_mps = 20}]'


def test_advice_and_groups_are_in_the_json(cli):
    starved_day("bays", 0).save("day.json")
    found = cli("simulate day.json --advice --by hour,depot --json").json
    assert found["advice"][0]["change"] == {"depots.hub.loading_bays": 2}
    assert [row["hour"] for row in found["by"]["hour"]] == [0, 1]
    assert "advice" not in cli("simulate day.json --json").json


def test_cases_are_read_from_the_command_line(cli):
    starved_day("bays", 0).save("day.json")
    Path("wide.json").write_text('{"bays": 3}')
    plot = 'depots.east={"x_m": 900, "y_m": 0}'
    cases = f"--case 'two: bays=2, {plot}, drones.light.depot=east' --case wide.json --case pads=9"
    runs = cli(f"whatif day.json {cases} --replications 2 --by depot --json").json["runs"]
    assert [run["name"] for run in runs] == ["base", "two", "wide", "pads=9"]
    assert [row["depot"] for row in runs[1]["by"]["depot"]] == ["east", "hub"]
    assert "KEY=VALUE" in cli("whatif day.json --case more", 2).err


@pytest.mark.parametrize("header", ["Promised By", "Deliver by", "required_by"])
def test_a_promise_is_a_due_time(cli, header):
    Path("day.toml").write_text(HUB + FLEET)
    Path("orders.csv").write_text(f"id,lat,lon,Ready At,{header}\n1,33.20,-96.79,12:00,12:01")
    assert cli("simulate day.toml --json").json["kpis"]["late"] == 1


def test_with_no_due_times_no_share_is_on_time(cli):
    Path("day.toml").write_text(HUB + FLEET)
    Path("orders.csv").write_text("id,lat,lon\n1,33.20,-96.79")
    for line in ("simulate day.toml --report day.html", "stress day.toml --policy auto"):
        text = " ".join(cli(line).out.split())
        assert "no order has a due time" in text
        assert "100.0" not in text
    assert "100.0%" not in Path("day.html").read_text().partition("<script")[0]


def test_a_log_of_round_trips_gives_a_drone_that_flies_them_as_logged(cli):
    rows = [f"20,{km},{20 + 8 * km}" for km in range(1, 13)]
    Path("log.csv").write_text("\n".join(["speed_mps,distance_km,energy_wh", *rows]))
    assert "taken as one leg" in " ".join(cli("calibrate log.csv").out.split())
    drone = {"id": "d", **cli("calibrate log.csv --legs 2 --json").json["drone"]}
    places = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "orders": [{"id": "a", "x_m": 2000, "y_m": 0}],
    }
    assert skyhaul.simulate(places | {"drones": [drone]}).kpis["energy_wh"] == approx(52, rel=1e-3)


def test_coverage_says_when_it_assumes_a_full_load(cli):
    for setting, is_assumed in (("", True), ("--set full_load=false", False)):
        assert ("a full load both ways" in cli(f"coverage town {setting}").out) == is_assumed
