"""From the cells of a row to its axiom and back, by one set's prefixes and extension slots."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from itertools import count
from urllib.parse import quote, unquote

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO
from reasoner.places import excerpt
from reasoner.syntax.names import COMMON_PREFIXES
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.sssom.matches import NO_ID, NO_TERM_FOUND, PREDICATE, TermMatch, match_in
from reasoner.syntax.sssom.slots import (
    BUILT_IN_PREFIXES,
    COLUMNS,
    ENDS,
    LINKML,
    SLOTS,
    SSSOM,
    UNDEFINED,
    SlotType,
    SssomSlot,
)

Cells = dict[str, str]

# A definition is an annotation of the set, whose value is the slot's name.
DEFINITION, ITS_PROPERTY, ITS_TYPE = (SSSOM + name for name in ("extension_definitions", "property", "type_hint"))
PREFIX = re.compile(r"[^\s:|]+")
LITERAL = "rdfs literal"
_ADDRESS = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://\S+")
_BRACKETED = re.compile(r"<[A-Za-z][A-Za-z0-9+.-]*:.*>")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_ITEM = re.compile(r"(?:\\[\\|]|[^|])+")
_OBO_SPACE = re.compile(re.escape(OBO) + "([A-Za-z][A-Za-z0-9]*)_")
_RANGES = {"confidence": (0, 1), "mapping_set_confidence": (0, 1), "reviewer_agreement": (-1, 1)}


class SlotError(InputError):
    def __init__(self, slot: str, cause: str) -> None:
        super().__init__(f"{slot} {cause}")
        self.slot = slot


def is_address(text: str) -> bool:
    return bool(_ADDRESS.fullmatch(text))


def items_of(cell: str) -> list[str]:
    items = (re.sub(r"\\([\\|])", r"\1", item).strip() for item in _ITEM.findall(cell))
    return [item for item in items if item]


def cell_of(items: Iterable[str]) -> str:
    return "|".join(re.sub(r"([\\|])", r"\\\1", item) for item in items)


def is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


class SetSchema:
    """`header` is the set without its rows. `notes` gathers what was read as text for lack of a better reading."""

    def __init__(self, header: owl.Ontology) -> None:
        self.header = header
        own = {prefix: space for prefix, space in header.prefixes.items() if PREFIX.fullmatch(prefix)}
        self.curie_map = {prefix: BUILT_IN_PREFIXES.get(prefix, space) for prefix, space in own.items()}
        self.prefixes = self.curie_map | BUILT_IN_PREFIXES
        self.notes = Notes()
        self._slots = dict(SLOTS)
        self._by_property = {slot.property: slot for slot in SLOTS.values()}
        for definition in sorted((n for n in header.annotations if n.property.iri == DEFINITION), key=owl.identity):
            self._define(definition)

    def _define(self, definition: owl.Annotation) -> None:
        name = getattr(definition.value, "lexical", "")
        facts = {note.property.iri: getattr(note.value, "iri", "") for note in definition.annotations}
        slot = self.slot(name)._replace(property=facts.get(ITS_PROPERTY) or self.slot(name).property)
        if (hint := facts.get(ITS_TYPE, "")).lower() == LINKML + "uriorcurie":
            slot = slot._replace(type=SlotType.CURIE)
        elif hint:
            slot = slot._replace(datatype=hint)
        if name and name not in self._slots and slot.property not in self._by_property:
            self._slots[name] = self._by_property[slot.property] = slot

    @property
    def extensions(self) -> list[str]:
        return [name for name in self._slots if name not in SLOTS]

    def slot(self, name: str) -> SssomSlot:
        return self._slots.get(name) or SssomSlot(name, UNDEFINED + quote(name, safe=""))

    def slot_for(self, property: str) -> SssomSlot | None:
        if property.startswith(UNDEFINED) and property not in self._by_property:
            slot = self.slot(unquote(property.removeprefix(UNDEFINED)))
            return slot if slot.property == property and slot.name else None
        return self._by_property.get(property)

    # Identifiers

    def expand(self, curie: str) -> str | None:
        """The standard wants a CURIE, but a whole address can mean only one thing."""
        prefix, colon, local = curie.partition(":")
        if is_address(curie) or _BRACKETED.fullmatch(curie):
            return escaped_iri(curie.removeprefix("<").removesuffix(">"))
        return escaped_iri(self.prefixes[prefix] + local) if colon and prefix in self.prefixes else None

    def contract(self, iri: str) -> str | None:
        for length in self._lengths:
            if length <= len(iri) and iri[:length] in self._by_namespace and not iri.startswith("//", length):
                return f"{self._by_namespace[iri[:length]]}:{iri[length:]}"
        return None

    @cached_property
    def _by_namespace(self) -> dict[str, str]:
        return {space: prefix for prefix, space in [*sorted(self.prefixes.items())[::-1], *BUILT_IN_PREFIXES.items()]}

    @cached_property
    def _lengths(self) -> list[int]:
        return sorted(set(map(len, self._by_namespace)), reverse=True)

    def with_prefixes(self, more: Mapping[str, str]) -> "SetSchema":
        header = self.header
        prefixes = {**more, **header.prefixes}
        return SetSchema(owl.Ontology(iri=header.iri, annotations=header.annotations, prefixes=prefixes))

    def covering(self, lines: Iterable[owl.Value], offered: Mapping[str, str] = COMMON_PREFIXES) -> "SetSchema":
        """With a prefix for each identifier of these rows or header entries: one that is offered, or a made-up one."""
        lacking = sorted({iri for line in lines for iri in self._identifiers(line) if self.contract(iri) is None})
        more: dict[str, str] = {}
        for iri in lacking:
            if not iri.startswith(tuple(more.values())):
                names, space = _prefix_for(iri, offered)
                numbered = (f"{names[-1]}{number}" for number in count(2))
                taken = self.prefixes.keys() | more.keys()
                free = next((name for name in names if name not in taken), None)
                more[free or next(name for name in numbered if name not in taken)] = space
        return self.with_prefixes(more) if more else self

    def _identifiers(self, line: owl.Value) -> list[str]:
        found, notes = [], []
        if isinstance(line, owl.Annotation):
            notes = [line]
            if line.property.iri == DEFINITION:
                found = [note.value.iri for note in line.annotations if isinstance(note.value, owl.IRI)]
        elif match := match_in(line):
            found, notes = [*match.terms, match.predicate], list(getattr(line, "annotations", ()))
        for note in notes:
            slot = self.slot_for(note.property.iri)
            if slot and slot.type is SlotType.CURIE and isinstance(note.value, owl.IRI):
                found.append(note.value.iri)
        return found

    # Values

    def annotations(self, name: str, texts: Iterable[str], place: str = "") -> list[owl.Annotation]:
        slot = self.slot(name)
        values = dict.fromkeys(self._value(slot, text, place) for text in texts)
        return [owl.Annotation(owl.AnnotationProperty(slot.property), value) for value in values]

    def in_cell(self, name: str, cell: str, place: str = "") -> list[owl.Annotation]:
        return self.annotations(name, items_of(cell) if self.slot(name).is_list else filter(None, [cell]), place)

    def _value(self, slot: SssomSlot, text: str, place: str) -> owl.IRI | owl.Literal:
        case = f"{excerpt(text)} in {slot.name}{place}" if slot.type is not SlotType.TEXT else ""
        if slot.type is SlotType.CURIE:
            if iri := self.expand(text):
                return owl.IRI(iri)
            self.notes.add("An identifier whose prefix is not in the curie_map is kept as text", case)
        elif slot.type is SlotType.ADDRESS and is_address(text):
            return owl.IRI(escaped_iri(text))
        elif slot.type is SlotType.DATE and not is_date(text):
            self.notes.add("A date that is not written as 2024-08-09 is kept as text", case)
            return owl.Literal(text)
        elif slot.type is SlotType.NUMBER:
            if not _NUMBER.fullmatch(text):
                raise SlotError(slot.name, f"must be a number such as 0.9, and not {excerpt(text)}")
            least, most = _RANGES.get(slot.name, (float("-inf"), float("inf")))
            if not least <= float(text) <= most:
                raise SlotError(slot.name, f"must be from {least} to {most}, and not {excerpt(text)}")
        elif slot.name == "predicate_modifier" and text != "Not":
            raise SlotError(slot.name, f"must be 'Not' or empty, and not {excerpt(text)}")
        return owl.Literal(text, slot.datatype)

    def texts(self, notes: Iterable[owl.Annotation]) -> dict[str, list[str]]:
        """The values of each slot among the annotations."""
        found = defaultdict(list)
        for note in notes:
            if slot := self.slot_for(note.property.iri):
                if isinstance(note.value, owl.Literal) and note.value.lexical.strip():
                    found[slot.name].append(note.value.lexical.strip())
                elif isinstance(note.value, owl.IRI):
                    short = self.contract(note.value.iri) if slot.type is SlotType.CURIE else None
                    found[slot.name].append(short or note.value.iri)
        return dict(found)

    @cached_property
    def entries(self) -> Cells:
        """The header's own values."""
        return self._joined(self.texts(self.header.annotations))

    def _joined(self, texts: dict[str, list[str]]) -> Cells:
        return {name: cell_of(items) if self.slot(name).is_list else min(items) for name, items in texts.items()}

    # Rows

    def axiom(self, cells: Mapping[str, str], place: str = "") -> owl.AnnotationAssertion:
        """Raises `SlotError`."""
        for name in ("predicate_id", "mapping_justification"):
            if not cells.get(name):
                raise SlotError(name, "is empty, and every mapping needs one")
        predicate = self._identifier("predicate_id", cells["predicate_id"])
        if predicate == NO_TERM_FOUND:
            raise SlotError("predicate_id", "can't be sssom:NoTermFound, which stands for a subject or an object")
        ends = self._end("subject", cells), predicate, self._end("object", cells)
        others = (name for name in cells if name not in ENDS and cells[name])
        notes = [note for name in others for note in self.in_cell(name, cells[name], place)]
        return TermMatch(*ends, bool(cells.get("predicate_modifier"))).as_axiom(notes)

    def _end(self, side: str, cells: Mapping[str, str]) -> str:
        if text := cells.get(f"{side}_id"):
            return self._identifier(f"{side}_id", text)
        if (cells.get(f"{side}_type") or self.entries.get(f"{side}_type")) != LITERAL:
            raise SlotError(f"{side}_id", f"is empty, which it may be only if {side}_type is '{LITERAL}'")
        if not cells.get(f"{side}_label"):
            raise SlotError(f"{side}_label", "is empty, and a literal mapping has its text there")
        return NO_ID

    def _identifier(self, name: str, text: str) -> str:
        if iri := self.expand(text):
            return iri
        if ":" not in text:
            raise SlotError(name, f"must be a prefix, a colon and an ID, as in HP:0000175, and not {excerpt(text)}")
        raise SlotError(name, f"has the prefix {excerpt(text.partition(':')[0])}, which is not in the curie_map")

    def cells(self, line: owl.Value) -> Cells:
        """Of a line that is a mapping."""
        match = match_in(line)
        assert match is not None
        notes = (note for note in getattr(line, "annotations", ()) if note.property.iri != PREDICATE)
        found = {"mapping_justification": "semapv:UnspecifiedMatching"} | self._joined(self.texts(notes))
        found |= {
            name: "" if iri == NO_ID else self.contract(iri) or iri for name, iri in zip(ENDS, match[:3], strict=True)
        }
        return {name: found[name] for name in in_order(found) if found[name]}


def in_order(names: Iterable[str]) -> list[str]:
    given = set(names)
    return [*(name for name in COLUMNS if name in given), *sorted(given - COLUMNS.keys())]


def _prefix_for(iri: str, offered: Mapping[str, str]) -> tuple[list[str], str]:
    """Names to choose from, and the namespace."""
    if space := _OBO_SPACE.match(iri):
        return [space[1]], space[0]
    if fitting := [each for each in offered.values() if each and iri.startswith(each)]:
        longest = max(fitting, key=len)
        if names := sorted(name for name in offered if offered[name] == longest and PREFIX.fullmatch(name)):
            return names, longest
    namespace = iri[: max(map(iri.rfind, "#/:")) + 1] or iri
    return [["ns", *re.findall("[A-Za-z][A-Za-z0-9]*", namespace)][-1]], namespace
