"""The parameters of methods, and the OpenRPC document, both read from the methods' own signatures."""

from functools import cache
from importlib.metadata import version
from typing import Any

import msgspec

from packages_app.access.gate import Gate
from packages_app.api.registry import method, methods


@method("rpc.discover")
def discover(gate: Gate) -> dict[str, Any]:
    """This description of the methods, as an OpenRPC document."""
    return _document()


@cache
def _document() -> dict[str, Any]:
    schemas: dict[str, Any] = {}

    def schema(annotation: Any) -> dict[str, Any]:
        (own,), shared = msgspec.json.schema_components([annotation], ref_template="#/components/schemas/{name}")
        schemas.update(shared)
        return own

    described = [
        {
            "name": name,
            "description": each.description,
            "paramStructure": "by-name",
            "params": [
                {"name": field.name, "required": field.required, "schema": schema(field.type)}
                for field in msgspec.structs.fields(each.parameters)
            ],
            "result": {"name": "result", "schema": schema(each.result)},
        }
        | ({"x-job-result": schema(each.gives)} if each.gives else {})
        for name, each in sorted(methods().items())
    ]
    info = {"title": "Wikint", "version": version("wikint")}
    return {"openrpc": "1.3.2", "info": info, "methods": described, "components": {"schemas": schemas}}
