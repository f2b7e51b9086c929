"""A part of a day as a scenario of its own, for the planners that know only mornings."""

from collections.abc import Iterable, Mapping

from ...scenarios import Order, Scenario, Uncertainty
from ...sim.state.world import World

_TIMES = ("release_s", "due_s", "from_s", "earliest_s", "latest_s")


def remainder(
    world: World, start_s: float, orders: Iterable[int], trips_flown: Mapping[int, int]
) -> Scenario:
    """Its second 0 is `start_s`. It has the drones of `trips_flown` that have a trip left."""
    whole = world.scenario
    rows, fleet = [row for row in whole.drones for _ in row.ids], []
    for drone, flown in trips_flown.items():
        row, vehicle = rows[drone], world.vehicles[drone]
        if (left := int(vehicle.max_trips - flown)) > 0:
            home = None if row.truck else world.place_ids[vehicle.home]
            own = {"id": world.vehicle_ids[drone], "count": None, "depot": home, "any_depot": False}
            fleet.append(row.model_copy(update=own | {"max_trips": row.max_trips and left}))
    opened = world.opened()
    stations = (row for row in whole.stations if not row.candidate or row.id in opened)
    changes = {
        "end_s": None if whole.end_s is None else max(whole.end_s - start_s, 0.0),
        "uncertainty": Uncertainty(),
        "stations": tuple(row.model_copy(update={"candidate": False}) for row in stations),
        "drones": tuple(fleet),
        "orders": tuple(_shifted(whole.orders[order], start_s) for order in orders),
    }
    return whole.model_copy(update=changes)


def _shifted(order: Order, start_s: float) -> Order:
    times = {key: at_s - start_s for key in _TIMES if (at_s := getattr(order, key)) is not None}
    return order.model_copy(update=times | {"release_s": max(times["release_s"], 0.0)})
