"""When two people's edits to one page can both stand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from packages_app.content.lines import Identifier, Line, Prefix, difference
from packages_app.content.summary import DEFINITIONS
from packages_app.errors import EditConflict
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_COMMENT, WIKINT_VISIBILITY
from reasoner.syntax.names import LABEL_PROPERTIES

# A term has one of each of these in a language, so two people who each give it one disagree.
_SINGLE = {*LABEL_PROPERTIES, *DEFINITIONS, WIKINT_VISIBILITY} - {RDFS_COMMENT}

Slot = tuple[str, ...]


class Clash(EditConflict):
    """Nothing was saved. `merged` has both sides' edits, and is to be mended and saved against `version`."""

    def __init__(self, message: str, mine: str, theirs: str, merged: str, version: int | None) -> None:
        super().__init__(message)
        self.mine, self.theirs, self.merged, self.version = mine, theirs, merged, version


def clashes(base: Sequence[Line], mine: Sequence[Line], theirs: Sequence[Line]) -> bool:
    """Whether both sides changed the same thing, in different ways."""
    my_added, my_removed = difference(base, mine)
    their_added, their_removed = difference(base, theirs)
    if not (my_added or my_removed) or not (their_added or their_removed) or not any(difference(mine, theirs)):
        return False
    if not base or not mine or not theirs:
        # One side made or deleted the page without having seen what the other did to it.
        return True
    my_new, their_new = _by_slot(my_added), _by_slot(their_added)
    both_replaced = _by_slot(my_removed)
    their_old = _by_slot(their_removed)
    contested = {slot for slot, lines in both_replaced.items() if lines & their_old[slot]}
    contested |= {slot for slot in my_new.keys() & their_new.keys() if slot[0] == "single"}
    return any(my_new[slot] != their_new[slot] for slot in contested)


def merged(base: Sequence[Line], mine: Sequence[Line], theirs: Sequence[Line]) -> list[Line]:
    if not theirs or not mine:
        return [*mine, *theirs]
    added, removed = difference(base, mine)
    return [*difference(removed, theirs)[0], *added]


def _by_slot(lines: Iterable[Line]) -> defaultdict[Slot, set[str]]:
    slots = defaultdict(set)
    for line in lines:
        slots[_slot(line)].add(owl.identity(line))
    return slots


def _slot(line: Line) -> Slot:
    """Lines in one slot may be rewordings of each other."""
    match line:
        case owl.AnnotationAssertion() | owl.Annotation():
            language = line.value.language if isinstance(line.value, owl.Literal) else ""
            return "single" if line.property.iri in _SINGLE else "annotation", line.property.iri, language
        case owl.DataPropertyAssertion() | owl.ObjectPropertyAssertion():
            return "fact", owl.identity(line.property)
        case owl.Triple():
            return "triple", line.predicate.iri
        case owl.LogicalAxiom():
            return ("logic",)
        case Identifier():
            return "single", "identifier"
        case Prefix():
            return "single", "prefix", line.prefix
    return (type(line).__name__,)
