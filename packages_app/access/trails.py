"""The IRIs that a term has had, and the packages that it has been in. Its visibility holds for them all."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from packages_app.access.graph import PackageGraph
from packages_app.models import PageVersion, Redirect, TermLink, key_of
from packages_app.models.prepared import LATEST, Prepared

_links = Prepared(lambda keys: TermLink.objects.filter(key__among=keys).values_list("key", "package", "follows"))
_moves_after = Prepared(
    lambda keys, at: PageVersion.objects.filter(
        key__among=keys, since__gt=at, size__gt=0, moved__isnull=False
    ).values_list("key", "package", "moved")
)
_redirects = Prepared(
    lambda keys, at: (
        Redirect.objects.filter(Q(until=None) | Q(until__gt=at), new_key__among=keys, since__lte=at)
        .exclude(kind=Redirect.Kind.DEPRECATION)
        .values_list("new_key", "package", "old")
    )
)


class Trails:
    """Loads what is known of the terms with these keys. Their IRIs are taken as of change `at`, or as of now."""

    def __init__(self, graph: PackageGraph, keys: Iterable[int], at: int | None = None) -> None:
        self._graph = graph
        # By key: a package, and the one that it follows.
        self._links: dict[int, list[tuple[int, int]]] = defaultdict(list)
        # By key: the package in which the term had another IRI, and that IRI.
        self._former: dict[int, list[tuple[int, str]]] = defaultdict(list)
        seen, waiting = set[int](), set(keys)
        while waiting:
            seen |= waiting
            # A package that has become the home no longer follows the old one, as it may have done then.
            for key, package, follows in [*_links(waiting), *(() if at is None else _moves_after(waiting, at))]:
                if package in graph.packages and follows in graph.packages:
                    self._links[key].append((package, follows))
            for key, package, iri in _former_iris(waiting, at):
                self._former[key].append((package, iri))
            waiting = {key_of(iri) for key in waiting for _, iri in self._former.get(key, ())} - seen

    def of(self, iri: str, home: int) -> dict[str, frozenset[int]]:
        """For the IRI and then for each former one, the packages in which the home's word holds without an import."""
        found = {iri: self._followers(key_of(iri), {home})}
        if not self._former:
            return found
        waiting = [iri]
        for current in waiting:
            for package, former in self._former.get(key_of(current), ()):
                if package in self._graph.guards(found[current]):
                    # A term that was renamed back has had the same IRI twice, perhaps in other packages.
                    known = found.get(former, frozenset())
                    found[former] = self._followers(key_of(former), known | found[current])
                    waiting += [former] * (found[former] != known)
        return found

    def homes_after(self, key: int, home: int) -> frozenset[int]:
        """The home, and those that the term went to from there."""
        homes = {home}
        while later := {follows for package, follows in self._links.get(key, ()) if package in homes} - homes:
            homes |= later
        return frozenset(homes)

    def _followers(self, key: int, start: Iterable[int]) -> frozenset[int]:
        places = set(start)
        links = [(package, self._graph.guards([follows])) for package, follows in self._links.get(key, ())]
        while more := {package for package, guards in links if not places.isdisjoint(guards)} - places:
            places |= more
        return frozenset(places)


def _former_iris(keys: set[int], at: int | None) -> Iterable[tuple[int, int, str]]:
    """A key, a package, and an IRI there that was renamed or merged into the key's term.

    A deprecated term is another term than its replacement, and so are two whose merge was undone.
    """
    return _redirects(keys, LATEST if at is None else at)
