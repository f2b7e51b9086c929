"""Reads a log of when each order was really served."""

import math
from pathlib import Path

from ...errors import InputError, show
from ...messages import Origin
from ...model.flights import DeliveryLog
from ...model.scenario import Scenario
from ..timing import resolve_clocks
from .reading import read_table
from .sources import TableFile

_MOST_EARLY_S = 3600  # A real order may be ready a little before the time that was planned for it.


def read_deliveries(source: TableFile, scenario: Scenario) -> dict[str, float | None]:
    """By id, in seconds from the scenario's start."""
    rows, table, faults = read_table(source, Path(), "deliveries")
    origin = Origin(table.file, {"deliveries": table})
    faults += resolve_clocks({"start": scenario.start, "deliveries": rows}, origin, ("deliveries",))
    logged = DeliveryLog.from_document({"deliveries": rows}, origin, faults).deliveries
    releases_s = {order.id: order.release_s for order in scenario.orders}
    lines, problems = dict[str, int](), []
    for line, row, cell in zip(table.lines, logged, table.columns["served_s",][1], strict=True):
        where, release_s = f"{table.file}, row {line}", releases_s.get(row.id, -math.inf)
        if lines.setdefault(row.id, line) != line:
            problems.append(f"{where}: {show(row.id)} is in row {lines[row.id]} too. Keep one.")
        elif row.served_s is not None and row.served_s < release_s - _MOST_EARLY_S:
            problems.append(
                f"{where}: {show(cell)} is long before the release of {show(row.id)}, at "
                f"{scenario.clock(release_s)}. Check its date and its hour."
            )
    if problems:
        raise InputError(problems)
    return {row.id: row.served_s for row in logged}
