"""The rows of the logs of a real operation: its flights, and its deliveries."""

from .base import Amount, Frozen, Name, Number, Positive, PositiveCount


class LoggedFlight(Frozen):
    """From the first take-off to the last landing. The phases' times come together, if at all."""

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
    legs: PositiveCount | None = None  # each with a take-off and a landing


class FlightLog(Frozen):
    flights: tuple[LoggedFlight, ...]


class LoggedDelivery(Frozen):
    """An order of a real day. It has no time if it was not served."""

    id: Name
    served_s: Number | None = None


class DeliveryLog(Frozen):
    deliveries: tuple[LoggedDelivery, ...]
