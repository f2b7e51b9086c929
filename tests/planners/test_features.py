"""A planner or policy takes only the features that it has declared."""

import gymnasium
import pytest

import skyhaul
from skyhaul import InputError
from skyhaul.planners.features import FEATURES, Feature
from skyhaul.planners.policy_registry import POLICIES
from skyhaul.planners.registry import PLANNERS
from skyhaul.scenarios import Uncertainty
from support.data import OWN_DATA

AGENT = next((OWN_DATA / "released").rglob("agent*.npz"))
REFUSED = "cannot handle parachutes.$"

# Made up, and plain enough for every planner.
DAY = {
    "name": "with parachutes",
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10, "max_trips": 1}],
    "orders": [{"id": "a", "x_m": 500, "y_m": 0}],
    "uncertainty": {"flight": {"cv": 0.1}},
}


@pytest.fixture(autouse=True)
def _parachutes(monkeypatch):
    feature = Feature("parachutes", lambda world: "parachutes" in world.scenario.name)
    monkeypatch.setitem(FEATURES, "parachutes", feature)


@pytest.mark.parametrize("planner", PLANNERS)
def test_every_planner_refuses_an_invented_feature(planner):
    with pytest.raises(InputError, match=f"^{planner} {REFUSED}"):
        skyhaul.plan(DAY, planner)


@pytest.mark.parametrize("policy", [*POLICIES, "replan:rules", AGENT, lambda view: None])
@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_every_policy_refuses_an_invented_feature(policy, engine):
    with pytest.raises(InputError, match=f"^The policy .+ {REFUSED}"):
        skyhaul.simulate(DAY, policy=policy, engine=engine)
    with pytest.raises(InputError, match=REFUSED):
        skyhaul.simulate(DAY, {}, rescue=policy, engine=engine)


@pytest.mark.parametrize(
    "call",
    [
        lambda: skyhaul.pareto(DAY),
        lambda: skyhaul.plan(DAY, robust="mean"),
        lambda: skyhaul.stress(DAY, "fifo"),
        lambda: skyhaul.train(DAY, generations=1),
        lambda: gymnasium.make("skyhaul/Dispatch-v0", scenario=DAY).reset(),
        lambda: gymnasium.make_vec("skyhaul/Dispatch-v0", 2, scenario=DAY).reset(),
        lambda: gymnasium.make("skyhaul/Replan-v0", scenario=DAY).reset(),
    ],
)
def test_so_do_the_studies_and_environments(call):
    with pytest.raises(InputError, match="cannot handle parachutes"):
        call()


def test_a_scenario_without_the_feature_is_taken():
    plain = DAY | {"name": "plain"}
    assert skyhaul.plan(plain, "rules").kpis["served"] == 1
    assert skyhaul.simulate(plain, policy="fifo").kpis["served"] == 1


def test_a_planner_that_declares_the_feature_takes_it(monkeypatch):
    monkeypatch.setattr("skyhaul.planners.rules.planner.SUPPORTS", {"parachutes"})
    assert skyhaul.plan(DAY, "rules").kpis["served"] == 1


def test_a_refusal_names_every_feature_and_advises_search_where_that_would_do():
    day = DAY | {"name": "plain", "objective": "makespan", "trucks": [{"id": "t", "speed_mps": 9}]}
    with pytest.raises(InputError, match=r"trucks, makespan in .*\. Use the planner search\.$"):
        skyhaul.plan(day, "exact")


# Each of these is either a feature, or something that every planner and policy honours.
CONSIDERED_KEYS = {
    skyhaul.Scenario: """
        places couriers fallback pilots prices classes order_defaults
        format name objective start end_s unserved_penalty earth_radius_m uncertainty costs
        traffic speeds risk airspace facilities depots stations drones trucks orders
    """,
    skyhaul.Depot: """
        id x_m y_m lat lon pads swap_s charge_w spare_batteries candidate open_cost loading_bays
        capacity_kg hours prices
    """,
    skyhaul.Station: """
        id x_m y_m lat lon pads swap_s charge_w spare_batteries candidate open_cost prices
    """,
    skyhaul.Drone: """
        id count depot payload_kg preset truck speed_mps climb_mps descent_mps altitude_m turn_s
        mass_kg max_parcels max_trips battery_wh reserve safe_return energy data_sheet
        hover_service max_wind_mps any_depot risk_class use_cost amortised_cost maintenance_cost
        battery_cost roams max_trip_s max_trip_m start_s end_s hours prices charge_curve charge_to
        max_gust_mps max_rain_mm_h min_visibility_m min_temperature_c
    """,
    skyhaul.Courier: """
        id count depot payload_kg x_m y_m lat lon speed_mps detour road_times round_up_s turn_s
        max_parcels max_trips max_origins max_trip_s max_trip_m start_s end_s hours prices
    """,
    skyhaul.NamedPlace: "id x_m y_m lat lon loading_bays visit_s hours",
    skyhaul.Pilot: "id count depot drones_each start_s end_s hours prices",
    skyhaul.Truck: """
        id count depot payload_kg speed_mps road_times launch_s recover_s service_s loops
        revisits if_grounded spare_batteries charge_w turn_s start_s end_s hours prices
    """,
    skyhaul.Order: """
        id x_m y_m lat lon weight_kg pickup_kg release_s due_s from_s earliest_s latest_s
        priority setup_s service_s by depot pad_swap_s unserved_penalty destination origin
        origin_x_m origin_y_m origin_lat origin_lon origin_earliest_s origin_latest_s max_transit_s
        class_
    """,
    Uncertainty: """
        flight drive setup service charge energy day wind breakdowns outages cancellations
        failed_deliveries worn_batteries late_releases demand weather
    """,
}


@pytest.mark.parametrize("model", CONSIDERED_KEYS, ids=lambda model: model.__name__)
def test_no_key_is_added_without_a_thought_for_the_planners(model):
    new = set(model.model_fields) - set(CONSIDERED_KEYS[model].split())
    assert not new, "Give it an entry in planners/features.py if it needs one, then list it above."
