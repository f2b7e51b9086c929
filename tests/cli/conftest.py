import json
import shlex
from dataclasses import dataclass

import pytest

from skyhaul.cli.main import main


@dataclass
class CommandOutput:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        output = CommandOutput(main(shlex.split(line)), *capsys.readouterr())
        assert output.code == code, output.err
        assert "Traceback" not in output.err
        return output

    return run
