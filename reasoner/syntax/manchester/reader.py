"""Reads a file in Manchester syntax."""

from collections.abc import Iterable, Iterator

from reasoner import owl
from reasoner.owl.vocabulary import OWL, RDFS_LABEL, SWRLB, WIKINT
from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.functional.reader import BUILT_IN_PREFIXES, unescape
from reasoner.syntax.manchester.frames import Frame, FrameParser, turned_round
from reasoner.syntax.manchester.keywords import (
    FRAMES,
    HEADINGS,
    LISTS,
    OPERATORS,
    SECTION_ORDER,
    SECTIONS_OF,
    VARIABLE_NAMESPACE,
    Kind,
)
from reasoner.syntax.manchester.scope import BUILT_IN_BY_NAME, Meanings, Scope, built_in_kinds, unquote
from reasoner.syntax.manchester.tokens import END, Tokens, is_literal, is_name
from reasoner.syntax.names import COMMON_PREFIXES, Term

# The OWL API writes frames for these when a rule compares individuals.
_NOT_PROPERTIES = frozenset({owl.ObjectProperty(OWL + "sameAs"), owl.ObjectProperty(OWL + "differentFrom")})
# The OWL API writes a term of such a name bare, so it is one if it has a frame.
_KEYWORDS = OPERATORS - {"o", "with", "self"}
_UNDECLARED_PREFIXES = {**COMMON_PREFIXES, **BUILT_IN_PREFIXES}
_NAME_ESCAPE = regex(r"\\(.)")


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str],
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    """A property without a frame takes its kind from `declared`, or else from what it is restricted to."""
    scope = FileScope(base, declared)
    parser = _LogicParser if logical_only else ManchesterFileParser
    return parser(Tokens(text.removeprefix("\ufeff"), source, in_file=True), scope).document()


class FileScope(Scope):
    def __init__(self, base: str, declared: Iterable[owl.Entity]) -> None:
        self.ontology = owl.Ontology()
        self.kinds: dict[str, set[Kind]] = {}
        self.known: dict[str, Meanings] = {}
        self._base = base
        for entity in declared:
            self.kinds.setdefault(entity.iri, set()).add(type(entity))

    def iri(self, token: str, *, in_heading: bool = False) -> str | None:
        if token[0] == "<":
            return token[1:-1]
        name = unquote(token) if token[0] == "'" else _NAME_ESCAPE.sub(r"\1", token)
        prefix, colon, local = name.partition(":") if token[0] != "'" else ("", "", name)
        if colon and prefix:
            namespace = self.ontology.prefixes.get(prefix, _UNDECLARED_PREFIXES.get(prefix))
            return None if namespace is None else namespace + local
        local = local if colon else name
        iri = self._default_namespace() + local
        if token[0] == '"' or ((is_literal(token) or token in _KEYWORDS) and not (in_heading or iri in self.kinds)):
            return None
        is_own = colon or iri in self.kinds or (in_heading and local not in ("Thing", "Nothing"))
        return iri if is_own else BUILT_IN_BY_NAME.get(local, iri)

    def _default_namespace(self) -> str:
        if "" in self.ontology.prefixes:
            return self.ontology.prefixes[""]
        name = self.ontology.iri or self._base
        return name if name.endswith(("#", "/")) else name + "#"

    def meanings(self, token: str) -> Meanings:
        if token not in self.known:
            iri = self.iri(token)
            self.known[token] = [] if iri is None else [[Term(iri, built_in_kinds(iri).union(self.kinds.get(iri, ())))]]
        return self.known[token]

    def why_unknown(self, token: str) -> str:
        return (
            f"the prefix {excerpt(token.partition(':')[0] + ':')} isn't declared. "
            "Declare it with 'Prefix:' at the top, or write the full IRI in angle brackets"
        )

    def is_built_in_atom(self, term: Term) -> bool:
        return term.iri.startswith(SWRLB) or not term.kinds

    def variable(self, name: str) -> str:
        return (self.iri(name) if name[0] == "<" or ":" in name else None) or VARIABLE_NAMESPACE + name

    def unescape(self, text: str) -> str:
        return unescape(text) if "\\" in text else text


