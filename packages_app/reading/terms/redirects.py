"""What has become of a term that was renamed, merged, deprecated, moved or deleted, and which terms were published.

A way that leads through a hidden term ends there, as if that term had been deleted.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import Package, PageVersion, Redirect, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.entries import entries, of_hidden_terms, term_pages
from packages_app.reading.terms.terms import Term, describe, describe_in, pageless, terms_of
from packages_app.storage.terms.mentions import with_pages

_DONE = {
    Redirect.Kind.RENAME: "renamed to",
    Redirect.Kind.MERGE: "merged into",
    Redirect.Kind.DEPRECATION: "deprecated in favour of",
}


_emptied = PageVersion.objects.newest().filter(size=0)
_moved_away = Prepared(
    lambda package, keys: _emptied.filter(moved__isnull=False, package=package, key__among=keys).values_list(
        "page__iri", "key", "moved"
    )
)
_left_by = Prepared(
    lambda packages, keys: _emptied.filter(moved__isnull=False, package__among=packages, key__among=keys).values_list(
        "package"
    )
)
_deleted = Prepared(
    lambda packages, keys, after: (
        _emptied.filter(package__among=packages, key__among=keys, moved=None, since__gt=after, previous__declared=True)
        .order_by("since")
        .values_list("page__iri", "since")
    )
)
_leaving = Prepared(
    lambda packages, keys, after: Redirect.objects.filter(
        package__among=packages, until=None, since__gt=after, old_key__among=keys
    )
)


@dataclass(frozen=True)
class Heir:
    """The way from an `old` term, by one redirect or several, to the `term` that stands for it now."""

    way: tuple[Redirect, ...]
    term: Term
    old: Term

    @property
    def since(self) -> int:
        return self.way[0].since

    @property
    def page(self) -> str:
        """The term that has taken over what the old page said. A deprecated term keeps its own."""
        return next((row.old for row in self.way if row.kind == Redirect.Kind.DEPRECATION), self.term.iri)

    @property
    def is_renamed(self) -> bool:
        return all(row.kind == Redirect.Kind.RENAME for row in self.way)

    @property
    def note(self) -> str:
        """For the author of an edit that named the old term."""
        return f"{self}, so what this says of it is said of that term."

    def __str__(self) -> str:
        kind = next((row.kind for row in self.way if row.kind != Redirect.Kind.RENAME), Redirect.Kind.RENAME)
        name = _id_of(self.term) if self.is_renamed else f"'{self.term.label}'"
        return f"{_with_id(self.old)} was {_DONE[Redirect.Kind(kind)]} {name} in change {self.since}"


def _id_of(term: Term) -> str:
    return term.compact_id or f"<{term.iri}>"


def _with_id(term: Term) -> str:
    """The label no longer finds such a term, and a query or a file names it by its ID."""
    return f"'{term.label}' ({_id_of(term)})"


def _as_last_used(gate: Gate, packages: Collection[int], iris: Collection[str], near: Package) -> dict[str, Term]:
    """A term for each IRI, with the label that it last had while in use in these readable packages."""
    versions = PageVersion.objects.published().filter(package__among=packages, key__among=map(key_of, iris))
    versions = versions.filter(size__gt=0, deprecated=False).exclude(of_hidden_terms(gate, packages))
    last = {(package, key): pk for package, key, pk in versions.order_by("since").values_list("package", "key", "pk")}
    found = terms_of(gate, entries(gate, PageVersion.objects.filter(pk__among=last.values())))
    return {iri: found.get(iri) or pageless(iri, near) for iri in iris}


def called(gate: Gate, package: Package, iri: str) -> str:
    """How a message names a term whose page may be gone: `'dog' (zoo:Dog)`."""
    return _with_id(_as_last_used(gate, gate.scope(package).linked, [iri], package)[iri])


def in_force(gate: Gate, package: Package) -> QuerySet[Redirect]:
    """An importer's redirects don't count, or anybody could rewrite a package's edits by importing it.

    Those of a project's own files hold in all of them.
    """
    return Redirect.objects.filter(package__among=gate.graph.closure([gate.lead(package).pk]), until=None)


def heirs_of(gate: Gate, package: Package, iris: Iterable[str] | None = None, after: int = -1) -> dict[str, Heir]:
    """For those of the IRIs, or all, that went out of use after a change and have an heir that the package may use."""
    package, keys = gate.lead(package), None if iris is None else set(map(key_of, iris))
    if keys is not None and not (first := _leaving(gate.graph.closure([package.pk]), keys, after)):
        return {}
    rows = in_force(gate, package).filter(since__gt=after)
    first = list(rows) if keys is None else first
    return _followed(gate, package, gate.scope(package).shown, first, rows) if first else {}


def require_no_heir(gate: Gate, package: Package, term: str) -> None:
    """The stub of a renamed or merged term can be deleted, but can't lead to a second heir."""
    if (heir := heirs_of(gate, package, [term]).get(term)) and heir.page != term:
        raise Invalid(f"{heir}. Do this to that term, or undo that change.")


