"""What an order would cost if it were left behind, and so what a trip gains by taking it.

These estimates are for the features alone. They follow `auto`'s, with its constants rounded, but
share no code with it: `auto` may improve, and an environment may never change.
"""

import math

import numpy as np

from .....sim.jit.kernel import inline_kernel, kernel
from .backlog import reach_s
from .state import PROSPECTS, Decision, Prospect, TripDraft, WaitingOrder, lone_trip
from .timing import smooth_cost

MOST_REGRET = 10.0  # for an order that no later trip could serve
# Times are in mean trips.
_SLIP, _SLIP_PER_QUEUE = 0.2, 0.08  # of an order that waits for a busy vehicle, beyond its turn
_SLIP_OF_OTHERS = 0.48  # if that vehicle is of another fleet
_SLOPE_OVER = 0.3
# The work of an order that is left: its own trip, less what bundling has saved so far
_OWN_WORK, _SHARED_WORK, _MEAN_WORK = 0.86, 0.58, 0.86
_SLACK_DISCOUNT, _SLACK_SCALE = 0.47, 1.06  # the most that slack saves of that, and what saves half
_URGENCY_COST, _URGENCY_SCALE = 0.14, 0.5  # of being put off again; and the slack that halves it
_MOST_SLACK = 100.0
_BATTERY_WORK = 0.3  # Energy counts as this share of the time that it takes to put back.
_WASTE_WORK = 0.45  # And so does the charge that an early swap throws away.
_RATE_BASE = 0.25  # added to a trip's time, so that the very short gain no undue rate


@kernel
def _weigh_fleets(decision: Decision, prospect: Prospect, index: int) -> float:
    """Fill in what the other fleets could do. Gives when the first vehicle could serve it."""
    world, now_s = decision.timer.world, decision.dispatch.now_s
    order, own = world.orders[index], decision.outlooks[decision.vehicle].fleet
    slip_s = (_SLIP + _SLIP_PER_QUEUE * decision.queue_length) * decision.trip_s
    first_s, prospect.others_cost, prospect.able = math.inf, math.inf, 0
    for number, fleet in enumerate(decision.fleets):
        lone = lone_trip(decision, number, index)
        prospect.able += fleet.vehicles * (lone.busy_s < math.inf)
        if max(lone.busy_s, fleet.turn_s) == math.inf:
            continue
        reach, is_busy = lone.reach_s, fleet.turn_s > now_s
        if number == own:
            reach = prospect.out_s + order.setup_s
        elif not fleet.is_bound:
            reach = reach_s(world, world.vehicles[fleet.vehicle], fleet.place, index)
        served_s = max(fleet.turn_s + reach, order.earliest_s)
        if served_s + slip_s * is_busy > order.latest_s:
            continue
        first_s = min(first_s, served_s + slip_s * is_busy)
        if number != own:
            served_s += _SLIP_OF_OTHERS * decision.trip_s * is_busy
            cost = (smooth_cost(decision, index, served_s) + lone.travel_cost) * decision.per_cost
            cost += decision.time_price * (lone.busy_s + reach - lone.reach_s) * decision.per_trip
            prospect.others_cost = min(prospect.others_cost, cost)
    return first_s


@kernel
def _cost_of_waiting(decision: Decision, row: WaitingOrder, served_s: float) -> float:
    """Beyond its lateness by then: its share of a later trip, and the risk of a longer wait."""
    weights, slack = decision.timer.world.weights, 0.0
    if served_s < math.inf and weights.lateness_s + weights.late > 0:
        slack = min(max((row.urgent_s - served_s) * decision.per_trip, 0.0), _MOST_SLACK)
    mean_work = min(decision.work_s * decision.per_trip, 1.0)
    work = _OWN_WORK * row.quickest_s * decision.per_trip * (1 - _SHARED_WORK * (1 - mean_work))
    work += _MEAN_WORK * (1 - mean_work) * mean_work
    work *= 1 - _SLACK_DISCOUNT * slack / (slack + _SLACK_SCALE)
    urgency = row.delay_price / decision.delay_price / (1 + slack / _URGENCY_SCALE)
    return decision.time_price * work + _URGENCY_COST * urgency


@kernel
def _work_out(decision: Decision, prospect: Prospect) -> None:
    world, row = decision.timer.world, decision.backlog[prospect.position]
    outlook, order = decision.outlooks[decision.vehicle], world.orders[row.order]
    lone, per_cost = lone_trip(decision, outlook.fleet, row.order), decision.per_cost
    reach = lone.reach_s
    if not decision.fleets[outlook.fleet].is_bound:
        reach = reach_s(world, world.vehicles[decision.vehicle], outlook.place, row.order)
    prospect.out_s, prospect.stay_s = reach - order.setup_s, order.setup_s + order.service_s
    prospect.back_s = lone.busy_s - lone.reach_s - order.service_s
    served_s = max(decision.start_s + reach, order.earliest_s)
    prospect.cost = smooth_cost(decision, row.order, served_s) * per_cost
    later = smooth_cost(decision, row.order, served_s + _SLOPE_OVER * decision.trip_s) * per_cost
    prospect.slope = (later - prospect.cost) * decision.per_trip / _SLOPE_OVER
    next_s = max(_weigh_fleets(decision, prospect, row.order), served_s)
    prospect.regret = MOST_REGRET
    if next_s < math.inf:
        later = smooth_cost(decision, row.order, next_s) * per_cost
        prospect.regret = min(later - prospect.cost, MOST_REGRET)
    prospect.left_cost = prospect.cost + prospect.regret + lone.travel_cost * per_cost
    if next_s > served_s:
        prospect.left_cost += _cost_of_waiting(decision, row, next_s)
    else:
        prospect.left_cost += decision.time_price * row.quickest_s * decision.per_trip


@kernel
def prospect_of(decision: Decision, position: int) -> Prospect:
    """Of a row of the backlog. It holds until the next call."""
    prospect = decision.prospects[np.uint64(position & (PROSPECTS - 1))]
    if prospect.decision != decision.number or prospect.position != position:
        prospect.decision, prospect.position = decision.number, position
        _work_out(decision, prospect)
    return prospect


@kernel
def work_of(decision: Decision, draft: TripDraft) -> float:
    """The vehicle's time on a trip, with a share of the recharging that it causes."""
    outlook = decision.outlooks[decision.vehicle]
    refill_s_per_wh = decision.fleets[outlook.fleet].refill_s_per_wh
    work_s = draft.end_s - decision.start_s + _BATTERY_WORK * refill_s_per_wh * draft.need_wh
    if draft.recharges:
        waste_s = max(decision.recharge_s - refill_s_per_wh * outlook.used_wh, 0.0)
        work_s += _WASTE_WORK * waste_s - decision.counted_recharge_s
    return work_s * decision.per_trip


@inline_kernel
def gain_of(decision: Decision, draft: TripDraft, work: float) -> float:
    cost = (draft.order_cost + draft.travel_cost) * decision.per_cost
    return draft.left_cost - cost - decision.own_price * work


@inline_kernel
def rate_of(gain: float, work: float) -> float:
    return gain / (work + _RATE_BASE)
