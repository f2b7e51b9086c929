"""Turns a genome into trips, and has the fast engine judge them.

A trip that is too heavy, too long or too late is cut short, and an order that will not fit even
alone is left out. So only a queue can make a genome break a rule.
"""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import Start, is_full, turnaround
from ...sim.state.visits import site_at
from ...sim.state.world import TOLERANCE, Site, VisitKind
from ..common.engine_eval import clear, list_trip, simulate_listing
from ..common.trip.router import Feasibility, claim_spares, depart_home, restock
from ..common.trip.stations import route_direct, route_trip
from .archive import add_if_undominated
from .genome import Cut, Decoder


@kernel
def _deal(decoder: Decoder) -> None:
    """Sort the orders by drone. Those of drone d then run from `own_ends[d]` to the next."""
    drones, ends, sequence = (
        decoder.genome.drones,
        decoder.own_ends,
        decoder.genome.sequence,
    )
    for drone in range(len(ends)):
        ends[drone] = 0
    for order in sequence:
        ends[drones[order]] += 1
    for drone in range(1, len(ends)):
        ends[drone] += ends[drone - 1]
    for position in range(len(sequence) - 1, -1, -1):
        ends[drones[sequence[position]]] -= 1
        decoder.own[ends[drones[sequence[position]]]] = sequence[position]


@kernel
def _set_open(decoder: Decoder, site: Site, is_wanted: bool) -> None:
    ledger = decoder.ledgers[site.number]
    site.is_open = ledger.is_fixed or is_wanted
    site.recharges = site.is_open and ledger.can_recharge


@kernel
def _settle(decoder: Decoder) -> None:
    """Give the world the genome's homes, suppliers and stations."""
    world, router, choices = decoder.world, decoder.router, decoder.genome.sites
    for index, site in enumerate(world.sites):
        decoder.ledgers[index].is_used, decoder.ledgers[index].sent_kg = False, 0.0
        _set_open(decoder, site, not site.is_depot and choices[index] > 0)
        if site.is_depot and len(world.facilities):
            site.facility = choices[index]
    for facility in range(len(world.facilities)):
        decoder.prepared_kg[facility] = 0.0
    for drone, vehicle in enumerate(world.vehicles):
        if vehicle.any_depot:
            vehicle.home = world.sites[decoder.genome.depots[drone]].place
        if decoder.own_ends[drone + 1] > decoder.own_ends[drone]:
            _set_open(decoder, site_at(world, vehicle.home), True)
    restock(router)
    for index, place in enumerate(router.stations):
        router.swaps_left[index] *= site_at(world, int(place)).is_open


@kernel
def _room_kg(decoder: Decoder, depot: Site) -> float:
    room_kg = depot.capacity_kg - decoder.ledgers[depot.number].sent_kg
    if depot.facility != NONE:
        capacity_kg = decoder.world.facilities[depot.facility].capacity_kg
        room_kg = min(room_kg, capacity_kg - decoder.prepared_kg[depot.facility])
    return room_kg


@kernel
def _longest_trip(decoder: Decoder, drone: int, orders: Ints, is_last: bool) -> int:
    """How many of the orders, from the first, the drone can take off with."""
    vehicle, cuts = decoder.world.vehicles[drone], decoder.genome.cuts
    room_kg = min(vehicle.payload_kg, _room_kg(decoder, site_at(decoder.world, vehicle.home)))
    parcels = 0
    for count, index in enumerate(orders):
        order = decoder.world.orders[index]
        room_kg, parcels = room_kg - order.weight_kg, parcels + order.parcels
        is_cut = count > 0 and cuts[index] != Cut.JOIN and not is_last
        if is_cut or room_kg < -TOLERANCE or parcels > vehicle.max_parcels:
            return count
    return len(orders)


