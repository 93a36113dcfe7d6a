"""Finds what features declare: kinds of job, periodic tasks and the like. There is no list to add them to."""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TypeVar

from packages_app.plugins import plugins

T = TypeVar("T")

LAYERS = ("jobs", "reasoning", "sparql", "actions")


def declared(sort: type[T]) -> list[T]:
    """The instances of `sort` that have a name at the top of any module of those layers, and those of plugins."""
    values = [value for module in _modules() for value in vars(module).values()]
    values += [value for plugin in plugins() for value in plugin.background]
    return list({id(value): value for value in values if isinstance(value, sort)}.values())


@cache
def _modules() -> list[ModuleType]:
    layers = [import_module(f"packages_app.{layer}") for layer in LAYERS]
    listed = [each for layer in layers for each in pkgutil.walk_packages(layer.__path__, f"{layer.__name__}.")]
    return [import_module(each.name) for each in listed]
