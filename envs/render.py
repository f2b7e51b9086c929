"""A moment of a day as a picture, quick enough to draw at every step."""

from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from ..sim.jit.records import NONE
from ..sim.state.day import Day, Failure, OrderStatus
from ..sim.uncertainty.disruptions import is_disrupted

_SIZE, _MARGIN = 512, 28
_BLUE, _ORANGE, _GREEN, _RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
_INK, _GREY = "#222", "#ccc"


def picture(day: Day, now_s: float) -> Any:
    """Sites are squares and vehicles triangles. Open orders are dots, and crosses once overdue."""
    world, image = day.world, Image.new("RGB", (_SIZE, _SIZE), "white")
    pen, points = ImageDraw.Draw(image), _points(day)
    release_s = (day.disruptions if is_disrupted(day) else world.orders)["release_s"]
    is_served, is_known = day.outcomes["served_s"] <= now_s, release_s <= now_s
    is_open = is_known & ~is_served & (day.outcomes["status"] != OrderStatus.CANCELLED)
    is_overdue = is_open & (world.orders["due_s"] < now_s)
    orders = points[: len(world.orders)]
    for x, y in orders[is_served]:
        pen.ellipse((x - 2, y - 2, x + 2, y + 2), fill=_GREY)
    for x, y in orders[is_open & ~is_overdue]:
        pen.ellipse((x - 3, y - 3, x + 3, y + 3), fill=_ORANGE)
    for x, y in orders[is_overdue]:
        for side in (-4, 4):
            pen.line((x - 4, y - side, x + 4, y + side), fill=_RED, width=2)
    for site in world.sites[world.sites["is_open"]]:
        x, y = points[site.place]
        colour = _INK if site.is_depot else _GREEN
        pen.rectangle((x - 6, y - 6, x + 6, y + 6), outline=colour, width=2)
    positions = _vehicles(day, points, now_s)
    for vehicle, state, (x, y) in zip(world.vehicles, day.vehicles, positions, strict=True):
        is_lost = state.failure != Failure.NONE and state.back_s <= now_s
        if vehicle.is_truck:
            colour, size = _INK, 9
        else:
            colour, size = (_RED if is_lost else _BLUE), 6
        pen.polygon([(x, y - size), (x - size, y + size), (x + size, y + size)], fill=colour)
    counts = f"{is_served.sum()} served, {is_open.sum()} open, {is_overdue.sum()} overdue"
    pen.text((8, 6), f"{world.scenario.clock(now_s)}   {counts}", fill=_INK)
    return np.array(image)


def _points(day: Day) -> Any:
    """Each place's pixel, with north up."""
    scenario = day.world.scenario
    rows = (*scenario.orders, *scenario.depots, *scenario.stations)
    points = np.array(
        [(row.lon, row.lat) if scenario.geographic else (row.x_m, row.y_m) for row in rows]
    )
    if scenario.geographic:
        east_deg = (points[:, 0] - points[-1, 0] + 180) % 360  # in one piece across the date line
        points[:, 0] = east_deg * np.cos(np.radians(points[-1, 1]))
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (_SIZE - 2 * _MARGIN) / ((high - low).max() or 1.0)
    return _SIZE / 2 + (points - (low + high) / 2) * (scale, -scale)


def _vehicles(day: Day, points: Any, now_s: float) -> Any:
    """Where each vehicle is, by the latest activity that it has started."""
    vehicles, events = day.world.vehicles, day.events[: day.event_count]
    found = points[vehicles["home"]]
    events = events[events["start_s"] <= now_s][::-1]
    latest = events[np.unique(events["vehicle"], return_index=True)[1]]
    time_s = np.maximum(latest["end_s"] - latest["start_s"], 1e-9)
    share = np.minimum((now_s - latest["start_s"]) / time_s, 1.0)[:, None]
    origins, targets = points[latest["origin"]], points[latest["place"]]
    found[latest["vehicle"]] = (1 - share) * origins + share * targets
    states = day.vehicles
    rides = (vehicles["carrier"] != NONE) & ~states["is_away"] & (states["failure"] == Failure.NONE)
    found[rides] = found[vehicles["carrier"][rides]]
    return found
