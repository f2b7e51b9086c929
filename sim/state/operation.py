"""The parts of a `World` that a real operation adds: hours, pilots, charge curves and prices."""

from ..jit.records import Floats, Ints, Row, Table
from ..jit.struct import Bundle


class Period(Row):
    """Open hours, as seconds into each 24 hours of the run."""

    start_s: float
    end_s: float


class Calendars(Bundle):
    """Each distinct set of daily hours. Whatever is always open has the calendar NONE."""

    periods: Table[Period]
    first: Ints  # by calendar, where its periods start; and then where the last one's end


class Pilot(Row):
    """One pilot. Those of a depot come before the shared ones, which is how drones choose."""

    depot: int  # a place, or NONE for one who serves all
    drones_each: int
    start_s: float
    end_s: float
    calendar: int


class CurvePoint(Row):
    """Each charge curve has one at the states of charge 0 and 1."""

    level: float
    rate: float  # the share of the charger's power


class Rates(Row):
    """The prices of a vehicle or a pilot, and the shift that they are paid for."""

    per_day: float
    per_h: float
    per_km: float
    per_trip: float
    per_recharge: float
    co2_kg_per_km: float
    start_s: float
    end_s: float
    has_hours: bool  # even if those are all day
    calendar: int


class Tariff(Bundle):
    """All that `total_cost` and `co2_kg` are worked out from."""

    is_priced: bool
    vehicles: Table[Rates]
    pilots: Table[Rates]
    sites_per_day: Floats  # with their bays, pads and spares
    per_kwh: float
    per_late_order: float
    per_unserved_order: float
    per_outsourced_order: float
    co2_kg_per_kwh: float
    least_run_s: float  # the scenario's end, or else its last release
