"""OBO for readers that keep to the grammar of version 1.4, as fastobo and pronto do. It has no `owl-axioms`."""

import re
from datetime import datetime

from reasoner import owl
from reasoner.owl.vocabulary import is_built_in
from reasoner.regex import regex
from reasoner.syntax.obo.clauses import Clause
from reasoner.syntax.obo.phrasing import escaper, spell
from reasoner.syntax.obo.vocabulary import property_of
from reasoner.syntax.obo.writer import Writer

_SCHEME = regex(r"[A-Za-z][A-Za-z0-9+.-]*://")
_IN_URL = r"(?:[\w.~$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})*"
_URL = regex(rf"[A-Za-z][A-Za-z0-9+.-]*://[\w.-]+(?::[0-9]+)?(?:[/?]{_IN_URL})?(?:#{_IN_URL})?", re.ASCII)
_ISO_DATE = regex(r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_HEADER_DATE = regex(r"\d\d:\d\d:\d{4} \d\d:\d\d", re.ASCII)
_escape = escaper(r'!{}"=,\[\] \t')


def _identifier(text: str) -> str:
    """A URL may have no escape in it. One that needs any passes as an ID, once its colon is escaped too."""
    if _URL.fullmatch(text) and not text.endswith(","):
        return text
    return _escape(text).replace(":", "\\:", 1) if _SCHEME.match(text) else _escape(text)


def _is_date(tag: str, text: str) -> bool:
    try:
        if tag == "date":
            return bool(_HEADER_DATE.fullmatch(text) and datetime.strptime(text, "%d:%m:%Y %H:%M"))
        return bool(_ISO_DATE.fullmatch(text) and datetime.fromisoformat(text))
    except ValueError:
        return False


class StrictWriter(Writer):
    """After `text`, `left_out` has the axioms that no clause says."""

    def __init__(self, ontology: owl.Ontology) -> None:
        super().__init__(ontology)
        self.left_out: list[owl.Axiom] = []
        self.stated: set[owl.Axiom] = set()

    def spell(self, clause: Clause) -> str:
        return spell(clause, _identifier)

    def may_add(self, subject: owl.Entity, tag: str, value: str) -> bool:
        if tag == "creation_date" and not _is_date(tag, value):
            return False
        if tag == "is_a" and is_built_in(self.names.iri(value)):
            return False
        return super().may_add(subject, tag, value)

    def attempt(self, axiom: owl.Axiom, subject: owl.Entity, clauses: list[Clause]) -> bool:
        is_stated = super().attempt(axiom, subject, clauses)
        if is_stated and isinstance(axiom, owl.LogicalAxiom):
            self.stated.add(owl.without_annotations(axiom))
        return is_stated

    def place_annotations(self) -> None:
        """pronto refuses a parent that has no stanza, and fails later on any other term without one."""
        for term in {term for axiom in self.stated for term in owl.signature(axiom)}:
            if isinstance(term, owl.Class | owl.ObjectProperty) and self.can_have_stanza(term):
                self.stanzas.setdefault(term, [])
        super().place_annotations()

    def header_lines(self, embedded: list[owl.Axiom]) -> list[str]:
        self.left_out = [axiom for axiom in embedded if owl.without_annotations(axiom) not in self.stated]
        self.header.unwritten = []
        self.header.clauses = [
            Clause("property_value", (property_of("date"), clause.values[0], "xsd:string"), quoted=True)
            if clause.tag == "date" and not _is_date("date", clause.values[0])
            else clause
            for clause in self.header.clauses
        ]
        return self.header.lines(self.ids.idspaces, [], self.spell)
