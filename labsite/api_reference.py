"""The OpenAPI schema as a page that needs no script and no other host."""

import json
from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator

from soilcalc.errors import Json
from soilcalc.reference import reading_rows
from soilcalc.registry import all_methods


def _resolved(schema: Json, components: Json) -> Json:
    target = schema.get("$ref") or next((part.get("$ref") for part in schema.get("allOf", ())), None)
    return (
        components[target.rpartition("/")[2]] | {k: v for k, v in schema.items() if k == "description"}
        if target
        else schema
    )


def _fields(body: Json, components: Json) -> list[tuple[str, str, str]]:
    content: Json = next(iter(body.get("content", {}).values()), {})
    schema = _resolved(content.get("schema", {}), components)
    if "next" in schema.get("properties", ()):  # a page of a list
        schema = _resolved(schema["properties"]["results"]["items"], components)
    rows = []
    for name, field in schema.get("properties", {}).items():
        field = _resolved(field, components)
        kinds = field.get("format") or field.get("type") or "value"
        kind = ", ".join(map(str, field.get("enum", ()))) or (" or ".join(kinds) if isinstance(kinds, list) else kinds)
        note = "" if field.get("description", "").startswith("*") else field.get("description", "")
        rows.append((name, kind, note))
    return rows


@cache
def _content() -> Json:
    schema = SchemaGenerator().get_schema(public=True)
    components, routes = schema["components"]["schemas"], dict[str, list[Json]]()
    for path, operations in schema["paths"].items():
        for verb, operation in operations.items():
            answer = next(iter(operation["responses"].values()))
            routes.setdefault(operation["tags"][0], []).append(
                {
                    "verb": verb.upper(),
                    "path": path,
                    "description": operation.get("description", "").replace("`", ""),
                    "query": [one["name"] for one in operation.get("parameters", ()) if one["in"] == "query"],
                    "bodies": [
                        ("Send", _fields(operation.get("requestBody", {}), components)),
                        ("Answer", _fields(answer, components)),
                    ],
                }
            )
    methods = [
        {
            "key": method.key,
            "title": method.title,
            "fields": reading_rows(method.readings),
            "example": json.dumps({"method": method.key, "readings": method.example}),
        }
        for method in all_methods().values()
    ]
    return {"routes": routes, "methods": methods}


def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "labsite/api.html", _content())
