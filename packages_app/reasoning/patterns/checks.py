"""The reasoner's findings on rows. They are unfiltered until they pass `shown_findings`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from packages_app.access.gate import Gate
from packages_app.models import Kind, Package
from packages_app.reading.packages.report import labelled
from packages_app.reading.patterns.making import PatternMaker
from packages_app.reading.patterns.words import texts_in
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.loading.loader import Knowledge
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import RDFS_LABEL, is_built_in
from reasoner.patterns import FilledRow, PatternCheck, RowFault, RowFinding
from reasoner.services.results import Gap, GapKind


class StoredFinding(msgspec.Struct, frozen=True):
    """`fault` is the name of a `RowFault`. `number` is the row's, and `label` the one that it makes."""

    number: int
    fault: str
    term: str
    label: str
    other: str
    variable: str
    range: str
    certain: bool


class ShownFinding(NamedTuple):
    number: int
    fault: RowFault
    term: str
    other: str
    variable: str
    text: str


def asked_about(maker: PatternMaker, rows: Iterable[FilledRow]) -> list[owl.Value]:
    """A module for these has every class that is above a filler, or equivalent to a row's definition."""
    ranges = [each.range for each in maker.pattern.variables.values() if each.range and not each.is_data]
    logic = (axiom for row in rows for axiom in row.axioms if isinstance(axiom, owl.LogicalAxiom))
    return [*dict.fromkeys([*(t for each in (*ranges, *logic) for t in owl.signature(each)), *_fillers(maker, rows)])]


def _fillers(maker: PatternMaker, rows: Iterable[FilledRow]) -> list[owl.Class]:
    return [owl.Class(iri) for row in rows for name in maker.choices for iri in row.fillers.get(name, ())]


def check_of(
    gate: Gate, context: Package, maker: PatternMaker, rows: Sequence[FilledRow], knowledge: Knowledge, limits: Limits
) -> PatternCheck:
    labels = [
        text
        for (_, name), texts in texts_in(a for row in rows for a in row.axioms).items()
        if name == RDFS_LABEL
        for text in texts
    ]
    namesakes = labelled(gate, context, labels)
    terms = describe(gate, context, {*(each.iri for each in _fillers(maker, rows)), *(each.iri for each in namesakes)})
    axioms: list[owl.Axiom] = [*knowledge.axioms]
    axioms += [owl.Declaration(owl.Class(iri)) for iri, term in terms.items() if term.kinds & Kind.CLASS]
    axioms += [owl.Declaration(owl.NamedIndividual(iri)) for iri, term in terms.items() if term.kinds & Kind.INDIVIDUAL]
    label = owl.AnnotationProperty(RDFS_LABEL)
    axioms += [owl.AnnotationAssertion(label, owl.IRI(each.iri), owl.Literal(each.label)) for each in namesakes]
    gaps = [Gap(GapKind(gap.kind), gap.reason) for gap in knowledge.lacking]
    gaps += [Gap(GapKind.MISSING_IMPORT, "a sealed package wasn't asked")] * bool(knowledge.owners)
    return PatternCheck(maker.pattern, rows, axioms, gaps=gaps, limits=limits)


def _unknown_fillers(maker: PatternMaker, rows: Sequence[FilledRow]) -> list[RowFinding]:
    """The reasoner has the rows' own axioms, by which it would know every filler."""
    known = {*maker.words.names.describe({each.iri for each in _fillers(maker, rows)}), *(row.term.iri for row in rows)}
    return [
        RowFinding(row, RowFault.UNKNOWN_FILLER, owl.Class(iri), variable)
        for row in rows
        for name, variable in maker.pattern.variables.items()
        for iri in (row.fillers[name] if name in maker.choices else ())
        if iri not in known and not is_built_in(iri)
    ]


def findings_of(maker: PatternMaker, rows: Sequence[FilledRow], check: PatternCheck) -> list[StoredFinding]:
    unknown = _unknown_fillers(maker, rows)
    told = {(each.row.number, each.other) for each in unknown}
    found = [*unknown, *(each for each in check.findings() if (each.row.number, each.other) not in told)]
    return [
        StoredFinding(
            row.number,
            fault.name,
            row.term.iri,
            min(texts_in(row.axioms).get((row.term.iri, RDFS_LABEL), [""])),
            other.iri if other else "",
            variable.name if variable else "",
            maker.range_name(variable.name) if variable else "",
            certain,
        )
        for row, fault, other, variable, certain in sorted(found, key=lambda each: each.row.number)
    ]


def why_incomplete(check: PatternCheck) -> str:
    """It names no axiom, so anybody may be told."""
    if check.stopped:
        return "the reasoner reached its limit"
    if not check.consistent:
        return "the ontology is inconsistent"
    return "an import is missing, or the reasoner couldn't use every axiom" if check.gaps else ""


def shown_findings(gate: Gate, context: Package, findings: Sequence[StoredFinding]) -> list[ShownFinding]:
    """A row that repeats a hidden term isn't told so."""
    own = {each.term: each.label for each in findings}
    hidden, others = gate.scope(context).hidden, {each.other for each in findings if not each.variable} - {""}
    unseen = others - ResultFilter(gate, context).visible(others) - own.keys()
    findings = [each for each in findings if each.other not in unseen and not hidden.hides((each.term, each.other))]
    terms = describe(gate, context, {iri for each in findings for iri in (each.term, each.other) if iri})

    def name(iri: str) -> str:
        term = terms[iri]
        return (
            f"'{term.label}'" if term.labelled else f"'{own[iri]}'" if own.get(iri) else term.compact_id or f"<{iri}>"
        )

    def text(each: StoredFinding) -> str:
        other = each.other and name(each.other)
        other += (
            f" ({terms[each.other].compact_id})" if other and not each.variable and terms[each.other].compact_id else ""
        )
        term = f"'{each.label}'" if each.label else name(each.term)
        words = RowFault[each.fault].format(term=term, other=other, variable=each.variable, range=each.range)
        return f"Row {each.number}: {words}{'' if each.certain else ', as far as the reasoner could tell'}."

    return [ShownFinding(e.number, RowFault[e.fault], e.term, e.other, e.variable, text(e)) for e in findings]
