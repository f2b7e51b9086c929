"""Reruns the studies of Lu et al., and saves a plot of each. It needs $SKYHAUL_DATA/vrplib.

python benchmarks/three_stage.py [STUDY ...] [--seeds N] [--plots FOLDER]

A seed draws both the parcels and the search, and planners are compared seed by seed.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from scipy.stats import t as student
from three_stage_cases import ROOT, paper_case, unsited_case

import skyhaul
from skyhaul.reports.pictures import coverage_map
from skyhaul.reports.pictures.style import BLUE, ORANGE, new_figure, tidy
from skyhaul.reports.summaries.coverage import coverage

PAIR = ("R101", "RC101")
OURS = "acws-ircsa"


def spread(values, form=".1f"):
    """The mean, and half of its 95% interval."""
    values = np.ravel(values)
    if len(values) < 2:
        return f"{values[0]:{form}}"
    half = student.ppf(0.975, len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5
    return f"{values.mean():{form}} +/- {half:{form}}"


def boxes(title, unit, panels):
    """A panel for each dict of samples by label."""
    figure = new_figure(title, 3.6, 10)
    for at, (name, samples) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), at)
        axes.boxplot(list(samples.values()), medianprops={"color": BLUE, "linewidth": 2})
        axes.set_xticklabels([label.replace(" ", "\n") for label in samples])
        axes.set(title=name, ylabel=unit)
        tidy(axes)
    return figure


def contest(title, cases, rivals, seeds):
    """Each rival's energy above the first's. `rivals` holds the options of `plan` by label."""
    panels = {}
    for name, (instance, customers) in cases.items():
        days = [paper_case(instance, seed=seed, customers=customers) for seed in seeds]
        energies_wh, first = {}, next(iter(rivals))
        for label, options in rivals.items():
            runs = [
                skyhaul.plan(day, **options, seed=seed)
                for day, seed in zip(days, seeds, strict=True)
            ]
            energies_wh[label] = np.array([run.kpis["energy_wh"] for run in runs])
            extra = 100 * (energies_wh[label] / energies_wh[first] - 1)
            print(
                f"  {name}, {label}: {energies_wh[label].mean():,.0f} Wh, {spread(extra)}% above "
                f"{first}, {np.mean([run.planner.seconds for run in runs]):.2f} s, "
                f"{np.mean([run.kpis['served'] for run in runs]):g} served",
                flush=True,
            )
        panels[name] = {label: each / 1000 for label, each in energies_wh.items()}
    return boxes(title, "energy (kWh)", panels)


def optima(seeds):
    folder = ROOT / "tests" / "data" / "charging"
    with open(folder / "optima.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    days = [(skyhaul.load(folder / f"{row['scenario']}.json"), row["optimum_wh"]) for row in rows]
    gaps = 100 * np.array(
        [
            [
                skyhaul.plan(day, OURS, seed=seed).kpis["objective"] / float(wh) - 1
                for day, wh in days
            ]
            for seed in seeds
        ]
    )
    means = gaps.mean(axis=1)
    print(f"  mean gap {spread(means, '.2f')}% (target: 3), worst seed {means.max():.2f}%")
    print(f"  worst scenario {gaps.mean(axis=0).max():.1f}%")


def speed(seeds):
    for name, target_s in (("R101", 3), ("RC101", 3), ("RC1_2_1", 15)):
        runs = [skyhaul.plan(paper_case(name, seed=seed), OURS, seed=seed) for seed in seeds[:3]]
        slowest_s = max(run.planner.seconds for run in runs)
        print(f"  {name}: slowest of {len(runs)} runs {slowest_s:.2f} s (target: {target_s})")


def parameters(seeds):
    rivals = {
        f"I{steps}P{crows}": {
            "planner": OURS,
            "iterations": steps,
            "settings": {"population": crows},
        }
        for steps, crows in ((9, 15), (6, 10), (3, 5))
    }
    cases = {name: (name, 100) for name in PAIR}
    return contest("Iterations and crows, 100 customers", cases, rivals, seeds)


def variants(seeds):
    names = (OURS, "acws-rcsa", "acws-rsaa", "acws-rfwa", "cws-ircsa")
    rivals = {name.replace("-", " "): {"planner": name} for name in names}
    rivals["warm start"] = {"planner": OURS, "settings": {"warm_start": True}}
    return contest("The variants, 50 customers", {name: (name, 50) for name in PAIR}, rivals, seeds)


def baselines(seeds, cases=None):
    rivals = {name: {"planner": name} for name in (OURS, "ga", "gwo", "woa", "dbo")}
    title = "The baselines, with 200 members for 150 generations"
    return contest(title, cases or {"R101, 100 customers": ("R101", 100)}, rivals, seeds)


def large(seeds):
    """The paper's own sizes for the baselines, which take minutes for each seed."""
    return baselines(seeds, {f"RC1_2_1, {size}": ("RC1_2_1", size) for size in (100, 150, 200)})


