"""The typer application, with every command registered in the order of `--help`."""

from typing import Annotated

import typer

from .. import __version__
from .commands import (
    aircraft,
    benchmark,
    calibrate,
    check,
    compare,
    coverage,
    demo,
    generate,
    importing,
    init,
    pareto,
    plan,
    risk,
    schema,
    simulate,
    site,
    stress,
    sweep,
    train,
    validate,
    villages,
    whatif,
)
from .runs import RunsInOrder

app = typer.Typer(
    name="skyhaul",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("demo")(demo.command)
app.command("init")(init.command)
app.command("generate")(generate.command)
app.command("import")(importing.command)
app.command("villages")(villages.command)
app.command("coverage")(coverage.command)
app.command("check")(check.command)
app.command("plan")(plan.command)
app.command("simulate")(simulate.command)
app.command("stress", cls=RunsInOrder)(stress.command)
app.command("sweep", cls=RunsInOrder)(sweep.command)
app.command("whatif", cls=RunsInOrder)(whatif.command)
app.command("site")(site.command)
app.command("validate")(validate.command)
app.command("risk")(risk.command)
app.command("pareto")(pareto.command)
app.command("train")(train.command)
app.command("benchmark")(benchmark.command)
app.command("compare")(compare.command)
app.command("aircraft")(aircraft.command)
app.command("calibrate")(calibrate.command)
app.command("schema")(schema.command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"skyhaul {__version__}")
        raise typer.Exit


@app.callback()
def _skyhaul(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan, simulate and stress-test a day of drone deliveries. Start with: skyhaul demo"""
