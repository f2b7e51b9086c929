"""The HTML report of a Pareto front, on which the reader can choose any of its plans."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ...planners.network.archive import OBJECTIVES
from ...sim.results.result import Result
from ...studies.pareto import Front
from ...studies.simulate import simulate
from ..sections import Section
from ..summaries import plain_front as plain
from ..summaries.front import search_rows
from ..wording import number
from .page import (
    REPLAY_FILES,
    Tile,
    asset,
    cards_html,
    data_html,
    document,
    header_html,
    picture_html,
    replay_html,
    tiles_html,
    verdict_html,
)
from .replay import replay_data

_PERCENTILES = {"least": 0, "quartile 1": 25, "median": 50, "quartile 3": 75, "most": 100}
_MOST_REPLAY_BYTES = 15_000_000  # of the other plans together, so that the page can still be sent
_FILES = (*REPLAY_FILES, "front.css", "scatter.js", "front.js")


def front_page(front: Front, picked: int) -> str:
    day, roles = _flown(front, picked), plain.roles_of(front, picked)
    every = {at: roles.get(at, "") for at in range(1, len(front.entries) + 1)}
    shown = replay_data(day)
    replays = _replays(front, shown, (at for at in roles | every if at != picked))
    replays[picked] = {}
    plans = [_plan_data(front, at, role, replays.get(at)) for at, role in every.items()]
    tables = [plain.plans_table("Plans to look at first", front, roles)]
    if len(every) > len(roles):
        tables.append(plain.plans_table("Every plan, the cheapest first", front, every))
    head = plain.heading(front)
    body = [
        header_html(head),
        verdict_html(plain.answer(front, picked)),
        '<div class="front">',
        asset("front.html"),
        f'<div class="figures">{_tiles(front, picked)}</div>',
        replay_html(f"Plan {picked}, replayed", shown),
        f'<div class="design">{cards_html(plain.plan_sections(front, picked))}</div>',
        f'<div class="plans">{cards_html(tables)}</div>',
        data_html({"picked": picked, "plans": plans}),
        "</div>",
        cards_html([plain.meanings(front)]),
        _for_analysts(front, picked, day),
    ]
    return document(head.title, body, _FILES)


def _flown(front: Front, at: int) -> Result:
    return simulate(front.scenario, front.entries[at - 1].plan, nominal=True)


def _replays(
    front: Front, shown: Mapping[str, Any], numbers: Iterable[int]
) -> dict[int, dict[str, Any]]:
    """Where each plan's replay differs from the one `shown`, for as many as the page can hold."""
    replays, size = {}, 0
    for at in numbers:
        own = replay_data(_flown(front, at))
        changes = {key: value for key, value in own.items() if value != shown[key]}
        size += len(json.dumps(changes, separators=(",", ":")))
        if size > _MOST_REPLAY_BYTES:
            break
        replays[at] = changes
    return replays


def _plan_data(front: Front, at: int, role: str, replay: Any) -> dict[str, Any]:
    kpis = front.entries[at - 1].kpis
    return {
        "number": at,
        "role": role,
        "outline": f"Plan {at} {plain.outline(front, at)}",
        "cost": kpis["cost"],
        "time": plain.measure(kpis, "robust_time_s"),
        "risk": kpis["risk"],
        "isLate": kpis["late"] > 0,
        "figuresHtml": _tiles(front, at),
        "designHtml": cards_html(plain.plan_sections(front, at)),
        "replay": replay,
    }


def _tiles(front: Front, at: int) -> str:
    tiles = [
        Tile(name, plain.figure(front, at, key), plain.against_the_best(front, at, key))
        for key, (name, _) in plain.MEASURES.items()
    ]
    return tiles_html(tiles)


def _for_analysts(front: Front, picked: int, day: Result) -> str:
    from ..pictures import fronts, png, route_map

    pictures = {"trade-offs": png(partial(fronts.trade_offs, front), picked)}
    pictures["the picked plan's routes over the risk map"] = png(route_map, day)
    if len(front.entries) > 2:
        for name, view in fronts.VIEWS.items():
            pictures[name] = png(partial(view, front), picked)
    if len(front.history) > 1:
        pictures["convergence"] = png(fronts.convergence, front)
    note = f"The pictures below mark plan {picked}, whichever is chosen above."
    tables = cards_html([_statistics(front), Section("The search", search_rows(front), [note])])
    figures = "".join(picture_html(name, picture) for name, picture in pictures.items())
    title = "<summary>For analysts: the front's statistics, and more views of it</summary>"
    return f'<details class="analysis">{title}{tables}{figures}</details>'


def _statistics(front: Front) -> Section:
    found = {name: np.percentile(front.values, at, axis=0) for name, at in _PERCENTILES.items()}
    found |= {"mean": front.values.mean(axis=0), "standard deviation": front.values.std(axis=0)}
    rows = [(name, *map(number, values)) for name, values in found.items()]
    notes = ["robust_time_s is the delivery time in seconds, summed over the orders."]
    return Section("The front in numbers", rows, notes, header=("", *OBJECTIVES))
