"""The constants of the schedule's cost. `benchmarks/tune_dispatch.py` fits them.

None has a unit: times are in mean trips, and costs in seconds of one order's lateness.
"""

from ....sim.jit.struct import Bundle


class Parameters(Bundle):
    # The logarithm of the price of a drone's second is linear in these features.
    price_base: float
    price_per_load: float  # log of the work that arrives for each second of a drone
    price_per_backlog: float  # log of one plus the waiting orders for each drone
    price_per_idle: float  # the share of the fleet that is idle
    price_per_trend: float  # log of the recent arrival rate over the longer-run one
    price_per_deferred: float  # added to the price, for each order a drone beyond the schedule
    rate_memory: float  # of the arrival rate
    # The spread of an order's time of service
    spread_base: float
    spread_per_flight: float
    spread_per_noise: float  # more of that, for each unit of the flights' coefficient of variation
    spread_per_wait: float  # for each second until its trip leaves
    slip_per_wait: float  # and its expected delay
    waiting_cost: float  # of a second, even to an order that is not late
    # A trip that leaves later costs less, and the more so if new orders could still join it.
    later_discount: float
    room_discount: float
    joining_share: float  # of the arriving orders, that could join a given trip
    hold_step: float  # how long a drone waits for such an order before it thinks again
    idle_cost: float  # of that wait, as a share of the price of its time
    # Batteries
    battery_cost: float  # of energy that is used and not yet put back, in recharging time
    top_up_share: float  # of the battery, above which an idle drone recharges
    # An order that the schedule defers
    deferral_trips: float
    deferral_per_backlog: float
    deferral_own_work: float  # the share of a trip of its own that it is charged
    deferral_mean_work: float
    effort: float
    temperature: float
    ruin_size: float
    focus: float
    # Hard windows
    window_margin: float  # in spreads
    window_risk: float  # the cost of having no margin left


REPLAN = {
    "price_base": -1.54,
    "price_per_load": 1.33,
    "price_per_backlog": 0.177,
    "price_per_idle": -1.09,
    "price_per_trend": -0.32,
    "price_per_deferred": 0.5,
    "rate_memory": 1.85,
    "spread_base": 0.073,
    "spread_per_flight": 0.116,
    "spread_per_noise": 0.92,
    "spread_per_wait": 0.166,
    "slip_per_wait": 0.068,
    "waiting_cost": 0.03,
    "later_discount": 0.115,
    "room_discount": 0.577,
    "joining_share": 0.177,
    "hold_step": 0.089,
    "idle_cost": 0.32,
    "battery_cost": 1.82,
    "top_up_share": 0.37,
    "deferral_trips": 3.0,
    "deferral_per_backlog": 0.3,
    "deferral_own_work": 0.6,
    "deferral_mean_work": 0.5,
    "effort": 1.0,
    "temperature": 0.02,
    "ruin_size": 6.0,
    "focus": 0.5,
    "window_margin": 2.1,
    "window_risk": 4.3,
}
