"""Finding, making and reworking terms."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.packages import conventions
from packages_app.actions.terms import new_iris as terms_new_iris
from packages_app.actions.terms import page_move, refactoring, visibility
from packages_app.actions.terms.refactoring_jobs import Refactoring, plan_of, start_refactoring
from packages_app.actions.terms.term_create import MAX_LABEL, MOST_AT_ONCE, ListedTerm, creating
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.paging import Cursor, Limit, Paged, by_offset
from packages_app.api.registry import method
from packages_app.api.schemas import Changed, Force, FromOntology, FromPackage, KindName, PackageName, Summary, Term
from packages_app.content.conventions import conventions_of
from packages_app.content.summary import summarise
from packages_app.content.thesauri import labels_named, skos_kind
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import read_page, references
from packages_app.reading.search.search import search
from packages_app.reading.terms import tree
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.sources import sourced_words
from packages_app.reading.terms.terms import describe
from packages_app.reading.thesauri.hierarchy import tops_of
from packages_app.reading.thesauri.surroundings import pages_of
from reasoner.syntax.manchester import read_name

Name = Annotated[str, Meta(description="A term's IRI, its ID or its label.")]
Label = Annotated[str, Meta(min_length=1, max_length=MAX_LABEL)]


class Hit(msgspec.Struct):
    term: Term
    definition: str
    matched: Annotated[list[str], Meta(description="Other names than its label by which it was found.")]


class Hits(msgspec.Struct):
    items: list[Hit]


class SourcedText(msgspec.Struct):
    text: str
    scope: Annotated[str, Meta(description="Of a synonym: exact, broad, narrow or related, if it says so.")]
    sources: list[str]


class TermDetails(msgspec.Struct):
    term: Term
    definition: str
    synonyms: list[str]
    parents: Annotated[
        list[Term], Meta(description="As stated; for an individual, its classes; for a concept, the broader ones.")
    ]
    version: int | None
    definition_sources: list[str]
    sourced_synonyms: list[SourcedText]
    cross_references: list[SourcedText]


class Created(CheckedChange, kw_only=True):
    iri: str


class Iris(msgspec.Struct):
    iris: list[str]


def named(gate: Gate, package: str, name: str) -> str:
    return read_name(name, WikiNames(gate, gate.package(package), editing=True))


def _kind_under(gate: Gate, package: Package, parent: str | None, kind: KindName) -> Kind:
    """No class is under a concept, so there the default means a concept."""
    if kind == "class" and parent and skos_kind(describe(gate, package, [parent])[parent].kinds):
        return Kind.CONCEPT
    if kind == "class" and not parent and tops_of(gate, package).leads and not tree.level(gate, package, None, limit=1):
        return Kind.CONCEPT
    return Kind[kind.upper()]


@method("search", translated=True)
def find(
    gate: Gate,
    text: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    kind: KindName | None = None,
    language: str = "",
    limit: Annotated[int, Meta(ge=1, le=200)] = 20,
) -> Hits:
    """The best matches by label, synonym, ID or definition, exact ones first. Without a package: on the whole site."""
    hits = search(
        gate, text, schemas.origin_or_site(gate, package, ontology), schemas.kind_named(kind), limit, language
    )
    return Hits([Hit(schemas.term_of(hit.term), hit.definition, [word.text for word in hit.words]) for hit in hits])


@method("term.get", translated=True)
def get_term(gate: Gate, package: PackageName, term: Name) -> TermDetails:
    """A term's words and cross-references with their sources, and its stated parents."""
    within = gate.package(package)
    page = read_page(gate, within, iri := named(gate, package, term))
    lines = [each.line for each in (*page.lines, *page.elsewhere)]
    labels = pages_of(gate, gate.scope(within).shown, labels_named(lines)).values()
    said = summarise(iri, [*lines, *(line for some in labels for line in some)], conventions_of(within))
    above = [*tree.parents(gate, within, iri), *([] if skos_kind(page.term.kinds) else tree.types(gate, within, iri))]
    synonyms = [word for word in dict.fromkeys([*said.labels, *said.synonyms]) if word != page.term.shown]
    words = sourced_words(iri, said.lines, conventions_of(within))
    return TermDetails(
        schemas.term_of(page.term),
        page.definition,
        synonyms,
        schemas.terms_of(above),
        page.version,
        sorted({source for each in words["other"] if each.text == page.definition for source in each.sources}),
        [SourcedText(*each) for each in words["synonym"]],
        [SourcedText(*each) for each in words["xref"]],
    )


