"""A year of a made-up hub, and planning for pilots and charge curves.

python benchmarks/operations.py [year scaling pilots curves]
"""

import logging
import resource
import time
from statistics import mean

import numpy as np
from sets import DATA, run

import skyhaul

WEATHER = {"file": DATA / "weather" / "asos_JFK_2019-11_2020-12.csv.gz", "utc_offset_h": -5}
SEEDS = range(100, 106)


def a_year():
    return skyhaul.generate("hub", 365 * 300).vary({"uncertainty.weather": WEATHER})


def seconds_for(day):
    started = time.perf_counter()
    kpis = skyhaul.simulate(day).kpis
    return time.perf_counter() - started, kpis


def year(_):
    skyhaul.simulate("hub")  # It compiles.
    seconds, kpis = seconds_for(a_year())
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"a year of {kpis['orders']:,} orders: {seconds:.1f} s, {peak_gb:.2f} GB at its peak")


def scaling(_):
    skyhaul.simulate("hub")
    day = a_year()
    readings = day.uncertainty.weather.readings.to_dict()
    times_s = readings.pop("unix_s")
    finer = {
        key: np.repeat(column, 10).tolist() for key, column in readings.items() if np.ndim(column)
    }
    finer["unix_s"] = np.interp(
        np.arange(10 * len(times_s)) / 10, range(len(times_s) + 1), [*times_s, times_s[-1] + 3600]
    ).tolist()
    cases = {
        "pilots": {"pilots.*.count": 20},
        "pilots and drones": {"pilots.*.count": 20, "drones.*.count": 70, "depots.*.pads": 70},
        "readings": {"uncertainty.weather.readings": finer},
    }
    usual_s = seconds_for(day)[0]
    for name, changes in cases.items():
        print(
            f"ten times the {name}: {seconds_for(day.vary(changes))[0] / usual_s:.2f} times as long"
        )


def table_for(days, runs):
    for name, result_of in runs.items():
        kpis = [result_of(day, seed).kpis for seed, day in zip(SEEDS, days, strict=True)]
        objective, on_time = (
            mean(each[key] for each in kpis) for key in ("objective", "on_time_share")
        )
        print(f"  {name}: objective {objective:,.0f}, {on_time:.1%} on time", flush=True)


def policy(name, nominal=False):
    return lambda day, seed: skyhaul.simulate(day, policy=name, seed=seed, nominal=nominal)


def compared(changes):
    days = [skyhaul.generate("hub", seed=seed).vary({"fallback": None} | changes) for seed in SEEDS]
    runs = {name: policy(name) for name in ("insertion", "insertion-lazy", "auto", "replan")}
    runs["auto, nominal"] = policy("auto", nominal=True)
    runs["search, nominal"] = lambda day, _: skyhaul.plan(day, seconds=5, workers=1)
    table_for(days, runs)


def pilots(_):
    print("ten drones, and three places with pilots")
    compared({"drones.*.count": 10, "pilots.*.count": 1, "pilots.*.drones_each": 3})


def curves(_):
    print("four drones with a charge curve, and enough pilots")
    compared({"drones.*.count": 4})


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    run({"year": year, "scaling": scaling, "pilots": pilots, "curves": curves}, __doc__)
