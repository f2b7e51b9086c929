"""What an operation pays, in one currency. What has no price costs nothing."""

from .base import Amount, Frozen, Name


class ScenarioPrices(Frozen):
    """The prices that belong to no vehicle, pilot or site."""

    currency: Name | None = None
    per_kwh: Amount = 0.0
    per_late_order: Amount = 0.0
    per_unserved_order: Amount = 0.0
    co2_kg_per_kwh: Amount = 0.0


class PilotPrices(Frozen):
    """Of one pilot."""

    per_day: Amount = 0.0
    per_h: Amount = 0.0


class VehiclePrices(PilotPrices):
    """Of one drone, courier or truck."""

    per_km: Amount = 0.0
    per_trip: Amount = 0.0
    per_recharge: Amount = 0.0
    co2_kg_per_km: Amount = 0.0


class SitePrices(Frozen):
    """Of an open depot or station."""

    per_day: Amount = 0.0
    per_bay_day: Amount = 0.0
    per_pad_day: Amount = 0.0
    per_spare_day: Amount = 0.0
