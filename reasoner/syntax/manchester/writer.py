"""Writes a file in Manchester syntax, within what the OWL API reads."""

from collections import Counter
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import XSD_BOOLEAN, XSD_INTEGER
from reasoner.regex import regex
from reasoner.syntax import spelling
from reasoner.syntax.manchester import rewording
from reasoner.syntax.manchester.keywords import (
    FRAME_OF,
    HEADINGS,
    SECTION_ORDER,
    VARIABLE_NAMESPACE,
    WHOLE_SECTIONS,
    Kind,
)
from reasoner.syntax.manchester.placement import LIST_HEADINGS, Placement, placements
from reasoner.syntax.manchester.printer import ManchesterPrinter, Piece, Pieces, text_of
from reasoner.syntax.manchester.scope import built_in_kinds

NOT_IN_IRI = regex(r'[<>\s]|^[="]|^(?=[+-]?\.?\d).')
_SHORT_INTEGER = regex(r"0|-?[1-9][0-9]{0,8}")
_SUBJECTS = (owl.Entity, owl.IRI, owl.AnonymousIndividual)
_INDENT = "    "
_CONFUSABLE = frozenset({owl.Class, owl.Datatype, owl.ObjectProperty, owl.DataProperty})


def write(ontology: owl.Ontology) -> str:
    return _Writer(ontology).text()


def losses(ontology: owl.Ontology) -> list[str]:
    own = [f"{loss} ({count:,})." for loss, count in _Writer(ontology).losses.items()]
    return spelling.shared_losses(ontology, NOT_IN_IRI) + sorted(own)


class FilePrinter(ManchesterPrinter):
    between_atoms = Piece(", ")

    def __init__(self, speller: spelling.Speller) -> None:
        self._speller = speller

    def name(self, iri: str) -> str:
        return self._speller.short(iri)

    def escape(self, lexical: str) -> str:
        return spelling.escape(lexical)

    def word(self, text: str) -> str:
        return spelling.node_id(text)

    def variable(self, iri: str) -> str:
        name = iri.removeprefix(VARIABLE_NAMESPACE)
        return name if name != iri and name.isascii() and name.isalnum() else self._speller.full(iri)

    def bare(self, literal: owl.Literal, in_facet_of: str = "") -> bool:
        # The OWL API respells other numbers that have no quotes, and gives one in a facet the restricted datatype.
        if literal.datatype == XSD_INTEGER:
            return in_facet_of in ("", XSD_INTEGER) and _SHORT_INTEGER.fullmatch(literal.lexical) is not None
        return not in_facet_of and literal.datatype == XSD_BOOLEAN and super().bare(literal)

    def value(self, value: Any) -> Pieces:
        # The OWL API takes a prefixed name only for a term of the kind that it expects.
        return [Piece(self._speller.full(value.iri))] if isinstance(value, owl.IRI) else super().value(value)

    def atom(self, atom: Any) -> Pieces:
        if isinstance(atom, owl.BuiltInAtom):
            return [Piece(self._speller.full(atom.built_in)), *super().atom(atom)[1:]]
        return super().atom(atom)


