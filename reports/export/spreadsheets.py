"""Writes tables as CSV, escaping any text that a spreadsheet would run as a formula."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet that splits at semicolons or tabs starts a new cell after each of them.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])(?!-[\d.]+$)")


def as_csv(frame: "pd.DataFrame") -> bytes:
    """Text that could pass for a formula gets an apostrophe before it."""
    texts = [name for name, kind in frame.dtypes.items() if kind.kind not in "biuf"]
    guarded = frame.assign(**{str(name): frame[name].map(_guarded) for name in texts})
    guarded = guarded.rename(columns=_guarded)
    return guarded.to_csv(index=False, lineterminator="\n").encode()


def _guarded(cell: object) -> object:
    if isinstance(cell, list):
        cell = " > ".join(map(str, cell))
    if not isinstance(cell, str):
        return cell
    # The writer quotes a line feed but not a bare return, which would then start a new row.
    return _FORMULA.sub("'", cell.replace("\r", "\n"))
