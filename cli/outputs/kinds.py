"""The kinds of file that commands write, and how to know an earlier one of each."""

import csv
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...scenarios import Plan

_SAVED_OPENING = b'{\n  "format": '  # of whatever `write_json` saves; few people type it so
_HEAD_BYTES = 100_000


class OutputKind(NamedTuple):
    what: str
    suffix: str
    recognises: Callable[[Path], bool]  # It may raise a ValueError for a file of another kind.


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _saved_keys(path: Path) -> set[str]:
    is_saved = _head(path).replace(b"\r", b"").startswith(_SAVED_OPENING)
    return set(json.loads(path.read_bytes())) if is_saved else set()


def _is_scenario(path: Path) -> bool:
    return _saved_keys(path) >= {"name", "depots"}


def _is_plan(path: Path) -> bool:
    return {"format"} <= _saved_keys(path) <= Plan.model_fields.keys()


def _is_result(path: Path) -> bool:
    head = _head(path)
    return head.startswith(b'{"format": ') and b'"kpis": {' in head


def _is_report(path: Path) -> bool:
    from ...reports.html.page import is_report

    return is_report(path)


def _is_agent(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return {"format.npy", "curve.npy"} <= set(archive.namelist())


def _is_picture(path: Path) -> bool:
    head = _head(path)
    return head.startswith(b"\x89PNG") and b"Software\0Matplotlib" in head


def _table(what: str, *columns: str) -> OutputKind:
    def has_columns(path: Path) -> bool:
        header = next(csv.reader([_head(path).splitlines()[0].decode()]), [])
        return set(header) >= set(columns)

    return OutputKind(what, ".csv", has_columns)


SCENARIO = OutputKind("a scenario", ".json", _is_scenario)
PLAN = OutputKind("a plan", ".json", _is_plan)
SOLUTION = OutputKind(
    "a solution", ".sol", lambda path: _head(path).startswith((b"Route", b"Cost"))
)
FRONT = OutputKind("a front", ".json", lambda path: "front" in _saved_keys(path))
RESULT = OutputKind("a result", ".json", _is_result)
REPORT = OutputKind("a report", ".html", _is_report)
AGENT = OutputKind("an agent", ".npz", _is_agent)
PICTURE = OutputKind("a picture", ".png", _is_picture)
DAYS = _table("a table of days", "run", "replication", "objective")
POINTS = _table("a table of a sweep", "run", "meets_target")
SITES = _table("a table of sites", "choice", "moved")
LOGGED = _table("a table of a validation", "id", "logged_s")
FITTED = _table("a table of a calibration", "half", "predicted_wh")
