"""The checks that span a scenario's rows."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..errors import show, suggest, unknown
from ..messages import Fault
from .hours import overlap
from .origins import FALLBACK, has_pickup, named_places, origin_faults, pickup_id, start_id
from .pads import pad_id, pads_at
from .risk.model import DRONE, Risk
from .rows import MOST_ORDERS, MOST_VEHICLES, Courier, Place, Vehicle
from .weather import coverage_problem

if TYPE_CHECKING:
    from .scenario import Scenario


def cross_faults(scenario: "Scenario") -> list[Fault]:
    if not scenario.depots and _needs_depot(scenario):
        return [(("depots",), "there is no depot. Add one, with an id and a position.")]
    fleet = sum(1 if row.count is None else row.count for _, _, row in _vehicles(scenario))
    if fleet > MOST_VEHICLES:
        return [(("drones",), f"{fleet:,} vehicles is over the limit of {MOST_VEHICLES:,}.")]
    if sum(1 if row.count is None else row.count for row in scenario.pilots) > MOST_VEHICLES:
        return [(("pilots",), f"there are more than the limit of {MOST_VEHICLES:,}.")]
    checks = (
        _duplicates,
        _mixed_positions,
        _swapped_positions,
        _unknown_depots,
        origin_faults,
        _unknown_trucks,
        _missing_roads,
        _missing_courier_roads,
        _unknown_sites,
        _invalid_demand,
        _unknown_risks,
        _clashing_hours,
        _uncovered_run,
    )
    return [fault for check in checks for fault in check(scenario)]


def _needs_depot(scenario: "Scenario") -> bool:
    """Only couriers that start at positions of their own can do without."""
    is_placed = [row.has_position for row in scenario.couriers]
    return bool(scenario.drones or scenario.trucks) or not (is_placed and all(is_placed))


def _positioned(scenario: "Scenario") -> Iterator[tuple[str, int, Place | Courier]]:
    """The rows that give a position themselves."""
    for table, index, row in _places(scenario):
        if getattr(row, "destination", None) is None:
            yield table, index, row
    yield from (("couriers", i, row) for i, row in enumerate(scenario.couriers) if row.has_position)


def _places(scenario: "Scenario") -> Iterator[tuple[str, int, Place]]:
    for table in ("depots", "stations", "places", "orders"):
        yield from ((table, index, row) for index, row in enumerate(getattr(scenario, table)))


def _vehicles(scenario: "Scenario") -> Iterator[tuple[str, int, Vehicle]]:
    for table in ("drones", "couriers", "trucks"):
        yield from ((table, index, row) for index, row in enumerate(getattr(scenario, table)))


def _duplicates(scenario: "Scenario") -> Iterator[Fault]:
    places = [(table, index, row.id) for table, index, row in _places(scenario)]
    vehicles = [(table, i, name) for table, i, row in _vehicles(scenario) for name in row.ids]
    facilities = [("facilities", index, row.id) for index, row in enumerate(scenario.facilities)]
    pilots = [("pilots", i, name) for i, row in enumerate(scenario.pilots) for name in row.ids]
    classes = [("classes", index, row.id) for index, row in enumerate(scenario.classes)]
    stations = {row.id for row in scenario.stations}
    places += [
        ("orders", index, pad_id(row))
        for index, row in enumerate(scenario.orders)
        if row.pad_swap_s is not None and pad_id(row) not in stations
    ]
    named = named_places(scenario)
    orders, couriers = enumerate(scenario.orders), enumerate(scenario.couriers)
    places += [("orders", i, pickup_id(row)) for i, row in orders if has_pickup(row, named)]
    places += [("couriers", i, start_id(row)) for i, row in couriers if row.has_position]
    if scenario.fallback is not None:
        vehicles.insert(0, ("the outside carrier", 0, FALLBACK))
    for names in (places, vehicles, facilities, pilots, classes):
        owners: dict[str, str] = {}
        for table, index, name in names:
            if name in owners:
                problem = f"{show(name)} is already an id in {owners[name]}. Give each its own."
                yield (table, index, "id"), problem
            owners.setdefault(name, table)


def _mixed_positions(scenario: "Scenario") -> Iterator[Fault]:
    geographic = scenario.geographic
    degrees, metres = "lat and lon", "x_m and y_m"
    wanted, other = (degrees, metres) if geographic else (metres, degrees)
    first = "the first depot" if scenario.depots else "the first courier"
    for table, index, row in _positioned(scenario):
        if (row.lat is not None) != geographic:
            yield (table, index), f"it has {other}, but {first} has {wanted}. Use one kind."
            return


def _swapped_positions(scenario: "Scenario") -> Iterator[Fault]:
    """A place that is far from every depot, but would be near one with lat and lon swapped."""
    cells = {(round(d.lat), round(d.lon or 0)) for d in scenario.depots if d.lat is not None}
    # Whole degrees: "near" is the depot's own square and those around it, 100 km or so each.
    near = {(lat + i, lon + j) for lat, lon in cells for i in (-1, 0, 1) for j in (-1, 0, 1)}
    if not near:
        return
    for table, index, row in _positioned(scenario):
        if row.lat is None or row.lon is None:
            continue
        cell = round(row.lat), round(row.lon)
        if cell not in near and cell[::-1] in near:
            problem = f"lat {show(row.lat)}, lon {show(row.lon)} is far from every depot"
            yield (table, index), f"{problem}. Its lat and lon, or the depot's, seem to be swapped."


def _unknown(name: str, kind: str, known: Sequence[str]) -> str:
    hint = suggest(name, known[:200]) or f" Add it to {kind}s, or name one that is there."
    return f"{show(name)} is not a {kind}.{hint}"


def _unknown_depots(scenario: "Scenario") -> Iterator[Fault]:
    depots = {depot.id for depot in scenario.depots}
    for table in ("drones", "couriers", "trucks", "pilots", "orders"):
        for index, row in enumerate(getattr(scenario, table)):
            if row.depot is not None and row.depot not in depots:
                yield (table, index, "depot"), _unknown(row.depot, "depot", sorted(depots))


def _unknown_trucks(scenario: "Scenario") -> Iterator[Fault]:
    trucks = scenario.trucks_by_name()
    for index, drone in enumerate(scenario.drones):
        loc = ("drones", index, "truck")
        if drone.truck is None:
            continue
        if drone.truck not in trucks:
            yield loc, _unknown(drone.truck, "truck", list(trucks))
        elif drone.ids and not trucks[drone.truck]:
            yield loc, f"{show(drone.truck)} has a count of 0. Raise it, or remove its drones."


def _missing_roads(scenario: "Scenario") -> Iterator[Fault]:
    named = named_places(scenario)
    for index, truck in enumerate(scenario.trucks):
        if truck.road_times is None:
            continue
        loc = ("trucks", index, "road_times")
        covered = set(truck.road_times.ids)
        home = truck.depot or scenario.depots[0].id
        if home not in covered:
            yield loc, f"the truck's depot {show(home)} is missing. Add its times."
        for order in scenario.orders:
            is_for_trucks = order.by in (None, "truck") and not has_pickup(order, named)
            if is_for_trucks and covered.isdisjoint((order.id, order.destination)):
                fix = 'Add its times, or give the order by = "drone".'
                yield loc, f"order {show(order.id)} is missing. {fix}"


def _missing_courier_roads(scenario: "Scenario") -> Iterator[Fault]:
    named = named_places(scenario)
    for index, courier in enumerate(scenario.couriers):
        if courier.road_times is None:
            continue
        # Each place that it may come to, by the names that the table may have for it
        home = courier.id if courier.has_position else courier.depot or scenario.depots[0].id
        needed = {home: start_id(courier)}
        for order in scenario.orders:
            if order.by in (None, "courier"):
                needed.setdefault(order.destination or order.id, order.id)
                if has_pickup(order, named):
                    needed.setdefault(order.origin or pickup_id(order), pickup_id(order))
        covered = set(courier.road_times.ids)
        for name, alias in needed.items():
            if covered.isdisjoint((name, alias)):
                yield ("couriers", index, "road_times"), f"{show(name)} is missing. Add its times."


def _unknown_sites(scenario: "Scenario") -> Iterator[Fault]:
    pads = pads_at(scenario.orders) if scenario.uncertainty.outages else []
    sites = [site.id for site in (*scenario.depots, *scenario.stations, *pads)]
    for index, outage in enumerate(scenario.uncertainty.outages):
        if outage.site is not None and outage.site not in sites:
            problem = f"{show(outage.site)} is not a depot or a station."
            yield ("uncertainty", "outages", index, "site"), problem + suggest(outage.site, sites)


def _unknown_risks(scenario: "Scenario") -> Iterator[Fault]:
    for index, drone in enumerate(scenario.drones):
        if drone.risk_class is not None:
            classes = (scenario.risk or Risk()).states_of(DRONE)
            if drone.risk_class not in classes:
                problem = unknown(drone.risk_class, "a class of drone", classes)
                lacking = f"the risk network has no node {DRONE}."
                yield ("drones", index, "risk_class"), problem if classes else lacking
    if scenario.airspace is not None:
        for loc, problem in scenario.airspace.faults(scenario.risk or Risk(), scenario.geographic):
            yield ("airspace", *loc), problem


def _invalid_demand(scenario: "Scenario") -> Iterator[Fault]:
    demand, loc = scenario.uncertainty.demand, ("uncertainty", "demand")
    if demand is None:
        return
    if not scenario.orders:
        yield loc, "new orders are modelled on the scenario's, and it has none. Add a few."
    if any(truck.road_times for truck in scenario.trucks):
        yield loc, "a truck's road_times cannot cover new orders. Give it a speed_mps."
    if any(courier.road_times for courier in scenario.couriers):
        yield loc, "a courier's road_times cannot cover new orders. Give it a speed_mps."
    mean = demand.scale * (sum(demand.per_hour) if demand.per_hour else len(scenario.orders))
    if mean > MOST_ORDERS:
        yield loc, f"{mean:,.0f} orders a day is over the limit of {MOST_ORDERS:,}."


def _clashing_hours(scenario: "Scenario") -> Iterator[Fault]:
    """A vehicle could wait for ever at a depot that is never open while it works."""
    for table, index, row in _vehicles(scenario):
        if not row.hours or getattr(row, "has_position", False):
            continue
        goes_anywhere = getattr(row, "roams", False) or getattr(row, "any_depot", False)
        for depot in scenario.depots:
            is_used = goes_anywhere or depot.id == (row.depot or scenario.depots[0].id)
            if is_used and not overlap(row.hours, depot.hours):
                own, theirs = (show(", ".join(hours or ())) for hours in (row.hours, depot.hours))
                yield (table, index, "hours"), f"{own} never meets {depot.id}'s hours, {theirs}."


def _uncovered_run(scenario: "Scenario") -> Iterator[Fault]:
    weather = scenario.uncertainty.weather
    if weather is not None and (problem := coverage_problem(scenario, weather)):
        yield ("uncertainty", "weather"), problem
