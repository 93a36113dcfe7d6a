"""The parameters and results that methods of several areas share."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit.results import SaveResult
from packages_app.api.paging import Paged
from packages_app.content.axiom_ids import axiom_iri
from packages_app.content.lines import Identifier, Imports, Line, Prefix, standard_text
from packages_app.content.patterns.lines import PatternLine, line_in_words
from packages_app.errors import Invalid
from packages_app.jobs.results import JobView
from packages_app.models import Kind, Origin, Package
from packages_app.reading.history.history import ChangeView, PageDiff
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms import terms
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ShownGap
from reasoner import owl
from reasoner.syntax.manchester import render_text
from reasoner.syntax.names import Names

PackageName = Annotated[str, Meta(description="The name of a package.")]
OntologyName = Annotated[str, Meta(description="The name of an ontology.")]
FromPackage = Annotated[str | None, Meta(description="A package, with all that it imports. Give this or `ontology`.")]
FromOntology = Annotated[str | None, Meta(description="An ontology, in place of `package`.")]
TermIri = Annotated[str, Meta(description="The IRI of a term, or the empty string for the package's own page.")]
Statement = Annotated[str, Meta(description="An axiom in functional or Manchester syntax.")]
Summary = Annotated[str, Meta(description="Why, for the history.")]
Version = Annotated[int, Meta(ge=0, le=2**53)]
Force = Annotated[bool, Meta(description="Save even if that brings a new conflict.")]
JobId = Annotated[str, Meta(description="The `id` of a job.")]
Gaps = Annotated[list[str], Meta(description="Why the result is incomplete.")]
KindName = Literal[
    "class",
    "object_property",
    "data_property",
    "annotation_property",
    "individual",
    "datatype",
    "concept",
    "scheme",
    "collection",
    "ordered_collection",
    "label",
]
Readers = Annotated[Literal["anyone", "logged_in", "members"], Meta(description="Who may read it.")]
Warnings = Annotated[list[str], Meta(description="From the house rules, and the text of `unchecked`.")]
Unchecked = Annotated[
    str | None, Meta(description="Set, with the reason, if it was saved without a finished check. See `change.status`.")
]


T = TypeVar("T")


class Inferred(Paged[T], Generic[T]):
    """A stretch of what the reasoner has found."""

    gaps: Gaps


def with_gaps(stretch: Paged[T], gaps: list[str]) -> Inferred[T]:
    return Inferred(stretch.items, stretch.next, gaps)


class Done(msgspec.Struct):
    pass


class Changed(msgspec.Struct):
    change: Annotated[int | None, Meta(description="The number of the change; null if nothing was saved.")]
    proposal: Annotated[int | None, Meta(description="Set if the edits went to a proposal.")] = None
    warnings: Warnings = []
    unchecked: Unchecked = None


class Term(msgspec.Struct):
    iri: str
    label: Annotated[str, Meta(description="The end of the IRI, if it has no label.")]
    id: Annotated[str, Meta(description="The IRI with a prefix, such as `CL:0000540`, or the empty string.")]
    kinds: list[KindName]
    package: Annotated[str | None, Meta(description="Its home; null if it has no page.")]
    deprecated: bool


class Axiom(msgspec.Struct):
    """A line of a page. Of a hidden axiom, `text` says just that, and the rest is null."""

    text: Annotated[str, Meta(description="In Manchester syntax with labels, without its own annotations.")]
    exact: Annotated[str | None, Meta(description="As stored: in functional syntax, or as an N-Triples line.")] = None
    iri: Annotated[str | None, Meta(description="Null for a line that is no axiom, such as an import.")] = None
    package: str | None = None
    page: Annotated[str | None, Meta(description="The term whose page holds it.")] = None


class PageDifference(msgspec.Struct):
    package: str
    term: str
    label: str
    added: list[Axiom]
    removed: list[Axiom]
    created: bool
    deleted: bool


class Change(msgspec.Struct):
    number: int
    kind: str
    author: str
    credited: Annotated[list[str], Meta(description="The authors of the proposal that `author` accepted.")]
    owners: Annotated[dict[str, str], Meta(description="For each agent among these, who answers for it.")]
    time: datetime
    summary: str
    page_count: int
    pages: list[PageDifference]
    commit: Annotated[str, Meta(description="If it came from a git commit, whose `author` is no account.")] = ""


class JobState(msgspec.Struct):
    id: str
    kind: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    finished: bool
    stage: str
    percent: int | None
    error: Annotated[str, Meta(description="Why it failed.")]
    outdated: Annotated[bool, Meta(description="The pages have changed since, so the result may no longer hold.")]
    created: datetime
    result: Annotated[Any, Meta(description="Once it is done: as the method that started it describes.")] = None


def origin_named(gate: Gate, package: str | None, ontology: str | None) -> Origin:
    origin = origin_or_site(gate, package, ontology)
    if origin is None:
        raise Invalid("Give a `package` or an `ontology`.")
    return origin


def origin_or_site(gate: Gate, package: str | None, ontology: str | None) -> Origin | None:
    if package is not None and ontology is not None:
        raise Invalid("Give a `package` or an `ontology`, not both.")
    return gate.package(package) if package is not None else None if ontology is None else gate.ontology(ontology)


def kind_named(name: KindName | None) -> Kind | None:
    return Kind[name.upper()] if name else None


def term_of(term: terms.Term) -> Term:
    kinds: list[Any] = [str(kind.name).lower() for kind in term.kinds]
    return Term(
        term.iri, term.shown, term.compact_id, kinds, term.package.name if term.package else None, term.deprecated
    )


def terms_of(listed: Iterable[terms.Term]) -> list[Term]:
    return list(map(term_of, listed))


def axiom_of(line: Line, names: Names, package: Package | None = None, page: str | None = None) -> Axiom:
    exact = standard_text(line)
    if isinstance(line, PatternLine):
        text = " ".join(line_in_words(line))
    else:
        text = exact if isinstance(line, Identifier | Imports | Prefix) else render_text(line, names)
    return Axiom(
        text, exact, axiom_iri(line) if isinstance(line, owl.Axiom) else None, package.name if package else None, page
    )


def stated_axiom(stated: Stated | HiddenAxiom, names: Names) -> Axiom:
    if isinstance(stated, HiddenAxiom):
        return Axiom(f"a hidden axiom of package {stated.package}" if stated.package else "a hidden axiom")
    return axiom_of(stated.line, names, stated.package, stated.page)


def difference_of(diff: PageDiff) -> PageDifference:
    added, removed = (
        [axiom_of(line, diff.names, diff.package) for line in side] for side in (diff.added, diff.removed)
    )
    return PageDifference(diff.package.name, diff.term.iri, diff.term.label, added, removed, diff.created, diff.deleted)


def change_of(change: ChangeView) -> Change:
    people = change.author, list(change.credited), dict(change.owners)
    pages = list(map(difference_of, change.pages))
    return Change(
        change.number, change.kind, *people, change.time, change.summary, change.page_count, pages, change.commit
    )


def changed(result: SaveResult) -> Changed:
    return Changed(result.change, result.proposal, *cautions(result))


def cautions(result: SaveResult) -> tuple[list[str], str | None]:
    """The `warnings` and the `unchecked` of what was saved."""
    return [*result.warnings, *result.cautions, *filter(None, [result.unchecked])], result.unchecked


def gaps_of(gaps: Iterable[ShownGap], names: Names) -> list[str]:
    return [f"{gap.reason}: {render_text(gap.axiom.line, names)}" if gap.axiom else gap.reason for gap in gaps]


def job_state(view: JobView, result: object = None) -> JobState:
    state: Any = view.state
    facts = view.finished, view.stage, view.percent, view.error, view.outdated, view.created
    return JobState(str(view.id), view.kind, state, *facts, result)
