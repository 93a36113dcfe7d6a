"""Protected and private terms: where each is restricted, which packages may use it, and what it hides."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from msgspec.structs import astuple

from packages_app.access.graph import PackageGraph
from packages_app.models import Kind, PageVersion, Visibility, key_of
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_DOES
from reasoner.syntax.rdf import spellings

KIND_OF: dict[type, Kind] = {
    owl.Class: Kind.CLASS,
    owl.ObjectProperty: Kind.OBJECT_PROPERTY,
    owl.DataProperty: Kind.DATA_PROPERTY,
    owl.AnnotationProperty: Kind.ANNOTATION_PROPERTY,
    owl.NamedIndividual: Kind.INDIVIDUAL,
    owl.Datatype: Kind.DATATYPE,
}
# Plain integers, since arithmetic on flags is slow.
_BITS: dict[type, int] = {owl.IRI: 0} | {entity: int(kind) for entity, kind in KIND_OF.items()}
# A string or a comment, which name nothing, or an IRI.
IN_A_TEXT = re.compile(r'"(?:[^"\\\n]|\\.)*"|#.*|<([A-Za-z][^\s<>"]*)>')


def terms_in(*values: owl.Value) -> dict[str, int]:
    """Every IRI that the values name, also as a literal's datatype, with the kinds that it is used as."""
    found: dict[str, int] = {}
    datatype = _BITS[owl.Datatype]
    stack: list[Any] = list(values)
    while stack:
        item = stack.pop()
        kind = type(item)
        if kind in _BITS:
            found[item.iri] = found.get(item.iri, 0) | _BITS[kind]
        elif kind is owl.Literal:
            found[item.datatype] = found.get(item.datatype, 0) | datatype
        elif kind is owl.AnnotationAssertion:
            stack += item.property, item.subject, item.value, *item.annotations
            if item.property.iri == WIKINT_DOES and type(item.value) is owl.Literal:
                stack += [owl.IRI(iri) for iri in IN_A_TEXT.findall(item.value.lexical) if iri]
        elif kind is tuple:
            stack += item
        elif kind is owl.Triple and spellings.is_spelling(item):
            stack += item.subject, owl.IRI(spellings.split(item)[1]), item.object
        elif isinstance(item, owl.Value):
            stack += astuple(item)
    return found


@dataclass(frozen=True)
class Hidden:
    """The terms that one viewer may not see in one place."""

    iris: frozenset[str] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.iris)

    def __contains__(self, iri: str) -> bool:
        return iri in self.iris

    def __or__(self, other: "Hidden") -> "Hidden":
        return Hidden(self.iris | other.iris)

    @cached_property
    def keys(self) -> frozenset[int]:
        return frozenset(map(key_of, self.iris))

    def hides(self, value: owl.Value) -> bool:
        """An axiom is as hidden as its most hidden term."""
        return bool(self.iris) and not self.iris.isdisjoint(terms_in(value))


@dataclass(frozen=True)
class Restriction:
    iri: str
    key: int
    home: int
    visibility: str
    deleted: bool
    moved_to: int | None


class Restrictions:
    """All of a site's restricted terms, now or as of a change."""

    def __init__(self, graph: PackageGraph, at: int | None = None) -> None:
        self._graph = graph
        self._by_home: dict[int, list[Restriction]] = defaultdict(list)
        rows = PageVersion.objects.newest(at).exclude(visibility=Visibility.PUBLIC)
        for iri, key, home, visibility, size, moved in rows.values_list(
            "page__iri", "key", "package", "visibility", "size", "moved"
        ):
            self._by_home[home].append(Restriction(iri, key, home, visibility, not size, None if size else moved))

    def __bool__(self) -> bool:
        return bool(self._by_home)

    def within(self, roots: Iterable[int]) -> list[Restriction]:
        if not self._by_home:
            return []
        guards = self._graph.guards(roots)
        # Once a page has moved to a package in reach, that package decides.
        return [
            restriction
            for home in guards
            for restriction in self._by_home.get(home, ())
            if restriction.moved_to not in guards
        ]

    def may_use(self, package: int, restriction: Restriction) -> bool:
        if package == restriction.home:
            return True
        if restriction.visibility == Visibility.PROTECTED and restriction.home in self._graph.lineage(package):
            return True
        views = self._views.get((restriction.home, restriction.key))
        return views is not None and not views.isdisjoint(self._graph.granted([package]))

    def audience(self, restriction: Restriction) -> tuple[int, str, frozenset[int]]:
        """Equal for two restrictions only if the same packages may use both."""
        views = self._views.get((restriction.home, restriction.key), ())
        return restriction.home, restriction.visibility, frozenset(views)

    @cached_property
    def _views(self) -> dict[tuple[int, int], set[int]]:
        """For a package and a term, the views of that package that offer the term."""
        views = [package.pk for package in self._graph.packages.values() if package.is_view]
        offered = defaultdict(set)
        if views:
            keys = {restriction.key for group in self._by_home.values() for restriction in group}
            pages = PageVersion.objects.live().filter(package__among=views, key__among=keys)
            for view, key in pages.values_list("package", "key"):
                for source in self._graph.imports(view):
                    offered[source, key].add(view)
        return dict(offered)
