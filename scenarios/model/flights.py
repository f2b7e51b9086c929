"""The rows of a log of measured flights, for calibration."""

from .base import Amount, Frozen, Name, Positive


class LoggedFlight(Frozen):
    """From take-off to landing. The three phases' times are optional, and come together."""

    id: Name | None = None
    speed_mps: Positive
    distance_m: Positive
    energy_wh: Positive
    payload_kg: Amount = 0.0
    altitude_m: Amount = 0.0
    date: Name | None = None
    route: Name | None = None
    takeoff_s: Amount | None = None
    cruise_s: Positive | None = None
    landing_s: Amount | None = None


class FlightLog(Frozen):
    flights: tuple[LoggedFlight, ...]
