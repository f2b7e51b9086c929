"""Draws the risk zones and no-fly zones under a route map."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ...sim.results.paths import zone_outlines
from ...sim.state.world import World

_RISK_COLOURS = ListedColormap(colormaps["YlOrBr"](np.linspace(0, 0.5, 64)))
_NO_FLY_STYLE: dict[str, Any] = {"facecolor": "#dddddd", "edgecolor": "#777777", "hatch": "///"}


def draw_zones(axes: Axes, world: World, to_map: Callable[[Any], Any]) -> None:
    """Draw the zones without widening the view. `to_map` is what `maps.projection` returns."""
    outlines = zone_outlines(world)
    rates = [outline.risk_per_km for outline in outlines if not outline.no_fly]
    if rates:
        usual = 1000 * world.sky.rates[:, 0].mean()
        scale = ScalarMappable(Normalize(min(*rates, usual), max(*rates, usual)), _RISK_COLOURS)
        axes.set_facecolor(tuple(scale.to_rgba(np.array([usual]))[0]))
        axes.figure.colorbar(scale, ax=axes, label="risk per km", shrink=0.6)
    for outline in outlines:
        style = _NO_FLY_STYLE
        if not outline.no_fly:
            colour = tuple(scale.to_rgba(np.array([outline.risk_per_km]))[0])
            style = {"facecolor": colour, "edgecolor": "none"}
        rings = (Path(to_map(np.array(ring)), closed=True) for ring in outline.rings)
        axes.add_artist(PathPatch(Path.make_compound_path(*rings), zorder=0.5, **style))
    if len(rates) < len(outlines):
        axes.fill([], [], label="no-fly zone", **_NO_FLY_STYLE)
