"""Which package an `Import` line stands for."""

from collections.abc import Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.transactions import check_iri
from packages_app.content.lines import Imports, ontology_of
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Import, Package, Role

# For the name of an importing package and the IRI that it imports, the package that is meant. With None, the
# import is missing again.
Links = Mapping[tuple[str, str], Package | None]


def import_iri(package: Package) -> str:
    """What to write in an `Import` line. A package that names no ontology has only this site's name for it."""
    return package.iri or f"urn:wikint:package:{package.pk}"


def answers_to(package: Package, iri: str) -> bool:
    return iri in (import_iri(package), package.version_iri or None)


def new_links(gate: Gate, edits: Sequence[PageEdit], given: Links) -> list[Import]:
    """Unsaved links for the imports that the edits add, and for missing imports that `given` supplies."""
    links = []
    wanted = [
        (edit.package, line.iri)
        for edit in edits
        if edit.term == PACKAGE_PAGE
        for line in edit.add
        if isinstance(line, Imports)
    ]
    by_name = {package.name: package for package in gate.graph.packages.values()}
    supplied = [
        (by_name[name], iri)
        for name, iri in given
        if name in by_name and any(link.iri == iri for link in gate.graph.links(by_name[name].pk))
    ]
    for package, iri in dict.fromkeys([*wanted, *supplied]):
        present = next((link for link in gate.graph.links(package.pk) if link.iri == iri), None)
        if (package.name, iri) in given:
            target = given[package.name, iri]
        elif present is None:
            target = _meant(gate, package, check_iri(iri))
        else:
            continue
        if present is not None and present.target_id == (target.pk if target else None):
            continue
        gate.require(package, Role.EDITOR)
        if target is None and package.is_view:
            raise Invalid("A view's sources must be packages of this site.")
        if target is not None and package.is_view:
            gate.require(target, Role.MANAGER)
        elif target is not None and target.staged_by_id is None:
            gate.readable(target)
        links.append(Import(package_id=package.pk, iri=iri, target_id=target.pk if target else None, since=0))
    return links


def links_before(number: int) -> list[Import]:
    """The links that a change ended, as they were."""
    return list(Import.objects.filter(until=number))


def package_called(gate: Gate, iri: str) -> Package | None:
    """A readable package with this IRI or version IRI: of several, the oldest that the viewer has a role in."""
    candidates = [package for package in gate.packages() if answers_to(package, iri)]
    return min(candidates, key=lambda each: (each.archived, gate.role(each) is None, each.pk), default=None)


def _meant(gate: Gate, package: Package, iri: str) -> Package | None:
    """An import that is put back stands for the package that it stood for before."""
    for link in reversed(gate.graph.past_links(package.pk)):
        if link.iri == iri and link.target_id and gate.may_read(gate.graph.packages[link.target_id]):
            return gate.graph.packages[link.target_id]
    return package_called(gate, iri)


def publish_links(links: Sequence[Import], headers: Sequence[Draft], number: int) -> set[int]:
    """Brings imports, IRIs and prefixes into line with the packages' pages. Returns those whose imports changed."""
    relinked = set()
    for link in links:
        Import.objects.filter(package=link.package_id, iri=link.iri, until=None).update(until=number)
        Import.objects.create(package_id=link.package_id, iri=link.iri, target_id=link.target_id, since=number)
        relinked.add(link.package_id)
    for draft in headers:
        package, header = draft.edit.package.pk, ontology_of(draft.lines)
        if Import.objects.filter(package=package, until=None).exclude(iri__in=header.imports).update(until=number):
            relinked.add(package)
        Package.objects.filter(pk=package).update(
            iri=check_iri(header.iri or ""),
            version_iri=check_iri(header.version_iri or ""),
            prefixes={check_iri(prefix): check_iri(namespace) for prefix, namespace in header.prefixes.items()},
        )
    return relinked
