"""Reads public benchmark instances as scenarios, and their published solutions as plans.

Each format has a module with `read_instance`, and perhaps `read_solution`. Both return plain data,
which is validated here.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown
from ..files import PathLike
from ..messages import Origin
from ..model.plan import Plan
from ..model.scenario import Scenario
from . import cheng, evrptw, grubhub, lilim, mdrp, mfstsp, sartori, solomon, tspd, vrplib

__all__ = ["KINDS", "SOLUTION_KINDS", "import_scenario", "import_solution"]

_READERS: dict[str, Callable[..., dict[str, Any]]] = {
    "grubhub": grubhub.read_instance,
    "tspd": tspd.read_instance,
    "mfstsp": mfstsp.read_instance,
    "cheng": cheng.read_instance,
    "vrplib": vrplib.read_instance,
    "solomon": solomon.read_instance,
    "lilim": lilim.read_instance,
    "sartori": sartori.read_instance,
    "evrptw": evrptw.read_instance,
    "mdrp": mdrp.read_instance,
}
_SOLUTION_READERS = {
    "tspd": tspd.read_solution,
    "vrplib": vrplib.read_solution,
    "lilim": lilim.read_solution,
    "sartori": lilim.read_solution,
}
KINDS = tuple(_READERS)
SOLUTION_KINDS = ("tspd", "mfstsp", "vrplib", "lilim", "sartori")


def import_scenario(kind: str, path: PathLike, **options: Any) -> Scenario:
    """One instance of a public set, with the source's ids. An option that is None is not given."""
    if kind not in _READERS:
        raise InputError(unknown(kind, "a format that skyhaul imports", KINDS))
    options = {key: value for key, value in options.items() if value is not None}
    _, *known = inspect.signature(_READERS[kind]).parameters
    for key in options:
        if key not in known:
            takes = ", ".join(known) or "none"
            raise InputError(f'{kind} has no option "{key}". It takes {takes}.')
    return Scenario.from_document(_READERS[kind](Path(path), **options), Origin(str(path)))


def import_solution(kind: str, path: PathLike, scenario: Scenario, hold: bool = False) -> Plan:
    """A published solution of an imported scenario.

    With `hold`, no launch of an mfstsp timetable starts before its published time.
    """
    if kind not in SOLUTION_KINDS:
        raise InputError(unknown(kind, "a format whose solutions skyhaul reads", SOLUTION_KINDS))
    if kind == "mfstsp":
        document = mfstsp.read_solution(Path(path), scenario, hold)
    elif hold:
        raise InputError(f"{kind} solutions have no times to hold launches to. Leave out hold.")
    else:
        document = _SOLUTION_READERS[kind](Path(path), scenario)
    return Plan.from_document(document, Origin(str(path)))
