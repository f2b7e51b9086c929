"""Each kind of output knows the files of the first release, and takes no other for its own."""

import pytest

from skyhaul.cli.outputs import as_output, kinds
from skyhaul.scenarios import InputError
from support.data import ROOT

FILES = {
    "agent.npz": kinds.AGENT,
    "front.json": kinds.FRONT,
    "trucks.json": kinds.SCENARIO,
    "trucks.plan.json": kinds.PLAN,
    "trucks.result.json": kinds.RESULT,
}


@pytest.mark.parametrize("name", FILES)
def test_a_stored_file_is_of_one_kind(name, tmp_path):
    path = tmp_path / "output"
    path.write_bytes((ROOT / "tests" / "data" / "released" / "0.1.0" / name).read_bytes())
    assert as_output(path, FILES[name]) == path
    for other in {*FILES.values(), kinds.DAYS, kinds.REPORT, kinds.PICTURE} - {FILES[name]}:
        with pytest.raises(InputError, match="would be overwritten"):
            as_output(path, other)
