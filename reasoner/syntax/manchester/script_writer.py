"""Writes a page's script.

The script is read back before it is handed out. An axiom that Manchester syntax would change, such as an intersection
of one class, is written in functional syntax instead, so that saving an unchanged script can't change the page.
"""

from collections.abc import Iterable, Sequence

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, RDFS_LABEL, SKOS
from reasoner.syntax.functional import stored
from reasoner.syntax.manchester.display import iris_in
from reasoner.syntax.manchester.exact import ExactPrinter
from reasoner.syntax.manchester.keywords import FRAME_OF, SECTION_ORDER, WHOLE_SECTIONS, Kind
from reasoner.syntax.manchester.placement import LIST_HEADINGS, Placement, placement_on
from reasoner.syntax.manchester.printer import Piece, Pieces, joined, text_of
from reasoner.syntax.manchester.scope import NamesScope
from reasoner.syntax.manchester.script_reader import ScriptParser
from reasoner.syntax.names import LABEL_PROPERTIES, Names, Term

_WIDTH = 100
_INDENT = "    "
_FIRST_ANNOTATIONS = (*LABEL_PROPERTIES, OBO + "IAO_0000115", SKOS + "definition")


def write_script(subject: str | None, content: owl.Ontology, names: Names) -> str:
    """The script of a term's page, or with no subject, that of the package's page."""
    writer = _Writer(subject, content, names)
    text = writer.script(content)
    if not writer.reads_back(text, content.axioms):
        writer.in_functional_syntax = {
            axiom
            for axiom in content.axioms
            if not isinstance(axiom, owl.ConstraintAxiom)
            and not writer.reads_back(writer.script(owl.Ontology(axioms=[axiom])), [axiom])
        }
        text = writer.script(content)
    return text


def new_script(entity: owl.Entity, label: str, names: Names) -> str:
    """What a new term's page starts with."""
    axioms: list[owl.Axiom] = [owl.Declaration(entity)]
    if label:
        axioms.append(
            owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(entity.iri), owl.Literal(label))
        )
    return write_script(entity.iri, owl.Ontology(axioms=axioms), names)


