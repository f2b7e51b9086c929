"""The constants of `auto`. `benchmarks/tune_dispatch.py` fits them."""

from ....sim.jit.struct import Bundle


class AutoParameters(Bundle):
    """None has a unit: times are in mean trips, and costs in seconds of one order's lateness."""

    # The wait of an order that is left to another drone, beyond that drone's next turn
    delay_idle: float  # if the drone is idle
    delay_base: float  # and more if it is busy
    delay_per_backlog: float  # in mean orders' work, for each waiting order a drone
    delay_per_turn: float  # the share that it is charged of its wait behind more urgent orders
    delay_of_others: float  # if the drone is busy and of another kind
    # The drone time that it will take then
    own_work: float  # as a share of a trip of its own
    shared_work: float  # less this much of that, times the share that bundling has saved so far
    mean_work: float  # plus this much of a mean order's, times the same
    slack_discount: float  # the share of it that time to spare can save
    slack_scale: float  # the slack that saves half of that share
    # The risk that it is put off again
    urgency_cost: float  # with no slack
    urgency_scale: float  # the slack that halves it
    # A drone's time, to the orders that wait
    queue_price: float  # for each waiting order a drone
    own_queue: float  # the share that the asking drone counts, when it bids against another kind
    cycle_base: float  # added to a trip's time, in its gain for each second
    # Waiting for an order that could join the trip
    joining_gain: float  # the share of the trip's cost that a new order would save
    hold_step: float  # how long a drone waits before it thinks again
    idle_cost: float  # of that wait, as a share of the price of the drone's time
    # Recharging before a trip
    early_recharge_cost: float  # of the charge that a swap throws away, in swapping time
    most_recharge_delay: float  # that its orders are charged: the next trip would need it anyway


AUTO = {
    "price_base": -2.24,
    "price_per_load": 1.09,
    "price_per_backlog": -0.165,
    "price_per_idle": -1.38,
    "price_per_trend": -0.286,
    "rate_memory": 1.84,
    "spread_base": 0.0619,
    "spread_per_flight": 0.0379,
    "spread_per_noise": 0.363,
    "spread_per_wait": 0.0935,
    "slip_per_wait": 0.0583,
    "waiting_cost": 0.0161,
    "window_margin": 2.2,
    "window_risk": 1.23,
    "battery_cost": 0.614,
    "energy_margin": 1.5,
    "top_up_share": 0.0579,
    "delay_base": 0.191,
    "delay_per_backlog": 0.0856,
    "delay_per_turn": 0.0474,
    "own_work": 0.856,
    "mean_work": 0.864,
    "slack_discount": 0.469,
    "slack_scale": 1.06,
    "cycle_base": 0.253,
    "joining_gain": 0.0889,
    "hold_step": 0.267,
    "idle_cost": 0.523,
    "early_recharge_cost": 0.455,
    "price_per_capability": 0.00721,
    "price_per_exclusive": 0.205,
    "shared_work": 0.582,
    "own_queue": 0.171,
    "urgency_scale": 0.497,
    "urgency_cost": 0.137,
    "delay_of_others": 0.483,
    "queue_price": 0.572,
    "most_recharge_delay": 0.0405,
    "delay_idle": 0.00666,
}
