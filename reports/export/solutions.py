"""A plan as a VRPLIB solution, which other routing tools read."""

from ...scenarios import InputError, Scenario, write_text
from ...scenarios.files import PathLike
from ...scenarios.model.origins import pickups
from ...sim.results.result import Result


def check_vrplib_can_hold(scenario: Scenario) -> None:
    """Refuse a scenario whose plans the format cannot hold."""
    parts = {
        "trucks": bool(scenario.trucks),
        "stations": bool(scenario.stations),
        "couriers": bool(scenario.couriers),
        "pickups at origins": bool(pickups(scenario)),
        "several depots": len(scenario.depots) > 1,
    }
    if found := [name for name, is_there in parts.items() if is_there]:
        raise InputError(
            f"{scenario.name} has {' and '.join(found)}, which a VRPLIB solution cannot hold. "
            "Save the plan as JSON."
        )


def save_solution(result: Result, path: PathLike) -> None:
    """Write a route for each drone. Orders count from 1 in the scenario's order; 0 is a reload."""
    scenario = result.scenario
    check_vrplib_can_hold(scenario)
    numbers = {order.id: str(number) for number, order in enumerate(scenario.orders, 1)}
    trips = {entry.drone: entry.trips for entry in result.plan.drones}
    routes = [
        " 0 ".join(
            " ".join(numbers[stop] for stop in trip.stops)
            for trip in trips.get(name, ())
            if trip.stops
        )
        for row in scenario.drones
        for name in row.ids
    ]
    # In a mixed fleet a route's number identifies its drone, so empty routes must stay.
    if len(scenario.drones) == 1:
        routes = [route for route in routes if route]
    lines = [f"Route #{number}: {route}".rstrip() for number, route in enumerate(routes, 1)]
    write_text(path, "\n".join([*lines, f"Cost {result.kpis['objective']:.10g}", ""]))
