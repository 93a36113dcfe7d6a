"""The parameters of methods, and the OpenRPC document, both read from the methods' own signatures."""

import inspect
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any, get_type_hints

import msgspec

from packages_app.access.gate import Gate
from packages_app.api.methods import METHODS, method


@cache
def parameters_of(function: Callable[..., Any]) -> type[msgspec.Struct]:
    hints = get_type_hints(function, include_extras=True)
    fields: list[Any] = [
        (name, hints[name]) if parameter.default is parameter.empty else (name, hints[name], parameter.default)
        for name, parameter in list(inspect.signature(function).parameters.items())[1:]
    ]
    return msgspec.defstruct("Parameters", fields, forbid_unknown_fields=True)


@method("rpc.discover")
def discover(gate: Gate) -> dict[str, Any]:
    """This description of the methods, as an OpenRPC document."""
    schemas: dict[str, Any] = {}

    def schema(annotation: Any) -> dict[str, Any]:
        (own,), shared = msgspec.json.schema_components([annotation], ref_template="#/components/schemas/{name}")
        schemas.update(shared)
        return own

    methods = [
        {
            "name": name,
            "description": inspect.getdoc(function),
            "paramStructure": "by-name",
            "params": [
                {"name": field.name, "required": field.required, "schema": schema(field.type)}
                for field in msgspec.structs.fields(parameters_of(function))
            ],
            "result": {"name": "result", "schema": schema(get_type_hints(function)["return"])},
        }
        for name, function in sorted(METHODS.items())
    ]
    info = {"title": "Wikint", "version": version("wikint")}
    return {"openrpc": "1.3.2", "info": info, "methods": methods, "components": {"schemas": schemas}}
