"""The constants of `auto`. `benchmarks/tune_dispatch.py` fits them."""

from ....sim.jit.struct import Bundle


class AutoParameters(Bundle):
    """None has a unit: times are in mean trips, and costs in seconds of one order's lateness."""

    # An order that is left to a busy drone waits this much beyond that drone's return.
    delay_base: float
    delay_per_backlog: float
    delay_per_turn: float  # the share that it is charged of its wait behind more urgent orders
    # The drone time that it will take then, as shares of a trip of its own and of a mean order's
    own_work: float
    mean_work: float
    shared_work: float
    own_queue: float
    delay_idle: float
    queue_price: float
    recharge_cost: float
    urgency_scale: float
    urgency_cost: float
    delay_of_others: float
    slack_discount: float  # the share of that cost that time to spare can save
    slack_scale: float  # the slack that saves half of that share
    cycle_base: float  # added to a trip's time, in its gain for each second
    # Waiting for an order that could join the trip
    joining_gain: float
    hold_step: float
    idle_cost: float  # of that wait, as a share of the price of the drone's time
    early_recharge_cost: float  # of the charge that a swap throws away, in swapping time


AUTO = {
    "price_base": -1.0,
    "price_per_load": 0.8,
    "price_per_backlog": 0.0,
    "price_per_idle": -2.2,
    "price_per_trend": 0.0,
    "rate_memory": 2.5,
    "spread_base": 0.06,
    "spread_per_flight": 0.0642,
    "spread_per_noise": 0.5,
    "spread_per_wait": 0.144,
    "slip_per_wait": 0.139,
    "waiting_cost": 0.03,
    "window_margin": 3.04,
    "window_risk": 1.84,
    "battery_cost": 1.5,
    "energy_margin": 1.4,
    "top_up_share": 0.0489,
    "delay_base": 0.2,
    "delay_per_backlog": 0.1,
    "delay_per_turn": 0.0637,
    "own_work": 1.3,
    "mean_work": 1.6,
    "slack_discount": 0.42,
    "slack_scale": 0.8,
    "cycle_base": 0.1,
    "joining_gain": 0.05,
    "hold_step": 0.213,
    "idle_cost": 0.309,
    "early_recharge_cost": 0.584,
    "price_per_capability": 0.0118,
    "price_per_exclusive": 0.206,
    "shared_work": 1.0,
    "own_queue": 0.262,
    "urgency_scale": 0.626,
    "urgency_cost": 0.119,
    "delay_of_others": 0.79,
    "queue_price": 0.5,
    "recharge_cost": 0.05,
    "delay_idle": 0.02,
}