def require_not_gone_back(gate: Gate, package: Package, terms: Iterable[str]) -> None:
    """A file may take a renamed term back to its former IRI. To restore its page would make a second term of it."""
    terms = list(terms)
    emptied = set(_emptied.filter(package=package, key__among=map(key_of, terms)).values_list("key", "since"))
    _require_not_renamed_at_source(gate, package, terms)
    renames = Redirect.objects.filter(package__among=gate.graph.own_files(package.pk), kind=Redirect.Kind.RENAME)
    ended = renames.filter(new_key__among={key for key, _ in emptied}) if emptied else ()
    for row in (row for row in ended if (row.new_key, row.until) in emptied):
        # It may have been renamed, merged or deprecated again since.
        if describe(gate, package, [row.old])[row.old].package or heirs_of(gate, package, [row.old]):
            name = called(gate, package, row.old)
            raise Invalid(f"This term went back to being {name} in change {row.until}. It wasn't deleted.")


def _require_not_renamed_at_source(gate: Gate, package: Package, terms: list[str]) -> None:
    """A project's refreshed import has a renamed term under its new IRI, and only the source has the redirect."""
    for source in filter(gate.may_read, map(gate.graph.packages.__getitem__, gate.graph.copied_from(package.pk))):
        for iri, heir in heirs_of(gate, source, terms).items():
            if heir.is_renamed and with_pages([package.pk], [iri, heir.term.iri]) == {heir.term.iri}:
                raise Invalid(f"In {source.name}, {heir}, and {package.name} has it by that IRI. It wasn't deleted.")


def _followed(
    gate: Gate, package: Package, shown: Collection[int], first: list[Redirect], rows: QuerySet[Redirect]
) -> dict[str, Heir]:
    hidden, leaving, reached = gate.hidden(package.pk), dict[str, Redirect](), first
    while reached:
        leaving |= {row.old: row for row in reached}
        reached = list(rows.filter(old_key__among={row.new_key for row in reached if row.new not in leaving}))
    terms = describe_in(gate, shown, {iri for row in leaving.values() for iri in (row.old, row.new)}, package)
    found, former = {}, _as_last_used(gate, shown, [row.old for row in first], package)
    for iri in former:
        way, current = list[Redirect](), iri
        while (row := leaving.get(current)) and row not in way and not _is_in_use(terms[current]):
            if hidden.hides((row.old, row.new)) or gate.hidden(row.package_id).hides((row.old, row.new)):
                break
            way.append(row)
            current = row.new
        if way and current != iri and terms[current].package is not None:
            found[iri] = Heir(tuple(way), terms[current], former[iri])
    return found


def successor(gate: Gate, iri: str, near: Package | None = None) -> Term | None:
    """The term to which the address of one that was renamed or merged leads."""
    packages = gate.scope(near).linked if near else [package.pk for package in gate.packages()]
    rows = Redirect.objects.filter(package__among=packages, until=None).exclude(kind=Redirect.Kind.DEPRECATION)
    for row in rows.filter(old_key=key_of(iri)).order_by("-pk"):
        home = gate.graph.packages[row.package_id]
        linked = gate.scope(home).linked
        if heir := _followed(gate, home, linked, [row], rows.filter(package__among=linked)).get(iri):
            return heir.term
    return None


def former_iris(gate: Gate, package: Package, iri: str) -> list[str]:
    """Those from which the term was renamed."""
    rows, found = in_force(gate, package).filter(kind=Redirect.Kind.RENAME), [iri]
    for each in found:
        earlier = gate.hidden(package.pk).visible(rows.filter(new_key=key_of(each)).values_list("old", flat=True))
        found += [old for old in earlier if old not in found]
    return found[1:]


