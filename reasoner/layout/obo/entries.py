"""What each line of an OBO file says."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.obo.stanzas import HEADER, INSTANCE, TERM, TYPEDEF, OboText, Stanza, TagLine
from reasoner.syntax.obo.clauses import Clause
from reasoner.syntax.obo.mapping import Mapping, through_view
from reasoner.syntax.obo.vocabulary import VIEW_RELATION

_SAID_TOGETHER = ("intersection_of", "union_of")
_NOT_STATEMENTS = ("ontology", "data-version", "import", "idspace", "owl-axioms")


class StanzaEntry(NamedTuple):
    """A line, or all the lines of a logical definition, with the identities of the statements that it makes."""

    lines: tuple[TagLine, ...]
    says: frozenset[str]

    @property
    def tag(self) -> str:
        return self.lines[0].clause.tag


class Entries:
    def __init__(self, file: OboText, mapping: Mapping) -> None:
        self.file, self._mapping, self._names = file, mapping, mapping.names
        self._known: dict[Stanza, list[StanzaEntry]] = {}
        views = (line.clause.values[0] for line in file.lines(file.header) if line.clause.tag == VIEW_RELATION)
        self._view = next(views, None)

    def subject(self, kind: str, name: str) -> owl.Entity:
        if kind != TYPEDEF:
            return (owl.NamedIndividual if kind == INSTANCE else owl.Class)(self._names.iri(name))
        iri = self._names.property_iri(name)
        return owl.AnnotationProperty(iri) if iri in self._mapping.metadata else owl.ObjectProperty(iri)

    def of(self, stanza: Stanza) -> list[StanzaEntry]:
        if stanza not in self._known:
            groups: dict[object, list[TagLine]] = defaultdict(list)
            for line in self.file.lines(stanza):
                is_part = stanza.kind == TERM and line.clause.tag in _SAID_TOGETHER
                groups[line.clause.tag if is_part else line].append(line)
            self._known[stanza] = [self._entry(stanza, lines) for lines in groups.values()]
        return self._known[stanza]

    def _entry(self, stanza: Stanza, lines: list[TagLine]) -> StanzaEntry:
        clauses = [line.clause for line in lines]
        said = self._in_header(clauses[0]) if stanza.kind == HEADER else self._in_stanza(stanza, clauses)
        return StanzaEntry(tuple(lines), frozenset(owl.identity(each) for each in said if each is not None))

    def _in_header(self, clause: Clause) -> Sequence[Statement]:
        if clause.tag in ("subsetdef", "synonymtypedef"):
            return self._mapping.vocabulary_axioms(clause)
        return [] if clause.tag in _NOT_STATEMENTS else [self._mapping.header_annotation(clause)]

    def _in_stanza(self, stanza: Stanza, clauses: list[Clause]) -> Sequence[Statement | None]:
        mapping, clause, subject = self._mapping, clauses[0], self.subject(stanza.kind, stanza.name)
        merged = []
        if clause.tag == "alt_id" and isinstance(subject, owl.Class | owl.ObjectProperty):
            merged = mapping.merged(self.subject(stanza.kind, clause.values[0]), subject)
        if isinstance(subject, owl.Class):
            is_definition = clause.tag in _SAID_TOGETHER
            axioms = [mapping.definition(subject, clauses) if is_definition else mapping.term_axiom(subject, clause)]
            view = self._view
            return [*(through_view(axioms, lambda: self._names.relations[view]) if view else axioms), *merged]
        if isinstance(subject, owl.ObjectProperty):
            return merged or [mapping.relation_axiom(subject, clause)]
        if isinstance(subject, owl.AnnotationProperty):
            return [mapping.metadata_axiom(subject, clause)]
        assert isinstance(subject, owl.NamedIndividual)
        return [mapping.instance_axiom(subject, clause)]
