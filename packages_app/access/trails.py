"""The IRIs that a term has had, and the packages that it has been in. Its visibility holds for them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.db.models import Q

from packages_app.access.graph import PackageGraph
from packages_app.models import Mention, PageVersion, Redirect, TermLink, key_of


class Trails:
    """Loads what is known of the terms with these keys. Their pages are taken as of change `at`, or as of now."""

    def __init__(self, graph: PackageGraph, keys: Iterable[int], at: int | None = None) -> None:
        self._graph = graph
        # By key: a package, and the one that it follows.
        self._links: dict[int, list[tuple[int, int]]] = defaultdict(list)
        # By key: the package in which the term had another IRI, and that IRI.
        self._former: dict[int, list[tuple[int, str]]] = defaultdict(list)
        seen, waiting = set[int](), set(keys)
        while waiting:
            seen |= waiting
            links = TermLink.objects.filter(key__among=waiting).values_list("key", "package", "follows")
            for key, package, follows in links:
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
                if package in found[current] and former not in found:
                    found[former] = self._followers(key_of(former), found[current])
                    waiting.append(former)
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


def _former_iris(keys: set[int], at: int | None) -> Iterator[tuple[int, int, str]]:
    """A key, a package, and an IRI there that was renamed or merged into the key's term, or back.

    Such an IRI has a deleted page, or a stub that names the term. An undone merge leaves two terms, and neither.
    """
    same = Redirect.objects.exclude(kind=Redirect.Kind.DEPRECATION)
    rows = list(same.filter(Q(old_key__among=keys) | Q(new_key__among=keys)))
    if not rows:
        return
    ends = {key for row in rows for key in (row.old_key, row.new_key)}
    pages = PageVersion.objects.newest(at).filter(key__among=ends, package__among={row.package_id for row in rows})
    deleted = set(pages.filter(size=0, moved=None).values_list("package", "key"))
    naming = Mention.objects.filter(version__in=pages.filter(deprecated=True), key__among=keys)
    stubs = set(naming.values_list("version__package", "version__key", "key"))
    for row in rows:
        package = row.package_id
        if row.new_key in keys and ((package, row.old_key) in deleted or (package, row.old_key, row.new_key) in stubs):
            yield row.new_key, package, row.old
        if row.old_key in keys and (package, row.new_key) in deleted:
            yield row.old_key, package, row.new