@method("term.children", translated=True)
def children(
    gate: Gate,
    package: PackageName,
    term: Annotated[Name | None, Meta(description="Null for the top of the tree.")] = None,
    kind: KindName = "class",
    cursor: Cursor = None,
    limit: Limit = 100,
) -> Paged[Term]:
    """One level of a tree, as stated. Under a concept or a scheme, and at the top of a thesaurus, it is of concepts."""
    within, parent = gate.package(package), term and named(gate, package, term)
    wanted = _kind_under(gate, within, parent, kind)
    return by_offset(
        cursor,
        limit,
        lambda at: tree.level(gate, within, parent, wanted, at, limit),
        lambda node: schemas.term_of(node.term),
    )


@method("term.uses")
def uses(
    gate: Gate, package: PackageName, term: Name, cursor: Cursor = None, limit: Limit = 100
) -> Paged[schemas.Axiom]:
    """The axioms that name a term on other pages. `limit` counts pages."""
    within, iri = gate.package(package), named(gate, package, term)
    found = by_offset(
        cursor, limit, lambda offset: references(gate, within, iri, offset, limit), lambda each: each.lines
    )
    lines = [stated for page in found.items for stated in page]
    names = WikiNames(gate, within).preload(stated.line for stated in lines)
    return Paged([schemas.stated_axiom(stated, names) for stated in lines], found.next)


class Allotted(msgspec.Struct):
    low: int
    high: int


@method("term.allot_range", writes=True)
def allot_range(gate: Gate, package: PackageName, user: str, size: int = conventions.USUAL_RANGE) -> Allotted:
    """Gives an account the next free range of IDs. For managers."""
    allotted = conventions.allot_range(gate, gate.package(package), user, size)
    return Allotted(allotted.low, allotted.high)


@method("term.new_iris", writes=True)
def new_iris(
    gate: Gate, package: PackageName, labels: Annotated[list[Label], Meta(max_length=10 * MOST_AT_ONCE)]
) -> Iris:
    """Sets aside an IRI for each label, by the package's pattern."""
    return Iris(terms_new_iris.mint_iris(gate, gate.package(package), labels))


@method("term.create", proposes=True)
def create(
    gate: Gate,
    package: PackageName,
    label: Label,
    parent: Name = "",
    definition: str = "",
    kind: KindName = "class",
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
) -> Created:
    """Makes a term with a new IRI, stamped with its creator and date. Under a concept or a scheme it is a concept."""
    above, items = parent and named(gate, package, parent), [ListedTerm(" ".join(label.split()), None, definition)]
    within = gate.package(package)
    wanted = _kind_under(gate, within, above, kind) if above else Kind[kind.upper()]
    plan, iris = creating(gate, within, items, wanted, above, summary, reserve=not dry_run)
    return Created(*msgspec.structs.astuple(carry_out(gate, plan, force, dry_run)), iri=iris[0])


class ReworkedTerm(CheckedChange):
    job: Annotated[str | None, Meta(description="Only with `background`: the job to follow with `job.get`.")] = None


Background = Annotated[bool, Meta(description="Start a job and return at once, for a term with many uses.")]


