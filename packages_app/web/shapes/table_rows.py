"""A shape's lines as the rows of its table, and back. A cell that is left as it was changes no line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from packages_app.content.lines import Line
from packages_app.content.shape_lines import line_of, new_blank, triple_of, unnamed_parts
from packages_app.errors import Invalid
from packages_app.models import Kind
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.pickers import DATATYPES, Pick, pick_of
from packages_app.web.pages.rows import as_typed
from packages_app.web.shapes.values import DATE, literal_of
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL, RDFS_LITERAL, XSD, XSD_STRING
from reasoner.shapes import TripleIndex
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, is_blank, is_named, members, subjects, values
from reasoner.shapes.syntax_rules import text_of
from reasoner.swrl.builtins.patterns import is_pattern
from reasoner.syntax.manchester import read_name
from reasoner.syntax.rdf_terms import FIRST, NIL, REST, TYPE

# The cells that hold one literal, by the name of their field.
CELLS = {
    "name": sh.NAME,
    "least": sh.MIN_COUNT,
    "most": sh.MAX_COUNT,
    "lowest": sh.SH + "minInclusive",
    "highest": sh.SH + "maxInclusive",
    "pattern": sh.SH + "pattern",
    "order": sh.ORDER,
    "help": sh.DESCRIPTION,
}
TEXTS = (*CELLS, "choices", "group")
_BY_WORDS = {words: iri for iri, words in DATATYPES.items()} | {"date": DATE}


@dataclass
class LimitsRow:
    """`node` is the property shape, or "" for a new row. `kind` is the class or the datatype of the values."""

    node: str = ""
    property: Pick = field(default_factory=Pick)
    kind: Pick = field(default_factory=Pick)
    texts: dict[str, str] = field(default_factory=lambda: dict.fromkeys(TEXTS, ""))
    removed: bool = False
    error: str = ""

    def has_more(self) -> bool:
        return any(text for name, text in self.texts.items() if name not in ("least", "most"))


class ShapePage:
    """The lines of a shape's page, which are altered in place."""

    def __init__(self, term: str, lines: Sequence[Line], names: WikiNames, language: str) -> None:
        self.term, self._first, self._lines, self._names, self._language = term, lines, list(lines), names, language
        self.graph = TripleIndex(filter(None, map(triple_of, lines)))
        self._groups = {self._label(node): node for _, _, node in self.graph.triples(None, sh.GROUP, None)}

    def lines(self) -> list[Line]:
        """Without those of the blank nodes to which nothing leads any more."""
        before, after = ({line for part in unnamed_parts(each) for line in part} for each in (self._first, self._lines))
        return [line for line in self._lines if line in after or line not in before]

    def rows(self) -> list[LimitsRow]:
        is_property = values(self.graph, self.term, sh.PATH)
        rows = [self.row(str(each)) for each in ([self.term] if is_property else self._all(self.term, sh.PROPERTY))]
        return sorted(rows, key=lambda row: (row.texts["group"], row.texts["order"].zfill(9), row.property.text))

    def row(self, node: str) -> LimitsRow:
        texts = {name: as_typed(text_of(self.one(node, iri))).replace("\n", " ") for name, iri in CELLS.items()}
        texts["choices"] = "\n".join(self._choices(node))
        texts["group"] = self._label(self.one(node, sh.GROUP))
        return LimitsRow(node, self.pick(self.one(node, sh.PATH)), self.pick(self._kind(node)[1]), texts)

    def pick(self, term: RdfTerm) -> Pick:
        return pick_of(self._names.term(str(term))) if term and is_named(term) else Pick()

    def one(self, node: RdfTerm, predicate: str) -> RdfTerm:
        """The value that a cell stands for. Any others stay as they are."""
        return [*self._all(node, predicate), ""][0]

    def put(self, node: str, predicate: str, value: RdfTerm, *, is_list: bool = False) -> None:
        """In the place of the value that `one` gives. "" only takes that away."""
        if (old := self.one(node, predicate)) != value:
            self._drop(node, predicate, old)
            self._lines += [line_of(node, predicate, value, is_list=is_list)] if value != "" else []

    def put_list(self, node: str, predicate: str, items: Sequence[RdfTerm]) -> None:
        rest = NIL
        for item in reversed(items):
            self._lines += [line_of(cell := new_blank(), FIRST, item), line_of(cell, REST, rest)]
            rest = cell
        self.put(node, predicate, rest if items else "", is_list=True)

    def take(self, row: LimitsRow) -> None:
        node, old = row.node or new_blank(), self.row(row.node) if row.node else LimitsRow()
        if row.removed:
            return self._drop(self.term, sh.PROPERTY, node)
        changed = {name for name in TEXTS if row.texts[name] != old.texts[name]}
        if not (changed or row.property != old.property or row.kind != old.kind) or self.is_elsewhere(node):
            return None
        if row.property != old.property or not row.node:
            if not row.property.text.strip():
                raise Invalid("Choose a property.")
            self.put(node, sh.PATH, read_name(row.property.name, self._names))
        if not row.node:
            self._lines.append(line_of(self.term, sh.PROPERTY, node))
        predicate, kind = was = self._kind(node)
        if row.kind != old.kind:
            predicate, kind = self._read_kind(row.kind)
            self._drop(node, *was)
            self._lines += [line_of(node, predicate, kind)] if kind else []
            changed |= {"lowest", "highest", "choices"}
        self._take_texts(node, row, changed, str(kind) if predicate == sh.DATATYPE else "", bool(kind))
        return None

    def is_elsewhere(self, node: str) -> bool:
        """A property shape with a name is edited on its own page."""
        return bool(node) and node != self.term and not is_blank(node)

    def _take_texts(self, node: str, row: LimitsRow, changed: set[str], datatype: str, has_kind: bool) -> None:
        texts = {name: text if name == "pattern" else text.strip() for name, text in row.texts.items()}
        for name in changed.intersection(CELLS):
            self.put(node, CELLS[name], texts[name] and self._literal(name, texts[name], datatype))
        counts = [int(texts[name]) for name in ("least", "most") if re.fullmatch("[0-9]{1,9}", texts[name])]
        if {"least", "most"} & changed and counts != sorted(counts):
            raise Invalid("“At least” is more than “at most”, so nothing could fit.")
        if "group" in changed:
            self.put(node, sh.GROUP, texts["group"] and self._group(texts["group"]))
        if "choices" in changed:
            kinds = self._names.term(row.property.iri).kinds if row.property.iri else Kind(0)
            are_terms = not datatype and (has_kind or Kind.OBJECT_PROPERTY in kinds)
            known = {t: each for t, each in self._choices(node).items() if getattr(each, "datatype", "") == datatype}
            known = known if has_kind else self._choices(node)
            listed = [
                known.get(text) or (read_name(text, self._names) if are_terms else literal_of(text, datatype))
                for text in dict.fromkeys(filter(None, map(str.strip, texts["choices"].split("\n"))))
            ]
            if listed != list(self._choices(node).values()):
                self.put_list(node, sh.IN, listed)

    def _literal(self, name: str, text: str, datatype: str) -> owl.Literal:
        if name in ("least", "most"):
            if not re.fullmatch("[0-9]{1,9}", text):
                raise Invalid("Say how many as a whole number.")
            return owl.Literal(str(int(text)), XSD + "integer")
        if name == "pattern":
            if not is_pattern(text):
                raise Invalid(f"“{text}” is not a regular expression.")
            return owl.Literal(text)
        if name in ("name", "help"):
            return owl.Literal.tagged(text, self._language)
        literal = literal_of(text, "" if name == "order" else datatype)
        if literal.datatype == XSD_STRING and (name == "order" or not datatype):
            raise Invalid(f"“{text}” must be a number.")
        return literal

    def _read_kind(self, pick: Pick) -> tuple[str, str]:
        iri = pick.iri or _BY_WORDS.get(pick.text.strip().lower(), "")
        iri = iri or (read_name(pick.name, self._names) if pick.text.strip() else "")
        is_datatype = iri.startswith(XSD) or Kind.DATATYPE in self._names.term(iri).kinds or iri.endswith("#langString")
        return (sh.DATATYPE if is_datatype else sh.CLASS), "" if iri == RDFS_LITERAL else iri

    def _kind(self, node: str) -> tuple[str, RdfTerm]:
        return (sh.CLASS, one) if (one := self.one(node, sh.CLASS)) else (sh.DATATYPE, self.one(node, sh.DATATYPE))

    def _choices(self, node: str) -> dict[str, RdfTerm]:
        listed = members(self.graph, self.one(node, sh.IN)) or []
        return {self._name(each) or " ".join(as_typed(text_of(each)).split()): each for each in listed}

    def _group(self, label: str) -> RdfTerm:
        if label not in self._groups:
            node = self._groups[label] = new_blank()
            kind = owl.ClassAssertion(owl.Class(sh.SH + "PropertyGroup"), owl.AnonymousIndividual(node[2:]))
            order = owl.Literal(str(len(self._groups)), XSD + "integer")
            text = owl.Literal.tagged(label, self._language)
            self._lines += [kind, line_of(node, RDFS_LABEL, text), line_of(node, sh.ORDER, order)]
        return self._groups[label]

    def _name(self, term: RdfTerm) -> str:
        """For a cell that holds only text, which must be the same in whatever language it is read back."""
        return pick_of(replace(self._names.term(str(term)), labels=None)).text if term and is_named(term) else ""

    def _label(self, group: RdfTerm) -> str:
        return self._name(group) or as_typed(text_of(self.one(group, RDFS_LABEL)))

    def _all(self, node: RdfTerm, predicate: str) -> list[RdfTerm]:
        found = values(self.graph, node, predicate)
        return sorted(found, key=lambda each: (getattr(each, "language", "") != self._language, repr(each)))

    def _drop(self, node: str, predicate: str, value: RdfTerm) -> None:
        self._lines = [line for line in self._lines if triple_of(line) != (node, predicate, value)]

    def is_node_shape(self) -> bool:
        return self.term in subjects(self.graph, TYPE, sh.NODE_SHAPE)
