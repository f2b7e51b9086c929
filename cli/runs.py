"""The plans and policies of a command line, in the order given."""

from typing import Any

import typer
from typer.core import TyperCommand

from ..scenarios import InputError, load_plan

_ORDER = "skyhaul.run_options"


class RunsInOrder(TyperCommand):
    """A command that records the order of --plan and --policy, which typer lists separately."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(args=list(args))
        flags = [option.opts[0] for option in given]
        ctx.meta[_ORDER] = [flag for flag in flags if flag in ("--plan", "--policy")]
        return super().parse_args(ctx, args)


def runs_in_order(
    context: typer.Context, plans: list[str] | None, policies: list[str] | None
) -> tuple[list[str], list[Any]]:
    """The runs' names, and the runs, for a command of the class `RunsInOrder`."""
    from ..planners.policy_registry import named_policy

    flags = context.meta[_ORDER]
    if not flags:
        raise InputError("Give at least one --plan or --policy, such as --policy auto.")
    values = {"--plan": iter(plans or ()), "--policy": iter(policies or ())}
    names = [next(values[flag]) for flag in flags]
    runs = [
        load_plan(name) if flag == "--plan" else named_policy(name)
        for flag, name in zip(flags, names, strict=True)
    ]
    return names, runs