def _reworked(gate: Gate, package: str, wanted: Refactoring, background: bool) -> ReworkedTerm:
    within = gate.package(package)
    if background:
        return ReworkedTerm(None, job=str(start_refactoring(gate, within, wanted).pk))
    return ReworkedTerm(
        *msgspec.structs.astuple(carry_out(gate, plan_of(gate, within, wanted), wanted.force, wanted.dry_run))
    )


@method("term.rename", proposes=True)
def rename(
    gate: Gate,
    package: PackageName,
    term: Name,
    iri: str,
    summary: Summary = "",
    dry_run: DryRun = False,
    background: Background = False,
) -> ReworkedTerm:
    """Gives a term another IRI, wherever it is used."""
    wanted = Refactoring("rename", named(gate, package, term), iri, summary, dry_run=dry_run)
    return _reworked(gate, package, wanted, background)


@method("term.merge", proposes=True)
def merge(
    gate: Gate,
    package: PackageName,
    term: Name,
    into: Name,
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
    background: Background = False,
) -> ReworkedTerm:
    """The other term takes over all that is said of this one, which stays as a deprecated stub."""
    iris = named(gate, package, term), named(gate, package, into)
    return _reworked(gate, package, Refactoring("merge", *iris, summary, force=force, dry_run=dry_run), background)


@method("term.deprecate", proposes=True)
def deprecate(
    gate: Gate,
    package: PackageName,
    term: Name,
    replacement: Name = "",
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
    background: Background = False,
) -> ReworkedTerm:
    """Retires a term. Its uses go to the replacement, if there is one."""
    heir = replacement and named(gate, package, replacement)
    wanted = Refactoring("deprecate", named(gate, package, term), heir, summary, force=force, dry_run=dry_run)
    return _reworked(gate, package, wanted, background)


@method("term.move", proposes=True)
def move(
    gate: Gate,
    package: PackageName,
    term: Name,
    parent: Name,
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
    instead_of: Name = "",
) -> CheckedChange:
    """Puts a term under another, in place of one named parent or of all. A concept under a scheme is at its top."""
    iris = named(gate, package, term), named(gate, package, parent), instead_of and named(gate, package, instead_of)
    return carry_out(gate, refactoring.moving(gate, gate.package(package), *iris, summary=summary), force, dry_run)


@method("term.delete", proposes=True)
def delete(
    gate: Gate,
    package: PackageName,
    term: Name,
    summary: Summary = "",
    dry_run: DryRun = False,
    background: Background = False,
) -> ReworkedTerm:
    """Takes away a term and every axiom that names it. One that has been released must be deprecated instead."""
    wanted = Refactoring("delete", named(gate, package, term), summary=summary, dry_run=dry_run)
    return _reworked(gate, package, wanted, background)


Confirmed = Annotated[bool, Meta(description="Go on although other packages could no longer use it.")]


@method("term.set_visibility", writes=True)
def set_visibility(
    gate: Gate,
    package: PackageName,
    term: Name,
    to: Literal["public", "protected", "private"],
    confirmed: Confirmed = False,
) -> Changed:
    """For managers of the term's home."""
    iri = named(gate, package, term)
    return schemas.changed(visibility.set_visibility(gate, gate.package(package), iri, to, confirmed))


@method("term.transfer", writes=True)
def transfer(
    gate: Gate,
    package: PackageName,
    terms: list[str],
    to: PackageName,
    summary: Summary = "",
    confirmed: Confirmed = False,
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Moves the pages of terms, given by IRI, to another package with their history."""
    plan = page_move.moving_pages(gate, gate.package(package), terms, gate.package(to), summary, confirmed=confirmed)
    return carry_out(gate, plan, force, dry_run)


@method("term.borrow", proposes=True)
def borrow(gate: Gate, package: PackageName, source: PackageName, terms: list[str]) -> Changed:
    """Adds terms of another package, given by IRI, to the extract that this one imports."""
    return schemas.changed(extracts.borrow(gate, gate.package(package), gate.package(source), terms))
