"""A part of an ontology as the triples of the standard mapping, with blank nodes that other parts can share."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache
from itertools import count

from reasoner import owl
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.documents import plain_owl
from reasoner.syntax.rdf.blanks import rename_blanks
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.lines import quoted
from reasoner.syntax.rdf.outline import blank_label
from reasoner.syntax.rdf.write_axioms import Descriptions
from reasoner.syntax.rdf.write_expressions import Item, Property


def n_triples(ontology: owl.Ontology, part: str = "", rename: Callable[[str], str] | None = None) -> str:
    """The same ontology and `part` always give the same text, so that what was added can be taken away again.

    Blank nodes with an id keep it, or get it from `rename`. The others are numbered after `part`, a plain word.
    """
    if rename:
        ontology = copy(ontology)
        ontology.annotations, ontology.axioms = list(ontology.annotations), list(ontology.axioms)
        ontology.triples = list(ontology.triples)
        rename_blanks(ontology, rename)
    described = Descriptions(plain_owl(ontology))
    lines: list[str] = []
    numbers = count()

    def describe(subject: str, properties: list[Property]) -> str:
        for predicate, value in properties:
            lines.append(f"{subject} {_name(predicate)} {term(value)} .\n")
        return subject

    def term(value: Item) -> str:
        if isinstance(value, str | owl.Literal):
            return n_term(value)
        if isinstance(value, list):
            return describe(f"_:_{part}_{next(numbers)}", value)
        rest = _name(t.NIL)
        for member in reversed(value):
            cell = term([(t.FIRST, member)])
            lines.append(f"{cell} <{t.REST}> {rest} .\n")
            rest = cell
        return rest

    for subject, properties in described.properties.items():
        describe(_name(subject), properties)
    for nodes in (*described.beside.values(), described.loose):
        for node in nodes:
            term(node)
    return "".join(lines)


def n_triple(subject: str, predicate: str, value: str | owl.Literal) -> str:
    """One line. A `str` is an IRI, or `_:` and a blank node's id."""
    return f"{_name(subject)} {_name(predicate)} {n_term(value)} .\n"


def n_term(value: str | owl.Literal) -> str:
    if isinstance(value, str):
        return _name(value)
    kind = "" if value.datatype == XSD_STRING else f"^^{_name(value.datatype)}"
    return quoted(value.lexical) + (f"@{value.language}" if value.language else kind)


@lru_cache(maxsize=10_000)
def _name(text: str) -> str:
    return f"_:{blank_label(text)}" if text.startswith("_:") else f"<{escaped_iri(text)}>"
