"""Range against payload, and a calibration's predictions against its measurements."""

import math
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from ...scenarios import load
from ...studies.arguments import ScenarioLike
from ..summaries.aircraft import range_by_payload
from .style import BLUE, GREY, INK, ORANGE, SERIES, label, legend_below, new_figure, tidy

if TYPE_CHECKING:
    from ...studies.calibration.result import Calibration

_MARKERS = "osD^vPX"
_MOST_DRAWN = 12


def range_curves(scenario: ScenarioLike) -> Figure:
    day = load(scenario)
    limited = [each for each in range_by_payload(day) if math.isfinite(each.range_m[0])]
    more = f" (the first {_MOST_DRAWN} drones)" if len(limited) > _MOST_DRAWN else ""
    figure = new_figure(f"{day.name}: range against payload, keeping the reserve{more}", 4.8)
    one_way, and_back = figure.subplots(1, 2)
    for each, colour, marker in zip(limited[:_MOST_DRAWN], cycle(SERIES), cycle(_MARKERS)):
        name = label(each.drone.id)
        for axes, lengths_m in ((one_way, each.range_m), (and_back, each.radius_m)):
            lengths_km = np.divide(lengths_m, 1000)
            axes.plot(each.payload_kg, lengths_km, c=colour, marker=marker, markevery=5, label=name)
    one_way.set(title="one leg", ylabel="range (km)")
    and_back.set(title="out loaded, back empty", ylabel="radius (km)")
    for axes in (one_way, and_back):
        axes.set(xlabel="payload (kg)", ylim=(0, None))
        axes.grid(color="#e8e8e8")
        tidy(axes)
    if not limited:
        figure.text(0.5, 0.5, "No drone has both a battery_wh and an energy model.", ha="center")
    legend_below(figure, one_way, 4)
    return figure


def fit_errors(result: "Calibration") -> Figure:
    flights, split = result.flights, result.error["split"]
    figure = new_figure("Each flight, as predicted by a fit to the other half", 4.6)
    match, by_length = figure.subplots(1, 2)
    halves = (("first", "1st, 3rd", BLUE, "o"), ("second", "2nd, 4th", ORANGE, "^"))
    for half, which, colour, marker in halves:
        own, name = flights[flights["half"] == half], f"{which}, ... {split}"
        match.scatter(own["energy_wh"], own["predicted_wh"], 16, colour, marker=marker, label=name)
        by_length.scatter(own["distance_m"], 100 * own["error"], 16, colour, marker=marker)
    ends_wh = flights["energy_wh"].min(), flights["energy_wh"].max()
    match.plot(ends_wh, ends_wh, color=INK, linewidth=1, label="a perfect prediction")
    match.set(xlabel="measured (Wh)", ylabel="predicted (Wh)")
    by_length.axhline(0, color=GREY, zorder=0)
    by_length.set(xlabel="distance (m)", ylabel="error (%)")
    tidy(match)
    tidy(by_length)
    legend_below(figure, match)
    return figure
