"""The sections of a comparison of two files."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeGuard

from packages_app.content.difference_text import TextSection, Wording
from packages_app.subjects import PACKAGE_PAGE
from reasoner import owl, syntax
from reasoner.services.results import Gap
from reasoner.syntax.names import LABEL_PROPERTIES, OntologyNames
from wikint.versions.inferred import Consequences, InferredAxiom
from wikint.versions.stated import TermDifference

_MOST_NAMED = 20


def names_of(new: syntax.Closure, *older: syntax.Closure) -> OntologyNames:
    """A term goes by its new label, or by an older one if it has none now."""
    now = [document.ontology for document in new.documents]
    labelled = {axiom.subject for each in now for axiom in each.axioms if _is_label(axiom)}
    earlier = [axiom for closure in older for document in closure.documents for axiom in document.ontology.axioms]
    kept: list[owl.Axiom] = [
        a for a in earlier if type(a) is owl.Declaration or (_is_label(a) and a.subject not in labelled)
    ]
    prefixes = [owl.Ontology(prefixes=closure.documents[0].ontology.prefixes) for closure in older]
    return OntologyNames(*now, owl.Ontology(axioms=kept), *prefixes)


def _is_label(axiom: owl.Axiom) -> TypeGuard[owl.AnnotationAssertion]:
    return type(axiom) is owl.AnnotationAssertion and axiom.property.iri in LABEL_PROPERTIES


def stated_sections(
    own: Sequence[TermDifference], imported: Sequence[TermDifference], say: Wording
) -> list[TextSection]:
    sections = [_stated("Axioms", own, say)] if own else [TextSection("No axiom differs")]
    return sections + ([_stated("Axioms of imported files", imported, say)] if imported else [])


def _stated(title: str, found: Sequence[TermDifference], say: Wording) -> TextSection:
    lines = []
    for each in sorted(found, key=lambda each: (each.subject != PACKAGE_PAGE, say.subject(each.subject).casefold())):
        lines += [f"@@ {say.subject(each.subject)} @@", *say.signed("-", each.removed), *say.signed("+", each.added)]
    added, removed = sum(len(each.added) for each in found), sum(len(each.removed) for each in found)
    return TextSection(f"{title}: {added:,} added, {removed:,} removed", lines)


def inferred_sections(found: Consequences, say: Wording) -> Iterator[TextSection]:
    if found.stopped:
        yield TextSection("Inferences and conflicts are unknown, since a limit was reached")
    elif not found.is_consistent:
        heading = "New conflict: the ontology is inconsistent" if found.was_consistent else "Still inconsistent"
        yield TextSection(heading, list(_causes(found, say)))
    elif not found.was_consistent:
        yield TextSection("The ontology is consistent again")
    else:
        yield from _compared(found, say)
    if found.gaps:
        heading = "The reasoning is incomplete, so inferences and conflicts may be missing or wrongly listed"
        yield TextSection(heading, sorted(f"! {_gap(gap, say)}" for gap in found.gaps))


def _compared(found: Consequences, say: Wording) -> Iterator[TextSection]:
    if found.emptied:
        lines = [f"! Can have no member: {_some(found.emptied, say)}", *_causes(found, say)]
        yield TextSection(f"New conflict: {len(found.emptied):,} can have no member", lines)
    if found.unranked:
        lines = [f"! {say.line(each.subject)} contradicts: {say.line(each.weaker)}" for each in found.unranked]
        yield TextSection(f"New conflict: {len(lines):,} unranked exception{'s' * (len(lines) > 1)}", sorted(lines))
    if found.refilled:
        yield TextSection(
            f"Mended: {len(found.refilled):,} can have members again", [f"+ {_some(found.refilled, say)}"]
        )
    if found.gained or found.lost:
        lines = [*_inferences("-", found.lost, say), *_inferences("+", found.gained, say)]
        yield TextSection(f"Inferences: {len(found.gained):,} gained, {len(found.lost):,} lost", lines)
    else:
        yield TextSection("No inference is gained or lost")


def _inferences(sign: str, found: Iterable[InferredAxiom], say: Wording) -> list[str]:
    return sorted(f"{sign} {say.line(axiom)}{' (by default)' * by_default}" for axiom, by_default in found)


def _causes(found: Consequences, say: Wording) -> Iterator[str]:
    for conflict in found.causes:
        yield f"@@ Why {say.line(conflict.empty)} can have none @@" if conflict.empty else "@@ Why @@"
        yield from (f"! {say.line(owl.without_annotations(axiom))}" for axiom in conflict.axioms)


def _some(terms: Sequence[owl.Entity], say: Wording) -> str:
    more = f", and {len(terms) - _MOST_NAMED:,} more" if len(terms) > _MOST_NAMED else ""
    return ", ".join(sorted(map(say.line, terms[:_MOST_NAMED]))) + more


def _gap(gap: Gap, say: Wording) -> str:
    if left_out := gap.axiom or gap.triple:
        return f"Left out, because {gap.reason}: {say.line(left_out)}"
    return f"{gap.reason[0].upper()}{gap.reason[1:]}"
