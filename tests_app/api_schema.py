"""Each method's readings, added to the OpenAPI schema."""

from typing import Any

from pydantic.json_schema import models_json_schema

from soilcalc.errors import Json
from soilcalc.registry import all_methods
from soilcalc.settings import Settings

COMPONENTS = "#/components/schemas/"


def reference(name: str) -> Json:
    return {"$ref": COMPONENTS + name}


READINGS = {"type": "object", "description": "Shaped as the method's readings are under `Calculation`."}
_MESSAGES = {"type": "array", "items": {"type": "object", "additionalProperties": {"type": "string"}}}
_REFUSALS = {
    "400": "The request is not valid, or the step is not open to this record.",
    "401": "No valid token.",
    "403": "The user lacks the role.",
    "404": "There is no such record for this user.",
    "409": "The record has changed since that version.",
    "429": "Too many requests.",
}


def add_readings(result: Json, **context: Any) -> Json:
    models: list[Any] = [*dict.fromkeys(method.readings for method in all_methods().values()), Settings]
    names, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template=COMPONENTS + "{model}"
    )
    schemas = result["components"]["schemas"]
    if clashes := schemas.keys() & definitions["$defs"].keys():
        raise ValueError(f"Readings and API serializers share a name: {clashes}")
    schemas |= definitions["$defs"]
    schemas["Calculation"] = {
        "oneOf": [
            {
                "title": method.title,
                "type": "object",
                "required": ["method", "readings"],
                "additionalProperties": False,
                "properties": {
                    "method": {"const": method.key},
                    "standard": {"enum": [str(standard) for standard in method.standards], "default": "IS"},
                    "readings": names[method.readings, "validation"],
                    "settings": names[Settings, "validation"],
                },
                "examples": [{"method": method.key, "readings": method.example}],
            }
            for method in all_methods().values()
        ]
    }
    schemas["Outcome"] = {
        "type": "object",
        "required": ["results", "reported", "warnings"],
        "properties": {
            "results": {"type": "object", "description": "Unrounded numbers; null where undetermined."},
            "reported": {"type": "object", "description": "The text that is printed."},
            "warnings": _MESSAGES | {"description": "Each with `code` and `message`."},
        },
    }
    schemas["Errors"] = {
        "type": "object",
        "required": ["errors"],
        "properties": {"errors": _MESSAGES | {"description": "Each with `field` and `message`."}},
    }
    content = {"application/json": {"schema": reference("Errors")}}
    for operations in result["paths"].values():
        for verb, operation in operations.items():
            for status, description in _REFUSALS.items():
                if status != "409" or verb != "get":
                    operation["responses"].setdefault(status, {"description": description, "content": content})
    return result
