"""The parts of a summary, which are shown either as text or on a page."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..scenarios.errors import printable

_WIDTH = 96


class Cut(NamedTuple):
    """How many rows the text shows, and what lists them all."""

    most: int
    elsewhere: str


@dataclass(frozen=True)
class Section:
    """A title, a table and closing sentences. A table with a `header` holds numbers."""

    title: str
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    header: Sequence[str] = ()
    cut: Cut | None = None


def with_most_rows(section: Section, most: int, elsewhere: str) -> Section:
    """The section with its table cut short as text, which then points `elsewhere` for the rest.

    A page has every row, since its reader may have nothing else.
    """
    return replace(section, cut=Cut(most, elsewhere))


def as_text(sections: Iterable[Section]) -> str:
    return "\n\n".join("\n".join(map(printable, _lines(section))) for section in sections)


def _cut_short(section: Section) -> Section:
    if section.cut is None or (hidden := len(section.rows) - section.cut.most) <= 0:
        return section
    note = f"... and {hidden:,} more, which {section.cut.elsewhere} lists."
    return replace(section, rows=section.rows[: section.cut.most], notes=[note, *section.notes])


def _lines(section: Section) -> list[str]:
    section = _cut_short(section)
    rows = [section.header, *section.rows] if section.header else section.rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [section.title]
    for row in rows:
        cells = [
            cell.rjust(width) if section.header and at > 0 else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append(f"  {'   '.join(cells)}".rstrip())
    for note in section.notes:
        lines += textwrap.wrap(
            note, _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
        )
    return lines
