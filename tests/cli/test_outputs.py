import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import skyhaul

ORDERS = "id,x_m,y_m\na,100,0\n"


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("plan queues --planner mine.py --out file/plan.json", "is a file, not a folder"),
        ("plan queues --planner mine.py --out folder", "is a folder"),
        ("simulate queues --policy mine.py --out file", "is a file, not a folder"),
        ("simulate queues --policy mine.py --out new --report new", "two outputs"),
        ("stress queues --policy mine.py --report folder", "is a folder"),
    ],
)
def test_a_bad_output_is_found_before_the_work(cli, line, words):
    Path("mine.py").write_text("raise RuntimeError('the work began')")
    Path("file").touch()
    Path("folder").mkdir()
    assert words in cli(line, code=2).err


@pytest.mark.parametrize(
    "line",
    [
        "plan day.json --out day.json",
        "plan day.json --out link.json",
        "plan queues --start plan.json --out ./plan.json",
        "stress day.json --policy fifo --out orders.csv",
        "stress queues --orders orders.csv --policy fifo --out orders.csv",
        "simulate day.json --policy fifo --out .",
        "import tspd tiny.txt --out tiny.txt",
    ],
)
def test_no_input_is_overwritten(cli, line):
    Path("day.json").write_text(
        json.dumps(skyhaul.load("queues").to_dict() | {"orders": "orders.csv"})
    )
    Path("link.json").symlink_to("day.json")
    Path("orders.csv").write_text(ORDERS)
    Path("result.json").write_text('{"format": 1, "kpis": {}}')
    Path("tiny.txt").write_text("1.0\n0.5\n3\n0 0 depot\n10 0 a\n0 20 b\n")
    skyhaul.load_plan("queues").save("plan.json")
    before = contents()
    assert "would be overwritten" in cli(line, code=2).err
    assert contents() == before


def test_a_table_that_is_not_ours_is_kept(cli):
    Path("orders.csv").write_text(ORDERS)
    assert "not from an earlier result" in cli("demo --out .", code=2).err
    assert list(contents().values()) == [ORDERS.encode()]


def test_a_name_that_skyhaul_chose_replaces_nothing(cli):
    cli("generate lateness")
    assert "--out" in cli("generate lateness --seed 1", code=2).err
    assert skyhaul.load("lateness.json") == skyhaul.generate("lateness")


def test_a_folders_own_plan_can_be_flown_into_it_again(cli):
    cli("simulate queues --plan queues --out day")
    edited = Path("day/plan.json").read_text() + "\n\n"
    Path("day/plan.json").write_text(edited)
    printed = cli("simulate queues --plan day/plan.json --engine simpy --out day --json").json
    assert json.loads(Path("day/result.json").read_text()) == printed
    assert Path("day/plan.json").read_text() == edited


@pytest.mark.parametrize(
    "line",
    [
        "stress queues --policy fifo --out orders.csv",
        "sweep queues --vary drones=1,2 --out days.csv",
        "whatif queues --case drones=1 --out orders.csv",
        "site queues --out days.csv",
        "site queues --save plan.json",
        "site queues --save typed.json",
        "validate queues --log none.csv --out orders.csv",
        "calibrate none.csv --out days.csv",
        "plan queues --out saved.json",
        "plan queues --out notes.sol",
        "generate lateness --out plan.json",
        "generate lateness --out typed.json",
        "pareto network --front-out plan.json",
        "train queues --out notes.sol",
        "aircraft --out map.png",
        "simulate queues --report index.html",
        "simulate queues --policy fifo --out mine",
        "simulate queues --policy fifo --out photos",
    ],
)
def test_no_file_of_another_kind_is_replaced(cli, line):
    for name in ("plan.json", "mine/plan.json"):
        skyhaul.load_plan("queues").save(name)
    skyhaul.load("queues").save("saved.json")
    Path("typed.json").write_text(json.dumps(skyhaul.load("queues").to_dict()))
    Path("orders.csv").write_text(ORDERS)
    Path("days.csv").write_text("run,replication,objective\nfifo,0,12\n")
    Path("photos").mkdir()
    for name in ("map.png", "photos/map.png", "index.html", "notes.sol"):
        Path(name).write_text("mine")
    before = contents()
    assert "would be overwritten" in cli(line, code=2).err
    assert contents() == before


@pytest.mark.parametrize(
    "line",
    [
        "generate lateness --out a.json",
        "stress queues --policy fifo --replications 2 --out a.csv",
        *(
            pytest.param(line, marks=pytest.mark.slow)
            for line in (
                "sweep queues --vary drones=1,2 --policy fifo --replications 2 --out a.csv",
                "whatif queues --case drones=1 --policy fifo --replications 2 --out a.csv",
                "site queues --policy fifo --replications 1 --out a.csv --save a.json",
                "validate queues --log log.csv --policy fifo --replications 2 --out a.csv",
                "simulate queues --policy fifo --out a --report a.html",
                "aircraft --out a.png",
            )
        ),
    ],
)
def test_an_earlier_output_of_the_same_kind_is_replaced(cli, line):
    rows = (f"{order.id},600" for order in skyhaul.load("queues").orders)
    Path("log.csv").write_text("\n".join(["id,served_s", *rows]))
    cli(line)
    assert "Wrote" in cli(line).err


@pytest.mark.slow
@pytest.mark.parametrize("is_first", [True, False])
def test_a_plan_that_was_saved_into_a_results_folder_is_kept(cli, is_first):
    if not is_first:
        cli("simulate queues --policy fifo --out day")
    skyhaul.load_plan("queues").save("day/plan.json")
    if is_first:
        cli("simulate queues --plan day/plan.json --out day")
    assert "plan.json is not from" in cli("simulate queues --policy fifo --out day", code=2).err
    assert skyhaul.load_plan("day/plan.json") == skyhaul.load_plan("queues")


@pytest.mark.parametrize(
    "line",
    [
        f"stress queues --policy fifo --out {'a' * 249}.csv",
        f"simulate queues --policy fifo --out {'a' * 300}",
        f"plan queues --out new/{'a' * 300}.json",
        f"init {'a' * 300}",
    ],
    ids=["its journal", "folder", "in a new folder", "init"],
)
def test_a_name_that_is_too_long_is_bad_input(cli, line):
    assert "too long" in cli(line, code=2).err
    assert not contents()


@pytest.mark.slow
@pytest.mark.parametrize("line", ["check queues", "schema", "--help"])
def test_a_closed_pipe_is_no_failure(line):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "skyhaul", *line.split()]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize("command", ["calibrate", "validate queues --policy fifo --log"])
def test_a_log_may_name_its_encoding(cli, command):
    rows = "id,served_s,speed_mps,distance_m,energy_wh\nZoë,?,8,1000,?\n"
    Path("log.csv").write_bytes(rows.encode("cp1252"))
    assert "not text in the encoding utf-8" in cli(f"{command} log.csv", code=2).err
    assert 'row 2 ("Zoë")' in cli(f"{command} log.csv --encoding cp1252", code=2).err
