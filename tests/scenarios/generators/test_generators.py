import pytest

from skyhaul.scenarios import InputError, generate


@pytest.mark.parametrize("kind", ["city", "lateness", "parcels", "truck"])
def test_a_day_depends_only_on_its_sizes_and_seed(kind):
    day = generate(kind, orders=25, drones=3, seed=4)
    assert (len(day.orders), sum(len(row.ids) for row in day.drones)) == (25, 3)
    assert "made up" in day.name
    assert day == generate(kind, orders=25, drones=3, seed=4)
    assert day.orders != generate(kind, orders=25, drones=3, seed=5).orders


@pytest.mark.parametrize("kind", ["city", "lateness"])
@pytest.mark.parametrize(("orders", "drones"), [(1, 1), (2, 5), (60, None)])
def test_some_drone_lifts_every_parcel(kind, orders, drones):
    day = generate(kind, orders, drones)
    assert max(o.weight_kg for o in day.orders) <= max(d.payload_kg for d in day.drones)


def test_a_city_grows_in_proportion():
    day = generate("city", orders=32_000)
    assert (len(day.orders), sum(row.count for row in day.drones)) == (32_000, 640)


@pytest.mark.parametrize(
    "options", [{"orders": 0}, {"orders": 10**7}, {"drones": 1.5}, {"seed": -1}]
)
def test_bad_sizes(options):
    with pytest.raises(InputError, match="not a whole number"):
        generate("city", **options)
