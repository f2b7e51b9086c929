import json
import math
import re

import numpy as np
import pandas as pd
import pytest

import skyhaul
from skyhaul.reports import save
from skyhaul.reports.saving import strict_json


def test_the_folder_holds_the_whole_day(tmp_path, truck_day):
    written = save(truck_day, tmp_path)
    assert sorted(written) == sorted(tmp_path.glob("[!.]*"))
    assert json.loads((tmp_path / "result.json").read_text()) == truck_day.to_dict()
    assert skyhaul.load_plan(tmp_path / "plan.json") == truck_day.plan
    assert pd.read_csv(tmp_path / "orders.csv")["served_s"].tolist() == [50, 200]
    assert pd.read_csv(tmp_path / "trips.csv")["stops"].tolist() == ["a"]
    assert [path.read_bytes()[:4] for path in tmp_path.glob("*.png")] == [b"\x89PNG"] * 3


def test_one_failure_leaves_no_file(tmp_path, truck_day):
    (tmp_path / "battery.png").mkdir()
    with pytest.raises(skyhaul.InputError, match="is a folder"):
        save(truck_day, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["battery.png"]


def test_the_page_stands_alone_and_shows_any_name(tmp_path):
    scenario = skyhaul.load("queues").vary({"name": "<b>$\\x$ 東京"})
    save(skyhaul.simulate(scenario, "queues"), report=tmp_path / "day.html")
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$\\x$ 東京" in page
    assert "Bottleneck" in page
    assert re.findall(r'(?:src|href)="(.{5})', page) == ["data:"]


def test_a_stress_tests_files(tmp_path):
    result = skyhaul.stress("queues", ["fifo", "nearest"], replications=3)
    save(result, tmp_path / "days.csv", report=tmp_path / "days.html")
    assert pd.read_csv(tmp_path / "days.csv")["run"].tolist() == ["fifo"] * 3 + ["nearest"] * 3
    assert "nearest minus fifo" in (tmp_path / "days.html").read_text()


def test_json_is_strict():
    document = {"bound": -math.inf, "list": (np.float64("nan"), np.int64(2))}
    assert strict_json(document) == '{"bound": null, "list": [null, 2]}'
