"""Weather records as they are downloaded, against pandas, and on made-up readings."""

from collections import Counter

import pandas as pd
import pytest
from pytest import approx

import skyhaul
from support.data import public_data

KNOT, MPH, MILE = 1852 / 3600, 0.44704, 1609.344
LIMITS = {"max_wind_mps": 9, "max_gust_mps": 13, "max_rain_mm_h": 0.6}
LIMITS |= {"min_visibility_m": 3000, "min_temperature_c": -2.5}


def asos(path):
    raw = pd.read_csv(path, na_values="M", low_memory=False, index_col="valid", parse_dates=True)
    rain = 25.4 * raw["p01i"].replace("T", "0").astype(float)
    return (
        KNOT * raw["sknt"],
        KNOT * raw["gust"],
        rain,
        MILE * raw["vsby"],
        (raw["tmpf"] - 32) / 1.8,
    )


def tidied(path):
    raw = pd.read_csv(path)
    raw.index = pd.to_datetime(raw["time_hour"]).dt.tz_localize(None)
    speeds = MPH * raw["wind_speed"], MPH * raw["wind_gust"]
    return *speeds, 25.4 * raw["precip"], MILE * raw["visib"], (raw["temp"] - 32) / 1.8


def open_meteo(path):
    raw = pd.read_csv(path, skiprows=3, index_col="time", parse_dates=True)
    wind, rain = raw["wind_speed_10m (m/s)"], raw["precipitation (mm)"]
    return wind, 0 * wind, rain, 0 * wind + 1e9, raw["temperature_2m (°C)"]


def small_day(weather, drone=LIMITS, **keys):
    return skyhaul.load(
        {
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "drones": [{"id": "d", "speed_mps": 20, **drone}],
            "orders": [{"id": "a", "x_m": 2000, "y_m": 0}],
            "uncertainty": {"weather": weather},
        }
        | keys
    )


@pytest.mark.parametrize(
    ("name", "read", "start"),
    [
        ("asos_JFK_2019-11_2020-12.csv.gz", asos, "2020-01-02"),
        ("jfk_2013.csv", tidied, "2013-01-02"),
        ("open-meteo-44.04N95.20W438m.csv", open_meteo, "2023-01-02"),
    ],
)
def test_availability_is_that_of_pandas_on_the_raw_file(name, read, start):
    path = public_data("weather") / name
    wind, gust, rain, visibility, cold = read(path)
    stops = {"wind": wind.ffill() > 9, "gust": gust > 13, "rain": rain.ffill() > 0.6}
    stops |= {"visibility": visibility.ffill() < 3000, "cold": cold.ffill() < -2.5}
    stops = pd.DataFrame(stops).groupby(level=0).last().shift(-5, freq="h")
    minutes = pd.date_range(start, periods=360 * 1440, freq="min")
    stops = stops.reindex(minutes, method="ffill").between_time("08:00", "19:59")
    stops["availability"] = ~stops.any(axis=1)
    weather = {"file": path, "utc_offset_h": -5, "days": "actual"}
    drone = LIMITS | {"hours": "08:00-20:00"}
    result = skyhaul.simulate(small_day(weather, drone, start=f"{start} 00:00", end_h=360 * 24))
    assert result.kpis["availability"] == approx(stops["availability"].mean())
    by_month = stops.groupby(stops.index.strftime("%Y-%m")).mean()
    assert result.availability[by_month.columns].to_numpy() == approx(by_month.to_numpy())


@pytest.fixture
def record(tmp_path):
    path = tmp_path / "weather.csv"
    path.write_text(
        "time,wind_mps,from_deg,gust_mps,rain_mm_h\n"
        "2025-03-01 00:00,0,270,20,0\n2025-03-01 09:20,,,,3\n2025-03-01 10:40,5,,,\n"
        "2025-03-01 11:10,,,,0\n2025-03-04 09:00,0,0,,0\n2025-03-04 10:00,0,0,,0\n"
    )
    return path


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("policy", ["auto", "replan", "fifo"])
def test_a_drone_waits_out_each_cause_and_then_flies_in_the_wind(record, policy, engine):
    day = small_day({"file": record, "days": "actual"}, start="2025-03-01 09:00", end="13:00")
    result = skyhaul.simulate(day, policy=policy, engine=engine)
    assert result.orders["served_s"][0] == approx(130 * 60 + 2000 / 25)
    assert result.kpis["availability"] == approx(110 / 240)
    assert skyhaul.simulate(day, nominal=True).orders["served_s"][0] == 100


def test_dates_are_drawn_evenly_from_those_that_cover_the_run(record):
    day = small_day({"file": record}, start="09:00", end="13:00")
    days = (skyhaul.simulate(day, replication=at).to_dict() for at in range(150))
    counts = Counter(each["weather"]["start"] for each in days)
    assert sorted(counts) == [f"2025-03-0{date} 09:00" for date in (1, 2, 3)]
    assert min(counts.values()) > 35
    [month] = skyhaul.stress(day, "fifo", replications=150).to_dict()["runs"][0]["months"]
    assert month["availability"] == approx(1 - counts["2025-03-01 09:00"] / 150 * 130 / 240)


def test_a_limit_that_the_record_cannot_check_gets_a_note(record, caplog):
    small_day({"file": record})
    assert "no visibility_m, so min_visibility_m never grounds" in caplog.text
    assert "max_gust_mps" not in caplog.text


def test_a_scenario_with_weather_is_saved_whole(record, tmp_path):
    day = small_day({"file": record, "utc_offset_h": 2})
    day.save(tmp_path / "day.json")
    record.unlink()
    assert skyhaul.load(tmp_path / "day.json") == day


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"end_h": 24 * 9}, "2025-03-01 00:00 to 2025-03-04 10:00, which does not cover"),
        ({"uncertainty.weather.days": "actual"}, "needs a date"),
        ({"uncertainty.weather.days": "actual", "start": "2024-03-01 08:00"}, "does not cover"),
        ({"uncertainty.wind.speed_mps": 3}, "both weather and wind"),
    ],
)
def test_weather_that_does_not_fit_the_run_is_refused(record, keys, message):
    with pytest.raises(skyhaul.InputError, match=message):
        small_day({"file": record}).vary(keys)
