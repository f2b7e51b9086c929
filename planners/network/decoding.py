"""Turns a genome into trips, and evaluates them on the fast engine.

A trip that is too heavy, too long or too late is cut short, and an order that is infeasible even
alone is left out. So only a queue can make a genome break a rule.
"""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import Start, is_full, turnaround
from ...sim.results.kpis import unserved_sums
from ...sim.state.visits import site_at
from ...sim.state.world import TOLERANCE, Site, VisitKind
from ..common.engine_eval import clear, list_trip, simulate_listing
from ..common.trip.router import Feasibility, claim_spares, depart_home, restock
from ..common.trip.stations import route_direct, route_trip
from .archive import add_if_undominated
from .genome import Cut, GenomeDecoder

_BROKEN_RULE = 1.5  # as a violation, against 1 for leaving out the dearest order


@kernel
def _group_by_drone(decoder: GenomeDecoder) -> None:
    """Fill `by_drone` and `drone_starts` by a counting sort, which keeps the genome's sequence."""
    sequence, drones = decoder.genome.sequence, decoder.genome.drones
    starts = decoder.drone_starts
    for drone in range(len(starts)):
        starts[drone] = 0
    for order in sequence:
        starts[drones[order]] += 1
    for drone in range(1, len(starts)):
        starts[drone] += starts[drone - 1]
    for position in range(len(sequence) - 1, -1, -1):
        order = sequence[position]
        starts[drones[order]] -= 1
        decoder.by_drone[starts[drones[order]]] = order


@kernel
def _set_open(decoder: GenomeDecoder, site: Site, is_wanted: bool) -> None:
    usage = decoder.site_usage[site.number]
    site.is_open = usage.is_fixed or is_wanted
    site.recharges = site.is_open and usage.can_recharge


@kernel
def _apply_design(decoder: GenomeDecoder) -> None:
    """Give the world the genome's homes, suppliers and stations."""
    world, router, choices = decoder.world, decoder.router, decoder.genome.sites
    for index, site in enumerate(world.sites):
        decoder.site_usage[index].is_used = False
        decoder.site_usage[index].sent_kg = 0.0
        _set_open(decoder, site, not site.is_depot and choices[index] > 0)
        if site.is_depot and len(world.facilities):
            site.facility = choices[index]
    for facility in range(len(world.facilities)):
        decoder.prepared_kg[facility] = 0.0
    for drone, vehicle in enumerate(world.vehicles):
        if vehicle.any_depot:
            vehicle.home = world.sites[decoder.genome.depots[drone]].place
        if decoder.drone_starts[drone + 1] > decoder.drone_starts[drone]:
            _set_open(decoder, site_at(world, vehicle.home), True)
    restock(router)
    for index, place in enumerate(router.stations):
        if not site_at(world, int(place)).is_open:
            router.swaps_left[index] = 0


@kernel
def _room_kg(decoder: GenomeDecoder, depot: Site) -> float:
    """How much more the depot may send, within its own capacity and its supplier's."""
    room_kg = depot.capacity_kg - decoder.site_usage[depot.number].sent_kg
    if depot.facility != NONE:
        capacity_kg = decoder.world.facilities[depot.facility].capacity_kg
        room_kg = min(room_kg, capacity_kg - decoder.prepared_kg[depot.facility])
    return room_kg


@kernel
def _longest_trip(decoder: GenomeDecoder, drone: int, orders: Ints, is_last: bool) -> int:
    """How many of the orders, from the first, the drone can take off with."""
    vehicle, cuts = decoder.world.vehicles[drone], decoder.genome.cuts
    room_kg = min(vehicle.payload_kg, _room_kg(decoder, site_at(decoder.world, vehicle.home)))
    parcels = 0
    for count, index in enumerate(orders):
        order = decoder.world.orders[index]
        room_kg -= order.weight_kg
        parcels += order.parcels
        is_cut = count > 0 and cuts[index] != Cut.JOIN and not is_last
        if is_cut or room_kg < -TOLERANCE or parcels > vehicle.max_parcels:
            return count
    return len(orders)


