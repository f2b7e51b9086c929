"""Translates statements, in static single assignment form.

A variable has the type of the last value assigned to it. Where ways meet, its types are unified, as
in numba. A loop's body is translated before its end is known, so if a variable comes back round
with a wider type, that is noted and the function is translated again.
"""

import ast
from collections.abc import Sequence
from typing import Any, NamedTuple

from numba import types

from .expressions import Expressions, Variables
from .iteration import iteration
from .memory import load, store
from .values import Edge, Unsupported, Value, items_of

_COUNTER = "for count"  # No variable has this name.

# The type of a variable at the head of a loop, or None if its types clash there.
LoopTypes = dict[tuple[ast.stmt, str], Any]


class Widened(Exception):
    """`LoopTypes` has changed, so what was translated so far is void."""


class _Way(NamedTuple):
    """A block that is still open, and the variables at its end."""

    block: Any
    variables: Variables


class _Loop(NamedTuple):
    breaks: list[_Way]
    continues: list[_Way]


class Statements:
    def __init__(self, expressions: Expressions, loop_types: LoopTypes) -> None:
        self.expressions, self.code, self.loop_types = expressions, expressions.code, loop_types
        self.returns: list[Edge] = []
        self._loops: list[_Loop] = []

    def function_body(self, body: Sequence[ast.stmt]) -> None:
        for way in self._run(body, self._here()):
            self.returns.append((way.block, Value(types.none)))

    def _here(self) -> _Way:
        return _Way(self.code.builder.block, self.expressions.variables)

    def _go_on(self, way: _Way) -> None:
        self.code.builder.position_at_end(way.block)
        self.expressions.variables = dict(way.variables)

    def _run(self, body: Sequence[ast.stmt], start: _Way) -> list[_Way]:
        """Translate statements. Gives the way out of their end, if it can be reached."""
        self._go_on(start)
        for statement in body:
            if not self._statement(statement):
                return []
        return [self._here()]

    def _statement(self, node: ast.stmt) -> bool:
        """Gives whether the next statement can be reached."""
        value = self.expressions.value
        match node:
            case ast.Assign(targets, source):
                assigned = value(source)
                for target in targets:
                    self._assign(target, assigned)
            case ast.AnnAssign(target, _, source) if source is not None:
                self._assign(target, value(source))
            case ast.AugAssign(ast.Name() as target, operation, source):
                self._assign(
                    target, self.expressions.binary(operation, value(target), value(source))
                )
            case ast.AugAssign(target, operation, source):
                place = self.expressions.place(target)
                before = load(self.code, place)
                store(self.code, place, self.expressions.binary(operation, before, value(source)))
            case ast.Expr(source):
                value(source)
            case ast.If():
                return self._if(node)
            case ast.For(orelse=[]) | ast.While(orelse=[]):
                return self._loop(node)
            case ast.Return(source):
                result = Value(types.none) if source is None else value(source)
                self.returns.append((self.code.builder.block, result))
                return False
            case ast.Break():
                self._loops[-1].breaks.append(self._here())
                return False
            case ast.Continue():
                self._loops[-1].continues.append(self._here())
                return False
            case ast.Pass():
                pass
            case _:
                raise Unsupported(type(node).__name__)
        return True

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self.expressions.variables[target.id] = value
        elif isinstance(target, ast.Tuple):
            if len(items := items_of(value)) != len(target.elts):
                raise Unsupported("unpacking another number of items")
            for inner, item in zip(target.elts, items, strict=True):
                self._assign(inner, item)
        else:
            store(self.code, self.expressions.place(target), value)

    def _if(self, node: ast.If) -> bool:
        if (outcome := self.expressions.settled(node.test)) is not None:
            return self._join(self._run(node.body if outcome else node.orelse, self._here()))
        if_true, if_false = self._fork()
        self.expressions.branch(node.test, if_true.block, if_false.block)
        return self._join(self._run(node.body, if_true) + self._run(node.orelse, if_false))

    def _fork(self) -> tuple[_Way, _Way]:
        variables = self.expressions.variables
        return _Way(self.code.block(), variables), _Way(self.code.block(), variables)

    def _join(self, ways: Sequence[_Way]) -> bool:
        """Go on where these ways meet. Gives whether there are any."""
        if len(ways) > 1:
            target, variables = self.code.block(), {}
            for name in ways[0].variables:
                if all(name in way.variables for way in ways):
                    edges = [(way.block, way.variables[name]) for way in ways]
                    if (merged := self.code.merge(edges, target)) is not None:
                        variables[name] = merged
            self.code.jump([way.block for way in ways], target)
            self._go_on(_Way(target, variables))
        elif ways:
            self._go_on(ways[0])
        return bool(ways)

    def _loop(self, node: ast.For | ast.While) -> bool:
        builder, loop = self.code.builder, _Loop([], [])
        counter = f"{_COUNTER} {len(self._loops)}"
        if isinstance(node, ast.For):
            counting = iteration(self.expressions, node.iter)
            kind = types.Integer.from_bitwidth(counting.start.type.width)
            self.expressions.variables[counter] = Value(kind, (counting.start,))
        head, carried = self._open_loop(node, counter)
        if isinstance(node, ast.While) and self.expressions.settled(node.test):
            inside = self._here()
        else:
            inside, outside = self._fork()
            loop.breaks.append(outside)
            if isinstance(node, ast.While):
                self.expressions.branch(node.test, inside.block, outside.block)
            else:
                count = carried[counter].scalar
                has_more = builder.icmp_signed(
                    "<" if counting.step > 0 else ">", count, counting.stop
                )
                builder.cbranch(has_more, inside.block, outside.block)
                self._go_on(inside)
                following = builder.add(count, count.type(counting.step), flags=["nsw"])
                self.expressions.variables[counter] = Value(kind, (following,))
                self._assign(node.target, counting.item(count))
                inside = self._here()
        self._loops.append(loop)
        ends = self._run(node.body, inside)
        self._loops.pop()
        if self._join(loop.continues + ends):
            self._close_loop(node, head, carried)
        for way in loop.breaks:
            way.variables.pop(counter, None)
        return self._join(loop.breaks)

    def _open_loop(self, node: ast.stmt, counter: str) -> tuple[Any, Variables]:
        """Start a loop's head, with a phi for each variable that the loop assigns."""
        before, head, carried = self._here(), self.code.block(), {}
        assigned = {counter, *_assigned_in(node)}
        variables = {name: each for name, each in before.variables.items() if name not in assigned}
        for name, value in before.variables.items():
            kind = self.loop_types.get((node, name), value.kind)
            if name in assigned and (kind := self.code.unify(kind, value.kind)) is not None:
                carried[name] = self.code.phi((before.block, value), kind, head)
        self.code.jump([before.block], head)
        self._go_on(_Way(head, variables | carried))
        return head, carried

    def _close_loop(self, node: ast.stmt, head: Any, carried: Variables) -> None:
        end, widened = self._here(), {}
        for name, merged in carried.items():
            last = end.variables.get(name)
            kind = last and self.code.unify(merged.kind, last.kind)
            if kind is not merged.kind:
                widened[node, name] = kind
        if widened:
            self.loop_types.update(widened)
            raise Widened
        for name, merged in carried.items():
            self.code.add_incoming(merged, (end.block, end.variables[name]))
        self.code.builder.position_at_end(end.block)
        self.code.builder.branch(head)


def _assigned_in(node: ast.AST) -> list[str]:
    """The variables that a statement, or a target of one, assigns."""
    match node:
        case ast.Name(name):
            return [name]
        case ast.Tuple(inner) | ast.Assign(inner):
            parts: Sequence[ast.AST] = inner
        case ast.AugAssign(target) | ast.AnnAssign(target):
            parts = [target]
        case ast.For(target, _, body):
            parts = [target, *body]
        case ast.While(_, body, orelse) | ast.If(_, body, orelse):
            parts = [*body, *orelse]
        case _:
            parts = []
    return [name for part in parts for name in _assigned_in(part)]
