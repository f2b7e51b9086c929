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
    price_per_order: float
    price_per_slope: float
    queue_horizon: float
    own_queue: float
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
    "price_per_load": 1.33,
    "price_per_backlog": 0.177,
    "price_per_idle": -1.09,
    "price_per_trend": -0.32,
    "rate_memory": 1.85,
    "spread_base": 0.1,
    "spread_per_flight": 0.116,
    "spread_per_noise": 0.92,
    "spread_per_wait": 0.166,
    "slip_per_wait": 0.068,
    "waiting_cost": 0.03,
    "window_margin": 2.1,
    "window_risk": 4.3,
    "battery_cost": 1.0,
    "top_up_share": 0.37,
    "delay_base": 0.3,
    "delay_per_backlog": 0.1,
    "delay_per_turn": 0.2,
    "own_work": 0.7,
    "mean_work": 0.3,
    "shared_work": 0.7,
    "price_per_order": 0.2,
    "price_per_slope": 0.4,
    "queue_horizon": 0.3,
    "own_queue": 0.5,
    "slack_discount": 0.5,
    "slack_scale": 1.0,
    "cycle_base": 0.05,
    "joining_gain": 0.1,
    "hold_step": 0.09,
    "idle_cost": 0.3,
    "early_recharge_cost": 1.0,
}
