"""The JSON Schema of a file as people write it, with every unit, clock times and table files.

It is for editors. The rules that span rows, and each value's bounds in other units, are `load`'s.
"""

import json
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.fields import FieldInfo

from ..model.objectives import KPIS, NAMED
from ..model.plan import Plan
from ..model.presets import PRESETS
from ..model.rows import TABLES, Courier, Drone, Truck
from ..model.scenario import Scenario
from ..units import UNITS, USUAL_UNITS, Key, field_keys, keys_of, models_in
from .tables import RoadFile, SampleFile, TableFile, WeatherFile

Schema = dict[str, Any]
_TEXT: Schema = {"type": "string"}
_QUANTITY: Schema = {"$ref": "#/$defs/quantity"}


def schema_text(kind: str = "scenario") -> str:
    """One definition to a line, so that it is short and diffs well."""
    model = Plan if kind == "plan" else Scenario
    definitions: dict[str, Schema] = {"quantity": {"type": ["number", "string"]}}
    _define(model, definitions)
    definitions[model.__name__]["properties"]["$schema"] = _TEXT
    lines = ",\n".join(f'    "{name}": {json.dumps(row)}' for name, row in definitions.items())
    return (
        '{\n  "$schema": "https://json-schema.org/draft/2020-12/schema",\n'
        f'  "title": "skyhaul {kind}, format 1",\n  "$ref": "#/$defs/{model.__name__}",\n'
        f'  "$defs": {{\n{lines}\n  }}\n}}\n'
    )


def _define(model: type[BaseModel], definitions: dict[str, Schema]) -> Schema:
    """Add the model and those inside it to `definitions`, and return a reference to it."""
    name = model.__name__
    if name not in definitions:
        row: Schema = {"description": (model.__doc__ or name).split("\n")[0]}
        definitions[name] = row
        properties, patterns, required = {}, {}, []
        for key in dict.fromkeys(keys_of(model)[field] for field in model.model_fields):
            value = _value(model, key, definitions)
            base = "s" if model in (Truck, Courier) and key.name == "road_times" else key.base
            if base is None:
                properties[key.name] = value
                if _field(model, key).is_required():
                    required.append(key.name)
                continue
            usual = [key.stem, *(f"{key.stem}_{unit}" for unit in USUAL_UNITS[base])]
            properties |= dict.fromkeys(usual, value)
            rare = [unit for unit in UNITS[base] if unit not in USUAL_UNITS[base]]
            patterns[f"^{key.stem}_({'|'.join(rare)})$"] = value
        row |= {"type": "object", "required": required, "additionalProperties": False}
        row |= {"properties": properties, "patternProperties": patterns}
    return {"$ref": f"#/$defs/{name}"}


def _field(model: type[BaseModel], key: Key) -> FieldInfo:
    return dict(zip(field_keys(model), model.model_fields.values(), strict=True))[key.name]


def _value(model: type[BaseModel], key: Key, definitions: dict[str, Schema]) -> Schema:
    """Return the schema of one key's value, in each form that a file may give it."""
    annotation: Any = _field(model, key).annotation
    if key.kind == "nested":
        options = [_define(inner, definitions) for inner in models_in(annotation)]
        if key.name == "zones":  # or GeoJSON, or files of it
            options += [_TEXT, *({"type": "object", "required": [key]} for key in ("file", "type"))]
            return {"anyOf": [*options, {"type": "array", "items": {"anyOf": options}}]}
        if "tuple[" in str(annotation):
            options = [{"type": "array", "items": options[0]}]
        if key.name == "road_times":
            options += [_TEXT, _define(RoadFile, definitions)]
        elif key.name == "weather":
            options += [_TEXT, _define(WeatherFile, definitions)]
        elif (model is Scenario and key.name in TABLES) or key.name == "network":
            options += [_TEXT, _define(TableFile, definitions)]
        return options[0] if len(options) == 1 else {"anyOf": options}
    if model is Drone and key.name == "preset":
        return {"enum": list(PRESETS)}
    if key.name == "objective":
        return {"anyOf": [{"enum": sorted({*NAMED, *KPIS})}, {"type": "object"}]}
    plain: Schema = TypeAdapter(annotation).json_schema()
    options = [one for one in plain.get("anyOf", [plain]) if one.get("type") != "null"]
    if key.name == "hours":
        options += [_TEXT]
    elif key.name == "recharge":
        options += [{"type": "number"}]
    elif key.name == "samples":
        options += [_TEXT, _define(SampleFile, definitions)]
    elif key.kind == "number" and options[0].get("type") in ("number", "integer"):
        return _QUANTITY
    elif key.name in ("id", "depot", "truck", "courier", "origin", "destination", "to"):
        return {"type": ["string", "integer"]}
    return options[0] if len(options) == 1 else {"anyOf": options}
