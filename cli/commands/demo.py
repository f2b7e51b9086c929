"""`skyhaul demo`: simulates a bundled day and writes its replay."""

import os
import tempfile
from pathlib import Path

from .. import options
from ..console import say, tell
from ..days import fly_and_show

_REPORT = "skyhaul-demo.html"
_NEXT = """
Next:
  skyhaul init my-day                               a starter scenario for your own orders
  skyhaul stress demo --policy fifo --policy auto   two policies on the same random days
"""


def command(
    out: options.Folder = None, report: options.Report = None, as_json: options.AsJson = False
) -> None:
    """Fly a made-up city day with the policy auto, and write its replay."""
    from ...scenarios import load
    from ...studies.simulate import simulate

    if not (out or report or as_json):
        report = _default_report_path()
    tell("The demo's city, orders and fleet are made up.")
    fly_and_show(lambda: simulate(load("demo")), out, report, as_json)
    if report and not as_json:
        tell(_NEXT)
        say(f"To watch the day, open {report.absolute()}")


def _default_report_path() -> Path:
    """Return a path in this folder or, failing that, in a new temporary one.

    This folder must be writable, and the only file that may be replaced is an earlier report.
    """
    from ...reports.html.page import is_report

    path = Path(_REPORT)
    if os.access(".", os.W_OK) and (not os.path.lexists(path) or is_report(path)):
        return path
    return Path(tempfile.mkdtemp(prefix="skyhaul-")) / _REPORT
