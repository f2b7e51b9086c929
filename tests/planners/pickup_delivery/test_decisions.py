"""Small made-up days whose right decisions can be worked out by hand."""

import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError, PlanRefused, Trip

NESTS = [{"id": "west", "x_m": 0, "y_m": 0}, {"id": "east", "x_m": 10_000, "y_m": 0}]
CAFE = {"id": "cafe", "x_m": 1000, "y_m": 0}
DRONE = {"id": "d", "speed_mps": 10}
BIKE = {"id": "bike", "x_m": 0, "y_m": 0, "speed_mps": 5}
MEAL = {"id": "a", "origin": "cafe", "x_m": 2000, "y_m": 0}


def day_of(orders, **keys):
    return {"objective": "waiting", "depots": NESTS, "places": [CAFE], "orders": orders, **keys}


@pytest.fixture(params=["auto", "replan", "search"])
def fly(request):
    if request.param == "search":
        return lambda day: skyhaul.plan(day, iterations=500, workers=1)
    return lambda day: skyhaul.simulate(day, policy=request.param)


def test_a_trip_is_held_so_that_a_parcel_does_not_wait_aboard(fly):
    result = fly(day_of([MEAL | {"earliest_s": 1000, "max_transit_s": 150}], drones=[DRONE]))
    [order] = result.orders.itertuples()
    assert order.served_s == 1000
    assert 850 <= order.picked_up_s <= 900
    assert not result.violations


def test_a_drone_that_cannot_get_home_lands_at_the_other_nest(fly):
    drone = DRONE | {"roams": True, "max_trip_m": 11_000}
    result = fly(day_of([MEAL | {"x_m": 9000}], drones=[drone]))
    assert result.trips[["stops", "to"]].to_numpy().tolist() == [[["a.pickup", "a"], "east"]]


def test_a_drone_ferries_to_the_depot_where_an_order_is_loaded(fly):
    order = {"id": "a", "x_m": 9000, "y_m": 0, "depot": "east"}
    result = fly(day_of([order], drones=[DRONE | {"roams": True}]))
    assert (result.kpis["waiting_s"], result.kpis["trips"]) == (1100, 2)


def test_a_long_trip_with_a_pickup_goes_through_a_station(fly):
    drone = DRONE | {"mass_kg": 1, "battery_wh": 10, "reserve": 0}
    drone["energy"] = {"model": "linear", "w_per_kg": 72}  # 5 km on a battery
    stations = [{"id": "mast", "x_m": 4000, "y_m": 0}]
    result = fly(day_of([MEAL | {"x_m": 6000}], drones=[drone], stations=stations))
    assert result.trips["stops"].tolist() == [["a.pickup", "mast", "a", "mast"]]


@pytest.mark.parametrize("policy", ["auto", "replan"])
def test_a_courier_leaves_just_in_time_and_so_takes_a_later_order_too(policy):
    ready = {"origin_earliest_s": 900}
    orders = [MEAL | ready, MEAL | ready | {"id": "b", "release_s": 600}]
    result = skyhaul.simulate(day_of(orders, couriers=[BIKE]), policy=policy)
    assert result.trips["depart_s"].tolist() == [700]
    assert result.orders["served_s"].tolist() == [1100, 1100]


@pytest.mark.parametrize("policy", ["auto", "replan"])
@pytest.mark.parametrize(("objective", "ferries"), [("waiting", 1), ("distance", 0)])
def test_an_idle_drone_moves_towards_demand_where_that_pays(policy, objective, ferries):
    at_east = {"origin_x_m": 10_100, "origin_y_m": 0, "x_m": 10_500, "y_m": 0}
    orders = [at_east | {"id": f"o{at}", "release_s": 90 * at} for at in range(1, 20)]
    drones = [DRONE | {"id": at, "depot": at, "roams": True} for at in ("west", "east")]
    trips = skyhaul.simulate(
        day_of(orders, drones=drones, objective=objective), policy=policy
    ).trips
    assert trips.loc[trips["served"] == 0, "to"].tolist() == ["east"] * ferries


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"max_transit_s": 199}, "max_transit_s (199 s)"),
        ({"by": "drone"}, "it must go by drone"),
        ({"weight_kg": 3}, "3 kg is more than the largest payload, 2 kg"),
        ({"origin_earliest_s": 5001}, "the couriers' shifts"),
    ],
)
def test_an_order_that_none_can_serve_says_why(fly, keys, reason):
    day = day_of([MEAL | keys], couriers=[BIKE | {"payload_kg": 2, "end_s": 5000}])
    assert reason in fly(day).unserved["a"]


@pytest.mark.parametrize("policy", ["auto", "replan", "fifo"])
def test_the_fallback_gets_an_order_that_has_waited(policy):
    orders = [{"id": "a", "x_m": 5000, "y_m": 0}, {"id": "b", "x_m": 9, "y_m": 0, "release_s": 60}]
    day = day_of(orders, drones=[DRONE], fallback={"after_s": 300, "takes_s": 2000})
    result = skyhaul.simulate(day, policy=policy)
    assert result.orders["served_s"].tolist() == [500, 60 + 300 + 2000]
    assert (result.kpis["outsourced"], result.kpis["makespan_s"]) == (1, 1000)


def test_a_users_policy_estimates_ferries_and_orders_its_own_pickups():
    def policy(view):
        if view.depot == "west":
            assert view.estimate(["a"], to="east").back_s == approx(1000)
            return Trip(to="east")
        return ["b.pickup", "b", "a"]

    day = day_of([MEAL, MEAL | {"id": "b"}], drones=[DRONE | {"roams": True}])
    trips = skyhaul.simulate(day, policy=policy).trips
    assert trips["stops"].tolist() == [[], ["a.pickup", "b.pickup", "b", "a"]]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (["a", "a.pickup"], "Put the stop a.pickup before it"),
        (["a.pickup"], "picked up and not delivered"),
        (Trip(stops=("a",), to="east"), "Only a drone with roams"),
    ],
)
def test_a_users_trip_that_breaks_a_rule_is_refused(answer, message):
    with pytest.raises(PlanRefused, match=message):
        skyhaul.simulate(day_of([MEAL], drones=[DRONE]), policy=lambda view: answer)


def test_who_cannot_take_origins_says_so(fly):
    day = day_of([MEAL], drones=[DRONE])
    with pytest.raises(InputError, match=r"orders with an origin\. Use auto or replan"):
        skyhaul.simulate(day, policy="insertion")
    with pytest.raises(InputError, match="trucks together with orders with an origin"):
        fly(day | {"trucks": [{"id": "van", "speed_mps": 5}]})


def test_a_long_search_does_not_fill_a_route_with_empty_trips():
    orders = [{"id": f"o{at}", "x_m": 100 * at, "y_m": 50} for at in range(7)]
    day = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "orders": orders}
    day["couriers"] = [{"id": "bike", "speed_mps": 5}]
    assert skyhaul.plan(day, iterations=30_000, workers=1).kpis["served"] == 7
