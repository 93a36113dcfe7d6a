"""How a proposal asks to borrow terms, or to take a version of a package: as lines on the importer's own page.

They are never saved there. Accepting the proposal does what they ask.
"""

from typing import NamedTuple

from packages_app.content.conventions import DCTERMS
from packages_app.content.lines import Line
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT

BORROWS, _PINS, _TAKES = WIKINT + "borrows", WIKINT + "takesRelease", WIKINT + "takesChange"
_SOURCE = owl.AnnotationProperty(DCTERMS + "source")


class CopyOrder(NamedTuple):
    """For the package called `source`, one of: a term's IRI, a release's name, a change's number."""

    source: str
    term: str = ""
    release: str = ""
    change: str = ""

    @property
    def line(self) -> Line:
        notes = (owl.Annotation(_SOURCE, owl.Literal(self.source)),)
        if self.term:
            return owl.Annotation(owl.AnnotationProperty(BORROWS), owl.IRI(self.term), annotations=notes)
        verb = owl.AnnotationProperty(_PINS if self.release else _TAKES)
        return owl.Annotation(verb, owl.Literal(self.release or self.change), annotations=notes)


def order_in(line: Line) -> CopyOrder | None:
    if not isinstance(line, owl.Annotation) or line.property.iri not in (BORROWS, _PINS, _TAKES):
        return None
    source = next((getattr(each.value, "lexical", "") for each in line.annotations if each.property == _SOURCE), "")
    if line.property.iri == BORROWS:
        return CopyOrder(source, term=getattr(line.value, "iri", ""))
    text = getattr(line.value, "lexical", "")
    return CopyOrder(source, release=text) if line.property.iri == _PINS else CopyOrder(source, change=text)
