"""A day of random demand as a scenario. `sim/redraw.py` gives the same day without making one."""

from typing import Any

from ...scenarios import Order, Scenario
from .arrivals import Arrival, models_of, new_arrivals

_WINDOWS = ("due_s", "from_s", "earliest_s", "latest_s", "origin_earliest_s", "origin_latest_s")


def name_of_copy(model: str, number: int) -> str:
    return f"{model}#{number}"


def model_of(name: str) -> str:
    """The id of the order that a drawn one is modelled on."""
    return name.rpartition("#")[0]


def drawn_scenario(scenario: Scenario, seed: int, replication: int) -> Scenario:
    """The scenario with this day's orders, and no random demand left."""
    if scenario.uncertainty.demand is None:
        return scenario
    arrivals, models = new_arrivals(scenario), models_of(scenario)
    count = arrivals.draw(seed, replication)
    drawn: Any = arrivals.drawn[:count]
    rows = (dict(zip(Arrival.__annotations__, row, strict=True)) for row in drawn.tolist())
    return with_orders(scenario, [_copied(models[row["model"]], row) for row in rows])


def with_orders(scenario: Scenario, orders: list[Order]) -> Scenario:
    """With these in place of its random demand."""
    rest = scenario.uncertainty.model_copy(update={"demand": None})
    return scenario.model_copy(update={"orders": tuple(orders), "uncertainty": rest})


def _copied(model: Order, arrival: dict[str, Any]) -> Order:
    """The order at another time, and a little way off."""
    changes = {"id": name_of_copy(model.id, arrival["number"]), "release_s": arrival["release_s"]}
    for key in _WINDOWS:
        if (at_s := getattr(model, key)) is not None:
            changes[key] = at_s + arrival["later_s"]
    if arrival["is_moved"]:
        east, north = ("x_m", "y_m") if model.lat is None else ("lon", "lat")
        changes |= {east: arrival["east"], north: arrival["north"]}
    return model.model_copy(update=changes)
