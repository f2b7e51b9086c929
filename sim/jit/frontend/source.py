"""A function's syntax tree, if its file still holds the code that was imported."""

import ast
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType

from .values import Unsupported


def definition_of(function: FunctionType) -> ast.FunctionDef:
    code = function.__code__
    try:
        return _definitions(code.co_filename)[code]
    except (OSError, SyntaxError, KeyError):
        raise Unsupported("a function whose source is not at hand") from None


@lru_cache(128)
def _definitions(file: str) -> dict[CodeType, ast.FunctionDef]:
    """The functions at the top of a file, by their code."""
    text = Path(file).read_bytes()
    by_line = {
        (node.decorator_list[0] if node.decorator_list else node).lineno: node
        for node in ast.parse(text).body
        if isinstance(node, ast.FunctionDef)
    }
    return {
        code: by_line[code.co_firstlineno]
        for code in _inner_code(compile(text, file, "exec", dont_inherit=True))
        if code.co_firstlineno in by_line and code.co_name == by_line[code.co_firstlineno].name
    }


def _inner_code(code: CodeType) -> Iterator[CodeType]:
    return (constant for constant in code.co_consts if isinstance(constant, CodeType))
