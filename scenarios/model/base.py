"""The base of every row, and the kinds of value that rows hold."""

import math
from collections.abc import Sequence
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..errors import InputError
from ..messages import Fault, Origin, explain, merged

FORMAT = 1

# Far above any real quantity, and low enough that sums and powers of them stay finite.
LARGEST = 1e15
LONGEST_NAME = 200  # characters


def _whole(value: object) -> object:
    """Let 3.0 and numpy's integers count as whole numbers, but not True."""
    if isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0:
        return math.floor(value)
    return value


def _readable_format(version: int) -> int:
    if version > FORMAT:
        raise ValueError(f"{version} is newer than this skyhaul reads ({FORMAT}). Upgrade skyhaul.")
    return version


Id = Annotated[str, Field(min_length=1)]
Name = Annotated[str, Field(min_length=1, max_length=LONGEST_NAME)]
Switch = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**9), BeforeValidator(_whole)]
PositiveCount = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(_whole)]
Format = Annotated[PositiveCount, AfterValidator(_readable_format)]


_set = object.__setattr__


@cache
def _defaults(kind: type[BaseModel]) -> dict[str, Any]:
    kind.model_rebuild()
    return {name: field.default for name, field in kind.model_fields.items()}


class Frozen(BaseModel):
    """A value that is checked once and never changes. Bad input raises `InputError`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        populate_by_name=True,
    )

    if not TYPE_CHECKING:

        def __init__(self, /, **values):
            try:
                super().__init__(**values)
            except ValidationError as error:
                origin = Origin(type(self).__name__)
                faults = explain(error, type(self), origin)
                raise InputError(origin.messages(faults, values)) from None

        # Nested rows then skip this wrapper, so their faults are gathered with their places.
        __init__.__pydantic_base_init__ = True

        def __setattr__(self, key, value):
            raise InputError(
                f"{type(self).__name__}, {key}: this cannot be changed in place. "
                "Build a new one, or use Scenario.vary."
            )

    @classmethod
    def from_document(cls, document: object, origin: Origin, found: Sequence[Fault] = ()) -> Self:
        """Check plain data. Faults `found` while reading it are reported with those found here."""
        try:
            checked, faults = cls.model_validate(document), []
        except ValidationError as error:
            faults = explain(error, cls, origin)
        if found or faults:
            raise InputError(origin.messages(merged(found, faults), document))
        return checked

    @classmethod
    def trusted(cls, **values: Any) -> Self:
        """A row of values that are valid and have their fields' types, made five times faster."""
        row = object.__new__(cls)
        _set(row, "__dict__", _defaults(cls) | values)
        _set(row, "__pydantic_fields_set__", set(values))
        _set(row, "__pydantic_extra__", None)
        _set(row, "__pydantic_private__", None)
        return row

    def given(self) -> dict[str, Any]:
        """The keys that were set, with rows left as they are."""
        return {key: value for key, value in self if key in self.model_fields_set}

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as in a file: no nulls and no unset keys."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True, by_alias=True)
