"""A section's table as HTML. `web/tables.js` fits it to the screen."""

from collections.abc import Collection, Sequence
from html import escape

from ...scenarios.errors import printable
from ..sections import Section

MOST_ROWS = 50_000  # A browser takes too long over more.
_SHOWN_AT_FIRST = 30
_LONGEST_FIGURE = 32  # letters. A column with a longer cell holds words, which may wrap.


def text(words: str) -> str:
    """A user's text, which must never be read as markup."""
    return escape(printable(words))


def table_html(section: Section, most_rows: int = MOST_ROWS) -> str:
    """A long table shows its first rows, and folds the rest away under their count."""
    if not section.rows:
        return ""
    kept = section.rows[:most_rows]
    worded = _worded_columns(kept) if section.header else ()
    rows = [_row(row, "td", worded) for row in kept]
    shown = min(section.cut.most, _SHOWN_AT_FIRST) if section.cut else _SHOWN_AT_FIRST
    opening = "<table>"
    if section.header:
        opening = f'<table class="numbers"><thead>{_row(section.header, "th", worded)}</thead>'
    body, fold = f"<tbody>{''.join(rows[:shown])}</tbody>", ""
    if len(rows) > shown:
        body += f'<tbody class="rest">{"".join(rows[shown:])}</tbody>'
        fold = _fold(shown, len(rows), len(section.rows))
    return f'<div class="rows"><div class="table">{opening}{body}</table></div>{fold}</div>'


def _fold(shown: int, kept: int, total: int) -> str:
    every = f"all {total:,} rows" if kept == total else f"the first {kept:,} of {total:,} rows"
    return (
        f'<details class="fold"><summary><span class="more">Show {every}</span>'
        f'<span class="fewer">Show only {shown:,} of the {total:,} rows</span></summary></details>'
    )


def _worded_columns(rows: Sequence[Sequence[str]]) -> set[int]:
    return {at for row in rows for at, cell in enumerate(row) if len(cell) > _LONGEST_FIGURE}


def _row(cells: Sequence[str], tag: str, worded: Collection[int]) -> str:
    openings = (
        f'<{tag} class="words">' if at in worded else f"<{tag}>" for at in range(len(cells))
    )
    parts = (f"{start}{text(cell)}</{tag}>" for start, cell in zip(openings, cells, strict=True))
    return f"<tr>{''.join(parts)}</tr>\n"
