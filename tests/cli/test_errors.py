from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate twon --policy fifo", 'Did you mean "town"'),
        ("simulate town --policy fifo --plan queues", "Give one of"),
        ("simulate truck --policy fifo", "fifo cannot handle trucks. Use auto or replan"),
        ("simulate town --policy fifi", 'Did you mean "fifo"'),
        ("simulate town --policy missing.py", "no such file"),
        ("simulate town --policy fifo --seconds 1", "need a --planner"),
        ("simulate town --policy fifo --engine slow", "not an engine"),
        ("simulate town --policy fifo --seed -1", "seed"),
        ("simulate town --policy fifo --report day.pdf", ".html"),
        ("plan town --seconds nan", "seconds"),
        ("plan town --set speed", "KEY=VALUE"),
        ("plan town --planner rules --set a=1 --set a=2", "twice"),
        ("plan queues --planner rules --start queues", "start from"),
        ("plan town --out plan.toml", ".json"),
        ("stress town", "at least one"),
        ("stress town --policy fifo --replications 1", "replications"),
        ("check town --plan missing.json", "no such file"),
        ("generate village", "city"),
        ("import tspd missing.txt", "no such file"),
        ("import tspd missing.txt --hold", "--solution"),
        ("import tspd missing.txt --set kind=x", "not an option"),
        ("demo --fast", "No such option"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_nothing(cli, line, words):
    outcome = cli(line, code=2)
    assert words in outcome.err
    assert (outcome.out, list(Path().iterdir())) == ("", [])


@pytest.mark.parametrize(
    "line",
    [
        "simulate queues --policy mine.py:broken",
        "simulate queues --policy mine.py:broken --engine simpy",
        "stress queues --policy fifo --policy mine.py:broken --replications 2",
        "plan queues --planner mine.py:broken",
    ],
)
def test_an_error_in_a_users_file_shows_its_line(cli, line):
    Path("mine.py").write_text("import statistics\ndef broken(view):\n    statistics.mean([])\n")
    assert "mine.py, line 3: StatisticsError" in cli(line, code=2).err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import not_installed", "line 1: ModuleNotFoundError"),
        ("def policy(:", "line 1"),
        ("def policy(): pass", "takes one argument"),
        ("def policy(view):\n    view.estimate(['z'])", 'line 2: "z" is not'),
        ("def policy(view):\n    raise SystemExit", "line 2: SystemExit"),
    ],
)
def test_other_mistakes_in_a_policy(cli, source, words):
    Path("mine.py").write_text(source)
    assert words in cli("simulate queues --policy mine.py", code=2).err


def test_what_a_policy_prints_stays_out_of_the_json(cli):
    Path("mine.py").write_text("def policy(view):\n    print('hm')\n    return view.waiting[:1]")
    outcome = cli("simulate queues --policy mine.py --json")
    assert outcome.json["kpis"]["served"] == 3
    assert "hm" in outcome.err


def test_ctrl_c_is_clean(cli):
    Path("mine.py").write_text("def policy(view):\n    raise KeyboardInterrupt")
    outcome = cli("simulate queues --policy mine.py --out day --json", code=130)
    assert (outcome.out, outcome.err.split()[-1]) == ("", "Interrupted.")
    assert not Path("day").exists()
