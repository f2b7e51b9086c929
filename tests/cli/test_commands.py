import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import skyhaul
from skyhaul.cli.options import parsed_settings
from skyhaul.scenarios import generators
from support.data import public_data


def modules_loaded_by(*arguments):
    script = (
        "import sys; from skyhaul.cli.main import main; "
        "assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, *arguments]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_help_loads_nothing_heavy():
    assert not modules_loaded_by("stress", "--help") & {"numba", "matplotlib", "pandas"}


def test_the_demo_loads_no_tables_or_plots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not modules_loaded_by("demo") & {"matplotlib", "pandas"}


def test_the_demo_ends_with_its_report_and_overwrites_only_its_own(cli, tmp_path):
    own = tmp_path / "skyhaul-demo.html"
    assert [cli("demo").out.split()[-1] for _ in range(2)] == [str(own)] * 2
    own.write_text("mine")
    elsewhere = Path(cli("demo").out.split()[-1])
    assert own.read_text() == "mine"
    assert "The day, replayed" in elsewhere.read_text(encoding="utf-8")
    shutil.rmtree(elsewhere.parent)


def test_the_package_runs_as_a_module(tmp_path):
    command = [sys.executable, "-m", "skyhaul", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert done.stdout == f"skyhaul {skyhaul.__version__}\n"


def test_the_demo_is_the_bundled_day_under_auto(cli):
    assert cli("demo --json").json["kpis"] == skyhaul.simulate("demo", policy="auto").kpis
    assert "policy auto" in cli("demo").out


def test_simulate_needs_only_a_scenario(cli):
    assert cli("simulate town --json").json == cli("simulate town --policy auto --json").json


@pytest.mark.parametrize("kind", generators.KINDS)
def test_generate(cli, kind):
    cli(f"generate {kind} --orders 12 --drones 3 --seed 4 --out new/day.json")
    assert skyhaul.load("new/day.json") == skyhaul.generate(kind, 12, 3, 4)


def test_import_with_a_solution(cli):
    Path("tiny.txt").write_text("1.0\n0.5\n3\n0 0 depot\n10 0 a\n0 20 b\n")
    Path("best.txt").write_text("1\n0 0 2 1 1\n")
    cli("import tspd tiny.txt --solution best.txt")
    assert cli("simulate tiny.json --plan tiny.plan.json --json").json["kpis"]["makespan_s"] == 20


def test_import_passes_on_a_kinds_options(cli):
    data = public_data("mfstsp")
    instance, vehicles = data / "20170608T121355407419", data / "tbl_vehicles_102.csv"
    cli(f"import mfstsp '{instance}' --vehicles '{vehicles}' --drones 2 --out m.json")
    expected = skyhaul.import_scenario("mfstsp", instance, vehicles=vehicles, drones=2)
    assert skyhaul.load("m.json") == expected
    cli(f"import grubhub '{public_data('grubhub') / 'day7'}' --set bays=9")
    assert skyhaul.load("day7.json").depots[0].loading_bays == 9


def test_check_lists_only_the_orders_that_nothing_can_serve(cli):
    assert [order["id"] for order in cli("check town --json").json["unserved"]] == ["A107"]
    assert "A107: 3.4 kg" in cli("check town").out
    skyhaul.load("queues").vary({"end_s": 5000}).save("day.json")
    assert cli("check day.json --json").json["unserved"] == []


def test_a_refused_plan_is_a_finding_for_check_and_bad_input_elsewhere(cli):
    assert "keeps every rule" in cli("check weighted --plan weighted").out
    assert "6.63 kg" in cli("check weighted --plan weighted.overweight", code=1).out
    assert "6.63 kg" in cli("simulate weighted --plan weighted.overweight", code=2).err


def test_a_violation_fails_check_but_not_simulate(cli):
    skyhaul.load("queues").vary({"orders.c.latest_s": 800}).save("day.json")
    found = cli("check day.json --plan queues --json", code=1).json
    assert (found["ok"], [entry["id"] for entry in found["violations"]]) == (False, ["c"])
    assert "c is served at 870.0 s" in cli("simulate day.json --plan queues").out


def test_a_saved_plan_replays_to_what_the_planner_reported(cli):
    planned = cli("plan town --planner rules --out plan.json --json").json
    assert planned["planner"]["name"] == "rules"
    assert cli("simulate town --plan plan.json --json").json["orders"] == planned["orders"]
    assert cli("simulate town --planner rules --json").json["orders"] == planned["orders"]


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_simulate_prints_only_json(cli, engine):
    found = cli(f"simulate queues --plan queues --engine {engine} --json").json
    assert [order["served_s"] for order in found["orders"]] == pytest.approx([622.5, 757.5, 870])
    assert found["run"]["engine"] == engine


def test_notes_go_to_standard_error(cli):
    outcome = cli("simulate town --policy fifo --json")
    assert "address" in outcome.err
    assert outcome.json["kpis"]["served"] == 7


@pytest.mark.parametrize("command", ["plan --planner rules", "simulate --policy fifo"])
def test_orders_replace_the_scenarios(cli, command):
    Path("new.csv").write_text("id,lat,lon\nonly,47.38,8.54\n")
    found = cli(f"{command} town --orders new.csv --json").json
    assert [order["id"] for order in found["orders"]] == ["only"]


def test_stress_keeps_the_order_of_its_runs_and_its_days_replay(cli):
    skyhaul.load("queues").vary({"uncertainty.flight.cv": 0.1}).save("day.json")
    runs = "--policy nearest --plan=queues --policy fifo"
    found = cli(f"stress day.json {runs} --replications 5 --seed 3 --out days.csv --json").json
    assert [run["name"] for run in found["runs"]] == ["nearest", "queues", "fifo"]
    days = pd.read_csv("days.csv").set_index(["run", "replication"])
    again = cli("simulate day.json --plan queues --seed 3 --replication 4 --json").json
    assert days.loc[("queues", 4), "energy_wh"] == pytest.approx(again["kpis"]["energy_wh"])
    nominal = cli("simulate day.json --plan queues --nominal --json").json
    assert nominal["kpis"]["energy_wh"] == pytest.approx(315)


def test_settings_are_json_or_text():
    found = parsed_settings(["a=3", "b=0.5", "c=true", "d=R+E", "e=[1, 2]", "f=x=y"])
    assert json.dumps(list(found.values())) == '[3, 0.5, true, "R+E", [1, 2], "x=y"]'
