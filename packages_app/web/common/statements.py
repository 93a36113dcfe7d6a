"""Statements for pages: the lines that they show, and what a "Why?" asks about, in functional syntax."""

from packages_app.content.lines import Identifier, Imports, Prefix
from packages_app.content.patterns.lines import PatternHead, PatternRow, PatternText, line_in_words
from packages_app.models import Kind
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from reasoner import owl
from reasoner.syntax.functional import write_axiom
from reasoner.syntax.manchester import Piece, render


def line_pieces(line: owl.Value, names: WikiNames) -> list[Piece]:
    match line:
        case Identifier():
            keyword, text = "Ontology:", " ".join(f"<{iri}>" for iri in (line.iri, line.version_iri) if iri)
        case Imports():
            keyword, text = "Import:", f"<{line.iri}>"
        case Prefix():
            keyword, text = "Prefix:", f"{line.prefix}: <{line.namespace}>"
        case PatternText() | PatternHead() | PatternRow():
            keyword, text = line_in_words(line)
        case _:
            return render(line, names)
    return [Piece(keyword, None, "keyword"), Piece(f" {text}", None, "")]


def below(sub: Term, sup: Term) -> str:
    kinds = sub.kinds & sup.kinds
    if Kind.CLASS not in kinds and Kind.OBJECT_PROPERTY in kinds:
        return write_axiom(owl.SubObjectPropertyOf(owl.ObjectProperty(sub.iri), owl.ObjectProperty(sup.iri)))
    if Kind.CLASS not in kinds and Kind.DATA_PROPERTY in kinds:
        return write_axiom(owl.SubDataPropertyOf(owl.DataProperty(sub.iri), owl.DataProperty(sup.iri)))
    return write_axiom(owl.SubClassOf(owl.Class(sub.iri), owl.Class(sup.iri)))


def equivalent(first: Term, second: Term) -> str:
    kinds, iris = first.kinds & second.kinds, (first.iri, second.iri)
    if Kind.CLASS not in kinds and Kind.OBJECT_PROPERTY in kinds:
        return write_axiom(owl.EquivalentObjectProperties(tuple(map(owl.ObjectProperty, iris))))
    if Kind.CLASS not in kinds and Kind.DATA_PROPERTY in kinds:
        return write_axiom(owl.EquivalentDataProperties(tuple(map(owl.DataProperty, iris))))
    return write_axiom(owl.EquivalentClasses(tuple(map(owl.Class, iris))))


def member(individual: Term, of: Term) -> str:
    return write_axiom(owl.ClassAssertion(owl.Class(of.iri), owl.NamedIndividual(individual.iri)))


def empty(term: Term) -> str:
    if Kind.CLASS not in term.kinds and Kind.OBJECT_PROPERTY in term.kinds:
        return write_axiom(owl.ObjectPropertyDomain(owl.ObjectProperty(term.iri), owl.NOTHING))
    if Kind.CLASS not in term.kinds and Kind.DATA_PROPERTY in term.kinds:
        return write_axiom(owl.DataPropertyDomain(owl.DataProperty(term.iri), owl.NOTHING))
    return write_axiom(owl.SubClassOf(owl.Class(term.iri), owl.NOTHING))
