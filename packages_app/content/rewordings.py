"""Which removed line an added one takes the place of."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from packages_app.content.conventions import OBO_SYNONYMS
from packages_app.content.lines import Line, write_line
from reasoner import owl

_PARTS_COMPARED = 200


def reworded(line: Line, removed: Iterable[Line]) -> Line | None:
    """The most alike of those of its sort: notes by one property, synonyms of any scope, or axioms of one type."""

    def likeness(old: Line) -> float:
        before, after = (write_line(each).split()[:_PARTS_COMPARED] for each in (old, line))
        return SequenceMatcher(None, before, after).ratio()

    return max((old for old in removed if _sort(old) == _sort(line)), key=likeness, default=None)


def _sort(line: Line) -> object:
    if isinstance(line, owl.AnnotationAssertion):
        return OBO_SYNONYMS if line.property.iri in OBO_SYNONYMS else line.property
    return type(line)
