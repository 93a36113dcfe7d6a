"""A page as triples."""

from collections.abc import Sequence

from packages_app.content.lines import Identifier, Line, Prefix, is_said, ontology_of
from packages_app.content.mentions import terms_in
from packages_app.reading.terms.names import WikiNames
from reasoner import syntax
from reasoner.syntax.names import COMMON_PREFIXES, local_name

# What a writer puts first in a file that has no ontology IRI.
_NAMELESS = "[] a owl:Ontology .\n"


def write_turtle(lines: Sequence[Line], names: WikiNames) -> str:
    """Comments at the end give the labels of the terms whose IRIs don't speak for themselves."""
    lines = list(filter(is_said, lines))
    ontology, iris = ontology_of(lines), list(terms_in(*lines))
    usual = {**COMMON_PREFIXES, **names.prefixes}
    used = {prefix: start for prefix, start in usual.items() if any(iri.startswith(start) for iri in iris)}
    ontology.prefixes = used | ontology.prefixes
    text = syntax.write(ontology, syntax.Format.TURTLE).decode()
    if not any(isinstance(line, Identifier | Prefix) for line in lines):
        text = text.replace(f"\n{_NAMELESS}", "", 1)
    terms = map(names.preload([], iris).term, sorted(iris))
    legend = [
        " ".join(f"# {local_name(term.iri)}: {term.label}".split())
        for term in terms
        if term.labelled and term.label.replace(" ", "").casefold() != local_name(term.iri).casefold()
    ]
    return "\n".join([text, *legend, ""]) if legend else text
