"""A rule's text with labels for names."""

from events_app.language.parser import KEYWORDS
from events_app.language.programs import Program
from packages_app.reading.terms.names import WikiNames
from reasoner.syntax.manchester.scope import quote


def short_name(iri: str, names: WikiNames, *, quoted: bool = True) -> str:
    """The label, if that is read back as the same term."""
    label = names.term(iri).label
    if [term.iri for term in names.find([label]).get(label, ())] != [iri] or not label.isprintable():
        return f"<{iri}>"
    return quote(label) if quoted and (label in KEYWORDS or not label.isidentifier()) else label


def with_labels(program: Program, names: WikiNames) -> str:
    names.preload([], program.terms)
    return "".join(short_name(iri, names) if iri else text for text, iri in program.pieces())
