"""Every signature, flag, JSON key, file and column of a release is still there."""

import pytest

from support import interface
from support.stored import RELEASES, read_json


def gone(part, found):
    assert RELEASES
    recorded = (read_json(release / "interface.json")[part] for release in RELEASES)
    return [entry for each in recorded for entry in interface.missing(each, found)]


def test_names_keep_their_parameters_positions_and_defaults():
    assert gone("python", interface.signatures()) == []


def test_commands_keep_their_flags():
    assert gone("flags", interface.flags()) == []


def test_command_lines_still_run_and_keep_their_keys_files_and_columns(tmp_path):
    assert gone("outputs", interface.outputs(tmp_path)) == []


@pytest.mark.parametrize("found", [{}, {"load": ["path", "path at 0"]}, {"load": ["source"]}])
def test_a_lost_name_or_parameter_is_noticed(found):
    recorded = {"load": ["source", "source at 0"]}
    assert interface.missing(recorded, found)
    assert not interface.missing(recorded, {"load": ["source", "source at 0", "new"], "new": []})
