"""`skyhaul site`: where to build a depot or a station."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...scenarios import load, replacing
from .. import options
from ..days import tell_written
from ..outputs import as_output
from ..outputs.kinds import SCENARIO, SITES
from ..studying import run_study

Add = Annotated[str, Option(metavar="depot|station", help="What to build.")]
Out = Annotated[Path | None, Option(metavar="FILE.csv", help="Write a row for each site.")]
Save = Annotated[
    Path | None, Option(metavar="FILE.json", help="Write the scenario with the best choice built.")
]


def command(
    scenario: options.ScenarioName,
    add: Add = "depot",
    most: Annotated[int, Option(metavar="N", help="The most that may be built.")] = 1,
    policy: options.Policy = None,
    replications: options.Replications = 40,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    journal: options.JournalFile = None,
    orders: options.Orders = None,
    save: Save = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Find where to build, and how to split the fleet, by flying the same days with each choice."""

    def study(**given: Any) -> Any:
        from ...studies.site.study import site

        day = load(scenario, orders)
        given |= {"replications": replications, "seed": seed, "workers": workers}
        found = site(day, add, most, policy=policy, scheduler=scheduler, **given)
        if save is not None:
            with replacing(save) as temporary:
                day.vary(found.sites[0]["change"]).save(temporary)
            tell_written(save)
        return found

    run_study(study, SITES, journal, out, report, as_json, policy, also=as_output(save, SCENARIO))
