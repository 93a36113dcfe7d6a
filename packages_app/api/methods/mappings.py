"""Mapping sets in SSSOM. They come in and go out as any file does, in the format `sssom`."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit.plans import Plan
from packages_app.actions.mappings import mapping_edit
from packages_app.actions.mappings.mapping_jobs import start_equivalences
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.reasoning import Wait, followed, for_programs
from packages_app.api.paging import Cursor, Limit, Paged, by_offset
from packages_app.api.registry import method
from packages_app.api.schemas import Gaps, JobState, PackageName, Summary, Term
from packages_app.jobs.results import JobView
from packages_app.reading.mappings import rows
from packages_app.reading.mappings.sets import MappingSet, mapping_sets
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.mappings.equivalences import ConflictKind, EquivalenceTrial, MappingCause

MappingId = Annotated[str, Meta(description="The `id` of a mapping. It changes whenever the mapping does.")]
Columns = Annotated[dict[str, str], Meta(description="By SSSOM's names, as in a file: CURIEs, and | between values.")]


class OutOfUse(msgspec.Struct):
    term: str
    fate: Annotated[str, Meta(description="`obsolete`, `renamed` or `removed`.")]
    heir: Annotated[str | None, Meta(description="The IRI of the term that stands for it now.")]


class MappingRecord(msgspec.Struct):
    id: MappingId
    package: Annotated[str, Meta(description="Its set.")]
    text: Annotated[str, Meta(description="In words.")]
    subject: Annotated[str | None, Meta(description="An IRI; null for a literal, and if no term was found.")]
    predicate: str
    object: str | None
    denied: bool
    columns: Columns
    propagated: Annotated[dict[str, str], Meta(description="What the header says of every mapping.")]
    out_of_use: list[OutOfUse]


class SetHeader(msgspec.Struct):
    package: str
    title: str
    header: Annotated[str, Meta(description="In YAML.")]
    version: Annotated[str, Meta(description="For `mapping.save_header`.")]


class SetHeaders(msgspec.Struct):
    items: list[SetHeader]


class SavedMapping(CheckedChange, kw_only=True):
    id: MappingId


class ClashingMappings(msgspec.Struct):
    mappings: list[MappingRecord]
    axioms: Annotated[list[schemas.Axiom], Meta(description="What the ontologies add to that.")]


class WouldConflict(msgspec.Struct):
    kind: ConflictKind
    terms: Annotated[list[Term], Meta(description="The empty class, or those of one ontology that become one.")]
    causes: Annotated[list[ClashingMappings], Meta(description="Each alone is enough.")]


class AsEquivalences(msgspec.Struct):
    tried: Annotated[int, Meta(description="The number of exact matches.")]
    packages: Annotated[list[str], Meta(description="The homes of their terms, which were read with their imports.")]
    conflicts: list[WouldConflict]
    complete: bool
    gaps: Gaps
    outdated: Annotated[bool, Meta(description="The set or one of those packages has been edited since.")]


def record_of(mapping: rows.ShownMapping) -> MappingRecord:
    subject, object = mapping.subject, mapping.object
    fates = [
        OutOfUse(end.iri, end.fate.word, end.fate.heir.iri if end.fate.heir else None)
        for end in (subject, object)
        if end.fate
    ]
    ends = subject.iri or None, mapping.match.predicate, object.iri or None, mapping.match.is_denied
    return MappingRecord(
        mapping.id, mapping.package.name, str(mapping), *ends, mapping.cells, mapping.propagated, fates
    )


@for_programs.register
def _trial(trial: EquivalenceTrial, gate: Gate, job: JobView) -> AsEquivalences:
    def cause(each: MappingCause) -> ClashingMappings:
        return ClashingMappings([*map(record_of, each.mappings)], [schemas.stated_axiom(*one) for one in each.axioms])

    assert job.origin is not None
    conflicts = [WouldConflict(c.kind, schemas.terms_of(c.terms), [*map(cause, c.causes)]) for c in trial.conflicts]
    gaps = schemas.gaps_of(trial.gaps, WikiNames(gate, job.origin))
    return AsEquivalences(
        trial.tried, [each.name for each in trial.homes], conflicts, not gaps, gaps, trial.is_outdated
    )


@method("mapping.sets")
def list_sets(gate: Gate) -> SetHeaders:
    """The packages that are mapping sets."""
    sets = [(each, each.header_text) for each in (MappingSet(gate, package) for package in mapping_sets(gate))]
    return SetHeaders([SetHeader(s.package.name, s.title, text, mapping_edit.header_version(text)) for s, text in sets])


@method("mapping.list")
def list_mappings(
    gate: Gate,
    package: PackageName,
    text: Annotated[str, Meta(description="Words that must all be in its cells or labels.")] = "",
    only: rows.Selection = "all",
    cursor: Cursor = None,
    limit: Limit = 100,
) -> Paged[MappingRecord]:
    """The mappings of a set. Those with a term that is out of use are `flagged`."""
    within = MappingSet.of(gate, gate.package(package))
    return by_offset(cursor, limit, lambda offset: rows.list_mappings(within, text, only, offset, limit), record_of)


@method("mapping.of_term")
def of_term(gate: Gate, term: str, cursor: Cursor = None, limit: Limit = 100) -> Paged[MappingRecord]:
    """The mappings in any set that have this IRI at either end."""
    return by_offset(cursor, limit, lambda offset: rows.mappings_of(gate, term, offset, limit), record_of)


@method("mapping.save", proposes=True)
def save(
    gate: Gate,
    package: PackageName,
    columns: Columns,
    mapping: MappingId | None = None,
    summary: Summary = "",
    dry_run: DryRun = False,
) -> SavedMapping:
    """Adds a mapping, or changes these columns of the one given. The empty string clears a column."""
    return _saved(gate, *mapping_edit.saving_mapping(gate, gate.package(package), mapping, columns, summary), dry_run)


@method("mapping.review", proposes=True)
def review(
    gate: Gate,
    package: PackageName,
    mapping: MappingId,
    confidence: Annotated[float, Meta(ge=0, le=1)] | None = None,
    agreement: Annotated[float, Meta(ge=-1, le=1)] | None = None,
    summary: Summary = "",
    dry_run: DryRun = False,
) -> SavedMapping:
    """Adds the caller to a mapping's reviewers. `agreement` goes from -1, for "wrong", to 1."""
    planned = mapping_edit.reviewing_mapping(gate, gate.package(package), mapping, confidence, agreement, summary)
    return _saved(gate, *planned, dry_run)


