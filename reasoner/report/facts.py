"""What the rules may look at.

The rows of a term depend only on its own description, on the `outline` of each term that its lines name, on the terms
that share one of its `texts`, on the axioms of `properties`, and on its surroundings in the `thesaurus`. So after an
edit, facts that hold just those give the same rows for that term as the whole ontology would.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from reasoner import owl
from reasoner.owl.skos import claim_of
from reasoner.owl.vocabulary import OWL_DEPRECATED, XSD_BOOLEAN
from reasoner.report.properties import BEARING, Properties
from reasoner.report.statements import HEADER, Line, said_by
from reasoner.report.thesaurus import Thesaurus
from reasoner.report.vocabulary import COMPARED
from reasoner.syntax import rdf_terms as t

_TRUE = (owl.Literal("true", XSD_BOOLEAN), owl.Literal("1", XSD_BOOLEAN))


class Statement(NamedTuple):
    property: str
    value: owl.Value
    line: Line
    # False if it comes from an import.
    is_own: bool


class TermFacts:
    """All that is said of one term. `lines` leaves out those of imports."""

    __slots__ = ("deprecated", "iri", "lines", "statements")

    def __init__(self, iri: str) -> None:
        self.iri = iri
        self.lines: list[Line] = []
        self.statements: dict[str, list[Statement]] = {}
        self.deprecated = False

    def all(self, prop: str) -> Sequence[Statement]:
        return self.statements.get(prop, ())

    def own(self, *properties: str) -> list[Statement]:
        return [each for prop in properties for each in self.statements.get(prop, ()) if each.is_own]

    def own_texts(self, *properties: str) -> list[tuple[Statement, str]]:
        return [(each, each.value.lexical) for each in self.own(*properties) if type(each.value) is owl.Literal]

    def has(self, prop: str, iri: str) -> bool:
        return any(type(each.value) is owl.IRI and each.value.iri == iri for each in self.all(prop))

    def outline(self) -> frozenset[tuple[str, owl.Value]]:
        """All of it that matters to the terms that name it."""
        properties = [t.TYPE, t.SUB_PROPERTY_OF, *[OWL_DEPRECATED] * self.deprecated]
        return frozenset((prop, each.value) for prop in properties for each in self.all(prop))

    def texts(self) -> Iterator[tuple[Statement, owl.Literal]]:
        """Those that are compared with other terms' texts."""
        for prop in COMPARED.intersection(self.statements):
            for each in self.statements[prop]:
                if type(each.value) is owl.Literal and each.value.lexical.strip():
                    yield each, each.value


class Facts:
    """Add all lines before asking for rows. `name` is the ontology's IRI, which is the subject of the header's rows."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.terms = {HEADER: TermFacts(HEADER)}
        self._property_axioms: list[owl.Axiom] = []
        self._lines: list[Line] = []

    def add(self, lines: Iterable[Line], *, imported: bool = False, term: str | None = None) -> None:
        """Imported lines inform the rules and aren't checked. With `term`, every line counts among its `lines`."""
        terms, is_own = self.terms, not imported
        for line in lines:
            self._lines.append(line)
            subject, prop, values = said_by(line)
            owner = (subject or HEADER) if term is None else term
            described = terms.get(owner) or terms.setdefault(owner, TermFacts(owner))
            if is_own:
                described.lines.append(line)
            if subject == owner:
                for value in values:
                    described.statements.setdefault(prop, []).append(Statement(prop, value, line, is_own))
                    if prop == OWL_DEPRECATED and value in _TRUE:
                        described.deprecated = True
            if type(line) in BEARING and isinstance(line, owl.Axiom):
                self._property_axioms.append(line)

    def __getitem__(self, iri: str) -> TermFacts:
        return self.terms.get(iri) or TermFacts(iri)

    def sharing(self, text: owl.Literal) -> Sequence[tuple[TermFacts, Statement]]:
        """The terms that have the text in whatever case, as a label, a synonym or a definition."""
        return self._by_text.get(text.lexical.casefold(), ())

    @cached_property
    def _by_text(self) -> dict[str, list[tuple[TermFacts, Statement]]]:
        found: dict[str, list[tuple[TermFacts, Statement]]] = {}
        for term in self.terms.values():
            for statement, text in term.texts() if term.iri else ():
                found.setdefault(text.lexical.casefold(), []).append((term, statement))
        return found

    @cached_property
    def has_deprecated(self) -> bool:
        return any(term.deprecated for term in self.terms.values())

    @cached_property
    def thesaurus(self) -> Thesaurus:
        return Thesaurus(filter(None, map(claim_of, self._lines)))

    @cached_property
    def properties(self) -> Properties:
        return Properties(self._property_axioms)
