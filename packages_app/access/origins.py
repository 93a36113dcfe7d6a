"""What is asked from: a package or an ontology, with the packages in its reach."""

from packages_app.access.graph import PackageGraph
from packages_app.models import Ontology, Origin, Package


def roots_of(origin: Origin) -> list[int]:
    return list(origin.package_ids) if isinstance(origin, Ontology) else [origin.pk]


def last_logic_change(graph: PackageGraph, origin: Origin) -> int:
    """Whatever was worked out as of this change, or a later one, still holds."""
    numbers = [graph.packages[pk].logic_changed for pk in graph.closure(roots_of(origin))]
    return max([*numbers, origin.logic_changed if isinstance(origin, Ontology) else 0])


def owner(origin: Origin) -> dict[str, Origin]:
    """The fields that tie a job or a classification to its origin."""
    return {"package" if isinstance(origin, Package) else "ontology": origin}
