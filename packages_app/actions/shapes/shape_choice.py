"""Choosing where a package's shapes come from, and which data they are held against."""

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.packages.conventions import set_conventions
from packages_app.content.conventions import conventions_of
from packages_app.models import Package, Role


def choose_shapes(gate: Gate, package: Package, source: Package | None, inferences: bool) -> Package:
    """The shapes of `source` count beside those of the package and its imports."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        named = gate.readable(source).pk if source and source != package else 0
        own = replace(conventions_of(package), shapes_from=named, shapes_inferred=inferences)
        return set_conventions(gate, package, own)
