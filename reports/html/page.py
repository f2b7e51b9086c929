"""Assembles a self-contained HTML page, whose security policy forbids loading anything else."""

import hashlib
import json
import os
from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from ... import __version__
from ...scenarios.errors import printable
from ...sim.results.result import Result
from ..sections import Section
from .replay import MOST_REPLAYED, replay_data

_WEB = Path(__file__).parent / "web"
_SCRIPTS = "words day pen symbols view labels ground map timeline stories panel player"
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
    script = _script() if replays else ""
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    rules = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    rules += f"script-src 'sha256-{digest}'"
    figures = [_picture(name, png) for name, png in pictures.items()]
    parts = [
        _OPENING,
        f'<meta http-equiv="Content-Security-Policy" content="{rules}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">\n<title>{_text(head.title)}</title>',
        f"<style>\n{_asset('page.css')}{_asset('replay.css') if replays else ''}</style>",
        "</head>\n<body>",
        _header(head),
        _tiles(tiles),
        _verdict(verdict),
        *figures[:_LEADING_PICTURES],
        *(_replay(title, day) for title, day in (replays or {}).items()),
        f'<div class="cards">{"".join(map(section_html, others))}</div>',
        *figures[_LEADING_PICTURES:],
        f"<footer>Simulated with skyhaul {__version__}.</footer>",
        f"<script>{script}</script>" if script else "",
        "</body>\n</html>\n",
    ]
    return "\n".join(part for part in parts if part)


def is_report(path: Path) -> bool:
    """Whether this file is a page that skyhaul wrote."""
    if not (path.is_file() and os.access(path, os.R_OK | os.W_OK)):
        return False
    with path.open("rb") as file:
        return file.read(len(_OPENING)) == _OPENING.encode()


def section_html(section: Section) -> str:
    is_wide = len(section.header) > 5
    opening = '<section class="card wide">' if is_wide else '<section class="card">'
    return f"{opening}<h2>{_text(section.title)}</h2>{_body(section)}</section>\n"


def _header(section: Section) -> str:
    return f"<header><h1>{_text(section.title)}</h1>{_body(section)}</header>"


def _body(section: Section) -> str:
    table = ""
    if section.rows:
        rows = "\n".join(_row(row, "td") for row in section.rows)
        opening = "<table>"
        if section.header:
            opening = f'<table class="numbers">{_row(section.header, "th")}'
        table = f'<div class="table">{opening}{rows}</table></div>'
    return table + "".join(f"<p>{_text(note)}</p>" for note in section.notes)


def _row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _tiles(tiles: Sequence[Tile]) -> str:
    cells = "".join(
        f"<div><dt>{_text(name)}</dt><dd><b>{_text(figure)}</b>{_text(remark)}</dd></div>"
        for name, figure, remark in tiles
    )
    return f'<dl class="tiles">{cells}</dl>' if cells else ""


def _verdict(sentences: Sequence[str]) -> str:
    if not sentences:
        return ""
    return f'<p class="verdict"><b>{_text(sentences[0])}</b> {_text(" ".join(sentences[1:]))}</p>'


def _picture(name: str, png: bytes) -> str:
    image = f'<img alt="{_text(name)}" src="data:image/png;base64,{b64encode(png).decode()}">'
    return f'<figure class="card">{image}</figure>'


def _replay(title: str, result: Result) -> str:
    if len(result.scenario.orders) > MOST_REPLAYED:
        why = f"A replay holds at most {MOST_REPLAYED:,} orders. --out writes the day's tables."
        return section_html(Section(title, notes=[why]))
    # Escape "<", so that an id such as "</script>" cannot close the element that holds the data.
    data = json.dumps(replay_data(result), separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<section class="card replay"><h2>{_text(title)}</h2>\n{_asset("replay.html")}'
        f'<script type="application/json">{data}</script></section>'
    )


def _script() -> str:
    return '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())


def _asset(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(printable(text))