def covering(seeds):
    towns = [coverage(skyhaul.generate("rural", seed=seed), {}) for seed in seeds]
    before, after = ([100 * getattr(t, when).mean() for t in towns] for when in ("before", "after"))
    print(f"  rural: {spread(before)}% of villages without stations, {spread(after)}% with")
    print(f"  rural: {spread([len(town.opened) for town in towns])} stations")
    for name in (*PAIR, "RC1_2_1"):
        paper, relays = (coverage(unsited_case(name), {"relays": on}) for on in (False, True))
        print(
            f"  {name}: {paper.before.sum()} of {len(paper.before)} without stations, "
            f"{paper.after.sum()} with {len(paper.opened)}, "
            f"{relays.after.sum()} with {len(relays.opened)} and relays"
        )
    return coverage_map(paper.scenario, paper.opened)


def pickups(seeds):
    shares, figure = np.linspace(0, 1, 6), new_figure("Deliveries to 50 customers", 3.6, 10)
    axes = figure.add_subplot()
    for name, colour in zip(PAIR, (BLUE, ORANGE), strict=True):
        energies_wh = np.zeros((len(seeds), len(shares)))
        for seed, column in np.ndindex(energies_wh.shape):
            day = paper_case(name, seed=seed, customers=50, pickups=0, returns=shares[column])
            energies_wh[seed, column] = skyhaul.plan(day, OURS, seed=seed).kpis["energy_wh"]
        extra = 100 * (energies_wh / energies_wh[:, :1] - 1)
        print(f"  {name}, more energy (%): {', '.join(spread(each) for each in extra.T[1:])}")
        axes.plot(100 * shares, extra.mean(axis=0), "o-", color=colour, label=name)
    axes.plot([0, 100], [0, 50], "--", color="grey", label="the paper's claim")
    axes.set(xlabel="customers who also send a parcel (%)", ylabel="more energy (%)")
    axes.legend(frameon=False)
    tidy(axes)
    return figure


def swaps_of(result):
    """The share of the usable battery that is left at each swap on the way."""
    events, drone = result.events, result.scenario.drones[0]
    swaps = events[
        (events["activity"] == "swap") & (events["place"] != result.scenario.depots[0].id)
    ]
    return 1 + swaps["energy_wh"] / (drone.battery_wh * (1 - drone.reserve))


def weights(seeds):
    panels = {"trips": {}, "swaps on the way": {}, "left at a swap (%)": {}}
    for kind in ("light", "heavy"):
        days = (paper_case("R101", kind, seed, customers=50) for seed in seeds)
        runs = [skyhaul.plan(day, OURS, seed=seed) for seed, day in enumerate(days)]
        panels["trips"][kind] = [run.kpis["trips"] for run in runs]
        panels["swaps on the way"][kind] = [len(swaps_of(run)) for run in runs]
        panels["left at a swap (%)"][kind] = [100 * swaps_of(run).mean() for run in runs]
        print(f"  {kind}: " + ", ".join(f"{key} {spread(panels[key][kind])}" for key in panels))
    return boxes("Light and heavy parcels, R101 with 50 customers", "", panels)


USUAL = (optima, speed, covering, weights, pickups, variants, parameters, baselines)
STUDIES = {study.__name__: study for study in (*USUAL, large)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--plots", type=Path, default=Path("out"), metavar="FOLDER")
    arguments = parser.parse_args()
    if set(arguments.studies) - STUDIES.keys() or arguments.seeds < 1:
        parser.error(f"give at least one seed, and studies among {', '.join(STUDIES)}")
    for study in [STUDIES[name] for name in arguments.studies] or USUAL:
        print(study.__name__, flush=True)
        if (figure := study(range(arguments.seeds))) is not None:
            arguments.plots.mkdir(parents=True, exist_ok=True)
            figure.savefig(arguments.plots / f"three-stage-{study.__name__}.png", dpi=75)
