"""A study gives the same result wherever it runs, and whatever befalls its workers."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

import psutil
import pytest

import skyhaul
from skyhaul.studies.parallel import cluster as clusters
from skyhaul.studies.stress import flying

DAYS = 60


@pytest.fixture(scope="module")
def scenario():
    trouble = {"breakdowns": {"every_s": 9000, "repair_s": 600}, "cancellations": {"chance": 0.1}}
    day = skyhaul.generate("city", orders=40)
    return day.vary({f"uncertainty.{key}": value for key, value in trouble.items()})


@pytest.fixture(scope="module")
def study(scenario):
    plan = skyhaul.simulate(scenario, policy="fifo", nominal=True).plan

    def run(**options):
        result = skyhaul.stress(scenario, [plan, "insertion"], replications=DAYS, **options)
        return result.to_dict() | {"wall_s": 0, "engine": "", "days": result.days.to_csv()}

    return run


@pytest.fixture(scope="module")
def expected(study):
    return study(workers=1)


@pytest.fixture
def dask(tmp_path):
    """Runs the docs' commands, on loopback. With `package`, that source is its skyhaul."""
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet += ["--scheduler-file", str(tmp_path / "scheduler.json")]
    with ExitStack() as running:

        def start(role, package=None):
            words = ["--port", "0"] if role == "scheduler" else ["--nthreads", "1", "--no-nanny"]
            line = [sys.executable, "-m", "dask", role, *words, *quiet]
            where = {"TMPDIR": str(tmp_path)}
            if package is not None:
                (tmp_path / role).mkdir()
                (tmp_path / role / "skyhaul.py").write_text(package)
                where["PYTHONPATH"] = str(tmp_path / role)
            process = subprocess.Popen(line, stderr=subprocess.DEVNULL, env=os.environ | where)
            running.enter_context(process)
            running.callback(process.kill)
            return process

        yield start


def address_once_ready(folder, workers):
    from distributed import Client

    for _ in range(1200):
        if (file := folder / "scheduler.json").exists() and file.read_text().endswith("}"):
            break
        time.sleep(0.05)
    address = json.loads(file.read_text())["address"]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(workers, timeout=60)
    return address


@pytest.fixture
def cluster(dask, tmp_path):
    """Gives the address and the two workers."""
    dask("scheduler")
    workers = [dask("worker") for _ in range(2)]
    return address_once_ready(tmp_path, 2), workers


def once_under_way(action):
    """A progress function that acts once, a third of the way through."""
    acted = []

    def progress(done, total):
        if not acted and done >= total / 3:
            assert done < total
            acted.append(True)
            action()

    progress.acted = acted
    return progress


def test_two_threads(study, expected):
    assert study(workers=2) == expected


@pytest.mark.slow
def test_processes_of_which_one_is_killed(study, expected, monkeypatch):
    monkeypatch.setattr(flying, "_WORTH_PROCESSES_S", 0.0)

    def kill():
        children = psutil.Process().children()
        next(child for child in children if "serve()" in child.cmdline()[-1]).kill()

    progress = once_under_way(kill)
    assert study(workers=2, engine="simpy", progress=progress) == expected
    assert progress.acted


def test_an_interrupted_study_resumes(study, expected, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    journal, reports = tmp_path / "days.journal", []
    with pytest.raises(KeyboardInterrupt):
        study(workers=2, journal=journal, progress=once_under_way(interrupt))
    journal.write_bytes(journal.read_bytes() + b'{"key": "cut sho')
    assert study(journal=journal, progress=lambda done, _: reports.append(done)) == expected
    assert reports[0] > 2 * DAYS / 3
    assert study(journal=journal, progress=lambda *_: pytest.fail("flown again")) == expected
    assert study(journal=journal, seed=1)["days"] != expected["days"]


def test_a_file_that_is_no_journal_is_left_alone(study, tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(skyhaul.InputError, match="not the journal"):
        study(journal=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.slow
def test_a_real_cluster(study, expected, scenario, cluster):
    address, workers = cluster
    assert study(scheduler=address) == expected

    def first_come(view):
        return next(([order] for order in view.waiting if view.estimate([order])), None)

    here, there = (
        skyhaul.sweep(scenario, {"drones": [2, 3]}, first_come, replications=4, scheduler=where)
        for where in (None, address)
    )
    assert there.points.equals(here.points)
    for ask in (
        partial(skyhaul.whatif, "queues", [{"drones": 3}], replications=2, by="hour"),
        partial(skyhaul.site, "queues", replications=1),
    ):
        here, there = (ask(scheduler=where).to_dict() | {"wall_s": 0} for where in (None, address))
        assert there == here
    compared = skyhaul.compare("weighted", lambda _: skyhaul.Plan(), scheduler=address)
    assert compared.runs["unserved"].tolist() == [len(skyhaul.load("weighted").orders)]

    progress = once_under_way(workers[0].kill)
    assert study(scheduler=address, progress=progress) == expected
    assert workers[0].wait(10) != 0


def few_days(address, action):
    progress = once_under_way(action)
    options = {"replications": 3000, "engine": "simpy", "progress": progress}
    return skyhaul.stress("queues", "fifo", scheduler=address, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("package", "has"),
    [("__version__ = '0.0.1'", "skyhaul 0.0.1"), ("raise ImportError", "no skyhaul")],
)
def test_a_late_worker_is_checked_too(dask, tmp_path, package, has):
    dask("scheduler")
    first = dask("worker")

    def replace_the_worker():
        dask("worker", package)
        address_once_ready(tmp_path, 2)
        first.kill()

    with pytest.raises(skyhaul.InputError, match=f"The worker tcp://127.0.0.1.* has {has}"):
        few_days(address_once_ready(tmp_path, 1), replace_the_worker)


@pytest.mark.slow
def test_a_scheduler_needs_no_skyhaul_but_it_needs_a_worker(dask, tmp_path, monkeypatch, caplog):
    dask("scheduler", "raise ImportError")
    worker, address = dask("worker"), address_once_ready(tmp_path, 1)
    here, there = (
        skyhaul.stress("queues", "fifo", replications=3, scheduler=where).days
        for where in (None, address)
    )
    assert there.equals(here)
    monkeypatch.setattr(clusters, "_WAIT_FOR_WORKER_S", 2)
    with pytest.raises(skyhaul.SkyhaulError, match="no worker left"):
        few_days(address, worker.kill)
    assert "Waiting 2 s" in caplog.text


def test_a_journal_tells_policies_of_one_source_apart(scenario, tmp_path):
    def taking(count):
        return lambda view: next(([o] for o in view.waiting[count:] if view.estimate([o])), None)

    def served(*counts):
        runs = [taking(count) for count in counts]
        days = skyhaul.stress(scenario, runs, replications=2, journal=tmp_path / "j").days
        return days["served"].tolist()

    first = served(0, 99)
    assert first[0] > first[2] == 0
    assert served(0, 99) == first
    assert served(99)[0] == 0
