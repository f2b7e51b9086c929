"""A scenario's `uncertainty`: all that differs between replications. A nominal day has none."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..messages import Faults
from .base import Amount, Frozen, Id, Positive, PositiveCount
from .weather import Weather

Spread = Annotated[float, Field(strict=True, ge=0, le=10)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Activity = Literal["flight", "drive", "setup", "service", "charge", "energy"]


class Noise(Frozen):
    """A random factor with mean 1: by its `cv`, or one of your `samples` over their mean."""

    dist: Literal["lognormal", "gamma", "empirical"] = "lognormal"
    cv: Spread | None = None
    samples: tuple[Amount, ...] | None = None

    @model_validator(mode="before")
    @classmethod
    def _samples_name_the_dist(cls, given: Any) -> Any:
        has_samples = isinstance(given, dict) and given.get("samples") is not None
        return {"dist": "empirical", **given} if has_samples else given

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        needed, other = ("samples", "cv") if self.dist == "empirical" else ("cv", "samples")
        if getattr(self, needed) is None:
            raise Faults([((needed,), "this key is required. Add it.")])
        if getattr(self, other) is not None:
            raise Faults([((other,), f"a {self.dist} factor takes only {needed}. Remove this.")])
        if self.samples is not None and not any(self.samples):
            raise Faults([(("samples",), "there is no measurement above zero. Add some.")])
        return self

    def model_post_init(self, context: Any, /) -> None:
        self.model_fields_set.add("dist")


class DayNoise(Noise):
    """One factor for the whole day, `on` these activities, beside their own."""

    on: tuple[Activity, ...] = ("flight", "drive", "setup", "service", "charge")


class WindHour(Frozen):
    """`from_deg` is where the wind comes from, clockwise from north (or from the y axis)."""

    speed_mps: Amount
    from_deg: Annotated[float, Field(strict=True, ge=0, le=360)] | None = None


class Wind(Frozen):
    """One speed for the day, or a forecast by `hours`, whose last row then holds."""

    speed_mps: Amount | None = None
    from_deg: Annotated[float, Field(strict=True, ge=0, le=360)] = 0.0
    hours: tuple[WindHour, ...] = ()
    cv: Spread = 0.0
    hourly_cv: Spread = 0.0
    veer_deg: Annotated[float, Field(strict=True, ge=0, le=360)] = 0.0
    limit_mps: Amount | None = None

    @model_validator(mode="after")
    def _has_one_forecast(self) -> Self:
        if (self.speed_mps is None) != bool(self.hours):
            raise ValueError("the wind needs either speed_mps or hours. Give exactly one.")
        return self


class Breakdowns(Frozen):
    """One in `every_s` of flying, on average. Without `repair_s` it ends the drone's day."""

    every_s: Positive
    repair_s: Amount | None = None
    cv: Spread = 0.0


class Outage(Frozen):
    """Without a `site`, each site has its own. Without `at_s`, it starts at a random time."""

    site: Id | None = None
    at_s: Amount | None = None
    duration_s: Positive
    chance: Probability = 1.0


class Cancellations(Frozen):
    """Each order's chance of being cancelled, at a random time `within_s` of its release."""

    chance: Probability
    within_s: Amount = 0.0


class FailedDeliveries(Frozen):
    """Each attempt's chance of failing. A policy makes up to `attempts` of them."""

    chance: Probability
    attempts: Annotated[PositiveCount, Field(le=10)] = 2


class WornBatteries(Frozen):
    """The share of its capacity that a drone's battery has lost, on average."""

    loss: Annotated[float, Field(strict=True, ge=0, lt=1)]
    cv: Spread = 0.0


class LateReleases(Frozen):
    """Each order's chance of being released late, by `delay_s` on average."""

    chance: Probability
    delay_s: Amount
    cv: Spread = 1.0


class Demand(Frozen):
    """New orders each day, like the scenario's. They come at `per_hour`, or when those do."""

    per_hour: tuple[Amount, ...] = ()
    scale: Amount = 1.0
    cv: Spread = 0.0
    jitter_s: Amount = 600.0
    scatter_m: Amount = 0.0


class Uncertainty(Frozen):
    """The noise on each activity, the disruptions and the demand. None is none."""

    flight: Noise | None = None
    drive: Noise | None = None
    setup: Noise | None = None
    service: Noise | None = None
    charge: Noise | None = None
    energy: Noise | None = None
    day: DayNoise | None = None
    wind: Wind | None = None
    weather: Weather | None = None
    breakdowns: Breakdowns | None = None
    outages: tuple[Outage, ...] = ()
    cancellations: Cancellations | None = None
    failed_deliveries: FailedDeliveries | None = None
    worn_batteries: WornBatteries | None = None
    late_releases: LateReleases | None = None
    demand: Demand | None = None

    @model_validator(mode="after")
    def _has_one_source_of_wind(self) -> Self:
        if self.wind is not None and self.weather is not None:
            raise ValueError("it has both weather and wind. Keep one of them.")
        return self
