import hashlib
import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import skyhaul
from skyhaul.cli.main import main
from skyhaul.studies.benchmark import unavoidable_cost
from skyhaul.studies.stress.statistics import paired_change

SPLITS = ("train", "validation", "test")


def test_version_1_of_the_suite_never_changes():
    keys = ("depots", "drones", "orders", "uncertainty")
    days = [day.to_dict() for split in SPLITS for day in skyhaul.benchmark_days(split)]
    text = json.dumps([[day[key] for key in keys] for day in days], sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "1603bd0423876038"


def test_the_splits_share_no_order_fleet_or_depot():
    days = [day for split in SPLITS for day in skyhaul.benchmark_days(split)]
    for part in ("orders", "drones", "depots"):
        assert len({repr(getattr(day, part)[0]) for day in days}) == len(days) == 84


def test_unavoidable_lateness_is_that_of_a_straight_flight():
    day = skyhaul.benchmark_days("test")[0].vary({"orders.*.due_s": 0})
    [hub], [drone] = day.depots, day.drones
    expected = sum(
        order.priority * (order.release_s + 20 + way_m / drone.speed_mps)
        for order in day.orders
        for way_m in [math.dist((order.x_m, order.y_m), (hub.x_m, hub.y_m))]
    )
    assert unavoidable_cost(day) == approx(expected)


def test_the_interval_of_a_paired_change_covers_the_truth():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):
        days = [scale * rng.gamma(8, 1 / 8, 30) for scale in (1, 50, 3000)]
        ours = [
            each * ratio * rng.gamma(20, 1 / 20, 30)
            for each, ratio in zip(days, (0.6, 0.9, 1.2), strict=True)
        ]
        change, half = paired_change(ours, days)
        covered += abs(change + 0.1) <= half
    assert 0.92 < covered / 400 < 0.99


def test_the_command_gives_the_days_of_stress(tmp_path, capsys):
    (policy := tmp_path / "mine.py").write_text(
        "import skyhaul\npolicy = skyhaul.as_policy(lambda observation, mask: 0)\n"
    )
    out, report = tmp_path / "days.csv", tmp_path / "page.html"
    options = f"--split validation --replications 2 --seed 4 --out {out} --report {report}"
    assert main(f"benchmark --policy {policy} {options} --json".split()) == 0
    found, days = json.loads(capsys.readouterr().out), pd.read_csv(out)
    assert [row["run"] for row in found["runs"]][::5] == ["insertion-lazy", "auto"]
    assert found["runs"][-1]["run"] == str(policy)
    means = days.pivot_table("objective", "scenario", "run")
    assert found["runs"][5]["change"] == approx(
        (means["auto"] / means["insertion-lazy"]).mean() - 1
    )
    assert found["runs"][-1]["change_against_auto"] == approx(
        (means[str(policy)] / means["auto"]).mean() - 1
    )
    assert found["unavoidable"] <= min(row["nominal_objective"] for row in found["runs"])
    day = skyhaul.benchmark_days("validation")[5]
    expected = skyhaul.stress(day, "auto", replications=2, seed=4).days["objective"].mean()
    assert means.loc[day.name, "auto"] == approx(expected)
    assert "unavoidable" in report.read_text()


@pytest.mark.slow
def test_a_plan_with_hindsight_is_a_row_of_its_own():
    table = skyhaul.benchmark(split="validation", replications=2, hindsight_s=0.5).table
    assert (
        table.loc["a plan with hindsight", "nominal_objective"]
        < table.loc["fifo", "nominal_objective"]
    )


def test_an_unknown_split_is_refused():
    with pytest.raises(skyhaul.InputError, match="validation"):
        skyhaul.benchmark(split="valid")
