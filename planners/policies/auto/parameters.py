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
    own_price_share: float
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
    "price_base": -1.2,
    "price_per_load": 1.17,
    "price_per_backlog": -0.3,
    "price_per_idle": -1.5,
    "price_per_trend": -0.4,
    "rate_memory": 3,
    "spread_base": 0.06,
    "spread_per_flight": 0.147,
    "spread_per_noise": 0.46,
    "spread_per_wait": 0.25,
    "slip_per_wait": 0.108,
    "waiting_cost": 0.02,
    "window_margin": 3,
    "window_risk": 4.32,
    "battery_cost": 0.74,
    "energy_margin": 1.6,
    "top_up_share": 0.215,
    "delay_base": 0.5,
    "delay_per_backlog": 0.1,
    "delay_per_turn": 0.05,
    "own_work": 0.75,
    "mean_work": 0.4,
    "slack_discount": 0.55,
    "slack_scale": 0.7,
    "cycle_base": 0.2,
    "joining_gain": 0.08,
    "hold_step": 0.2,
    "idle_cost": 0.25,
    "early_recharge_cost": 1.0,
    "price_per_capability": 0.02,
    "price_per_exclusive": 0.2,
    "shared_work": 0.8,
    "price_per_order": 0.35,
    "price_per_slope": 0.03,
    "queue_horizon": 0.3,
    "own_queue": 0.3,
    "own_price_share": 0.5,
    "urgency_scale": 1.0,
    "urgency_cost": 0.1,
    "delay_of_others": 0.7,
}
