"""Numbers as people write them: 2.5, 2,5, 1 200, 1.200,50 or 1e3, perhaps with a unit after."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

_SPACES = " '\u00a0\u2009\u202f\u2019"
_NUMBER = re.compile(
    rf"([-+\u2212\u2013]?)((?:\d|[.,]\d)(?:[.,{_SPACES}]?\d)*)\.?(e[-+]?\d+)?\s*(\D*)",
    re.IGNORECASE,
)
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# Digits are grouped in threes or, in India, in twos before the last three.
_GROUPS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d\d\d?)*[{other}{_SPACES}]\d{{3}})"
        rf"(?:[{mark}](\d+))?"
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 80
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # as typed in China and Japan


class Decimals:
    """Settles whether 1,234 is about one or about a thousand, by the numbers around it."""

    def __init__(
        self,
        columns: Sequence[Iterable[object]] = (),
        delimiter: str = "",
        stated: str | None = None,
        wider: "Decimals | None" = None,
    ) -> None:
        self._columns = columns
        self._delimiter = delimiter
        self._stated = stated
        self._wider = wider

    def within(self, column: Iterable[object]) -> "Decimals":
        """The same, but asking one column before the whole file."""
        return Decimals([column], self._delimiter, self._stated, self)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read only one way."""
        marks: set[str] = set()
        for cell in {cell for column in self._columns for cell in column}:
            found = isinstance(cell, str) and len(cell) < _LONGEST and _NUMBER.fullmatch(cell)
            if found and len(fitting := _fitting_marks(found[2])) == 1:
                marks.update(fitting)
        return marks or (self._wider._marks if self._wider else marks)

    def mark(self, seen: str) -> str | None:
        """The decimal mark, for a number whose only mark is `seen`. None if it is in doubt."""
        if self._stated:
            return self._stated
        if seen == "." and self._marks != {","}:
            # Semicolons come from the countries that write a thousand as 1.000.
            return "." if "." in self._marks or self._delimiter != ";" else None
        if len(self._marks) != 1 or (seen == "." and self._delimiter == ","):
            return None
        return next(iter(self._marks))


def _fitting_marks(digits: str) -> list[str]:
    return [mark for mark, form in _GROUPS.items() if form.fullmatch(digits)]


def read_number(text: str, decimals: Decimals) -> tuple[float, str] | None:
    """A number and the words after it, or None. A ValueError says what is ambiguous."""
    found = _NUMBER.fullmatch(text.translate(_FULL_WIDTH)) if len(text) < _LONGEST else None
    if not found:
        return None
    sign, digits, exponent, words = found.groups("")
    if not digits.isdecimal():
        marks = _fitting_marks(digits)
        if not marks:
            return None
        mark: str | None = marks[0]
        if doubtful := _DOUBTFUL.fullmatch(digits):
            mark = doubtful[1] if exponent else decimals.mark(doubtful[1])
        if mark is None:
            whole, rest = digits[:-4], digits[-3:]
            raise ValueError(
                f"may have a decimal mark or a thousands mark. "
                f"Write {whole}.{rest}0 or {whole}{rest}."
            )
        digits = "".join(char for char in digits if char.isdecimal() or char == mark)
        digits = digits.replace(mark, ".")
    value = float(digits + exponent)
    return (value if sign in ("", "+") else -value), words.lower()
