"""Reads a Bayesian network in the Bayesian Interchange Format."""

import re
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ..errors import InputError, show, suggest, unknown
from ..files import read_text

_TOKEN = re.compile(
    r'//[^\n]*|/\*.*?\*/|(?P<kept>"[^"\n]*"|[{}()\[\];]|(?:(?!/[/*])[^\s{}()\[\];,|"])+)', re.DOTALL
)
# A property is free text, in which the // of a URL starts no comment.
_PROPERTY = re.compile(r'(?:"[^"\n]*"|[^;])*+;')
_NEXT_ENTRY = re.compile(r"\n[ \t]*(?:[(}]|(?:table|default|type)\s)", re.IGNORECASE)
_PUNCTUATION = frozenset("{}()[];")
_MOST_ROWS = 1_000_000


class _Token(NamedTuple):
    text: str
    line: int


def read_bif(path: Path, encoding: str = "utf-8") -> list[dict[str, Any]]:
    """The nodes, as a scenario lists them."""
    return _Parser(path, read_text(path, encoding)).network()


class _Parser:
    """A recursive-descent parser. `_at` is the index of the next token."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._tokens: list[_Token] = []
        self._at = 0
        self._nodes: dict[str, dict[str, Any]] = {}
        line, counted_to, at = 1, 0, 0
        while found := _TOKEN.search(text, at):
            line += text.count("\n", counted_to, found.start())
            counted_to, at = found.span()
            if found["kept"]:
                self._tokens.append(_Token(found["kept"], line))
            if found["kept"] and self._starts_a_property():
                self._tokens.pop()
                free_text = _PROPERTY.match(text, at)
                if free_text is None or _NEXT_ENTRY.search(free_text[0]):
                    raise InputError(f'{path}, line {line}: the property lacks its ";". Add it.')
                at = free_text.end()

    def _starts_a_property(self) -> bool:
        """Whether the last token does. A variable or a state may have the name `property` too."""
        *before, word = (token.text for token in self._tokens[-3:])
        return word.lower() == "property" and before[-1:] in (["{"], [";"]) and before[0] != "]"

    def network(self) -> list[dict[str, Any]]:
        tables = []  # They are read last, as they may come before their variables.
        while self._at < len(self._tokens):
            word = self._take().lower()
            if word == "variable":
                self._variable()
            elif word == "probability":
                tables.append(self._at)
                self._skip_past("}")
            elif word == "network":
                self._skip_past("}")
            else:
                self._fail(f"{show(word)} is not network, variable or probability. Is this BIF?")
        for start in tables:
            self._at = start
            self._probability()
        if not self._nodes:
            raise InputError(f"{self._path} has no variable. Give a network in BIF.")
        if bare := [name for name, node in self._nodes.items() if "table" not in node]:
            raise InputError(f"{self._path}: {show(bare[0])} has no probability block. Add it.")
        return list(self._nodes.values())

    def _variable(self) -> None:
        name = " ".join(self._words_until("{"))
        states = None
        if name in self._nodes:
            self._fail(f"{show(name)} is declared twice. Keep one.")
        while (word := self._take()) != "}":
            if word.lower() == "type":
                self._words_until("[")
                count = self._words_until("]")
                self._words_until("{")
                states = self._words_until("}")
                if count != [str(len(states))]:
                    self._fail(f"{name} lists {len(states)} states, not {' '.join(count)}.")
            self._skip_past(";")
        if not states:
            self._fail(f"{name} has no states. Add: type discrete [2] {{ no, yes }};")
        self._nodes[name] = {"id": name, "states": states}

    def _probability(self) -> None:
        self._words_until("(")
        names = self._words_until(")")
        for name in names or [""]:
            if name not in self._nodes:
                self._fail(f"{show(name)} is not a variable.{suggest(name, self._nodes)}")
        node = self._nodes[names[0]]
        states = [self._nodes[name]["states"] for name in names[1:]]
        if "table" in node:
            self._fail(f"{names[0]} has two probability blocks. Keep one.")
        if prod(map(len, states)) > _MOST_ROWS:
            self._fail(f"the table of {names[0]} would have over {_MOST_ROWS:,} rows.")
        self._words_until("{")
        node["parents"] = names[1:]
        node["table"] = self._rows(node, list(product(*states)))

    def _rows(self, node: dict[str, Any], givens: list[tuple[str, ...]]) -> list[list[float]]:
        """Read a probability block into a row for each of `givens`, the parents' joint states."""
        rows: dict[tuple[str, ...], list[float] | None] = dict.fromkeys(givens)
        default, name = None, node["id"]
        while (word := self._take().lower()) != "}":
            if word == "(":
                if (given := tuple(self._words_until(")"))) not in rows:
                    self._fail(f"({', '.join(given)}) are not states of the parents of {name}.")
                if rows[given] is not None:
                    self._fail(f"{name} has two rows for ({', '.join(given)}). Keep one.")
                rows[given] = self._numbers()
            elif word == "table":
                values, size = self._numbers(), len(givens) * len(node["states"])
                if len(values) != size:
                    self._fail(f"the table of {name} has {len(values)} numbers, not {size}.")
                # The node's own state varies slowest.
                rows = {given: values[at :: len(givens)] for at, given in enumerate(givens)}
            elif word == "default":
                default = self._numbers()
            else:
                self._fail(unknown(word, "an entry", ("(", "table", "default", "property")))
        return [
            row or default or self._fail(f"{name} has no row for ({', '.join(given)}). Add it.")
            for given, row in rows.items()
        ]

    def _numbers(self) -> list[float]:
        numbers = []
        for word in self._words_until(";"):
            try:
                numbers.append(float(word))
            except ValueError:
                self._fail(f"{show(word)} is not a probability.")
        return numbers

    def _words_until(self, closing: str) -> list[str]:
        words = []
        while (word := self._take()) != closing:
            if word in _PUNCTUATION:
                self._fail(f'"{closing}" is missing before "{word}".')
            words.append(word.strip('"'))
        return words

    def _skip_past(self, closing: str) -> None:
        while self._take() != closing:
            pass

    def _take(self) -> str:
        if self._at == len(self._tokens):
            self._fail("the file ends inside a block.")
        self._at += 1
        return self._tokens[self._at - 1].text

    def _fail(self, problem: str) -> NoReturn:
        raise InputError(f"{self._path}, line {self._tokens[self._at - 1].line}: {problem}")
