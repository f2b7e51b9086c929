"""Past each limit, a real process with little memory and time gives a message and exits with 2."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from skyhaul.planners.registry import PLANNERS

resource = pytest.importorskip("resource")
MOST_BYTES, MOST_CPU_S = 1_500_000_000, 20
DAY = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "drones": [{"id": "d", "speed_mps": 9}]}


def cap():
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_S, MOST_CPU_S))


def error_message(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", "skyhaul", *arguments],
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=cap,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2, done.stderr
    return done.stderr


def with_drones(**row):
    return json.dumps(DAY | {"drones": [DAY["drones"][0] | row]})


FILES = {
    "rows.csv": (lambda: "id,x_m,y_m\n" + "a,0,0\n" * 200_100, "200,000 rows"),
    "cells.csv": (lambda: "id,x_m,y_m\na" + "," * 20_000_001, "20,000,000 cells"),
    "lines.csv": (lambda: "id,x_m,y_m" + "\n" * 5_000_001 + "a", "5,000,000 lines"),
    "rows.json": (lambda: json.dumps(DAY | {"orders": [{}] * 200_001}), "limit of 200,000"),
    "lists.json": (lambda: '{"orders": [' + "[]," * 3_000_000 + "[]]}", "2,000,000 lists"),
    "deep.json": (lambda: '{"name": ' + "[" * 40 + "]" * 40 + "}", "32 levels"),
    "deeper.json": (lambda: '{"name": ' + "[" * 10**6, "32 levels"),
    "deep.toml": (lambda: "name = " + "[" * 10**6, "32 levels"),
    "dotted.toml": (lambda: "a" + ".a" * 10**6 + " = 1", "32 levels"),
    "long.toml": (lambda: "#" * 20_000_001, "20 MB for TOML"),
    "count.json": (lambda: with_drones(count=10**9), "at most 100000"),
    "fleet.json": (
        lambda: json.dumps(DAY | {"drones": [DAY["drones"][0] | {"count": 10**5}] * 1000}),
        "over the limit of 100,000",
    ),
    "name.json": (lambda: with_drones(id="d" * 10**6, count=10**5), "200 characters"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_a_file_past_a_limit(tmp_path, name):
    content, message = FILES[name]
    (tmp_path / name).write_text(content())
    arguments = ("town", "--orders", name) if name.endswith(".csv") else (name,)
    found = error_message(tmp_path, "check", *arguments)
    assert name in found
    assert message in found


def test_a_file_that_is_too_large(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(200_000_001)
    assert "200 MB" in error_message(tmp_path, "check", "town", "--orders", "huge.csv")


def test_a_small_workbook_that_unpacks_to_too_much(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "o.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(201):
            sheet.write(b" " * 10**6)
    assert "unpacks to over" in error_message(tmp_path, "check", "town", "--orders", "o.xlsx")


def test_too_many_orders_to_generate(tmp_path):
    assert "to 200,000" in error_message(tmp_path, "generate", "city", "--orders", str(10**12))


@pytest.mark.parametrize("planner", {module: name for name, module in PLANNERS.items()}.values())
@pytest.mark.slow
def test_too_many_orders_for_a_planner(tmp_path, planner):
    most = PLANNERS[planner].most_orders
    rows = "".join(f"{number},{number},0\n" for number in range(most + 1))
    (tmp_path / "orders.csv").write_text("id,x_m,y_m\n" + rows)
    (tmp_path / "day.json").write_text(json.dumps(DAY | {"orders": "orders.csv"}))
    found = error_message(tmp_path, "plan", "day.json", "--planner", planner)
    assert f"{planner} takes at most {most:,} orders" in found
    assert "Use " in found
