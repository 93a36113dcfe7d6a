"""How a site's packages are linked. It knows nothing of who is asking."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import NamedTuple

from packages_app.models import Import, Package, ProjectFile
from packages_app.models.generation import Marks, read_with_marks
from packages_app.models.prepared import Prepared
from reasoner.projects.roles import FileRole


class ImportLink(NamedTuple):
    """A row of `Import`."""

    package_id: int
    iri: str
    target_id: int | None
    since: int
    until: int | None


_packages = Prepared(lambda: Package.objects.filter(staged_by=None).order_by("name"))
_imports = Prepared(lambda: Import.objects.order_by("iri", "pk").values_list(*ImportLink._fields))
_own_files = Prepared(
    lambda: ProjectFile.objects.filter(role__in=[FileRole.COMPONENT, FileRole.GENERATED]).values_list(
        "package", "project"
    )
)


class _OwnPackages(Mapping[int, Package]):
    """Copies, since callers alter instances and Django keeps related rows on them. Each is made at first use."""

    def __init__(self, source: Mapping[int, Package], added: Iterable[Package]) -> None:
        shared, used = (source._shared, source._own) if isinstance(source, _OwnPackages) else (source, {})
        self._shared: Mapping[int, Package] = shared
        self._own: dict[int, Package] = {pk: _copied(package) for pk, package in used.items()}
        if new := {package.pk: package for package in added}:
            self._shared = {**shared, **new}
            self._own |= new

    def __getitem__(self, pk: int) -> Package:
        if pk not in self._own:
            self._own[pk] = _copied(self._shared[pk])
        return self._own[pk]

    def __contains__(self, pk: object) -> bool:
        return pk in self._shared

    def __iter__(self) -> Iterator[int]:
        return iter(self._shared)

    def __len__(self) -> int:
        return len(self._shared)


def _copied(package: Package) -> Package:
    own = copy(package)
    own.prefixes = dict(package.prefixes)
    return own


class PackageGraph:
    """The published packages and their imports, by id. Walks keep the order of their starting points.

    Take it from a gate, or from `snapshot.current_graph`.
    """

    def __init__(
        self, packages: Mapping[int, Package], links: Mapping[int, tuple[ImportLink, ...]], projects: Mapping[int, int]
    ) -> None:
        self.packages, self._links, self._projects = packages, links, projects

    @classmethod
    def load(cls) -> tuple["PackageGraph", Marks]:
        marks, (published, imports, own_files) = read_with_marks(_packages, _imports, _own_files)
        packages = {package.pk: package for package in published}
        links = defaultdict(list)
        for link in map(ImportLink._make, imports):
            # A package that is still staged has none.
            if link.package_id in packages and (link.target_id is None or link.target_id in packages):
                links[link.package_id].append(link)
        return cls(packages, {pk: tuple(its_links) for pk, its_links in links.items()}, dict(own_files)), marks

    def copy(self, packages: Iterable[Package] = (), links: Iterable[Import] = ()) -> "PackageGraph":
        """With these added."""
        all_links = dict(self._links)
        for link in links:
            added = ImportLink(link.package_id, link.iri, link.target_id, link.since, link.until)
            all_links[link.package_id] = (*all_links.get(link.package_id, ()), added)
        return PackageGraph(_OwnPackages(self.packages, packages), all_links, self._projects)

    def links(self, package: int, at: int | None = None) -> list[ImportLink]:
        links = self._links.get(package, ())
        if at is None:
            return [link for link in links if link.until is None]
        return [link for link in links if link.since <= at and (link.until is None or at < link.until)]

    def past_links(self, package: int) -> list[ImportLink]:
        return [link for link in self._links.get(package, ()) if link.until is not None]

    def copied_from(self, package: int) -> list[int]:
        """For an extract or a pin, its source and what that imports. The link to a source is one that never held."""
        return self.closure(link.target_id for link in self.past_links(package) if link.target_id and link.until == 0)

    def imports(self, package: int, at: int | None = None) -> list[int]:
        return [link.target_id for link in self.links(package, at) if link.target_id is not None]

    def closure(self, roots: Iterable[int], at: int | None = None) -> list[int]:
        """The packages whose axioms hold in the roots."""
        return _reach(roots, lambda package: self.imports(package, at))

    def granted(self, roots: Iterable[int], at: int | None = None) -> list[int]:
        """The packages whose terms the roots may use: their closure, short of the sources of views."""
        return _reach(roots, lambda package: () if self.packages[package].is_view else self.imports(package, at))

    def importers(self, *packages: int) -> list[int]:
        """The packages whose closure holds one of these, themselves included."""
        return _reach(packages, lambda package: self._direct_importers.get(package, ()))

    @cached_property
    def _direct_importers(self) -> dict[int, list[int]]:
        direct = defaultdict(list)
        for importer in self.packages:
            for target in self.imports(importer):
                direct[target].append(importer)
        return direct

    def lead(self, package: int) -> int:
        """For a component of an ODK project, generated or not, the edit file. For any other, the package itself."""
        return self._leads.get(package, package)

    def own_files(self, package: int) -> list[int]:
        """The packages that are edited as one ontology with this one, their `lead` first."""
        lead = self.lead(package)
        return [lead, *(pk for pk, its_lead in self._leads.items() if its_lead == lead)]

    @cached_property
    def _leads(self) -> dict[int, int]:
        """A file that is no longer imported stands alone."""
        imported = {pk: set(self.granted([pk])) for pk in set(self._projects.values()) if pk in self.packages}
        return {pk: project for pk, project in self._projects.items() if pk in imported.get(project, ())}

    def lineage(self, package: int) -> list[int]:
        """The package, and those that it is nested in."""
        return _reach([package], self._parent)

    def guards(self, roots: Iterable[int]) -> list[int]:
        """The packages whose hidden terms are hidden in the roots too.

        Imports that were removed still count, since axioms and history may remain from then. Importers don't count,
        or anybody could hide a package's terms from its own readers by importing it.
        """
        return _reach(
            roots,
            lambda package: [
                *(link.target_id for link in self._links.get(package, ()) if link.target_id),
                *self._parent(package),
            ],
        )

    def family(self, roots: Iterable[int]) -> list[int]:
        """The packages linked to the roots, in either direction. Within them an IRI names one term."""
        return _reach(roots, self._neighbours.__getitem__)

    def _parent(self, package: int) -> list[int]:
        parent = self.packages[package].parent_id
        return [] if parent is None else [parent]

    @cached_property
    def _neighbours(self) -> dict[int, list[int]]:
        neighbours = defaultdict(list)
        for package in self.packages:
            for other in (*self.imports(package), *self._parent(package)):
                neighbours[package].append(other)
                neighbours[other].append(package)
        return neighbours


def _reach(roots: Iterable[int], step: Callable[[int], Iterable[int]]) -> list[int]:
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for package in found:
        for other in step(package):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found
