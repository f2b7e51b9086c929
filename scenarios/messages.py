"""Turns pydantic's validation errors into messages that say where, what, and what to do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from .errors import show, suggest
from .units import field_keys, models_in, usual_keys

# The keys and row indices that lead to a value, such as ("orders", 13, "weight_kg").
Loc = tuple[str | int, ...]
Fault = tuple[Loc, str]

_PROBLEMS = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "is not a finite number. Write a number, or leave the key out",
    "float_type": "is not a number",
    "int_type": "is not a whole number",
    "bool_type": "is not a switch. Write true or false",
    "string_type": "is not text. Write it in quotes",
    "string_too_short": "is empty. Give it a name",
    "string_too_long": "is over the limit of {max_length} characters. Shorten it",
    "string_unicode": "is not valid text",
    "literal_error": "is not known. Write {expected}",
    "too_short": "is empty",
    "tuple_type": "is not a list. Write it in [brackets]",
    "model_type": "is not a set of keys and values",
    "model_attributes_type": "is not a set of keys and values",
    "dict_type": "is not a set of keys and values",
}
_ROW_WORDS = {"polygon": "point", "trips": "trip", "steps": "step", "stops": "stop"}
# A fault in a whole column must not crowd out the others.
_MOST_IN_A_COLUMN = 4


class Faults(ValueError):
    """Raised inside a validator, with each fault's place relative to the value checked."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.faults = faults


class TableOrigin(NamedTuple):
    """A table's file, the line of each row, and each key's header and cells as written."""

    file: str
    lines: list[int]
    columns: dict[Loc, tuple[str, Sequence[object]]]


@dataclass
class Origin:
    """Where a document's values came from, so that messages use the user's own words."""

    name: str
    tables: dict[str, TableOrigin] = field(default_factory=dict)
    # For a value that was converted: its key and value as they were written.
    written: dict[Loc, tuple[str, object]] = field(default_factory=dict)

    def as_written(self, loc: Loc) -> tuple[str, object] | None:
        """Return the key and value at `loc` as the user wrote them, if they were converted."""
        table = self.tables.get(str(loc[0])) if loc else None
        if table and loc[2:] in table.columns:
            header, cells = table.columns[loc[2:]]
            return header, cells[int(loc[1])]
        return self.written.get(loc)

    def describe(self, loc: Loc, document: object) -> str:
        """Return `loc` in the user's terms, such as `orders.csv, row 14 ("o13"), Weight (kg)`."""
        parts = [self.name]
        for depth, step in enumerate(loc):
            document = _child(document, step)
            if isinstance(step, str):
                parts.append((self.as_written(loc[: depth + 1]) or (step,))[0])
            elif depth == 1 and loc[0] in self.tables:
                file, lines, _ = self.tables[str(loc[0])]
                parts = [file, f"row {lines[step]}{_label(document)}"]
            else:
                word = _ROW_WORDS.get(parts[-1], f"{parts[-1]} row")
                parts[-1] = f"{word} {step + 1}{_label(document)}"
        return ", ".join(parts)

    def messages(self, faults: Sequence[Fault], document: object) -> list[str]:
        """Return a message for each fault, but only the first few of those in one column."""
        columns = [(loc[0], *loc[2:]) if _row_of(loc)[0] else None for loc, _ in faults]
        totals, seen = Counter(columns), Counter[Loc | None]()
        messages = []
        for (loc, text), column in zip(faults, columns, strict=True):
            seen[column] += 1
            more = totals[column] - seen[column]
            if column and seen[column] == _MOST_IN_A_COLUMN and more:
                text += f" There {'is' if more == 1 else 'are'} {more:,} more in this column."
            if not column or seen[column] <= _MOST_IN_A_COLUMN:
                messages.append(f"{self.describe(loc, document)}: {text}")
        return messages


def _child(parent: object, step: str | int) -> object:
    if isinstance(parent, Mapping):
        return parent.get(step)
    if isinstance(step, int):
        return parent[step] if isinstance(parent, list | tuple) and step < len(parent) else None
    return getattr(parent, step, None) if isinstance(parent, BaseModel) else None


def _label(row: object) -> str:
    names = (_child(row, key) for key in ("id", "drone", "truck"))
    return next((f" ({show(name)})" for name in names if isinstance(name, str | int)), "")


def explain(error: ValidationError, model: type[BaseModel], origin: Origin) -> list[Fault]:
    """Every fault in a failed validation of `model`."""
    faults: list[Fault] = []
    for found in error.errors(include_url=False):
        loc, kind, context = found["loc"], found["type"], found.get("ctx", {})
        if "energy" in loc[:-1] and "uncertainty" not in loc:
            after = loc.index("energy") + 1  # Pydantic puts the energy model's name here.
            loc = loc[:after] + loc[after + 1 :]
        value = show((origin.as_written(loc) or ("", found["input"]))[1])
        if isinstance(context.get("error"), Faults):
            faults += [(loc + inner, text) for inner, text in context["error"].faults]
        elif kind == "value_error":
            faults.append((loc, str(context["error"])))
        elif kind == "missing" and origin.as_written(loc):
            faults.append((loc, f"{value} is an empty cell, and a value is required. Add it."))
        elif kind == "missing":
            faults.append((loc, "this key is required. Add it."))
        elif kind == "extra_forbidden":
            faults.append((loc, _unknown_key(str(loc[-1]), _model_at(model, found["loc"][:-1]))))
        elif kind.startswith("union_tag"):
            faults.append(((*loc, "model"), _unknown_model(context.get("tag"))))
        else:
            problem = _PROBLEMS.get(kind, "is not valid here").format(**context)
            message = f"{value} {problem}."
            is_lat_out_of_range = loc[-1:] == ("lat",) and "than" in kind
            if is_lat_out_of_range and abs(found["input"]) <= 180:
                message += " Are lat and lon swapped?"
            faults.append((loc, message))
    return faults


def merged(first: Sequence[Fault], second: Sequence[Fault]) -> list[Fault]:
    """Join two lists of faults, sorted by table and row.

    A fault of `second` is dropped if one of `first` is at or inside its location, and so caused it.
    """
    explained = {loc[:depth] for loc, _ in first for depth in range(1, len(loc) + 1)}
    faults = [*first, *(fault for fault in second if fault[0] not in explained)]
    return sorted(faults, key=lambda fault: _row_of(fault[0]))


def _row_of(loc: Loc) -> tuple[str, int]:
    return (str(loc[0]), loc[1]) if len(loc) > 1 and isinstance(loc[1], int) else ("", 0)


def _unknown_model(name: str | None) -> str:
    problem = "this key is required" if name is None else f"{show(name)} is not an energy model"
    return f"{problem}. Write linear, rotor, lift_drag, phased or table."


@lru_cache(maxsize=256)
def _unknown_key(key: str, model: type[BaseModel]) -> str:
    # A suggestion keeps the user's unit, or following it would change the value.
    if key in usual_keys(model):
        return "only files, load and vary take other units. Use the canonical key here."
    hint = suggest(key, usual_keys(model), cutoff=0.65)
    hint = hint or f" The keys here are {', '.join(field_keys(model))}."
    return f"this key is not known.{hint}"


def _model_at(model: type[BaseModel], loc: Loc) -> type[BaseModel]:
    """Return the model of the row at a pydantic location."""
    models = [model]
    for step in loc:
        if isinstance(step, int):
            continue
        if step in models[0].model_fields:
            models = models_in(models[0].model_fields[step].annotation)
        else:
            models = [one for one in models if one.model_fields["model"].default == step]
    return models[0]
