"""How a JSON-RPC method is declared. Its signature checks its parameters, and with its docstring is its reference."""

import inspect
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Annotated, Any, TypeVar, get_type_hints

import msgspec

from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.plugins import plugins

F = TypeVar("F", bound=Callable[..., Any])
RequestKey = Annotated[
    Annotated[str, msgspec.Meta(min_length=1, max_length=200)] | None,
    msgspec.Meta(description="Makes a retry safe: a second call with this key gets the first one's result."),
]
Proposal = Annotated[
    Annotated[int, msgspec.Meta(ge=1, le=2**53)] | None,
    msgspec.Meta(description="The open proposal that the edits go to."),
]
Propose = Annotated[bool, msgspec.Meta(description="Start a proposal, as a contributor's edits do anyway.")]
ReadIn = Annotated[
    list[str], msgspec.Meta(max_length=8, description="The languages for labels and definitions, the best first.")
]
Evidence = Annotated[str, msgspec.Meta(max_length=20_000, description="For the reviewer of the proposal, in Markdown.")]


# Gives the packages that a call with these arguments would edit.
Edited = Callable[[Gate, dict[str, Any]], Iterable[Package]]


def named_package(gate: Gate, arguments: dict[str, Any]) -> list[Package]:
    return [gate.package(arguments["package"])] if "package" in arguments else []


@dataclass(frozen=True)
class Method:
    """`function` takes the gate, then the named parameters. One that `writes` also accepts a `request_key`."""

    name: str
    function: Callable[..., Any]
    writes: bool
    # Its edits can go to a proposal.
    proposes: bool = False
    # For one that gives a job: the type of the job's result.
    gives: type | None = None
    # For one that proposes: it starts a proposal if its caller may only propose in any of these.
    edited: Edited = named_package
    # It takes `read_in`.
    translated: bool = False

    @cached_property
    def parameters(self) -> type[msgspec.Struct]:
        hints = get_type_hints(self.function, include_extras=True)
        fields: list[Any] = [
            (name, hints[name]) if parameter.default is parameter.empty else (name, hints[name], parameter.default)
            for name, parameter in list(inspect.signature(self.function).parameters.items())[1:]
        ]
        if self.proposes:
            fields += [("proposal", Proposal, None), ("propose", Propose, False), ("evidence", Evidence, "")]
        if self.translated:
            fields.append(("read_in", ReadIn, []))
        if self.writes:
            fields.append(("request_key", RequestKey, None))
        return msgspec.defstruct("Parameters", fields, forbid_unknown_fields=True, kw_only=True)

    @property
    def result(self) -> Any:
        return get_type_hints(self.function, include_extras=True)["return"]

    @property
    def description(self) -> str:
        return inspect.getdoc(self.function) or ""


_declared: dict[str, Method] = {}


def method(
    name: str,
    *,
    writes: bool = False,
    proposes: bool = False,
    gives: type | None = None,
    edited: Edited = named_package,
    translated: bool = False,
) -> Callable[[F], F]:
    def declare(function: F) -> F:
        _declared[name] = Method(name, function, writes or proposes, proposes, gives, edited, translated)
        return function

    return declare


def methods() -> dict[str, Method]:
    """Those of every module in `packages_app.api.methods`, and any that another app has declared."""
    _import_all()
    return _declared


@cache
def _import_all() -> None:
    package = import_module("packages_app.api.methods")
    for module in pkgutil.iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")
    for plugin in plugins():
        for name in plugin.rpc_modules:
            import_module(name)
