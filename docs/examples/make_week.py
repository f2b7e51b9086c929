"""Writes week.xlsx, the made-up orders of docs/guides/week.md."""

import datetime as dt
from pathlib import Path
from random import Random

from openpyxl import Workbook

# Each quarter's latitude, longitude, spread in degrees and share of the orders
QUARTERS = [(53.000, -1.500, 0.012, 5), (53.030, -1.415, 0.009, 4), (52.985, -1.545, 0.020, 1)]
ORDERS = [90, 90, 95, 100, 130, 190, 120]  # from Monday on
HOURS = {10: 1, 11: 2, 12: 4, 13: 3, 14: 1, 15: 1, 16: 2, 17: 3, 18: 6, 19: 6, 20: 2}

rng, book = Random(1), Workbook()
sheet = book.active
sheet.title = "made-up orders"
sheet.append(["Order No", "Latitude", "Longitude", "Weight (kg)", "Ready At", "Promised By"])
for day, count in enumerate(ORDERS):
    hours = rng.choices(list(HOURS), list(HOURS.values()), k=count)
    for minute in sorted(60 * hour + rng.randrange(60) for hour in hours):
        lat, lon, spread, _ = rng.choices(QUARTERS, [each[3] for each in QUARTERS])[0]
        position = round(rng.gauss(lat, spread), 5), round(rng.gauss(lon, 1.6 * spread), 5)
        ready = dt.datetime(2025, 3, 10 + day) + dt.timedelta(minutes=minute)
        times = ready, ready + dt.timedelta(minutes=12)
        sheet.append([f"A{sheet.max_row:04}", *position, round(rng.uniform(0.3, 2), 1), *times])
book.save(Path(__file__).with_name("week.xlsx"))
