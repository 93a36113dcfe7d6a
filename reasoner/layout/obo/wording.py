"""The lines that say a statement: those that the usual writer gives it, in a part of the ontology around it."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.layout.differences import Difference, Statement, statements_of
from reasoner.layout.obo.entries import Entries
from reasoner.layout.obo.implied import Implied
from reasoner.layout.obo.stanzas import HEADER, OboText
from reasoner.owl.vocabulary import STANDARD_PREFIXES
from reasoner.syntax import functional
from reasoner.syntax.obo.clauses import DEFINITION_TAGS, TEXT_TAGS, Clause
from reasoner.syntax.obo.copies import plain
from reasoner.syntax.obo.names import OboNames
from reasoner.syntax.obo.reader import read_with_mapping
from reasoner.syntax.obo.writer import Writer

_INSTANCE_TAGS = TEXT_TAGS | DEFINITION_TAGS | {"synonym", "xref", "is_obsolete"}


class Lines(NamedTuple):
    """For the stanza of `subject`, or with None for the header."""

    subject: owl.Entity | None
    clauses: list[Clause]
    says: frozenset[str]


class Wording:
    def __init__(
        self,
        before: owl.Ontology,
        difference: Difference,
        wanted: Collection[Statement],
        annotated: Iterable[owl.Entity],
        names: OboNames,
        implied: Implied,
    ) -> None:
        iri, version = difference.names or (before.iri, before.version_iri)
        ontology = _ontology_of(map(_lesser_first, wanted))
        ontology.iri, ontology.version_iri = iri, version
        # A term's declaration may lie outside the excerpt, and only a declared term gets a stanza.
        ontology.axioms += map(owl.Declaration, annotated)
        idspaces = {prefix: space for prefix, space in names.idspaces.items() if STANDARD_PREFIXES.get(prefix) != space}
        self._writer = Writer(ontology, idspaces, set(before.axioms))
        text = self._writer.text()
        self._file = OboText(text)
        self._lines: dict[str, list[Lines]] = defaultdict(list)
        entries = Entries(self._file, read_with_mapping(text, "")[1])
        for stanza in (self._file.header, *self._file.stanzas):
            subject = None if stanza.kind == HEADER else entries.subject(stanza.kind, stanza.name)
            for entry in entries.of(stanza):
                if entry.tag != "id":
                    for key in entry.says:
                        self._lines[key].append(Lines(subject, [line.clause for line in entry.lines], entry.says))
        self._implied = implied

    def id_of(self, iri: str) -> str:
        return self._writer.ids.of(iri)

    def header_clauses(self, tags: Container[str]) -> list[Clause]:
        return [line.clause for line in self._file.lines(self._file.header) if line.clause.tag in tags]

    def lines_for(self, statement: Statement, instances: Container[str]) -> Iterator[Lines]:
        """For what belongs in `owl-axioms`, those of its plain copy. `instances` have a stanza in the file."""
        if of_instance := self._of_instance(statement, instances):
            yield of_instance
        elif found := self._lines.get(owl.identity(statement)):
            yield found[0]
        elif isinstance(statement, owl.Axiom):
            yield from self._lines.get(owl.identity(plain(statement)), [])[:1]

    def bare_subject(self, statement: Statement) -> owl.Entity | None:
        """The term whose stanza says this just by being there."""
        subject: owl.Entity | None
        if isinstance(statement, owl.Declaration):
            subject = statement.entity
        elif isinstance(statement, owl.AnnotationAssertion) and statement in self._implied:
            subjects = (each for each in self._writer.declared if owl.IRI(each.iri) == statement.subject)
            subject = next(subjects, None)
        else:
            return None
        has_stanza = isinstance(subject, owl.Class | owl.ObjectProperty) and self._writer.can_have_stanza(subject)
        return subject if has_stanza and not statement.annotations else None

    def _of_instance(self, statement: Statement, instances: Container[str]) -> Lines | None:
        """The writer makes no [Instance], since the OWL API skips them."""
        phraser, mapping = self._writer.phraser, self._writer.mapping
        match statement:
            case owl.AnnotationAssertion(_, owl.IRI(iri)) if iri in instances:
                clauses = list(phraser.annotation(statement, _INSTANCE_TAGS))
            case owl.ClassAssertion(owl.Class(kind), owl.NamedIndividual(iri)) if iri in instances:
                clauses = [Clause("instance_of", (self.id_of(kind),), phraser.qualifiers(statement.annotations))]
            case owl.ObjectPropertyAssertion(
                owl.ObjectProperty(relation), owl.NamedIndividual(iri), owl.NamedIndividual(other)
            ) if iri in instances:
                values = (self.id_of(relation), self.id_of(other))
                clauses = [Clause("relationship", values, phraser.qualifiers(statement.annotations))]
            case _:
                return None
        subject, key = owl.NamedIndividual(iri), owl.identity(statement)
        exact = (each for each in clauses if owl.identity(mapping.instance_axiom(subject, each)) == key)
        return next((Lines(subject, [each], frozenset([key])) for each in exact), None)


def embedded_in(file: OboText) -> dict[str, Statement]:
    """What the header's `owl-axioms` say, by identity."""
    texts = [line.clause.values[0] for line in file.lines(file.header) if line.clause.tag == "owl-axioms"]
    return {owl.identity(each): each for text in texts for each in statements_of(functional.read(text, notes=[]))}


def owl_axioms_clause(statements: Collection[Statement]) -> Clause:
    return Clause("owl-axioms", (functional.write(_ontology_of(statements)).rstrip(),))


def _ontology_of(statements: Iterable[Statement]) -> owl.Ontology:
    ontology = owl.Ontology()
    for each in statements:
        if isinstance(each, owl.Annotation):
            ontology.annotations.append(each)
        elif isinstance(each, owl.Axiom):
            ontology.axioms.append(each)
    return ontology


def _lesser_first(statement: Statement) -> Statement:
    """The OWL API writes what two classes share in the stanza of the one that sorts first."""
    match statement:
        case owl.DisjointClasses((owl.Class(one), owl.Class(other))) | owl.EquivalentClasses(
            (owl.Class(one), owl.Class(other))
        ) if other < one:
            return replace(statement, operands=statement.operands[::-1])
    return statement
