"""Reads a log of when each order was really served."""

import math
from pathlib import Path

from ...errors import InputError, composed, show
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
    if not logged:
        raise InputError(f"{table.file} has no deliveries below its header.")
    # Two programs may write the same accent in different ways. The scenario's own spelling wins.
    spellings = {composed(order.id): order.id for order in scenario.orders}
    spellings |= {order.id: order.id for order in scenario.orders}
    ids = [spellings.get(row.id) or spellings.get(composed(row.id), row.id) for row in logged]
    releases_s = {order.id: order.release_s for order in scenario.orders}
    lines, problems = dict[str, int](), []
    cells = table.columns["served_s",][1]
    for line, name, row, cell in zip(table.lines, ids, logged, cells, strict=True):
        where, release_s = f"{table.file}, row {line}", releases_s.get(name, -math.inf)
        if lines.setdefault(name, line) != line:
            problems.append(f"{where}: {show(name)} is in row {lines[name]} too. Keep one.")
        elif row.served_s is not None and row.served_s < release_s - _MOST_EARLY_S:
            problems.append(
                f"{where}: {show(cell)} is long before the release of {show(name)}, at "
                f"{scenario.clock(release_s)}. Check its date and its hour."
            )
    if problems:
        raise InputError(problems)
    return {name: row.served_s for name, row in zip(ids, logged, strict=True)}
