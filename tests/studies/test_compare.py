import os

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.reports.comparison import comparison_summary
from skyhaul.reports.pictures.gaps import mean_gaps_pct
from support.data import OWN_DATA

# One drone at 10 m/s. Near first is late by 10 + 30 s, and far first by 30 + 50 s.
DAY = {
    "name": "line",
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10}],
    "orders": [
        {"id": "near", "x_m": 100, "y_m": 0, "due_s": 0},
        {"id": "far", "x_m": 300, "y_m": 0, "due_s": 0},
    ],
}


def flying(*stops):
    return lambda scenario: {"drones": [{"drone": "d", "trips": [{"stops": list(stops)}]}]}


PLANNERS = {
    "good": flying("near", "far"),
    "poor": flying("far", "near"),
    "short": flying("near"),
    "broken": lambda scenario: 1 / 0,
}


def test_gaps_wins_and_failures():
    result = skyhaul.compare(DAY | {"unserved_penalty": 0}, PLANNERS, seeds=2)
    assert result.table["mean_gap_pct"].tolist() == approx([0, 50, 100, 100])
    counts = result.table[["wins", "short", "failures"]].to_numpy().tolist()
    assert counts == [[2, 0, 0], [0, 0, 0], [0, 2, 0], [0, 0, 2]]
    assert "ZeroDivisionError" in comparison_summary(result)
    gaps = [mean_gaps_pct(result, name, np.array([-1, 1e6])).tolist() for name in PLANNERS]
    assert gaps == [[100, 0], [100, 50], [100, 100], [100, 100]]


def test_a_given_optimum_replaces_the_best():
    result = skyhaul.compare(DAY, PLANNERS, optima={"line": 20})
    assert result.runs["gap_pct"].tolist() == approx([50, 75, 100, 100])
    alone = skyhaul.compare(DAY, PLANNERS["short"], optima={"line": 40})
    assert alone.runs["gap_pct"].tolist() == [100]
    assert "is beaten on line" in comparison_summary(
        skyhaul.compare(DAY, PLANNERS, optima={"line": 60})
    )


def test_a_plan_that_breaks_a_hard_rule_fails():
    result = skyhaul.compare(DAY | {"end_s": 30}, {"good": PLANNERS["good"]})
    assert result.table.loc["good", ["failures", "wins"]].tolist() == [1, 0]


def test_an_interrupted_comparison_resumes(tmp_path):
    journal, calls = tmp_path / "journal.jsonl", []

    def planner(scenario):
        calls.append(scenario.name)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return PLANNERS["good"](scenario)

    days = [DAY | {"name": name} for name in "abcd"]
    with pytest.raises(KeyboardInterrupt):
        skyhaul.compare(days, planner, journal=journal)
    journal.write_bytes(journal.read_bytes() + b'{"key": "cut sho')
    assert skyhaul.compare(days, planner, journal=journal).table["wins"].tolist() == [4]
    assert "".join(calls) == "abccd"
    days[1] |= {"end_s": 9000}
    skyhaul.compare(days, planner, journal=journal)
    skyhaul.compare(days[:1], planner, journal=journal, seconds=1)
    assert "".join(calls) == "abccdba"


@pytest.mark.slow
def test_processes_give_what_one_does_and_outlive_a_crash(tmp_path):
    (tmp_path / "crash.py").write_text("import os\ndef planner(scenario):\n    os._exit(9)\n")
    planners = ["rules:order_rule=1,drone_rule=1", "rules"]
    here = skyhaul.compare("weighted", planners, seeds=2, workers=1).runs
    crash = os.fspath(tmp_path / "crash.py")
    apart = skyhaul.compare("weighted", [*planners, crash], seeds=2, workers=2).runs
    is_crash = apart["planner"] == crash
    assert apart["objective"][~is_crash].tolist() == here["objective"].tolist()
    assert here["objective"][0] != here["objective"][2]
    assert apart["failure"][is_crash].tolist() == ["Its process ended with code 9."] * 2


def test_a_folder_with_its_optima():
    folder = OWN_DATA / "lateness"
    runs = skyhaul.compare(folder, lambda day: {}, optima=folder / "optima.csv").runs
    assert (len(runs), runs["reference"][0], runs["is_short"].all()) == (63, 1067.7963, True)


@pytest.mark.parametrize(
    ("scenarios", "planners", "options", "message"),
    [
        ("coot", [], {}, "at least one planner"),
        ("coot", ["rules", "rules"], {}, "given twice"),
        ("coot", "ruls", {}, 'Did you mean "rules"'),
        ("coot", "rules:5", {}, "NAME:KEY=VALUE"),
        ("coot", "nowhere.py", {}, "no such file"),
        ([], "rules", {}, "no scenario"),
        (["coot", "coot"], "rules", {}, "given twice"),
        ("coot", "rules", {"seeds": 0}, "seeds"),
        ("coot", "rules", {"seeds": 10**9}, "fewer seeds"),
        ("coot", "rules", {"seconds": 1, "seconds_per_order": 1}, "not both"),
        ("coot", "rules", {"optima": {"other": 1}}, "none of the scenarios"),
        ("coot", "rules", {"optima": {"coot": "much"}}, "not a number"),
    ],
)
def test_bad_input(scenarios, planners, options, message):
    with pytest.raises(skyhaul.InputError, match=message):
        skyhaul.compare(scenarios, planners, **options)
