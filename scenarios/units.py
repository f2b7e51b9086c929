"""The units that a key may carry, and so every way to spell a row's keys."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, Literal, NamedTuple, get_args

from pydantic import BaseModel

# For each canonical unit, the size of each unit. The first word is the one to suggest.
_SIZES = {
    "s": {
        "s sec secs second seconds": "1",
        "min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
    },
    "m": {
        "m metre metres meter meters": "1",
        "km kilometres kilometers": "1000",
        "ft feet": "0.3048",
        "mi mile miles": "1609.344",
    },
    "kg": {
        "kg kgs kilogram kilograms": "1",
        "g gram grams": "0.001",
        "lb lbs pound pounds": "0.45359237",
        "oz ounce ounces": "0.028349523125",
    },
    "mps": {"mps m/s": "1", "kmh kph km/h": "5/18", "mph": "0.44704", "kn kt knots": "463/900"},
    "w": {"w watts": "1", "kw": "1000"},
    "wh": {"wh": "1", "kwh": "1000", "j joules": "1/3600", "kj": "5/18"},
}

# A numerator and a denominator, so that 650 g is exactly the float 0.65 kg.
Size = tuple[int, int]

UNITS: dict[str, dict[str, Size]] = {
    base: {
        word: Fraction(size).as_integer_ratio()
        for words, size in sizes.items()
        for word in words.split()
    }
    for base, sizes in _SIZES.items()
}
USUAL_UNITS = {base: [words.split()[0] for words in sizes] for base, sizes in _SIZES.items()}

# Points in the day. Every other key in seconds is a duration.
MOMENTS = {"release_s", "due_s", "from_s", "earliest_s", "latest_s", "end_s", "not_before_s"}
MOMENTS |= {"origin_earliest_s", "origin_latest_s", "start_s"}
MOMENTS |= {"at_s", "served_s"}  # of an outage, and of a logged delivery

Kind = Literal["text", "switch", "number", "nested"]


class Key(NamedTuple):
    """What a written key means: `due_min` is the key `due_s`, with `base` "s" and `size` 60/1.

    A quantity with no `size`, such as `due`, is bare: each of its values states its own unit.
    """

    name: str
    kind: Kind
    base: str | None = None
    size: Size | None = None

    @property
    def stem(self) -> str:
        return self.name.removesuffix(f"_{self.base}")

    @property
    def is_bare(self) -> bool:
        return self.base is not None and self.size is None


@cache
def keys_of(model: type[BaseModel]) -> dict[str, Key]:
    """Every spelling of the model's keys: `due_s`, `due_min`, `due` and so on."""
    keys = {}
    for name, field in model.model_fields.items():
        stem, _, base = name.rpartition("_")
        if base not in UNITS or stem.endswith("_per"):
            key = Key(field.alias or name, _kind(field.annotation))
            keys[key.name] = keys[name] = key
            continue
        keys[stem] = Key(name, "number", base)
        for word, size in UNITS[base].items():
            keys[f"{stem}_{word}"] = Key(name, "number", base, size)
    return keys


def field_keys(model: type[BaseModel]) -> list[str]:
    """The canonical keys. That of the field `class_` is `class`."""
    return [field.alias or name for name, field in model.model_fields.items()]


def usual_keys(model: type[BaseModel]) -> list[str]:
    """The spellings worth suggesting for a misspelt key."""
    return [
        written
        for written, key in keys_of(model).items()
        if written == key.name
        or (key.base and written.removeprefix(key.stem)[1:] in ("", *USUAL_UNITS[key.base]))
    ]


def models_in(annotation: Any) -> list[type[BaseModel]]:
    """The models that a field may hold."""
    types = (leaf for leaf in _leaves(annotation) if isinstance(leaf, type))
    return [leaf for leaf in types if issubclass(leaf, BaseModel)]


def _kind(annotation: Any) -> Kind:
    leaves = list(_leaves(annotation))
    if models_in(annotation):
        return "nested"
    if str in leaves:
        return "text"
    if bool in leaves:
        return "switch"
    return "number" if float in leaves or int in leaves else "text"


def _leaves(annotation: Any) -> Iterator[Any]:
    if not get_args(annotation):
        yield annotation
    for argument in get_args(annotation):
        yield from _leaves(argument)
