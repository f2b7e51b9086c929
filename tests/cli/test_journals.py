"""Studies that write to one place share a journal, and none loses another's days."""

from pathlib import Path

import pytest

from skyhaul.studies.stress.trial import Batch

LONG = "stress queues --policy fifo --workers 1 --replications 40"
SHORT = "stress queues --policy fifo --workers 1 --replications 2 --out s.csv"


@pytest.fixture
def interrupted(cli, monkeypatch):
    """Runs a study, calls `meanwhile` after its first day, and interrupts it after its 17th."""

    def run(line, meanwhile=lambda: None):
        perform, pending, flown = Batch.perform, [meanwhile], []

        def one_batch(batch):
            if sum(flown) >= 17:
                raise KeyboardInterrupt
            if flown and pending:
                patch.setattr(Batch, "perform", perform)
                pending.pop()()
                patch.setattr(Batch, "perform", one_batch)
            flown.append(batch.count)
            return perform(batch)

        with monkeypatch.context() as patch:
            patch.setattr(Batch, "perform", one_batch)
            patch.setattr("skyhaul.studies.stress.flying._THREAD_BATCH_S", 0.0)
            assert "17 days are kept in s.csv.journal" in cli(line, code=130).err

    return run


@pytest.mark.parametrize("other", [SHORT, f"{SHORT} --seed 4"])
def test_a_named_journal_stays(cli, other):
    cli(f"{LONG} --journal s.csv.journal")
    assert "days of another study" in cli(other).err
    assert "40 days are already flown" in cli(f"{LONG} --journal s.csv.journal").err


@pytest.mark.parametrize(
    "other", [SHORT, "whatif queues --case drones=1 --policy fifo --replications 2 --out s.csv"]
)
def test_an_interrupted_study_resumes_after_another(cli, interrupted, other):
    interrupted(f"{LONG} --out s.csv")
    cli(other)
    resumed = cli(f"{LONG} --out s.csv".replace("--workers 1", "--workers 2"))
    assert "17 days are already flown" in resumed.err
    assert [path.name for path in Path().iterdir()] == ["s.csv"]


def test_a_short_study_may_end_while_a_long_one_runs(cli, interrupted):
    interrupted(f"{LONG} --out s.csv", lambda: cli(f"{SHORT} --seed 9"))
    assert "17 days are already flown" in cli(f"{LONG} --out s.csv").err
    assert not Path("s.csv.journal").exists()


def test_a_journal_that_is_deleted_under_a_study_starts_again(cli, interrupted):
    interrupted(f"{LONG} --out s.csv", Path("s.csv.journal").unlink)
    assert "16 days are already flown" in cli(f"{LONG} --out s.csv").err


@pytest.mark.parametrize(
    "line",
    [
        "stress queues --policy fifo --journal {here}/j.csv --out j.csv",
        "site queues --journal j.json --save new/../j.json",
        "site queues --out j --save j",
    ],
)
def test_two_outputs_cannot_be_one_file(cli, line):
    assert "two outputs" in cli(line.format(here=Path.cwd()), code=2).err
    assert not list(Path().iterdir())
