"""Tables of orders that have origins, and older ones whose columns only look so."""

import pytest

import skyhaul

DAY = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "places": [{"id": "7", "x_m": 5, "y_m": 6}, {"id": "lab", "x_m": 8, "y_m": 9}],
}


@pytest.fixture
def read(tmp_path):
    def first_order(text, **changes):
        (tmp_path / "orders.csv").write_text(text)
        day = skyhaul.load({"orders": {"file": tmp_path / "orders.csv"}} | DAY | changes)
        return day.orders[0].to_dict()

    return first_order


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,origin,destination\na,7,lab", {"origin": "7", "destination": "lab"}),
        (
            "id,Restaurant,destination,Placed,Ready\na,7,lab,00:01,00:09",
            {"release_s": 60, "origin_earliest_s": 540},
        ),
        (
            "id,origin,destination,release_s,Ready time\na,7,lab,5,00:09",
            {"release_s": 5, "origin_earliest_s": 540},
        ),
        ("id,origin,destination,Ready\na,7,lab,00:09", {"release_s": 540}),
        (
            "id,pickup x (m),pickup y (m),dropoff x (km),dropoff y (km)\na,1,2,3,4",
            {"origin_x_m": 1, "x_m": 3000},
        ),
        ("id,x_m,y_m,origin_x_m,origin_y_m,origin\na,1,2,3,4,Main St", {"origin_y_m": 4}),
        ("id,x_m,y_m,destination\na,,,lab\nb,1,2,\nTotal,,,", {"destination": "lab"}),
    ],
)
def test_origins_are_read(read, text, expected):
    assert read(text).items() >= expected.items()


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("origin,destination", "China,12 Main St"),
        ("from_latitude,from_longitude", "3,4"),
        ("placed,origins,max transit", "00:01,web,n/a"),
    ],
)
def test_a_table_from_before_origins_reads_as_it_did(read, caplog, columns, cells):
    order = read(f"id,x_m,y_m,ready,{columns}\na,1,2,00:09,{cells}", places=[])
    assert order == {"id": "a", "x_m": 1, "y_m": 2, "release_s": 540}
    assert "ignored the column" in caplog.text


def test_a_misspelt_origin_is_an_error_with_its_row(read):
    with pytest.raises(skyhaul.InputError, match=r'row 2.*"lav" is not a place'):
        read("id,x_m,y_m,origin\nb,1,2,lav")


def test_an_unknown_column_of_places_is_not_dropped(read):
    with pytest.raises(skyhaul.InputError, match='"Shop" names places'):
        read("id,x_m,y_m,Shop\nb,1,2,lab")
