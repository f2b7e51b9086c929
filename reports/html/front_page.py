"""The report of a front."""

import numpy as np

from ...planners.network.archive import OBJECTIVES
from ...studies.pareto import Front
from ...studies.simulate import simulate
from ..sections import Section
from ..summaries.front import front_sections, plans_section
from ..wording import number
from .page import Tile, page


def front_page(front: Front, picked: int) -> str:
    from ..pictures import fronts, png, route_map

    day = simulate(front.scenario, front.entries[picked - 1].plan, nominal=True)
    pictures = {"trade-offs": png(lambda at: fronts.trade_offs(front, at), picked)}
    pictures["the picked plan's routes over the risk map"] = png(route_map, day)
    for name, view in fronts.VIEWS.items() if len(front.entries) > 2 else ():
        pictures[name] = png(lambda at, view=view: view(front, at), picked)  # type: ignore[misc]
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
    found = {name: np.percentile(front.values, at, axis=0) for name, at in _STATISTICS.items()}
    found |= {"mean": front.values.mean(axis=0), "standard deviation": front.values.std(axis=0)}
    rows = [(name, *map(number, values)) for name, values in found.items()]
    return Section("The front in numbers", rows, header=("", *OBJECTIVES))


_STATISTICS = {"least": 0, "quartile 1": 25, "median": 50, "quartile 3": 75, "most": 100}
