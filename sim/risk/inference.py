"""Exact inference in a Bayesian network, by variable elimination."""

from collections.abc import Iterable, Iterator, Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scenarios import InputError
from ...scenarios.model.risk.nodes import Node, event

Probabilities = NDArray[np.float64]
Variable = tuple[str, int]  # a node and 0, or a step in the chain of a noisy-OR

_LARGEST_FACTOR = 2**25


class Factor(NamedTuple):
    variables: tuple[Variable, ...]
    values: Probabilities  # with an axis for each


class ImpossibleEvidence(InputError):
    """The network gives the evidence a probability of zero."""


def posterior(nodes: Mapping[str, Node], name: str, evidence: Mapping[str, str]) -> Probabilities:
    """The probability of each of a node's states, given the states of others."""
    factors = [
        factor
        for each in _with_ancestors(nodes, [name, *evidence])
        for factor in _factors(nodes[each], nodes)
    ]
    for known, state in evidence.items():
        factors.append(Factor(((known, 0),), 1.0 * (np.array(nodes[known].states) == state)))
    sizes = {
        variable: size
        for factor in factors
        for variable, size in zip(factor.variables, factor.values.shape, strict=True)
    }
    for variable in _elimination_order(factors, sizes, (name, 0)):
        joint = _product(factor for factor in factors if variable in factor.variables)
        factors = [factor for factor in factors if variable not in factor.variables]
        values = joint.values.sum(axis=joint.variables.index(variable))
        rest = tuple(other for other in joint.variables if other != variable)
        # Only ratios matter, and a long chain of rare evidence would underflow.
        factors.append(Factor(rest, values / (values.max() or 1.0)))
    weights = _product(factors).values
    if weights.sum() == 0:
        given = ", ".join(map("=".join, evidence.items()))
        raise ImpossibleEvidence(f"risk: the network gives no chance to {given}.")
    return np.asarray(weights / weights.sum())


def _with_ancestors(nodes: Mapping[str, Node], names: list[str]) -> list[str]:
    """The other nodes sum to 1, whatever these are."""
    found, todo = dict[str, None](), list(names)
    while todo:
        if (name := todo.pop()) not in found:
            found[name] = None
            todo += nodes[name].depends_on
    return list(found)


def _factors(node: Node, nodes: Mapping[str, Node]) -> Iterator[Factor]:
    if node.table is not None:
        table, names = np.array(node.table), (*node.parents, node.id)
        table /= table.sum(axis=1, keepdims=True)
        shape = [len(nodes[name].states) for name in names]
        yield Factor(tuple((name, 0) for name in names), table.reshape(shape))
        return
    # A noisy-OR is a chain that takes in one cause at a time, so its size is linear in them.
    step, leak = len(node.causes or ()), node.leak or 0.0
    yield Factor(((node.id, step),), np.array([1 - leak, leak]))
    for cause, probability in (node.causes or {}).items():
        parent, state = event(cause, nodes)
        values = np.tile(np.eye(2), (len(nodes[parent].states), 1, 1))
        values[state, 0] = 1 - probability, probability
        yield Factor(((parent, 0), (node.id, step), (node.id, step - 1)), values)
        step -= 1


def _elimination_order(
    factors: list[Factor], sizes: Mapping[Variable, int], kept: Variable
) -> list[Variable]:
    """Each time, the variable that makes the smallest factor."""
    linked: dict[Variable, set[Variable]] = {variable: set() for variable in sizes}
    for factor in factors:
        for variable in factor.variables:
            linked[variable].update(factor.variables)
    order, left = [], [variable for variable in sizes if variable != kept]
    while left:
        size, variable = min((prod(sizes[other] for other in linked[v]), v) for v in left)
        if size > _LARGEST_FACTOR:
            raise InputError(
                f"risk: the network is too tangled around {variable[0]} for exact inference. "
                "Remove some of its links."
            )
        left.remove(variable)
        order.append(variable)
        for other in linked[variable] - {variable}:
            linked[other] = (linked[other] | linked[variable]) - {variable}
    return order


def _product(factors: Iterable[Factor]) -> Factor:
    joint = Factor((), np.ones(()))
    for factor in factors:
        variables = tuple(dict.fromkeys((*joint.variables, *factor.variables)))
        old, new = ([variables.index(each) for each in f.variables] for f in (joint, factor))
        operands: list[Any] = [joint.values, old, factor.values, new]
        values = np.einsum(*operands, list(range(len(variables))))
        joint = Factor(variables, values)
    return joint
