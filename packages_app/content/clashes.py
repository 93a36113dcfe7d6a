"""When two people's edits to one page can both stand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

from packages_app.content.lines import Identifier, Line, Prefix, by_identity, difference
from packages_app.content.patterns.lines import PatternHead, PatternRow, PatternText
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_COMMENT, WIKINT_VISIBILITY
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

# A term has one of each of these in a language, so two people who each give it one disagree.
_SINGLE = {*LABEL_PROPERTIES, *DEFINITIONS, WIKINT_VISIBILITY} - {RDFS_COMMENT}

# Comparing two texts takes time by the square of their length.
_CHARACTERS_COMPARED = 300

Slot = tuple[str, ...]


def clashes(base: Sequence[Line], mine: Sequence[Line], theirs: Sequence[Line]) -> bool:
    """Whether both sides changed the same thing, in different ways."""
    my_added, my_removed = difference(base, mine)
    their_added, their_removed = difference(base, theirs)
    if not (my_added or my_removed) or not (their_added or their_removed) or not any(difference(mine, theirs)):
        return False
    if not base or not mine or not theirs:
        # One side made or deleted the page without having seen what the other did to it.
        return True
    if _shape(mine) != _shape(theirs):
        # One side's rows were made into terms by a pattern that the other side has changed.
        return True
    my_new, their_new = _by_slot(my_added), _by_slot(their_added)
    both_replaced = _by_slot(my_removed)
    their_old = _by_slot(their_removed)
    contested = {slot for slot, lines in both_replaced.items() if lines & their_old[slot]}
    contested |= {slot for slot in my_new.keys() & their_new.keys() if slot[0] == "single"}
    return any(my_new[slot] != their_new[slot] for slot in contested)


def _shape(lines: Sequence[Line]) -> set[Line]:
    return {line for line in lines if isinstance(line, PatternText | PatternHead)}


def contested(base: Sequence[Line], mine: Sequence[Line], theirs: Sequence[Line]) -> set[str]:
    """The identities of the lines that a choice of side settles. Both sides' other edits can stand together."""
    if not clashes(base, mine, theirs):
        return set()
    old, my_lines, their_lines = by_identity(base), by_identity(mine), by_identity(theirs)
    lines = old | my_lines | their_lines
    differing = my_lines.keys() ^ their_lines.keys()
    kinds = [
        {key for key, line in side.items() if isinstance(line, owl.Declaration)} for side in (my_lines, their_lines)
    ]
    if not mine or not theirs or (not base and all(kinds) and kinds[0].isdisjoint(kinds[1])):
        # Whether the term exists, or what kind of term it is, decides all that is said of it.
        return differing
    my_new, their_new = (_by_slot(difference(base, side)[0]) for side in (mine, theirs))
    slots = _by_slot(lines.values())
    found: set[str] = set()
    for slot in my_new.keys() & their_new.keys():
        if slot[0] == "single" and my_new[slot] != their_new[slot]:
            found |= slots[slot]
    for key in old.keys() - my_lines.keys() - their_lines.keys():
        slot = _slot(old[key])
        mine_for_it, theirs_for_it = (
            _rewordings(old[key], {each: lines[each] for each in new[slot]}) for new in (my_new, their_new)
        )
        if mine_for_it.isdisjoint(theirs_for_it):
            found |= mine_for_it | theirs_for_it
    return found & differing


def _rewordings(old: Line, added: dict[str, Line]) -> set[str]:
    """Those of the added lines that are most like a removed one, and so are taken to stand in its place."""
    likeness = {key: _likeness(old, line) for key, line in added.items()}
    best = max(likeness.values(), default=0)
    return {key for key, each in likeness.items() if each == best > 0}


def _likeness(old: Line, new: Line) -> float:
    """Of two lines in one slot. It is 0 for axioms of different forms that share only the page's term."""
    if isinstance(old, owl.LogicalAxiom):
        shared = set(owl.mentioned_iris(old)) & set(owl.mentioned_iris(new))
        return 2 * max(len(shared) - 1, 0) + (_form(old) == _form(new))
    before, after = (_wording(line)[:_CHARACTERS_COMPARED] for line in (old, new))
    return 1 + SequenceMatcher(None, before, after, autojunk=False).ratio()


def _form(line: Line) -> tuple[type, bool]:
    """A named parent is not of a restriction's form."""
    return type(line), isinstance(line, owl.SubClassOf) and isinstance(line.sup, owl.Class)


def _wording(line: Line) -> str:
    value = line.object if isinstance(line, owl.Triple) else getattr(line, "value", None)
    return value.lexical if isinstance(value, owl.Literal) else owl.identity(value or line)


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
        case PatternRow():
            return "single", "row", line.key
        case Identifier():
            return "single", "identifier"
        case Prefix():
            return "single", "prefix", line.prefix
    return (type(line).__name__,)
