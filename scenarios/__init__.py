"""What a user describes: scenarios and plans, and the ways to read, import and generate them."""

from .errors import InputError, PlanRefused, SkyhaulError, suggest
from .files import replacing, write_text
from .generators import generate
from .importers import import_scenario, import_solution
from .io.load import bundled, load, load_plan
from .model.energy import (
    Energy,
    LiftDragEnergy,
    LinearEnergy,
    PhasedEnergy,
    RotorEnergy,
    TableEnergy,
)
from .model.plan import CourierPlan, DronePlan, Plan, Step, Trip, TruckPlan, Unserved
from .model.roads import RoadTimes
from .model.rows import (
    Courier,
    Depot,
    Drone,
    Fallback,
    NamedPlace,
    Order,
    Pilot,
    Place,
    Site,
    Station,
    Truck,
)
from .model.scenario import Scenario
from .model.uncertainty import Noise, Uncertainty

__all__ = [
    "Courier",
    "CourierPlan",
    "Depot",
    "Drone",
    "DronePlan",
    "Energy",
    "Fallback",
    "InputError",
    "LiftDragEnergy",
    "LinearEnergy",
    "NamedPlace",
    "Noise",
    "Order",
    "PhasedEnergy",
    "Pilot",
    "Place",
    "Plan",
    "PlanRefused",
    "RoadTimes",
    "RotorEnergy",
    "Scenario",
    "Site",
    "SkyhaulError",
    "Station",
    "Step",
    "TableEnergy",
    "Trip",
    "Truck",
    "TruckPlan",
    "Uncertainty",
    "Unserved",
    "bundled",
    "generate",
    "import_scenario",
    "import_solution",
    "load",
    "load_plan",
    "replacing",
    "suggest",
    "write_text",
]
