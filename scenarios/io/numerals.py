"""Numbers as people write them: 2.5, 2,5, 1 200, 1.200,50 or 1e3, perhaps with a unit after."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

_SPACES = " '\u00a0\u2009\u202f\u2019"
_NUMBER = re.compile(
    rf"([-+\u2212\u2013]?)((?:\d|[.,]\d)(?:[.,{_SPACES}]?\d)*)\.?(e[-+]?\d+)?\s*(\D*)",
    re.IGNORECASE,
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # such as 1,234
# The form of a number, for each decimal separator.
# Digits are grouped in threes or, in India, in twos before the last three.
_FORM_BY_SEPARATOR = {
    separator: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d\d\d?)*[{other}{_SPACES}]\d{{3}})"
        rf"(?:[{separator}](\d+))?"
    )
    for separator, other in (".,", ",.")
}
_LONGEST = 80
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # as typed in China and Japan


class DecimalSeparator:
    """Infers whether 1,234 is about one or about a thousand, from the numbers around it.

    `columns` are the cells to learn from, and `delimiter` is their CSV file's. A separator that the
    user has `stated` overrides both. `fallback` is asked if the cells give no evidence.
    """

    def __init__(
        self,
        columns: Sequence[Iterable[object]] = (),
        delimiter: str = "",
        stated: str | None = None,
        fallback: "DecimalSeparator | None" = None,
    ) -> None:
        self._columns = columns
        self._delimiter = delimiter
        self._stated = stated
        self._fallback = fallback

    def within(self, column: Iterable[object]) -> "DecimalSeparator":
        """Return a copy that looks at one column first, and then at the whole file."""
        return DecimalSeparator([column], self._delimiter, self._stated, self)

    @cached_property
    def _separators(self) -> set[str]:
        """The decimal separators of the numbers that can be read only one way."""
        separators: set[str] = set()
        for cell in {cell for column in self._columns for cell in column}:
            found = isinstance(cell, str) and len(cell) < _LONGEST and _NUMBER.fullmatch(cell)
            if found and len(possible := _possible_separators(found[2])) == 1:
                separators.update(possible)
        if not separators and self._fallback is not None:
            return self._fallback._separators
        return separators

    def separator(self, seen: str) -> str | None:
        """Return the decimal separator of a number that has only `seen` in it. None if unknown."""
        if self._stated:
            return self._stated
        if seen == "." and self._separators != {","}:
            # Semicolons come from the countries that write a thousand as 1.000.
            return "." if "." in self._separators or self._delimiter != ";" else None
        if len(self._separators) != 1 or (seen == "." and self._delimiter == ","):
            return None
        return next(iter(self._separators))


class _NoThousands(DecimalSeparator):
    """For numbers that never reach a thousand, such as degrees."""

    def separator(self, seen: str) -> str:
        return seen


NO_THOUSANDS = _NoThousands()


def _possible_separators(digits: str) -> list[str]:
    """Return each decimal separator under which `digits` is a well-formed number."""
    return [separator for separator, form in _FORM_BY_SEPARATOR.items() if form.fullmatch(digits)]


def read_number(text: str, decimals: DecimalSeparator) -> tuple[float, str] | None:
    """A number and the words after it, or None. A ValueError says what is ambiguous."""
    found = _NUMBER.fullmatch(text.translate(_FULL_WIDTH)) if len(text) < _LONGEST else None
    if not found:
        return None
    sign, digits, exponent, words = found.groups("")
    if not digits.isdecimal():
        separators = _possible_separators(digits)
        if not separators:
            return None
        separator: str | None = separators[0]
        if ambiguous := _AMBIGUOUS.fullmatch(digits):
            separator = ambiguous[1] if exponent else decimals.separator(ambiguous[1])
        if separator is None:
            whole, rest = digits[:-4], digits[-3:]
            raise ValueError(
                f"may have a decimal mark or a thousands mark. "
                f"Write {whole}.{rest}0 or {whole}{rest}."
            )
        digits = "".join(char for char in digits if char.isdecimal() or char == separator)
        digits = digits.replace(separator, ".")
    value = float(digits + exponent)
    return (value if sign in ("", "+") else -value), words.lower()
