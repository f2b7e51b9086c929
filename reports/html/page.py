"""Assembles a self-contained HTML page, whose security policy forbids loading anything else."""

import hashlib
import json
import os
from base64 import b64encode
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ... import __version__
from ...sim.results.result import Result
from ..images import Png
from ..sections import Section
from .replay import MOST_REPLAYED, replay_data
from .tables import MOST_ROWS, table_html, text

_WEB = Path(__file__).parent / "web"
_PAGE_FILES = ("page.css", "tables.css", "tables.js")
_REPLAY_SCRIPTS = (
    "words day pen symbols view labels ground map timeline slider stories lines panel player"
)
REPLAY_FILES = ("replay.css", *(f"{name}.js" for name in _REPLAY_SCRIPTS.split()))
_PHONE = "(max-width: 46rem)"  # as in the styles
_LEADING_PICTURES = 2  # Any more follow the tables, which they would otherwise bury.
_OPENING = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="skyhaul">"""


class Tile(NamedTuple):
    """A headline figure."""

    name: str
    figure: str
    remark: str = ""


def page(
    sections: Sequence[Section],
    pictures: Mapping[str, bytes],
    *,
    tiles: Sequence[Tile] = (),
    verdict: Sequence[str] = (),
    replays: Mapping[str, Result] | None = None,
) -> str:
    """The first section heads the page. `pictures` are PNG files by name, `replays` days by title.

    The `verdict` is a few sentences, of which the first is stressed.
    """
    head, *others = sections
    figures = [picture_html(name, png) for name, png in pictures.items()]
    body = [
        header_html(head),
        verdict_html(verdict),
        tiles_html(tiles),
        *figures[:_LEADING_PICTURES],
        *(_replay(title, day) for title, day in (replays or {}).items()),
        cards_html(others),
        *figures[_LEADING_PICTURES:],
    ]
    return document(head.title, body, REPLAY_FILES if replays else ())


def document(title: str, body: Sequence[str], files: Sequence[str] = ()) -> str:
    """A page of these pieces of HTML, with the styles and scripts of `web/` that they need."""
    files = (*_PAGE_FILES, *files)
    style = "".join(asset(name) for name in files if name.endswith(".css"))
    script = "\n".join(['"use strict";', *(asset(name) for name in files if name.endswith(".js"))])
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    rules = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    rules += f"script-src 'sha256-{digest}'"
    parts = [
        _OPENING,
        f'<meta http-equiv="Content-Security-Policy" content="{rules}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">\n<title>{text(title)}</title>',
        f"<style>\n{style}</style>",
        "</head>\n<body>",
        *body,
        f"<footer>Simulated with skyhaul {__version__}.</footer>",
        f"<script>{script}</script>",
        "</body>\n</html>\n",
    ]
    return "\n".join(part for part in parts if part)


def is_report(path: Path) -> bool:
    """Whether this file is a page that skyhaul wrote."""
    if not (path.is_file() and os.access(path, os.R_OK | os.W_OK)):
        return False
    with path.open("rb") as file:
        return file.read(len(_OPENING)) == _OPENING.encode()


def cards_html(sections: Sequence[Section]) -> str:
    return f'<div class="cards">{"".join(map(section_html, sections))}</div>'


def section_html(section: Section, most_rows: int = MOST_ROWS) -> str:
    is_wide = len(section.header) > 5
    opening = '<section class="card wide">' if is_wide else '<section class="card">'
    return f"{opening}<h2>{text(section.title)}</h2>{_body(section, most_rows)}</section>\n"


def header_html(section: Section) -> str:
    return f"<header><h1>{text(section.title)}</h1>{_body(section, MOST_ROWS)}</header>"


def _body(section: Section, most_rows: int) -> str:
    notes = "".join(f"<p>{text(note)}</p>" for note in section.notes)
    return table_html(section, most_rows) + notes


def tiles_html(tiles: Sequence[Tile]) -> str:
    cells = "".join(
        f"<div><dt>{text(name)}</dt><dd><b>{text(figure)}</b>{text(remark)}</dd></div>"
        for name, figure, remark in tiles
    )
    return f'<dl class="tiles">{cells}</dl>' if cells else ""


def verdict_html(sentences: Sequence[str]) -> str:
    if not sentences:
        return ""
    return f'<p class="verdict"><b>{text(sentences[0])}</b> {text(" ".join(sentences[1:]))}</p>'


def picture_html(name: str, png: bytes) -> str:
    image = f'<img alt="{text(name)}" src="{_address(png)}">'
    if isinstance(png, Png):
        narrow = f'<source media="{_PHONE}" srcset="{_address(png.for_phone())}">'
        image = f"<picture>{narrow}{image}</picture>"
    return f'<figure class="card">{image}</figure>'


def _address(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"


def _replay(title: str, result: Result) -> str:
    if len(result.scenario.orders) > MOST_REPLAYED:
        why = f"This day is too large to replay. A replay holds at most {MOST_REPLAYED:,} orders."
        return section_html(Section(title, notes=[why]))
    return replay_html(title, replay_data(result))


def replay_html(title: str, data: Mapping[str, Any]) -> str:
    return (
        f'<section class="card replay"><h2>{text(title)}</h2>\n{asset("replay.html")}'
        f"{data_html(data)}</section>"
    )


def data_html(data: Any) -> str:
    # Escape "<", so that an id such as "</script>" cannot close the element that holds the data.
    written = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{written}</script>'


def asset(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")
