"""A part of an ontology as the triples of the standard mapping, with blank nodes that other parts can share."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache
from itertools import count, starmap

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
    return "".join(starmap(n_triple, plain_triples(ontology, part, rename)))


def plain_triples(
    ontology: owl.Ontology, part: str = "", rename: Callable[[str], str] | None = None
) -> list[tuple[str, str, str | owl.Literal]]:
    """Those of `n_triples`, as `n_triple` takes them."""
    if rename:
        ontology = copy(ontology)
        ontology.annotations, ontology.axioms = list(ontology.annotations), list(ontology.axioms)
        ontology.triples = list(ontology.triples)
        rename_blanks(ontology, rename)
    described = Descriptions(plain_owl(ontology))
    triples: list[tuple[str, str, str | owl.Literal]] = []
    numbers = count()

    def describe(subject: str, properties: list[Property]) -> str:
        for predicate, value in properties:
            triples.append((subject, predicate, term(value)))
        return subject

    def term(value: Item) -> str | owl.Literal:
        if isinstance(value, str | owl.Literal):
            return value
        if isinstance(value, list):
            return describe(f"_:_{part}_{next(numbers)}", value)
        rest = t.NIL
        for member in reversed(value):
            rest = describe(f"_:_{part}_{next(numbers)}", [(t.FIRST, member), (t.REST, rest)])
        return rest

    for subject, properties in described.properties.items():
        describe(subject, properties)
    for nodes in (*described.beside.values(), described.loose):
        for node in nodes:
            term(node)
    return triples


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
