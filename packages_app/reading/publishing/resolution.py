"""What an IRI names on this site: a release, a package, a term or a namespace. A hidden term is not found."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Identifier
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Package, PageVersion, Release, key_of
from packages_app.reading.pages.listing import Listing
from packages_app.reading.releases.releases import list_releases
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.reading.terms.redirects import successor
from packages_app.reading.terms.terms import Term, describe, find_term, in_order, terms_of
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import Format

_OBO_FILE = re.compile(re.escape(OBO) + r"([\w-]+)(?:/releases/([^/]+))?(?:/([\w./-]+))?\.(owl|obo|json)")
_PAGES_TRIED = 50


@dataclass(frozen=True)
class NamedRelease:
    """`file` is one of its OBO Foundry files."""

    release: Release
    file: str = ""


@dataclass(frozen=True)
class NamedPackage:
    """As it is, or as of change `at`."""

    package: Package
    at: int | None = None


@dataclass(frozen=True)
class NamedTerm:
    """`was` is the IRI that was asked for, if that term was renamed or merged."""

    term: Term
    was: str | None = None


@dataclass(frozen=True)
class NamedNamespace:
    """One that ends in `#`. A client doesn't send what follows that."""

    package: Package
    namespace: str


Named = NamedRelease | NamedPackage | NamedTerm | NamedNamespace


def resolve_iri(gate: Gate, spellings: Sequence[str]) -> Named | None:
    """Anybody may claim an IRI in a package of their own, so the oldest package that has it counts."""
    packages, releases = sorted(gate.packages(), key=lambda each: each.pk), list_releases(gate)[::-1]
    for ways in ((_release, _namespace, _package, _term), (_former_version, _with_an_ending, _mentioned)):
        if found := [
            each for way in ways for iri in spellings for each in islice(way(gate, iri, packages, releases), 1)
        ]:
            return min(found, key=_owner)
    return None


def _owner(named: Named) -> int:
    if isinstance(named, NamedRelease):
        return int(named.release.package_ids[0])
    package = named.term.package if isinstance(named, NamedTerm) else named.package
    assert package is not None
    return package.pk


def _release(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    """An OBO ontology's IRIs name the files of its releases: of the newest, where they don't say which."""
    if match := _OBO_FILE.fullmatch(iri):
        name, version, stem, ending = match.groups()
        start = f"{OBO}{name}/releases/" + (f"{version}/" if version else "")
        if own := [release for release in releases if release.version_iri.startswith(start)]:
            newest = [each for each in own if each.package_ids[0] == own[0].package_ids[0]][-1]
            # Its imports and components lie under the same name, and are packages.
            is_package = stem and not version and any(package.iri == iri for package in packages)
            if posixpath.dirname(stem or "") in ("", "subsets") and not is_package:
                yield NamedRelease(newest, f"{stem or name}.{ending}")
    yield from (NamedRelease(release) for release in releases if release.version_iri == iri)


def _package(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    for field in ("iri", "version_iri", "namespace"):
        yield from (NamedPackage(each) for each in packages if getattr(each, field).rstrip("#/") == iri.rstrip("/"))


def _term(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    pages = entries(gate, term_pages(gate, [each.pk for each in packages]).filter(key=key_of(iri)))
    term = terms_of(gate, pages).get(iri)
    if (term is None or term.deprecated) and (heir := successor(gate, iri)):
        yield NamedTerm(heir, iri)
    if term:
        yield NamedTerm(term)


def _mentioned(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    with suppress(NotFound):
        yield NamedTerm(find_term(gate, iri))


def _namespace(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    """A server that redirects a folder, as w3id.org does, has put a slash after its name."""
    # No index finds the start of an IRI, so only packages that have anything under this host are searched.
    host = "://" + iri.split("/")[2]
    near = [
        each for each in packages if any(host in own for own in (each.iri, each.namespace, *each.prefixes.values()))
    ]
    for namespace in dict.fromkeys([f"{iri}#", f"{iri.removesuffix('/')}#"]):
        owners = [each for each in near if each.namespace == namespace]
        for group in ([each.pk for each in some] for some in (owners, near) if some):
            pages = term_pages(gate, group).filter(page__iri__startswith=namespace).order_by("-declared", "package")
            found = (page for page in entries(gate, pages[:_PAGES_TRIED]) if page.iri.startswith(namespace))
            yield from (NamedNamespace(gate.graph.packages[page.package], namespace) for page in found)


def _former_version(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    """The version IRI of a file that a newer one has replaced, or the IRI that a package had."""
    past = PageVersion.objects.filter(key=key_of(PACKAGE_PAGE), package__within=[each.pk for each in packages])
    # The last version that had a line holds it even if it is stored as a difference.
    past = past.filter(until__isnull=False, stored__serialized_data__contains=f"<{iri}>").order_by("package", "-since")
    ends = dict(past.values_list("pk", "until")[:_PAGES_TRIED])
    for page in restrict(gate, past[:_PAGES_TRIED]) if ends else ():
        for line in page.lines:
            if isinstance(line, Identifier) and iri in (line.iri, line.version_iri):
                at = (ends[page.id] or 1) - 1 if iri == line.version_iri else None
                yield NamedPackage(gate.graph.packages[page.package], at)


def _with_an_ending(gate: Gate, iri: str, packages: list[Package], releases: list[Release]) -> Iterator[Named]:
    """`zoo.ttl` for the ontology `zoo` or `zoo.owl`, and so for a version."""

    def stem(name: str) -> str:
        return name.rpartition(".")[0] if Format.named_by(name) else name.rstrip("#/")

    if Format.named_by(iri):
        yield from (NamedRelease(each) for each in releases if stem(each.version_iri) == stem(iri))
        yield from (NamedPackage(each) for each in packages if stem(iri) in (stem(each.iri), stem(each.version_iri)))


def terms_under(gate: Gate, package: Package, namespace: str, limit: int) -> Listing[Term]:
    """The terms that have a page in the package or in a linked one, and whose IRIs start so."""
    scope = gate.scope(package)
    pages = term_pages(gate, scope.linked).filter(page__iri__startswith=namespace).order_by("sort_name", "pk")
    found = entries(gate, pages[: limit + 1])
    iris = scope.hidden.visible(page.iri for page in found[:limit] if page.iri.startswith(namespace))
    return Listing(in_order(describe(gate, package, iris).values()), len(found) > limit)
