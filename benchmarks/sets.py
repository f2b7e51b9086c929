"""What the benchmarks of plan quality share."""

import argparse
import csv
import os
import time
from pathlib import Path
from statistics import mean

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("SKYHAUL_DATA", ROOT.parent / "shared" / "data"))
OWN_DATA = ROOT / "tests" / "data"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def report(label, gaps):
    """Gaps are in percent. One below zero on a proved optimum would be a fault in the model."""
    equal = sum(abs(gap) < 1e-4 for gap in gaps)
    print(
        f"{label}: mean gap {mean(gaps):+.3f}% (from {min(gaps):+.3f} to {max(gaps):+.3f}), "
        f"{equal} of {len(gaps)} equal",
        flush=True,
    )


def run(sets, description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sets", nargs="*", help=", ".join(sets))
    parser.add_argument("--every", type=int, default=1, help="take every Nth instance")
    parser.add_argument(
        "--processor-time",
        action="store_true",
        help="count only this process's time, if others run",
    )
    arguments = parser.parse_args()
    if arguments.processor_time:
        time.perf_counter = time.process_time
    for name in arguments.sets or sets:
        sets[name](arguments.every)