def as_they_were(gate: Gate, heirs: Iterable[Heir]) -> list[Term]:
    """The old terms, with the labels and kinds that they last had while in use."""
    rows = (heir.way[0] for heir in heirs)
    versions = (PageVersion.objects.live(row.since - 1).filter(package=row.package_id, key=row.old_key) for row in rows)
    pages = [page for each in versions for page in entries(gate, each)]
    return list(terms_of(gate, [page for page in pages if gate.may_read(gate.graph.packages[page.package])]).values())


def moved_pages(gate: Gate, package: Package, iris: Iterable[str]) -> dict[str, Package | None]:
    """Those of the pages that have left the package, each with where it is now. None: the viewer can't see it there."""
    found = {}
    for iri, key, pk in _moved_away(package.pk, set(map(key_of, gate.hidden(package.pk).visible(iris)))):
        onward = dict(_emptied.filter(key=key, moved__isnull=False).values_list("package", "moved"))
        while pk in onward:
            pk = onward.pop(pk)
        target = gate.graph.packages.get(pk)
        found[iri] = target if target and gate.may_read(target) and iri not in gate.hidden(pk) else None
    return found


def fate_of(gate: Gate, package: Package, iri: str) -> tuple[str, Package | None]:
    """Why a page is empty, or "" if it was deleted or never there; and the package that it has moved to."""
    for target in moved_pages(gate, package, [iri]).values():
        return f"This page has moved to {target.name if target else 'another package'}.", target
    heir = heirs_of(gate, package, [iri]).get(iri)
    return f"{heir}." if heir and heir.page != iri else "", None


def deleted_among(gate: Gate, package: Package, iris: Iterable[str], after: int = -1) -> dict[str, int]:
    """Those of the terms that were declared in the package or its imports and are gone, each with its last change."""
    package = gate.lead(package)
    scope = gate.scope(package)
    visible = scope.hidden.visible(iris)
    keys = set(map(key_of, visible))
    gone = dict(_deleted(scope.shown, keys, after))
    # A page that has moved out of reach may have been deleted there.
    for pk in set(_left_by.flat(scope.shown, keys)):
        for iri, target in moved_pages(gate, gate.graph.packages[pk], visible).items():
            gone |= _deleted([target.pk], [key_of(iri)], after) if target else ()
    terms = describe(gate, package, gone)
    # What an importer says of a term doesn't keep it in being, unless it declares it.
    noted = {iri for iri, term in terms.items() if term.package and term.package.pk not in scope.shown}
    noted -= with_pages(scope.shown, noted) | {term for _, term in overlay_of(gate).pages} if noted else set()
    pages = term_pages(gate, scope.linked).filter(key__among=map(key_of, noted), declared=True)
    noted -= {page.iri for page in entries(gate, pages)} if noted else set()
    return {iri: gone[iri] for iri, term in terms.items() if term.package is None or iri in noted}


def out_of_use(gate: Gate, package: Package, iris: Iterable[str]) -> list[str]:
    """A clause for each of the terms that is no longer in use, for what names it and couldn't follow."""
    iris = gate.scope(package).hidden.visible(set(iris))
    terms = describe(gate, package, iris)
    found = {iri: f"'{term.label}' is deprecated" for iri, term in terms.items() if term.deprecated}
    gone = deleted_among(gate, package, [iri for iri, term in terms.items() if term.package is None])
    found |= {iri: f"{called(gate, package, iri)} was removed in change {at}" for iri, at in gone.items()}
    rows = in_force(gate, package)
    if first := found and list(rows.filter(old_key__among=map(key_of, found))):
        # The heir may be one that a view doesn't offer yet.
        heirs = _followed(gate, package, gate.scope(package).linked, first, rows)
        found |= {iri: str(heir) for iri, heir in heirs.items()}
    reach = gate.graph.closure([package.pk])
    for iri, target in moved_pages(gate, package, iris).items():
        if target is None or target.pk not in reach:
            name = called(gate, package, iri)
            found[iri] = f"the page of {name} has moved to a package that {package.name} doesn't import"
    return [found[iri] for iri in sorted(found)]


def _is_in_use(term: Term) -> bool:
    return term.package is not None and not term.deprecated