class ManchesterFileParser(FrameParser):
    scope: FileScope

    def document(self) -> owl.Ontology:
        tokens, ontology = self.tokens, self.scope.ontology
        while tokens.peek() == "Prefix:":
            tokens.at += 1
            ontology.prefixes.update([self.prefix()])
        if tokens.accept("ontology:"):
            self.ontology_names(ontology)
        elif tokens.peek()[:-1] not in FRAMES:
            raise self.expected("'Prefix:' or 'Ontology:'")
        self._learn_kinds()
        axioms: dict[owl.Axiom, None] = {}
        frame = None
        while tokens.peek() != END:
            self.require_heading()
            frame = self.part(tokens.take()[:-1], frame, axioms)
        ontology.axioms = list(axioms)
        return ontology

    def part(self, heading: str, frame: Frame | None, axioms: dict[owl.Axiom, None]) -> Frame | None:
        """Reads from one heading to the next, and gives the frame that is open then."""
        ontology = self.scope.ontology
        if heading in FRAMES:
            annotations = self.leading_annotations()
            frame = self.frame(heading)
            if isinstance(frame.subject, owl.Entity) and frame.subject not in _NOT_PROPERTIES:
                axioms[owl.Declaration(frame.subject, annotations=annotations)] = None
        elif heading in LISTS or heading == "Rule":
            axioms[self.list_or_rule(heading)] = None
        elif heading == "Import":
            ontology.imports.append(self.term().iri)
        elif heading == "Annotations" and frame is None:
            ontology.annotations += [self.ontology_annotation() for _ in self.starts_of_items()]
        else:
            self._section(frame, heading, axioms)
        return frame

    def ontology_annotation(self) -> owl.Annotation:
        return self.annotation()

    def _section(self, frame: Frame | None, heading: str, axioms: dict[owl.Axiom, None]) -> None:
        if heading not in SECTION_ORDER:
            raise self.tokens.error(f"'{heading}:' can't stand here", self.tokens.at - 1)
        if frame is None or heading not in SECTIONS_OF[frame.kind]:
            raise self.misplaced(heading, frame)
        for axiom, _ in self.section(frame, heading):
            # An axiom about two terms is written in the frames of both.
            if turned_round(axiom) not in axioms:
                axioms[axiom] = None

    def _learn_kinds(self) -> None:
        """A term may be used above its frame."""
        scope, tokens = self.scope, self.tokens
        start = tokens.at
        headings = {word + ":": kind for word, kind in FRAMES.items()}
        for index, kind in [(index, headings[token]) for index, token in enumerate(tokens.all) if token in headings]:
            tokens.at = index + 1
            self.leading_annotations()
            name = tokens.peek()
            if is_name(name) and (self.tokens.peek(1) in HEADINGS or self.tokens.peek(1) == END):
                iri = scope.iri(name, in_heading=True)
                if iri is not None:
                    scope.kinds.setdefault(iri, set()).add(kind)
        tokens.at = start
        scope.known.clear()
        self.forget_choices()


class _LogicParser(ManchesterFileParser):
    """Of a term's annotations, which are most of a file, keeps only labels and those that Wikint gives a meaning."""

    def section(self, frame: Frame, name: str) -> Iterator[tuple[owl.Axiom, int]]:
        if name != "Annotations" or not isinstance(frame.subject, owl.Entity):
            yield from super().section(frame, name)
            return
        for start in self.starts_of_items():
            if (end := self._end_of_remark(start)) and self.tokens.all[end] == ",":
                self.tokens.at = end
                continue
            self.tokens.at = start
            axiom = self.item(frame, name)
            if not isinstance(axiom, owl.AnnotationAssertion) or _is_needed(axiom.property.iri):
                yield axiom, start

    def _end_of_remark(self, at: int) -> int | None:
        """Where an item ends that isn't needed and is plainly well formed. Any other is left to `item`."""
        tokens = self.tokens.all
        if tokens[at] != "Annotations:":
            return self._end_of_pair(at)
        end = self._end_of_pair(at + 1)
        while end and tokens[end] == ",":
            end = self._end_of_pair(end + 1)
        return end and self._end_of_pair(end)

    def _end_of_pair(self, at: int) -> int | None:
        prop, value, after, datatype = self.tokens.all[at : at + 4]
        term = self._chosen.get((prop, owl.AnnotationProperty, False))
        if term is None or _is_needed(term.iri):
            return None
        if value[:1] == '"' == value[-1] and after == "^^":
            return at + 4 if (datatype, owl.Datatype, True) in self._chosen else None
        return at + 2 if value[:1] == '"' or (value[:1] == "<" and value[-1] == ">") else None


def _is_needed(annotation_property: str) -> bool:
    return annotation_property == RDFS_LABEL or annotation_property.startswith(WIKINT)
