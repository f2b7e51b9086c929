"""Files that a release wrote must open whole, and give the same figures. None is written again."""

import re
import shutil

import pytest

import skyhaul
from support import stored
from support.released import RELEASED, differences, with_pooled_causes
from support.stored import READERS, RELEASES, read_json


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def assert_same(found, expected):
    assert list(differences(found, expected)) == []


@pytest.mark.parametrize("name", ["drones", "trucks", "network", "lateness"])
def test_a_scenario_keeps_every_key(folder, name):
    path = folder / f"{name}.json"
    assert_same(skyhaul.load(path).to_dict(), read_json(path))


@pytest.mark.parametrize("name", ["drones", "trucks"])
def test_a_plan_keeps_every_key(folder, name):
    path = folder / f"{name}.plan.json"
    assert_same(skyhaul.load_plan(path).to_dict(), read_json(path))


@pytest.mark.parametrize("name", ["drones", "trucks"])
def test_a_result_tells_how_to_get_its_day_again(folder, name):
    result = read_json(folder / f"{name}.result.json")
    run = {key: result["run"][key] for key in ("engine", "seed", "replication")}
    day = skyhaul.simulate(folder / f"{name}.json", folder / f"{name}.plan.json", **run)
    pair = day.to_dict(), result
    assert_same(*(map(with_pooled_causes, pair) if name == "trucks" else pair))


def test_a_front_keeps_every_plan_and_its_kpis(folder):
    front = skyhaul.load_front(folder / "network.json", folder / "front.json")
    assert_same(front.to_dict()["front"], read_json(folder / "front.json")["front"])


@pytest.mark.parametrize("name", READERS)
def test_a_file_gives_the_same_figures(folder, name):
    assert_same(READERS[name](folder), read_json(folder / "figures.json")[name])


@pytest.mark.parametrize("study", [stored.stress, stored.sweep, stored.compare])
def test_nothing_in_a_journal_is_run_again(folder, study, caplog):
    """But for days that lack a KPI which has been added since."""
    before, reports = {path: path.read_bytes() for path in folder.iterdir()}, []
    study(folder, progress=lambda done, total: reports.append(done == total))
    is_untouched = all(reports) and all(path.read_bytes() == before[path] for path in before)
    assert is_untouched != ("so they are flown again" in caplog.text)


def test_days_that_lack_a_kpi_are_flown_again_with_a_note(tmp_path, caplog):
    journal = tmp_path / "old.journal"
    journal.write_text((RELEASED / "stress-1.journal").read_text().replace('"early_s"', '"other"'))
    result = skyhaul.stress("queues", skyhaul.load_plan("queues"), replications=4, journal=journal)
    assert re.search("have no .*early_s.*flown again", caplog.text)
    assert result.days["lateness_s"].tolist() == [227.5] * 4


def test_an_agent_of_format_1_is_as_good_as_it_was():
    """It was trained on this scenario, where it had 30% less lateness than `insertion`."""
    days = skyhaul.stress("dispatch-small", ["insertion", RELEASED / "agent-1.npz"]).days
    rule, agent = days.groupby("run", sort=False)["objective"].mean()
    assert agent < 0.8 * rule


def test_a_journal_of_format_1_resumes(tmp_path):
    journal, reports = shutil.copy(RELEASED / "stress-1.journal", tmp_path), []
    options = {"replications": 4, "journal": journal, "progress": lambda *n: reports.append(n)}
    result = skyhaul.stress("queues", skyhaul.load_plan("queues"), **options)
    assert reports[-1] == (4, 4)
    assert result.days["lateness_s"].tolist() == [227.5] * 4