@method("mapping.remove", proposes=True)
def remove(
    gate: Gate, package: PackageName, mapping: MappingId, summary: Summary = "", dry_run: DryRun = False
) -> CheckedChange:
    """Takes a mapping out of its set."""
    return carry_out(gate, mapping_edit.removing_mapping(gate, gate.package(package), mapping, summary), False, dry_run)


@method("mapping.save_header", proposes=True)
def save_header(
    gate: Gate, package: PackageName, header: str, base_version: str, summary: Summary = "", dry_run: DryRun = False
) -> CheckedChange:
    """Replaces the header that `mapping.sets` gave."""
    plan = mapping_edit.saving_header(gate, gate.package(package), header, base_version, summary)
    return carry_out(gate, plan, False, dry_run)


@method("mapping.what_if", gives=AsEquivalences)
def what_if(gate: Gate, package: PackageName, wait: Wait = 20) -> JobState:
    """The conflicts that would follow if a set's exact matches were equivalences. Nothing is changed."""
    return followed(gate, start_equivalences(gate, gate.package(package)), wait)


def _saved(gate: Gate, plan: Plan, id: str, dry_run: bool) -> SavedMapping:
    return SavedMapping(*msgspec.structs.astuple(carry_out(gate, plan, False, dry_run)), id=id)