class _Writer:
    def __init__(self, subject: str | None, content: owl.Ontology, names: Names) -> None:
        self.in_functional_syntax: set[owl.Axiom] = set()
        self._subject = subject
        self._shown = frozenset(content.axioms)
        self._scope = NamesScope(names, content, subject, takes_new_terms=True)
        self._prefixes = {
            prefix: namespace for prefix, namespace in content.prefixes.items() if stored.escape_word(prefix) == prefix
        }
        self._scope.prefixes = {**names.prefixes, **self._prefixes}
        own = [owl.IRI(subject)] if subject else []
        values = [*own, owl.THING, owl.NOTHING, *content.annotations, *content.axioms, *content.triples]
        self._printer = ExactPrinter(iris_in(values), self._scope)

    def reads_back(self, text: str, axioms: Iterable[owl.Axiom]) -> bool:
        try:
            return set(ScriptParser(text, self._subject, self._scope, self._shown).script().axioms) == set(axioms)
        except InputError:
            return False

    def script(self, content: owl.Ontology) -> str:
        frames: dict[Kind | None, dict[str, list[Pieces]]] = {}
        apart = []
        for axiom in sorted(dict.fromkeys(content.axioms), key=self._order):
            if place := self._place(axiom):
                frames.setdefault(place.kind, {}).setdefault(place.section, []).append(self._item(place, axiom))
            else:
                apart.append(self._alone(axiom))
        prefixes = [f"Prefix: {prefix}: {_full(iri)}" for prefix, iri in self._prefixes.items()]
        blocks = ["\n".join(prefixes)] if prefixes else []
        blocks += self._package(content) if self._subject is None else self._frames(self._subject, frames)
        blocks += apart
        if content.triples:
            blocks.append(self._section("Triples", list(map(self._printer.value, content.triples)), ""))
        return "\n\n".join(blocks) + "\n"

    def _order(self, axiom: owl.Axiom) -> tuple[int, str]:
        if not isinstance(axiom, owl.AnnotationAssertion):
            return 0, ""
        iri = axiom.property.iri
        rank = _FIRST_ANNOTATIONS.index(iri) if iri in _FIRST_ANNOTATIONS else len(_FIRST_ANNOTATIONS)
        return rank, self._printer.name(iri).strip("'").casefold()

    def _place(self, axiom: owl.Axiom) -> Placement | None:
        if self._subject is None or axiom in self.in_functional_syntax:
            return None
        if isinstance(axiom, owl.Declaration) and axiom.entity.iri == self._subject:
            return Placement(type(axiom.entity), axiom.entity, "Declared", "yes")
        return placement_on(self._subject, axiom)

    def _package(self, content: owl.Ontology) -> list[str]:
        names = [_full(iri) for iri in (content.iri, content.version_iri) if iri] if content.iri else []
        blocks = [" ".join(["Ontology:", *names])]
        if content.imports:
            blocks.append("\n".join(f"{_INDENT}Import: {_full(iri)}" for iri in content.imports))
        if content.annotations:
            items = [[*self._printer.value(note), *self._with(note.annotations, 3)] for note in content.annotations]
            blocks.append(self._section("Annotations", items))
        return blocks

    def _frames(self, subject: str, frames: dict[Kind | None, dict[str, list[Pieces]]]) -> list[str]:
        annotations = frames.pop(None, {})
        if subject.startswith("_:"):
            name = self._printer.value(owl.AnonymousIndividual(subject[2:]))
            return self._frame("Individual", name, {**frames.get(owl.NamedIndividual, {}), **annotations})
        name = self._printer.value(owl.IRI(subject))
        known = self._printer.terms.get(subject, Term(subject)).kinds.union(self._scope.on_page[subject])
        kinds = [kind for kind in FRAME_OF if kind in frames] or [kind for kind in FRAME_OF if kind in known][:1]
        if not kinds:
            return self._frame("Term", name, annotations)
        blocks: list[str] = []
        for kind in kinds:
            sections = {"Declared": [[Piece("no")]], **frames.get(kind, {}), **(annotations if not blocks else {})}
            if list(map(text_of, sections["Declared"])) == ["yes"]:
                del sections["Declared"]
            blocks += self._frame(FRAME_OF[kind], name, sections)
        return blocks

    def _frame(self, heading: str, name: Pieces, sections: dict[str, list[Pieces]]) -> list[str]:
        blocks = [f"{heading}: {text_of(name)}{self._comment(name)}"]
        for section in sorted(sections, key=SECTION_ORDER.index):
            items = sections[section]
            if section == "Declared" and len(items) == 1:
                blocks.append(f"{_INDENT}Declared: {text_of(items[0])}")
            elif section in WHOLE_SECTIONS:
                blocks += [self._section(section, [item]) for item in items]
            else:
                blocks.append(self._section(section, items))
        return blocks

    def _section(self, heading: str, items: Sequence[Pieces], indent: str = _INDENT) -> str:
        lines = [f"{indent}{heading}:"]
        for number, item in enumerate(items, 1):
            lines.append(f"{indent}{_INDENT}{text_of(item)}{',' * (number < len(items))}{self._comment(item)}")
        return "\n".join(lines)

    def _comment(self, pieces: Pieces) -> str:
        """Gives the labels that couldn't be used as names."""
        labels = self._printer.hidden_labels
        notes = {f"{piece.text} is {labels[piece.iri]}": None for piece in pieces if piece.iri in labels}
        return "  # " + ", ".join(notes) if notes else ""

    def _item(self, place: Placement, axiom: owl.Axiom) -> Pieces:
        pieces = self._printer.item(place)
        if len(text_of(pieces)) > _WIDTH - 2 * len(_INDENT):
            pieces = self._printer.item(place, Piece("\n" + _INDENT * 3))
        return [*pieces, *self._with(axiom.annotations, 3)]

    def _alone(self, axiom: owl.Axiom) -> str:
        if axiom in self.in_functional_syntax:
            return "Axiom: " + stored.write_axiom(axiom)
        if type(axiom) in LIST_HEADINGS:
            heading = LIST_HEADINGS[type(axiom)]
            operands = [self._printer.value(operand) for operand in getattr(axiom, "operands", ())]
            pieces = _listed(operands, 1)
        elif isinstance(axiom, owl.GlobalConstraint):
            heading, pieces = "GlobalConstraint", self._printer.value(axiom)[2:]
        else:
            heading = "Rule" if isinstance(axiom, owl.DLSafeRule) else "Axiom"
            pieces = self._printer.value(axiom)
        return self._section(heading, [[*pieces, *self._with(axiom.annotations, 2)]], "")

    def _with(self, annotations: tuple[owl.Annotation, ...], depth: int) -> Pieces:
        if not annotations:
            return []
        items = []
        for annotation in annotations:
            items.append([*self._printer.value(annotation), *self._with(annotation.annotations, depth + 2)])
        return [Piece(f"\n{_INDENT * depth}with ("), *_listed(items, depth + 1), Piece(")")]


def _listed(items: list[Pieces], depth: int) -> Pieces:
    """On one line if they fit, and else one to a line."""
    fits = sum(len(text_of(item)) + 2 for item in items) <= _WIDTH - len(_INDENT) * depth
    return joined(items, Piece(", " if fits else ",\n" + _INDENT * depth))


def _full(iri: str) -> str:
    return f"<{stored.escape_iri(iri)}>"