@kernel
def _try_trip(decoder: Decoder, drone: int, orders: Ints, back_s: float, used_wh: float) -> bool:
    """List the trip, if the drone can fly it after coming home in this state."""
    world, router, count, ready_s = decoder.world, decoder.router, 0, 0.0
    for order in orders:
        decoder.stops[count], count = order, count + 1
        ready_s, pad = max(ready_s, world.orders[order].release_s), decoder.pad_of[order]
        if decoder.genome.pads[order] and site_at(world, pad).is_open:
            decoder.stops[count], count = pad, count + 1
    vehicle, cut = world.vehicles[drone], decoder.genome.cuts[orders[0]]
    home, feasibility = site_at(world, vehicle.home), Feasibility.BATTERY
    recharges = is_full(vehicle, used_wh)
    can_fill = home.recharges and not recharges
    if cut < Cut.FILLED or not can_fill:
        depart_home(router, drone, max(back_s, ready_s), used_wh)
        feasibility = route_direct(router, decoder.stops[:count])
    if feasibility == Feasibility.BATTERY and can_fill:
        full = turnaround(world, vehicle, Start(vehicle.home, back_s, used_wh))
        depart_home(router, drone, max(full.time_s, ready_s), full.used_wh)
        feasibility, recharges = route_direct(router, decoder.stops[:count]), True
    if feasibility == Feasibility.BATTERY and (cut == Cut.RELAYED or len(orders) == 1):
        feasibility = route_trip(router, orders)
    stops = router.stops[: router.stop_count]
    return feasibility == Feasibility.OK and list_trip(
        decoder.listing, drone, stops, 0.0, recharges
    )


@kernel
def _book_trip(decoder: Decoder, drone: int) -> None:
    world, router = decoder.world, decoder.router
    home, sent_kg, relays = site_at(world, world.vehicles[drone].home), 0.0, False
    for index in router.stops[: router.stop_count]:
        visit = world.visits[index]
        sent_kg += visit.unload_kg
        if visit.kind == VisitKind.STATION:
            decoder.ledgers[site_at(world, visit.place).number].is_used = relays = True
    if relays:
        claim_spares(router)
    decoder.ledgers[home.number].is_used = True
    decoder.ledgers[home.number].sent_kg += sent_kg
    if home.facility != NONE:
        decoder.prepared_kg[home.facility] += sent_kg


@kernel
def _list_drone(decoder: Decoder, drone: int) -> None:
    orders, cuts = (
        decoder.own[decoder.own_ends[drone] : decoder.own_ends[drone + 1]],
        decoder.genome.cuts,
    )
    trips_left, back_s, used_wh = decoder.world.vehicles[drone].max_trips, 0.0, 0.0
    while len(orders):
        count = _longest_trip(decoder, drone, orders, trips_left == 1) if trips_left else 0
        while count and not _try_trip(decoder, drone, orders[:count], back_s, used_wh):
            count -= 1 + count // 8
        if count:
            _book_trip(decoder, drone)
            back_s, used_wh = decoder.router.back_s, decoder.router.back_wh
            trips_left -= 1
            # The genes now say where the trips start, so a change to one leaves the others be.
            cuts[orders[0]] = max(cuts[orders[0]], Cut.NEW.value)
            for order in orders[1:count]:
                cuts[order] = Cut.JOIN.value
        else:
            decoder.left_out[decoder.left_count] = orders[0]
            decoder.left_count += 1
        orders = orders[max(count, 1) :]


@kernel
def _economise(decoder: Decoder) -> None:
    """Close what is not used, and give each depot the cheapest facility that has room."""
    world = decoder.world
    for index, site in enumerate(world.sites):
        ledger = decoder.ledgers[index]
        _set_open(decoder, site, ledger.is_used or (site.is_open and decoder.keeps_refuges))
        if site.facility != NONE and ledger.sent_kg > 0:
            decoder.prepared_kg[site.facility] -= ledger.sent_kg
            for other, facility in enumerate(world.facilities):
                has_room = decoder.prepared_kg[other] + ledger.sent_kg <= facility.capacity_kg
                if has_room and facility.cost_per_kg < world.facilities[site.facility].cost_per_kg:
                    site.facility = other
            decoder.prepared_kg[site.facility] += ledger.sent_kg


@kernel
def evaluate(decoder: Decoder) -> None:
    """Of the genome in hand. The decoder then holds its trips and values."""
    listing, kpis, values = decoder.listing, decoder.listing.kpis[0], decoder.values
    clear(listing)
    decoder.left_count, decoder.evaluations = 0, decoder.evaluations + 1
    _deal(decoder)
    _settle(decoder)
    for drone in range(len(decoder.world.vehicles)):
        _list_drone(decoder, drone)
    _economise(decoder)
    simulate_listing(listing)
    values[0], values[1] = kpis.cost, kpis.robust_time_s
    values[2], values[3] = kpis.risk, kpis.fleet_cost
    decoder.objective = kpis.objective - decoder.world.weights.unserved * kpis.unserved
    decoder.faults = decoder.left_count + 1.5 * listing.broken
    if listing.broken == 0:
        add_if_undominated(decoder.archive, decoder.genome.genes, values, decoder.left_count)
