"""The nodes of a Bayesian network, and the checks that together they form a valid one."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from math import prod
from typing import Annotated, Self

from pydantic import Field, model_validator

from ...errors import show, suggest, unknown
from ...messages import Fault, Faults
from ..base import Frozen, Id

Probability = Annotated[float, Field(strict=True, ge=0, le=1)]

SUM_TOLERANCE = 1e-4  # Published tables are rounded.
_NO_AND_YES = ("no", "yes")


class Node(Frozen):
    """A table with a row for each combination of the parents' states, the last varying fastest.

    Or a noisy-OR: each of `causes` alone makes it "yes" with its probability, as does `leak`.
    """

    id: Id
    states: tuple[Id, ...] = _NO_AND_YES
    parents: tuple[Id, ...] = ()
    table: tuple[tuple[Probability, ...], ...] | None = None
    causes: dict[str, Probability] | None = None
    leak: Probability | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.table is None) == (self.causes is None and self.leak is None):
            raise ValueError("give either a table, or the causes and leak of a noisy-OR.")
        if self.table is None and (self.parents or self.states != _NO_AND_YES):
            raise ValueError("a noisy-OR is no or yes, and its causes are its parents.")
        for key, names in (("states", self.states), ("parents", self.parents)):
            if len(set(names)) < len(names):
                raise Faults([((key,), "a name is there twice. Keep one.")])
        return self

    @property
    def depends_on(self) -> tuple[str, ...]:
        return (*self.parents, *(cause.partition("=")[0].strip() for cause in self.causes or ()))


def event(text: str, nodes: Mapping[str, Node]) -> tuple[str, int]:
    """The node and state that `node=state` names. A node alone means its "yes" or "true"."""
    name, equals, state = (part.strip() for part in text.partition("="))
    if name not in nodes:
        raise ValueError(f"{show(name)} is not a node.{suggest(name, nodes)}")
    states = nodes[name].states
    if not equals:
        for index, each in enumerate(states):
            if each.lower() in ("yes", "true"):
                return name, index
        raise ValueError(f"{show(name)} has no state yes. Name one, as in {name}={states[-1]}.")
    if state not in states:
        raise ValueError(unknown(state, f"a state of {name}", states))
    return name, states.index(state)


def network_faults(network: Sequence[Node]) -> list[Fault]:
    """Return the network's faults. Each location starts with the index of its node."""
    nodes: dict[str, Node] = {}
    faults: list[Fault] = []
    for index, node in enumerate(network):
        if nodes.setdefault(node.id, node) is not node:
            faults.append(((index, "id"), f"{show(node.id)} is there twice. Keep one."))
    for index, node in enumerate(network):
        faults += [((index,), problem) for problem in _problems(node, nodes)]
    try:
        TopologicalSorter({name: node.depends_on for name, node in nodes.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        problem = f"it is its own cause: {' > '.join(cycle)}. Remove one of these links."
        faults.append((([node.id for node in network].index(cycle[0]),), problem))
    return faults


def _problems(node: Node, nodes: Mapping[str, Node]) -> Iterator[str]:
    for cause in node.causes or ():
        try:
            event(cause, nodes)
        except ValueError as error:
            yield str(error)
    if unknown_parents := [name for name in node.parents if name not in nodes]:
        parent = unknown_parents[0]
        yield f"its parent {show(parent)} is not a node.{suggest(parent, nodes)}"
    elif node.table is not None:
        yield from _table_problems(node, node.table, [nodes[name] for name in node.parents])


def _table_problems(
    node: Node, table: Sequence[Sequence[float]], parents: list[Node]
) -> Iterator[str]:
    if len(table) != (rows := prod(len(parent.states) for parent in parents)):
        yield f"its table has {len(table)} rows, and its parents' states call for {rows}."
        return
    for row, given in zip(table, product(*(parent.states for parent in parents)), strict=True):
        pairs = ", ".join(map("=".join, zip(node.parents, given, strict=True)))
        which = f"the row for {pairs}" if pairs else "its row"
        if len(row) != len(node.states):
            yield f"{which} has {len(row)} numbers for {len(node.states)} states."
        elif abs(sum(row) - 1) > SUM_TOLERANCE:
            yield f"{which} sums to {sum(row):.6g}. Make it sum to 1."