@kernel
def _try_trip(
    decoder: GenomeDecoder, drone: int, orders: Ints, back_s: float, used_wh: float
) -> bool:
    """List the trip if it is feasible for a drone that came home in this state. Return if it is.

    It is tried on the battery as it is, then after a recharge, and then through stations, as far
    as the first order's `Cut` allows.
    """
    world, router = decoder.world, decoder.router
    count, ready_s = 0, 0.0
    for order in orders:
        ready_s = max(ready_s, world.orders[order].release_s)
        decoder.stops[count] = order
        count += 1
        pad = decoder.pad_of[order]
        if decoder.genome.pads[order] and site_at(world, pad).is_open:
            decoder.stops[count] = pad
            count += 1
    vehicle, cut = world.vehicles[drone], decoder.genome.cuts[orders[0]]
    recharges = is_full(vehicle, used_wh)
    can_fill = site_at(world, vehicle.home).recharges and not recharges
    feasibility = Feasibility.BATTERY
    if cut < Cut.FILLED or not can_fill:
        depart_home(router, drone, max(back_s, ready_s), used_wh)
        feasibility = route_direct(router, decoder.stops[:count])
    if feasibility == Feasibility.BATTERY and can_fill:
        full = turnaround(world, vehicle, Start(vehicle.home, back_s, used_wh))
        depart_home(router, drone, max(full.time_s, ready_s), full.used_wh)
        feasibility = route_direct(router, decoder.stops[:count])
        recharges = True
    if feasibility == Feasibility.BATTERY and (cut == Cut.RELAYED or len(orders) == 1):
        feasibility = route_trip(router, orders)
    if feasibility != Feasibility.OK:
        return False
    return list_trip(decoder.listing, drone, router.stops[: router.stop_count], 0.0, recharges)


@kernel
def _record_usage(decoder: GenomeDecoder, drone: int) -> None:
    """Record what the trip that was listed last takes from its depot, supplier and stations."""
    world, router = decoder.world, decoder.router
    home, sent_kg, relays = site_at(world, world.vehicles[drone].home), 0.0, False
    for index in router.stops[: router.stop_count]:
        visit = world.visits[index]
        sent_kg += visit.unload_kg
        if visit.kind == VisitKind.STATION:
            decoder.site_usage[site_at(world, visit.place).number].is_used = True
            relays = True
    if relays:
        claim_spares(router)
    decoder.site_usage[home.number].is_used = True
    decoder.site_usage[home.number].sent_kg += sent_kg
    if home.facility != NONE:
        decoder.prepared_kg[home.facility] += sent_kg


@kernel
def _list_drone(decoder: GenomeDecoder, drone: int) -> None:
    """Split the drone's orders into feasible trips, and list them."""
    orders = decoder.by_drone[decoder.drone_starts[drone] : decoder.drone_starts[drone + 1]]
    cuts = decoder.genome.cuts
    trips_left, back_s, used_wh = decoder.world.vehicles[drone].max_trips, 0.0, 0.0
    while len(orders):
        count = _longest_trip(decoder, drone, orders, trips_left == 1) if trips_left else 0
        while count and not _try_trip(decoder, drone, orders[:count], back_s, used_wh):
            count -= 1 + count // 8  # Long trips shrink faster, to save time.
        if count:
            _record_usage(decoder, drone)
            back_s, used_wh = decoder.router.back_s, decoder.router.back_wh
            trips_left -= 1
            # Write the split back to the genes, so that a move on one trip leaves the rest alone.
            cuts[orders[0]] = max(cuts[orders[0]], Cut.NEW.value)
            for order in orders[1:count]:
                cuts[order] = Cut.JOIN.value
        else:
            decoder.left_out[decoder.left_count] = orders[0]
            decoder.left_count += 1
        orders = orders[max(count, 1) :]


@kernel
def _cut_site_costs(decoder: GenomeDecoder) -> None:
    """Close what is not used, and give each depot the cheapest facility that has room."""
    world = decoder.world
    for index, site in enumerate(world.sites):
        usage = decoder.site_usage[index]
        _set_open(decoder, site, usage.is_used or (site.is_open and decoder.keeps_refuges))
        if site.facility != NONE and usage.sent_kg > 0:
            decoder.prepared_kg[site.facility] -= usage.sent_kg
            for other, facility in enumerate(world.facilities):
                has_room = decoder.prepared_kg[other] + usage.sent_kg <= facility.capacity_kg
                if has_room and facility.cost_per_kg < world.facilities[site.facility].cost_per_kg:
                    site.facility = other
            decoder.prepared_kg[site.facility] += usage.sent_kg


@kernel
def evaluate(decoder: GenomeDecoder) -> None:
    """Decode and simulate `decoder.genome`, and pass it to the archive if it breaks no rule.

    The decoder then holds its trips, objectives and violation.
    """
    listing, kpis, values = decoder.listing, decoder.listing.kpis[0], decoder.values
    clear(listing)
    decoder.left_count = 0
    decoder.evaluations += 1
    _group_by_drone(decoder)
    _apply_design(decoder)
    for drone in range(len(decoder.world.vehicles)):
        _list_drone(decoder, drone)
    _cut_site_costs(decoder)
    simulate_listing(listing)
    values[0], values[1] = kpis.cost, kpis.robust_time_s
    values[2], values[3] = kpis.risk, kpis.fleet_cost
    penalty, decoder.left_priority = unserved_sums(listing.engine.day)
    decoder.objective = kpis.objective - penalty
    decoder.violation = _BROKEN_RULE * listing.broken
    for order in decoder.left_out[: decoder.left_count]:
        decoder.violation += decoder.left_violations[order]
    if listing.broken == 0:
        add_if_undominated(decoder.archive, decoder.genome.genes, values, decoder.left_count)
