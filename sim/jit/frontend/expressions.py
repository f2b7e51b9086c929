"""Translates expressions."""

import ast
import builtins
import operator
from collections.abc import Sequence
from enum import EnumType
from functools import reduce
from types import FunctionType, ModuleType
from typing import Any

from numba import types

from .calls import call
from .memory import Location, Span, element, field, load
from .values import Edge, Emitter, Unsupported, Value, is_c_array, items_of, tuple_of

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.MatMult: operator.matmul,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
}

Variables = dict[str, Value]  # those that are assigned on every way to this point


class Expressions:
    def __init__(self, code: Emitter, function: FunctionType, variables: Variables) -> None:
        self.code, self.function, self.variables = code, function, variables

    def value(self, node: ast.expr) -> Value:
        code = self.code
        match node:
            case ast.Name(name):
                return self._named(name)
            case ast.Attribute(owner, name):
                return self._attribute(self.value(owner), name)
            case ast.Subscript(owner, index):
                return self._item(self.value(owner), index)
            case ast.Call(function, arguments, keywords):
                callee = self.value(function).known
                given = self.values(arguments)
                named = {each.arg or "**": self.value(each.value) for each in keywords}
                return call(code, callee, given, named)
            case ast.Constant() | ast.BinOp() | ast.UnaryOp() if _is_literal(node):
                return code.constant(_literal(node))
            case ast.BinOp(left, operation, right):
                return self.binary(operation, self.value(left), self.value(right))
            case ast.UnaryOp(ast.Not(), operand):
                return Value(types.boolean, (code.builder.not_(code.truth(self.value(operand))),))
            case ast.UnaryOp(operation, operand):
                return code.apply(_OPERATORS[type(operation)], self.value(operand))
            case ast.Compare():
                return self._chain(node)
            case ast.BoolOp():
                return self._short_circuit(node)
            case ast.IfExp():
                return self._choice(node)
            case ast.Tuple(items):
                return tuple_of(self.values(items))
        raise Unsupported(type(node).__name__)

    def values(self, nodes: Sequence[ast.expr]) -> list[Value]:
        found = []
        for node in nodes:
            is_starred = isinstance(node, ast.Starred)
            value = self.value(node.value if isinstance(node, ast.Starred) else node)
            found += items_of(value) if is_starred else [value]
        return found

    def binary(self, operation: ast.AST, left: Value, right: Value) -> Value:
        if isinstance(left.kind, types.Array) or isinstance(right.kind, types.Array):
            raise Unsupported("array arithmetic")
        is_square = isinstance(operation, ast.Pow) and type(right.known) is int and right.known == 2
        if is_square and left.kind is types.float64:  # numba would compile a function for it.
            return self.code.apply(operator.mul, left, left)
        return self.code.apply(_OPERATORS[type(operation)], left, right)

    def place(self, node: ast.expr) -> Location | Value:
        """What an assignment writes to."""
        match node:
            case ast.Attribute(owner, name):
                return field(self.code, self.value(owner), name)
            case ast.Subscript(owner, index):
                array = self.value(owner)
                if is_c_array(array.kind) and array.kind.mutable:
                    return element(self.code, array, self._indices(index))
        raise Unsupported(f"assigning to {ast.unparse(node)}")

    def branch(self, test: ast.expr, if_true: Any, if_false: Any) -> None:
        """End the current block with a jump to one of these."""
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                self.branch(operand, if_false, if_true)
            case ast.BoolOp(operation, [*others, last]):
                for operand in others:
                    undecided = self.code.block()
                    if isinstance(operation, ast.And):
                        self.branch(operand, undecided, if_false)
                    else:
                        self.branch(operand, if_true, undecided)
                    self.code.builder.position_at_end(undecided)
                self.branch(last, if_true, if_false)
            case _:
                self.code.builder.cbranch(self.code.truth(self.value(test)), if_true, if_false)

    def settled(self, test: ast.expr) -> bool | None:
        """The outcome of a test that is a constant, or that asks whether a variable is None."""
        match test:
            case ast.Constant(known):
                return bool(known)
            case ast.Compare(ast.Name(name), [ast.Is() | ast.IsNot() as op], [ast.Constant(None)]):
                return (self._named(name).kind is types.none) == isinstance(op, ast.Is)
        return None

    def _named(self, name: str) -> Value:
        if name in self.variables:
            return self.variables[name]
        if name not in self.function.__code__.co_varnames:
            for scope in (self.function.__globals__, vars(builtins)):
                if name in scope:
                    return self.code.constant(scope[name])
        raise Unsupported(f"{name}, which may have no value")

    def _attribute(self, owner: Value, name: str) -> Value:
        kind = owner.kind
        if isinstance(owner.known, ModuleType | EnumType) and hasattr(owner.known, name):
            return self.code.constant(getattr(owner.known, name))
        if isinstance(kind, types.EnumMember) and name == "value":
            return Value(kind.dtype, owner.parts)
        if isinstance(kind, types.BaseNamedTuple) and name in kind.fields:
            return items_of(owner)[int(kind.fields.index(name))]
        if is_c_array(kind) and name == "shape":
            return Value(types.UniTuple(types.intp, kind.ndim), owner.parts[1:])
        return load(self.code, field(self.code, owner, name))

    def _item(self, owner: Value, index: ast.expr) -> Value:
        if is_c_array(owner.kind):
            return load(self.code, element(self.code, owner, self._indices(index)))
        at = self.value(index)
        if isinstance(owner.kind, types.BaseTuple) and type(at.known) is int:
            items = items_of(owner)
            if -len(items) <= at.known < len(items):
                return items[at.known]
        return self.code.apply(operator.getitem, owner, at)

    def _indices(self, node: ast.expr) -> list[Value | Span]:
        match node:
            case ast.Tuple(axes) if axes:
                return [index for axis in axes for index in self._indices(axis)]
            case ast.Slice(start, stop, None):
                return [Span(*(self.value(end) if end else None for end in (start, stop)))]
        return [self.value(node)]

    def _compare(self, operation: ast.cmpop, left: Value, right: Value) -> Value:
        if not isinstance(operation, ast.In | ast.NotIn):
            return self.binary(operation, left, right)
        builder = self.code.builder
        matches = [self.binary(ast.Eq(), item, left).scalar for item in items_of(right)]
        is_in = reduce(builder.or_, matches, self.code.constant(False).scalar)
        is_so = is_in if isinstance(operation, ast.In) else builder.not_(is_in)
        return Value(types.boolean, (is_so,))

    def _chain(self, node: ast.Compare) -> Value:
        left, edges = self.value(node.left), list[Edge]()
        for operation, operand in zip(node.ops, node.comparators, strict=True):
            right = self.value(operand)
            outcome, left = self._compare(operation, left, right), right
            if operand is not node.comparators[-1]:
                edges.append(self._leave_if(False, outcome))
        return self.code.either([*edges, (self.code.builder.block, outcome)]) if edges else outcome

    def _short_circuit(self, node: ast.BoolOp) -> Value:
        decisive = isinstance(node.op, ast.Or)
        edges = [self._leave_if(decisive, self.value(operand)) for operand in node.values[:-1]]
        last = self.value(node.values[-1])
        return self.code.either([*edges, (self.code.builder.block, last)])

    def _leave_if(self, truth: bool, value: Value) -> Edge:
        """An edge that is taken if the value has this truth. The code goes on where it has not."""
        leaving, staying = self.code.block(), self.code.block()
        targets = (leaving, staying) if truth else (staying, leaving)
        self.code.builder.cbranch(self.code.truth(value), *targets)
        self.code.builder.position_at_end(staying)
        return leaving, value

    def _choice(self, node: ast.IfExp) -> Value:
        if (outcome := self.settled(node.test)) is not None:
            return self.value(node.body if outcome else node.orelse)
        blocks, edges = (self.code.block(), self.code.block()), []
        self.branch(node.test, *blocks)
        for block, operand in zip(blocks, (node.body, node.orelse), strict=True):
            self.code.builder.position_at_end(block)
            value = self.value(operand)
            edges.append((self.code.builder.block, value))
        return self.code.either(edges)


def _is_literal(node: ast.expr) -> bool:
    """Whether Python works it out itself, as in `2.0**-52`, before numba would see it."""
    match node:
        case ast.BinOp(left, _, right):
            return _is_literal(left) and _is_literal(right)
        case ast.UnaryOp(_, operand):
            return _is_literal(operand)
    return isinstance(node, ast.Constant)


def _literal(node: Any) -> Any:
    if isinstance(node, ast.Constant):
        return node.value
    operands = (node.left, node.right) if isinstance(node, ast.BinOp) else (node.operand,)
    try:
        return _OPERATORS[type(node.op)](*map(_literal, operands))
    except (ArithmeticError, TypeError, ValueError):
        raise Unsupported(ast.unparse(node)) from None
