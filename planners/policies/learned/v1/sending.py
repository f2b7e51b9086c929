"""Gives the asking vehicle its trip or a recharge, and notes when it should be free again."""

from .....sim.jit.kernel import kernel
from .....sim.physics.turnaround import Start, turnaround_to
from .....sim.plans.trips import add_trip, set_charge_level
from .....sim.state.visits import site_at, takes_bay
from ....common.charge_levels import top_up_level
from ....common.sequences import copy_row
from ....common.trip.router import claim_spares
from ...dispatcher import book_bay, send_to_recharge
from ...fleet.batteries import is_worth_top_up, next_pad_s
from .drafts import time_ferry
from .state import Decision
from .timing import time_stops

_LEAST_SWAP = 0.06  # of the usable battery, for a drone with nothing to do


@kernel
def _recharged(decision: Decision, level: float) -> Start:
    day, now_s = decision.dispatch.day, decision.dispatch.now_s
    state, vehicle = day.vehicles[decision.vehicle], day.world.vehicles[decision.vehicle]
    on_pad_s = max(now_s, decision.pad_free_s[site_at(day.world, state.place).number])
    return turnaround_to(day.world, vehicle, Start(state.place, on_pad_s, state.used_wh), level)


@kernel
def recharged_s(decision: Decision, level: float) -> float:
    return _recharged(decision, level).time_s


@kernel
def send_to_charge(decision: Decision, level: float) -> None:
    day, now_s, outlook = (
        decision.dispatch.day,
        decision.dispatch.now_s,
        decision.outlooks[decision.vehicle],
    )
    site = site_at(day.world, outlook.place)
    _, outlook.free_s, outlook.used_wh = _recharged(decision, level)
    pad_free_s = decision.pad_free_s[site.number]
    decision.pad_free_s[site.number] = next_pad_s(
        day, site, pad_free_s, now_s, outlook.free_s - max(now_s, pad_free_s)
    )
    send_to_recharge(decision.dispatch, decision.vehicle)
    set_charge_level(day, level)


@kernel
def wants_top_up(decision: Decision) -> bool:
    """Whether the vehicle should recharge, if it has nothing else to do."""
    return decision.may_recharge and is_worth_top_up(
        decision.dispatch.day, decision.vehicle, _LEAST_SWAP
    )


@kernel
def top_up(decision: Decision) -> None:
    day, now_s = decision.dispatch.day, decision.dispatch.now_s
    send_to_charge(decision, top_up_level(day, decision.vehicle, now_s, decision.trip_s))


@kernel
def send_trip(decision: Decision) -> None:
    """With the ferry flight to its depot first, if it starts elsewhere."""
    dispatch, day, index, draft = (
        decision.dispatch,
        decision.dispatch.day,
        decision.vehicle,
        decision.trip[0],
    )
    outlook, router = decision.outlooks[index], decision.dispatch.router
    is_ferried = draft.origin != outlook.place
    start = Start(draft.origin, draft.start_s, draft.start_wh if is_ferried else outlook.used_wh)
    if is_ferried:
        level = time_ferry(decision, draft.origin).level
        add_trip(day, index, decision.stops[:0], draft.origin, dispatch.now_s, 0.0, level > 0)
        if level > 0:
            set_charge_level(day, level)
    copy_row(decision.stops[: decision.stop_count], decision.trial)
    trip = time_stops(decision, index, start, decision.stop_count, draft.end, True)
    stops = router.stops[: router.stop_count]
    if not is_ferried and takes_bay(day.world, stops):
        book_bay(dispatch, index, decision.timer.depot_loaded_s)
    claim_spares(router)
    add_trip(
        day, index, stops, draft.end, dispatch.now_s, trip.loading_s * trip.is_held, is_ferried
    )
    outlook.place, outlook.free_s, outlook.used_wh = trip.end