class _Writer:
    def __init__(self, ontology: owl.Ontology) -> None:
        self.losses: Counter[str] = Counter()
        self._ontology = ontology
        self._entities: dict[owl.Entity, None] = {}
        self._blank_nodes: dict[owl.AnonymousIndividual, None] = {}
        self._placed: list[tuple[Placement, owl.Axiom]] = []
        self._apart: list[Any] = []
        for annotation in ontology.annotations:
            self._note_terms(annotation)
        for axiom in ontology.axioms:
            self._add(axiom)
        self._declare_the_rest()

    def _add(self, given: owl.Axiom) -> None:
        axiom: owl.Axiom | None = given
        if not isinstance(given, owl.AnnotationAssertion | owl.Declaration):
            axiom = spelling.without_empty_lists(given)
            axiom = axiom and self._writable(axiom)
        if axiom is None:
            return
        if isinstance(axiom, owl.Declaration):
            self._entities[axiom.entity] = None
            if axiom.annotations:
                self.losses["Annotations on declarations are left out"] += 1
            return
        self._note_terms(axiom)
        place = next((place for place in placements(axiom) if isinstance(place.subject, _SUBJECTS)), None)
        if place is None:
            self._apart.append(axiom)
        else:
            self._placed.append((place, axiom))

    def _note_terms(self, value: owl.Value) -> None:
        for part in owl.walk(value):
            if isinstance(part, owl.Entity):
                self._entities[part] = None
            elif isinstance(part, owl.AnonymousIndividual):
                self._blank_nodes[part] = None
            elif isinstance(part, owl.Literal) and not built_in_kinds(part.datatype):
                self._entities[owl.Datatype(part.datatype)] = None

    def _writable(self, axiom: owl.Axiom) -> owl.Axiom | None:
        if what := rewording.obstacle(axiom):
            self.losses[f"{what} are left out"] += 1
            return None
        if axiom.annotations and isinstance(axiom, owl.DLSafeRule | owl.DatatypeDefinition):
            self.losses["Annotations on rules and on definitions of datatypes are left out"] += 1
            axiom = owl.without_annotations(axiom)
        if (other := rewording.reworded(axiom)) != axiom:
            self.losses["Axioms without a named subject are put in other words that mean the same"] += 1
        return rewording.padded(other)

    def _declare_the_rest(self) -> None:
        """Every term needs a frame, and a frame declares it."""
        self._frame_for: dict[str, owl.Entity] = {}
        kinds: dict[str, set[Kind]] = {}
        for entity in sorted(self._entities, key=lambda entity: list(FRAME_OF).index(type(entity))):
            self._frame_for.setdefault(entity.iri, entity)
            kinds.setdefault(entity.iri, set()).add(type(entity))
        if unclear := sum(len(found & _CONFUSABLE) > 1 for found in kinds.values()):
            self.losses[
                "Terms that are two of class, datatype and property may be misread, and Protégé refuses them"
            ] = unclear
        declared = {axiom.entity for axiom in self._ontology.axioms if isinstance(axiom, owl.Declaration)}
        subjects = {place.subject for place, _ in self._placed}
        self._entities = {
            entity: None
            for entity in self._entities
            if entity in declared or entity in subjects or not needs_no_frame(entity)
        }
        for place, _ in self._placed:
            if isinstance(place.subject, owl.IRI):
                iri = place.subject.iri
                if iri not in self._frame_for:
                    self.losses["Subjects of annotations that are of no kind are declared as individuals"] += 1
                    self._frame_for[iri] = owl.NamedIndividual(iri)
                    declared.add(self._frame_for[iri])
                self._entities[self._frame_for[iri]] = None
        if added := len(self._entities.keys() - declared):
            self.losses["Terms that are used without a declaration get one"] = added

    def text(self) -> str:
        ontology = self._ontology
        prefixes = {prefix: iri for prefix, iri in ontology.prefixes.items() if prefix + ":" not in HEADINGS}
        speller = spelling.Speller(prefixes, NOT_IN_IRI)
        printer = FilePrinter(speller)
        names = [iri for iri in (ontology.iri, ontology.version_iri) if iri] if ontology.iri else []
        header = [" ".join(["Ontology:", *map(speller.full, names)])]
        header += [f"Import: {speller.full(iri)}" for iri in sorted(ontology.imports)]
        if ontology.annotations:
            items = [_annotated(printer, text_of(printer.value(a)), a.annotations, 1) for a in ontology.annotations]
            header.append(_section("Annotations", items, ""))
        blocks = ["\n".join(f"Prefix: {prefix}: <{iri}>" for prefix, iri in speller.prefixes.items())]
        # After an individual's frame, the OWL API would add that individual to a list of different ones.
        blocks += ["\n".join(header), *sorted(_alone(printer, axiom) for axiom in self._apart), *self._frames(printer)]
        return "\n\n".join(blocks) + "\n"

    def _frames(self, printer: FilePrinter) -> list[str]:
        frames: dict[tuple[Kind, Any], dict[str, list[str]]] = {(type(e), e): {} for e in self._entities}
        frames |= {(owl.NamedIndividual, blank): {} for blank in self._blank_nodes}
        for place, axiom in self._placed:
            subject = self._frame_for[place.subject.iri] if isinstance(place.subject, owl.IRI) else place.subject
            kind = type(subject) if isinstance(subject, owl.Entity) else place.kind or owl.NamedIndividual
            item = _annotated(printer, text_of(printer.item(place)), axiom.annotations, 2)
            frames.setdefault((kind, subject), {}).setdefault(place.section, []).append(item)
        blocks = []
        for (kind, subject), sections in frames.items():
            lines = [f"{FRAME_OF[kind]}: {text_of(printer.value(subject))}"]
            for name in sorted(sections, key=SECTION_ORDER.index):
                lists = [[item] for item in sorted(sections[name])] if name in WHOLE_SECTIONS else [sections[name]]
                lines += [_section(name, items, _INDENT) for items in lists]
            blocks.append("\n".join(lines))
        return sorted(blocks)


def needs_no_frame(entity: owl.Entity) -> bool:
    return type(entity) in built_in_kinds(entity.iri) - {owl.ObjectProperty, owl.DataProperty}


def _section(heading: str, items: list[str], indent: str) -> str:
    return f"{indent}{heading}:\n" + ",\n".join(indent + _INDENT + item for item in sorted(items))


def _alone(printer: FilePrinter, axiom: Any) -> str:
    is_rule = isinstance(axiom, owl.DLSafeRule)
    text = text_of(printer.value(axiom if is_rule else axiom.operands))
    heading = "Rule" if is_rule else LIST_HEADINGS[type(axiom)]
    return _section(heading, [_annotated(printer, text, axiom.annotations, 1)], "")


def _annotated(printer: FilePrinter, text: str, annotations: tuple[owl.Annotation, ...], depth: int) -> str:
    if not annotations:
        return text
    items = []
    for annotation in annotations:
        items.append(_annotated(printer, text_of(printer.value(annotation)), annotation.annotations, depth + 1))
    return f"Annotations: {', '.join(items)}\n{_INDENT * depth}{text}"
