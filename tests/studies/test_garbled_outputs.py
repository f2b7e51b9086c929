"""A damaged file that skyhaul saved either opens or raises InputError. Nothing else may escape."""

import io
import json
import zipfile

import numpy as np
import pytest

import skyhaul
from skyhaul.planners.policies.learned.agent import SHAPES, About
from skyhaul.studies.compare.entries import optima_of
from support.garbling import survives


def test_fronts(tmp_path):
    day = skyhaul.generate("network", 4)
    skyhaul.pareto(day, iterations=1).save(path := tmp_path / "front.json")
    front = json.loads(path.read_text())
    raw = json.dumps(front | {"front": front["front"][:2]}).encode()
    survives(raw, path, lambda path: skyhaul.load_front(day, path).table)


@pytest.mark.parametrize("env", ["Dispatch-v0", "Dispatch-v1", "Replan-v0"])
@pytest.mark.filterwarnings("ignore:Reading `.npy`")  # NumPy, of a header that it can still read
def test_agents(env, tmp_path):
    weights = {name: np.ones(shape) for name, shape in SHAPES[env].items()}
    agent = skyhaul.Agent(weights, [(1, 2, 3, 4)], 5, {"auto": 6}, About(env=env))
    agent.save(path := tmp_path / "agent.npz")
    raw = path.read_bytes()
    survives(raw, path, skyhaul.load_agent)
    # The archive's checksums catch most of that, so each array is also damaged before it is packed.
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for damaged in ("format.npy", "about.npy", "curve.npy", next(iter(members))):

        def repacked(member, damaged=damaged):
            with zipfile.ZipFile(path, "w") as archive:
                for name, content in (members | {damaged: member.read_bytes()}).items():
                    archive.writestr(name, content)
            return skyhaul.load_agent(path).curve

        survives(members[damaged], tmp_path / "member", repacked)


def test_optima(tmp_path):
    scenarios = {"town": skyhaul.load("town")}
    raw = b"scenario,optimum\ntown,120.5\n"
    survives(raw, tmp_path / "optima.csv", lambda path: optima_of(path, scenarios))


def test_journals(tmp_path):
    def flown(path):
        return skyhaul.stress("tight", "fifo", replications=2, workers=1, journal=path).days

    expected = flown(path := tmp_path / "days.journal")

    def resumed(path):
        assert flown(path).equals(expected)  # A damaged day is flown again, never believed.

    survives(path.read_bytes(), path, resumed)
