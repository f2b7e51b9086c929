"""Files that a release wrote must keep working. These are never written again."""

import shutil

import skyhaul
from support.data import OWN_DATA

STORED = OWN_DATA / "released"


def test_an_agent_of_format_1_is_as_good_as_it_was():
    """It was trained on this scenario, where it had 30% less lateness than `insertion`."""
    days = skyhaul.stress("dispatch-small", ["insertion", STORED / "agent-1.npz"]).days
    rule, agent = days.groupby("run", sort=False)["objective"].mean()
    assert agent < 0.8 * rule


def test_a_journal_of_format_1_resumes(tmp_path):
    journal, reports = shutil.copy(STORED / "stress-1.journal", tmp_path), []
    options = {"replications": 4, "journal": journal, "progress": lambda *n: reports.append(n)}
    result = skyhaul.stress("queues", skyhaul.load_plan("queues"), **options)
    assert reports == [(4, 4)]
    assert result.days["lateness_s"].tolist() == [227.5] * 4
