"""A three-way merge by axiom, with the wiki's own rule for what clashes."""

from collections import defaultdict
from enum import StrEnum
from typing import NamedTuple

from packages_app.content.clashes import contested
from packages_app.content.lines import Identifier, Line, Prefix, is_said, ontology_of
from reasoner import owl
from wikint.versions.stated import Lines, pages_of


class Side(StrEnum):
    """Whose axioms stay where the two clash."""

    BOTH = "both"
    OURS = "ours"
    THEIRS = "theirs"


class MergeClash(NamedTuple):
    """A side's list is empty if it removed what the other changed."""

    subject: str
    ours: list[Line]
    theirs: list[Line]


class Merge:
    def __init__(self, base: owl.Ontology, ours: owl.Ontology, theirs: owl.Ontology) -> None:
        # An axiom whose operands come in another order has another page, so the first that is seen counts for all.
        self._homes: dict[str, str] = {}
        self._base, self._ours, self._theirs = map(self._lines, (base, ours, theirs))
        self._contested = self._find_contested()

    def clashes(self) -> list[MergeClash]:
        return [
            MergeClash(
                subject, *([side[key] for key in sorted(keys) if key in side] for side in (self._ours, self._theirs))
            )
            for subject, keys in sorted(self._contested.items())
        ]

    def result(self, side: Side) -> owl.Ontology:
        base, ours, theirs = self._base, self._ours, self._theirs
        kept = (ours.keys() & theirs.keys()) | ((ours.keys() | theirs.keys()) - base.keys())
        for keys in self._contested.values():
            kept -= keys
            for key in keys:
                # A file has one IRI, and one meaning for a prefix.
                is_single = isinstance(ours.get(key) or theirs[key], Identifier | Prefix)
                chosen = Side.OURS if side is Side.BOTH and is_single else side
                if chosen is Side.BOTH or key in (ours if chosen is Side.OURS else theirs):
                    kept.add(key)
        return ontology_of(line for key, line in (theirs | ours).items() if key in kept)

    def dangling(self, result: owl.Ontology) -> list[str]:
        """The terms that one side removed, and that the result uses since the other side began to."""
        left = pages_of(result)
        gone = {self._homes[key] for key in self._base} - left.keys()
        found: set[str] = set()
        for side, other in ((self._ours, self._theirs), (self._theirs, self._ours)):
            unused = gone - {iri for line in other.values() for iri in owl.mentioned_iris(line)} if gone else gone
            added = (side[key] for key in side.keys() - self._base.keys() if key in left.get(self._homes[key], ()))
            found |= unused.intersection(iri for line in added for iri in owl.mentioned_iris(line))
        return sorted(found)

    def _lines(self, ontology: owl.Ontology) -> Lines:
        found: Lines = {}
        for subject, lines in pages_of(ontology).items():
            found |= lines
            for key in lines:
                self._homes.setdefault(key, subject)
        return found

    def _find_contested(self) -> dict[str, set[str]]:
        sides = self._base, self._ours, self._theirs
        by_us, by_them = ({self._homes[key] for key in self._base.keys() ^ side.keys()} for side in sides[1:])
        by_both = by_us & by_them
        pages: defaultdict[str, tuple[list[Line], list[Line], list[Line]]] = defaultdict(lambda: ([], [], []))
        for place, side in enumerate(sides):
            for key, line in side.items():
                if self._homes[key] in by_both and is_said(line):
                    pages[self._homes[key]][place].append(line)
        return {subject: keys for subject, page in pages.items() if (keys := contested(*page))}
