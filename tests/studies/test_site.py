import math

import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import summary


def two_villages(**position):
    """Each order's wait is its flight, so a second depot belongs in the far village."""
    orders = [
        {"id": f"o{at}", "release_s": 2000 * at, **position["far" if at % 2 else "near"]}
        for at in range(8)
    ]
    depots = [{"id": "hub", "swap_s": 30, **position["near"]}]
    drones = [{"id": "kite", "count": 2, "speed_mps": 20}]
    return skyhaul.load(
        {"objective": "waiting", "depots": depots, "drones": drones, "orders": orders}
    )


@pytest.mark.parametrize(
    ("near", "far", "slack"),
    [
        ({"x_m": 100, "y_m": 0}, {"x_m": 7000, "y_m": -3000}, 60),
        pytest.param(
            {"lat": 60, "lon": 179.95}, {"lat": 60.03, "lon": -179.95}, 1e-3, marks=pytest.mark.slow
        ),
    ],
)
def test_a_depot_goes_where_the_far_orders_are_with_its_share_of_the_fleet(near, far, slack):
    day = two_villages(near=near, far=far)
    best = skyhaul.site(day, "depot").sites[0]
    built = day.vary(best["change"])
    assert {key: getattr(built.depots[1], key) for key in far} == approx(far, abs=slack)
    assert built.depots[1].swap_s == 30
    assert [(row.depot, len(row.ids)) for row in built.drones] == [(None, 1), ("new-depot-1", 1)]
    assert skyhaul.simulate(built).kpis == approx(best["kpis"])


def ridge():
    drone = {"id": "d", "speed_kmh": 65, "payload_kg": 3, "battery_wh": 500}
    drone["data_sheet"] = {"range_empty_km": 22, "range_loaded_km": 15}
    places = {"w1": (-6.5, 0), "w2": (-6.5, 0.5), "e1": (11, 0)}
    return {
        "depots": [{"id": "hub", "x_km": 0, "y_km": 0}],
        "stations": [
            {"id": name, "x_km": x, "y_km": 0, "candidate": True}
            for name, x in (("west", -5), ("east", 9))
        ],
        "drones": [drone],
        "orders": [
            {"id": name, "x_km": x, "y_km": y, "weight_kg": 1} for name, (x, y) in places.items()
        ],
    }


def test_of_the_candidates_it_builds_only_the_one_that_helps():
    result = skyhaul.site(ridge(), "station", most=2)
    assert result.sites[0]["change"] == {"stations.east.candidate": False}
    assert (result.base["served"], result.sites[0]["kpis"]["served"]) == (2, 3)
    assert "Build east." in summary(result)


def test_it_resumes_from_its_journal(tmp_path):
    flown = []
    options = {"journal": tmp_path / "journal", "progress": lambda done, total: flown.append(done)}
    first = skyhaul.site(ridge(), "station", **options).sites
    assert flown
    flown.clear()
    assert (skyhaul.site(ridge(), "station", **options).sites, flown) == (first, [])


@pytest.mark.parametrize(
    ("options", "words"), [({"add": "hub"}, "depot"), ({"most": math.inf}, "most")]
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(skyhaul.InputError, match=words):
        skyhaul.site(ridge(), **options)
