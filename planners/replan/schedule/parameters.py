"""The constants of `replan`. `benchmarks/tune_dispatch.py` fits them."""

from ....sim.jit.struct import Bundle


class ScheduleParameters(Bundle):
    """None has a unit: times are in mean trips, and costs in seconds of one order's lateness."""

    price_per_deferred: float  # added to the price of time, for each deferred order a drone
    # A trip that leaves later costs less, and the more so if new orders could still join it.
    later_discount: float
    room_discount: float
    joining_share: float  # of the arriving orders, that could join a given trip
    hold_step: float  # how long a drone waits for such an order before it thinks again
    idle_cost: float  # of that wait, as a share of the price of its time
    # An order that the schedule defers
    deferral_trips: float
    deferral_per_backlog: float
    deferral_own_work: float  # the share of a trip of its own that it is charged
    deferral_mean_work: float
    temperature: float  # at the start of each decision's annealing


REPLAN = {
    "price_base": -1.0,
    "price_per_load": 1.33,
    "price_per_backlog": 0.177,
    "price_per_idle": -1.09,
    "price_per_trend": -0.32,
    "price_per_capability": 0.02,
    "price_per_exclusive": 0.3,
    "rate_memory": 2.5,
    "spread_base": 0.073,
    "spread_per_flight": 0.116,
    "spread_per_noise": 0.92,
    "spread_per_wait": 0.166,
    "slip_per_wait": 0.068,
    "waiting_cost": 0.03,
    "window_margin": 2.1,
    "window_risk": 4.3,
    "battery_cost": 1.3,
    "energy_margin": 1.6,
    "top_up_share": 0.3,
    "price_per_deferred": 0.5,
    "later_discount": 0.115,
    "room_discount": 0.577,
    "joining_share": 0.177,
    "hold_step": 0.089,
    "idle_cost": 0.32,
    "deferral_trips": 3.0,
    "deferral_per_backlog": 0.3,
    "deferral_own_work": 0.6,
    "deferral_mean_work": 0.5,
    "temperature": 0.03,
}
