"""Renders a result as HTML for a notebook's cell."""

from html import escape
from typing import Any

from ...sim.results.result import Result
from ...studies.compare.result import Comparison
from ..comparison import comparison_sections
from ..sections import Section
from ..summaries.summarise import sections_of
from .page import page, section_html

_MOST_ORDERS = 5_000  # A notebook keeps every output, and a larger replay would weigh it down.
_MOST_ROWS = 1_000
_STYLE = """<style>
.skyhaul h2 { font-size: 1.1em; margin: .8em 0 .3em; }
.skyhaul table { margin-left: 0; }
.skyhaul table:not(.numbers) td { text-align: left; }
.skyhaul .rows:has(.fold:not([open])) :is(.rest, .fewer), .skyhaul [open] .more { display: none; }
</style>"""


def notebook_html(result: Any) -> str:
    """Return plain tables and, for a day, its replay in a sandboxed frame."""
    frame = ""
    if isinstance(result, Result) and len(result.scenario.orders) <= _MOST_ORDERS:
        replay = page([Section(result.scenario.name)], {}, replays={"Replay": result})
        frame = (
            '<iframe title="Replay" sandbox="allow-scripts" width="100%" height="860" '
            f'style="border: 0" srcdoc="{escape(replay)}"></iframe>'
        )
    tables = "".join(section_html(section, _MOST_ROWS) for section in _sections(result))
    return f'{_STYLE}<div class="skyhaul">{tables}{frame}</div>'


def _sections(result: Any) -> list[Section]:
    return comparison_sections(result) if isinstance(result, Comparison) else sections_of(result)
