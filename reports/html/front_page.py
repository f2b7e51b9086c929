"""The HTML report of a Pareto front."""

from functools import partial

import numpy as np

from ...planners.network.archive import OBJECTIVES
from ...studies.pareto import Front
from ...studies.simulate import simulate
from ..sections import Section
from ..summaries.front import front_sections, plans_section
from ..wording import number
from .page import Tile, page

_PERCENTILES = {"least": 0, "quartile 1": 25, "median": 50, "quartile 3": 75, "most": 100}


def front_page(front: Front, picked: int) -> str:
    from ..pictures import fronts, png, route_map

    day = simulate(front.scenario, front.entries[picked - 1].plan, nominal=True)
    pictures = {"trade-offs": png(partial(fronts.trade_offs, front), picked)}
    pictures["the picked plan's routes over the risk map"] = png(route_map, day)
    if len(front.entries) > 2:
        for name, view in fronts.VIEWS.items():
            pictures[name] = png(partial(view, front), picked)
    if len(front.history) > 1:
        pictures["convergence"] = png(fronts.convergence, front)
    every = plans_section("Every plan", front, dict.fromkeys(range(1, len(front.entries) + 1), ""))
    sections = [*front_sections(front, picked), _statistics(front), every]
    tiles = [
        Tile(name, number(day.kpis[name]), f"of plan {picked}; the front's best is {number(best)}")
        for name, best in zip(OBJECTIVES, front.values.min(axis=0), strict=True)
    ]
    return page(sections, pictures, tiles=tiles, replays={f"Plan {picked}": day})


def _statistics(front: Front) -> Section:
    found = {name: np.percentile(front.values, at, axis=0) for name, at in _PERCENTILES.items()}
    found |= {"mean": front.values.mean(axis=0), "standard deviation": front.values.std(axis=0)}
    rows = [(name, *map(number, values)) for name, values in found.items()]
    return Section("The front in numbers", rows, header=("", *OBJECTIVES))
