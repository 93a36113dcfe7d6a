"""Supplying an import that was missing, and reading again what had to be guessed without it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import import_iri, package_called
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.content.home_pages import place
from packages_app.content.lines import difference, lines_of, ontology_of
from packages_app.content.mentions import KIND_OF
from packages_app.errors import Invalid, NotFound, Refusal
from packages_app.models import Kind, Package, PageVersion
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from reasoner import owl, syntax
from reasoner.syntax import Format
from reasoner.syntax.documents import without_collection
from reasoner.syntax.rdf.settling import settle
from reasoner.syntax.suppliers import Elsewhere

# These say each name's kind wherever they use it, so nothing in them was guessed.
_EXPLICIT = (Format.FUNCTIONAL, Format.OWL_XML, Format.OBO)


@dataclass(frozen=True)
class Need:
    """A missing import of a package."""

    package: Package
    iri: str


def need_of(gate: Gate, package: Package, iri: str) -> Need:
    """Refuses unless the import is missing and the viewer may supply it."""
    package = require_editable(gate, package, upload=True)
    if not any(link.iri == iri and link.target_id is None for link in gate.graph.links(package.pk)):
        raise NotFound(f"{package.name} lacks no such import.")
    return Need(package, iri)


def other_ontology(need: Need, iri: str | None, version_iri: str | None) -> str:
    """The warning for supplying an import with an ontology of these IRIs, if neither is the one asked for."""
    if need.iri in (iri, version_iri):
        return ""
    what = f"is <{iri}>, and not" if iri else "has no IRI, so it may not be"
    return (
        f"The ontology that you supplied {what} <{need.iri}>, which {need.package.name} imports. It stands for that "
        "import all the same."
    )


def may_upload_to(gate: Gate, package: Package) -> bool:
    try:
        require_editable(gate, package, upload=True)
    except Refusal:
        return False
    return not package.is_view


def needs_met(gate: Gate, packages: Iterable[Package], closure: syntax.Closure) -> dict[Need, syntax.Document]:
    """The missing imports of these packages that the documents bear the names of."""
    named = {iri: each for each in closure.documents[::-1] for iri in (each.ontology.iri, each.ontology.version_iri)}
    return {
        Need(package, link.iri): named[link.iri]
        for package in packages
        for link in gate.graph.links(package.pk)
        if link.target_id is None and link.iri in named and may_upload_to(gate, package)
    }


def supply_with_package(gate: Gate, package: Package, iri: str, target: Package) -> SaveResult:
    """Lets a package of this site stand for the import, whatever its own IRI."""
    need, target = need_of(gate, package, iri), gate.readable(target)
    if target == need.package:
        raise Invalid("A package can't import itself.")
    now = store.newest_change()
    edits = settling_edits(gate, [need], declared_in(gate, gate.scope(target).shown))
    options = Options(links={(need.package.name, iri): target}, unchanged_since=now)
    result = pipeline.save(gate, Plan.of(edits, f"Supply <{iri}>", Operation.SUPPLY_IMPORT, options))
    warning = other_ontology(need, import_iri(target), target.version_iri)
    return replace(result, cautions=(*filter(None, [warning]), *result.cautions))


def settling_edits(
    gate: Gate, needs: Sequence[Need], declared: list[owl.Entity], skipped: Collection[Package] = ()
) -> list[PageEdit]:
    """For the packages in need, and those that import them as far as the viewer may edit these."""
    graph = gate.graph
    affected = {pk: graph.packages[pk] for need in needs for pk in graph.importers(need.package.pk)}
    edits = []
    for package in affected.values():
        upload = last_upload(package.pk)
        if package not in skipped and may_upload_to(gate, package) and not (upload and upload.format in _EXPLICIT):
            known = declared_in(gate, [pk for pk in gate.scope(package).shown if pk != package.pk])
            with without_collection():
                edits += _settled(gate, package, [*known, *declared])
    return edits


def _settled(gate: Gate, package: Package, declared: list[owl.Entity]) -> list[PageEdit]:
    pages = gate.hidden(package.pk).restrict(Stored.stream(PageVersion.objects.live().filter(package=package)))
    homes = {line: page.iri for page in pages for line in page.lines}
    before = ontology_of(homes)
    after = settle(before, declared)
    if after is before:
        return []
    lines = lines_of(after)
    added, removed = difference(homes, lines)
    new = set(added)
    return [
        *(PageEdit(package, homes[line], remove=[line]) for line in removed),
        *(
            PageEdit(package, subject, adding)
            for subject, placed in place(lines).items()
            if (adding := [line for line in placed if line in new])
        ),
    ]


def declared_in(gate: Gate, packages: Collection[int]) -> list[owl.Entity]:
    """Also the properties whose kind only their axioms show."""
    telling = Q(declared=True) | Q(kinds__in=[Kind.OBJECT_PROPERTY.value, Kind.DATA_PROPERTY.value])
    pages = entries(gate, term_pages(gate, packages).filter(telling)) if packages else []
    return [entity(page.iri) for page in pages for entity, kind in KIND_OF.items() if page.kinds & kind.value]


def declared_on_site(gate: Gate, near: Collection[int] = ()) -> Elsewhere:
    """Tells a file's reader the kinds of the terms that it imports from packages already here.

    An import stands for the package that it stands for in those `near`, or else for one of that name.
    """
    linked = {link.iri: link.target_id for pk in near for link in gate.graph.links(pk) if link.target_id}

    def declared(iri: str) -> list[owl.Entity] | None:
        package = gate.graph.packages[linked[iri]] if iri in linked else package_called(gate, iri)
        if package is None:
            return None
        return declared_in(gate, gate.scope(package).shown) if gate.may_read(package) else []

    return declared
