"""How a file's own writer spells a line, and where it puts one. Where the file doesn't show, as the OWL API does."""

import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from functools import cached_property

from reasoner.layout.obo.stanzas import HEADER, INSTANCE, TERM, TYPEDEF, OboText, Stanza
from reasoner.layout.sorting import is_mostly_sorted
from reasoner.syntax.obo.clauses import Clause
from reasoner.syntax.obo.header import HEADER_ORDER
from reasoner.syntax.obo.phrasing import TERM_TAGS, TYPEDEF_TAGS, spell

KINDS = (TERM, TYPEDEF, INSTANCE)
REMARKED = frozenset(
    [
        *("is_a", "relationship", "intersection_of", "union_of", "equivalent_to", "disjoint_from", "instance_of"),
        *("domain", "range", "inverse_of", "transitive_over", "holds_over_chain", "equivalent_to_chain"),
    ]
)
_VALUE_BEFORE_PARENT = re.compile(r"\nproperty_value:.*\nis_a:")
_VALUE_AFTER_PARENT = re.compile(r"\n(?:is_a|relationship):.*\nproperty_value:")
_NUMBERED = re.compile(r"[^:]+:\d+")


class OboStyle:
    def __init__(self, file: OboText) -> None:
        self._file = file
        self._names: dict[str, list[str] | None] = {}

    @cached_property
    def gap(self) -> str:
        """The blank lines above a heading."""
        stanzas, text = self._file.stanzas, self._file.text
        if len(stanzas) < 2:
            return "\n"
        between = text[self._file.end_of_text(stanzas[0]) : stanzas[1].start]
        return "\n" if between.strip() else between

    @cached_property
    def _has_remarks(self) -> bool:
        text = self._file.text
        return "\nis_a:" not in text or re.search(r"\nis_a:.* ! ", text) is not None

    @cached_property
    def _escapes_colons(self) -> bool:
        text = self._file.text
        return text.count("\\:") >= text.count(":http://") + text.count(":https://")

    @cached_property
    def _term_tags(self) -> Sequence[str]:
        text = self._file.text
        if not _VALUE_AFTER_PARENT.search(text) and _VALUE_BEFORE_PARENT.search(text):
            return TERM_TAGS
        tags = [tag for tag in TERM_TAGS if tag != "property_value"]
        tags.insert(tags.index("relationship") + 1, "property_value")
        tags.insert(tags.index("is_a"), "instance_of")
        return tags

    def rank(self, kind: str, tag: str) -> int:
        tags = HEADER_ORDER if kind == HEADER else TYPEDEF_TAGS if kind == TYPEDEF else self._term_tags
        return tags.index(tag) if tag in tags else tags.index("") if kind == HEADER else len(tags)

    def remarked_ids(self, kind: str, clause: Clause) -> list[str]:
        """Those whose labels follow the line as a comment. A relation with a readable ID needs none."""
        if kind == HEADER or clause.tag not in REMARKED or not self._has_remarks:
            return []
        return [*filter(_NUMBERED.fullmatch, clause.values[:-1]), clause.values[-1]]

    def line(self, kind: str, clause: Clause, labels: Mapping[str, str]) -> str:
        in_order = clause._replace(xrefs=tuple(sorted(clause.xrefs, key=_caseless)))
        text = spell(in_order, escape_colons=self._escapes_colons)
        remark = " ".join(labels[name] for name in self.remarked_ids(kind, clause) if name in labels)
        return f"{clause.tag}: {text}{' ! ' if remark else ''}{remark}\n"

    def place_among(self, kind: str, clauses: Sequence[Clause], new: Clause) -> int:
        """How many of the clauses come before a new one."""
        alike = [index for index, clause in enumerate(clauses) if clause.tag == new.tag]
        if not alike:
            rank = self.rank(kind, new.tag)
            ranks = [self.rank(kind, clause.tag) for clause in clauses]
            closest = max((each for each in ranks if each < rank), default=None)
            return 0 if closest is None else len(ranks) - ranks[::-1].index(closest)
        keys = [order_of(clauses[index]) for index in alike]
        before = bisect(keys, order_of(new)) if keys == sorted(keys) else len(keys)
        return alike[before - 1] + 1 if before else alike[0]

    def stanza_before(self, kind: str, name: str) -> Stanza:
        """The one that a new stanza follows."""
        file, alike = self._file, self._file.of_kind(kind)
        if not alike:
            earlier = KINDS[: KINDS.index(kind)]
            return next((each for each in reversed(file.stanzas) if each.kind in earlier), file.header)
        names = self._sorted_names(kind)
        if before := len(alike) if names is None else bisect(names, name):
            return alike[before - 1]
        index = file.stanzas.index(alike[0])
        return file.stanzas[index - 1] if index else file.header

    def may_stay(self, stanza: Stanza, name: str) -> bool:
        """Whether it is in its place with that ID too."""
        names = self._sorted_names(stanza.kind)
        return names is None or bisect(names, name) - self._file.of_kind(stanza.kind).index(stanza) in (0, 1)

    def _sorted_names(self, kind: str) -> list[str] | None:
        """None unless the file keeps them in order, but for a few that were added by hand."""
        if kind not in self._names:
            names = [stanza.name for stanza in self._file.of_kind(kind)]
            self._names[kind] = names if is_mostly_sorted(names) else None
        return self._names[kind]


def order_of(clause: Clause) -> tuple[object, ...]:
    """Among the lines of one tag. A definition's genus comes before what sets it apart."""
    values = map(_caseless, clause.values[:2])
    return (len(clause.values) if clause.tag == "intersection_of" else 0), *values


def _caseless(text: str) -> tuple[str, str]:
    return text.lower(), text
