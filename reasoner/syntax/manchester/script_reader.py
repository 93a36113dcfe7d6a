"""Reads a page's script."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from reasoner import owl
from reasoner.regex import regex
from reasoner.syntax.functional.stored import escape_iri
from reasoner.syntax.manchester.frames import Frame, annotated, turned_round
from reasoner.syntax.manchester.keywords import FRAMES, SECTION_ORDER, SECTIONS_OF, WITHOUT_SUBJECT
from reasoner.syntax.manchester.scope import NamesScope, unquote
from reasoner.syntax.manchester.statements import StatementParser
from reasoner.syntax.manchester.tokens import END, STRING, Tokens, is_name
from reasoner.syntax.names import Names

T = TypeVar("T")

_SURROGATE = regex(r"[\ud800-\udfff]")


class Script(NamedTuple):
    """`places` has the line and column of each axiom, triple and annotation of the package."""

    content: owl.Ontology
    places: dict[owl.Value, tuple[int, int]]


def read_script(text: str, subject: str | None, names: Names, shown: owl.Ontology) -> Script:
    """What the script of a term's page says, or with no subject, that of the package's page.

    `shown` is the content that the script was written from. It settles what the text leaves open: the kinds of
    undeclared terms, the IRIs of variables, and the order of axioms.
    """
    parser = ScriptParser(text, subject, NamesScope(names, shown, subject, takes_new_terms=True), shown.axioms)
    content = parser.script()
    content.annotations = _in_order(content.annotations, shown.annotations)
    content.axioms = _in_order(content.axioms, shown.axioms)
    content.triples = _in_order(content.triples, shown.triples)
    old = {*shown.annotations, *shown.axioms, *shown.triples}
    for value, index in parser.starts.items():
        if value not in old and _SURROGATE.search(owl.identity(value)):
            raise parser.tokens.error("this has half of a surrogate pair, which no file can hold", index)
    return Script(content, {value: parser.tokens.place(index) for value, index in parser.starts.items()})


def _in_order(found: list[T], shown: list[T]) -> list[T]:
    kept, old = set(found), set(shown)
    return [item for item in shown if item in kept] + [item for item in dict.fromkeys(found) if item not in old]


class ScriptParser(StatementParser):
    in_script = True

    def __init__(self, text: str, subject: str | None, scope: NamesScope, shown: Iterable[owl.Axiom]) -> None:
        # Browsers send line breaks as CRLF. A carriage return that is meant is written as an escape.
        super().__init__(Tokens(text.removeprefix("\ufeff").replace("\r\n", "\n")), scope)
        self.starts: dict[owl.Value, int] = {}
        self._subject = subject
        self.shown = shown if isinstance(shown, frozenset) else frozenset(shown)
        self._content = owl.Ontology()
        self._frame: Frame | None = None
        self._in_ontology = subject is None
        self._implied: dict[owl.Entity, int] = {}
        self._stated: set[owl.Entity] = set()

    def script(self) -> owl.Ontology:
        tokens = self.tokens
        while tokens.peek() == "Prefix:":
            tokens.at += 1
            self._content.prefixes.update([self.prefix()])
        if self._content.prefixes:
            self.scope.prefixes = {**self.scope.prefixes, **self._content.prefixes}
        self.scope.look_up(tokens.all)
        self._name_the_subject()
        while tokens.peek() != END:
            self.require_heading("a heading, such as 'Class:' or 'SubClassOf:'")
            self._after(tokens.take()[:-1], tokens.at - 1)
        for entity, start in self._implied.items():
            if entity not in self._stated:
                self._add(owl.Declaration(entity), start)
        return self._content

    def _name_the_subject(self) -> None:
        """Lets the first heading use a label that only this script gives the term."""
        heading, name = self.tokens.peek()[:-1], self.tokens.peek(1)
        if self._subject and (heading in FRAMES or heading == "Term") and is_name(name):
            texts = {self.scope.unescape(text[1][1:-1]) for token in self.tokens.all if (text := STRING.match(token))}
            if unquote(name) in texts and not self.scope.meanings(name):
                self.scope.call_subject(name, self._subject)

    def _add(self, axiom: owl.Axiom, start: int) -> None:
        axiom = self.with_formula_read(axiom, start)
        self._content.axioms.append(axiom)
        self.starts.setdefault(axiom, start)

    def _after(self, heading: str, start: int) -> None:
        if heading in FRAMES or heading == "Term":
            self._open_frame(heading, start)
        elif heading in WITHOUT_SUBJECT:
            self._add(self.list_or_rule(heading), start)
        elif heading == "Axiom":
            self._add(self.statement(), start)
        elif heading == "Triples":
            self._triples()
        elif heading == "Annotations" and self._in_ontology:
            for index in self.starts_of_items():
                said = self.with_formula_read(self.annotation(), index)
                if isinstance(said, owl.Annotation):
                    self._content.annotations.append(said)
                else:
                    self._content.axioms.append(said)
                self.starts.setdefault(said, index)
        elif heading == "Declared":
            self._declared()
        elif heading in SECTION_ORDER:
            self._section(heading)
        elif heading == "Prefix":
            raise self.tokens.error("'Prefix:' belongs at the top of the script", start)
        elif self._subject is not None:
            raise self.tokens.error(f"'{heading}:' belongs on the package's own page", start)
        elif heading == "Import":
            self._content.imports.append(self.term().iri)
        else:
            self._in_ontology = True
            self.ontology_names(self._content)

    def _open_frame(self, heading: str, start: int) -> None:
        before = self.leading_annotations()
        frame = Frame(None, self.subject()) if heading == "Term" else self.frame(heading)
        self._frame = frame
        self._in_ontology = False
        if isinstance(frame.subject, owl.Entity):
            self._implied.setdefault(frame.subject, start)
            if annotations := before + self.trailing_annotations():
                self._stated.add(frame.subject)
                self._add(owl.Declaration(frame.subject, annotations=annotations), start)
        elif before:
            raise self.tokens.error("only a declaration can have annotations here", start)

    def _declared(self) -> None:
        entity = self._frame.subject if self._frame else None
        if not isinstance(entity, owl.Entity):
            raise self.misplaced("Declared", self._frame)
        self._stated.add(entity)
        for start in self.starts_of_items():
            if not self.tokens.accept("no"):
                if not self.tokens.accept("yes"):
                    raise self.expected("yes or no")
                self._add(annotated(owl.Declaration(entity), self.trailing_annotations()), start)

    def _section(self, name: str) -> None:
        """A term of several kinds has a frame for each. A section goes to one that can have it."""
        frame = next((frame for frame in self._possible_frames() if name in SECTIONS_OF[frame.kind]), None)
        if frame is None:
            raise self.misplaced(name, self._frame)
        for axiom, start in self.section(frame, name):
            other = None if axiom in self.shown else turned_round(axiom)
            self._add(other if other is not None and other in self.shown else axiom, start)

    def _possible_frames(self) -> Iterator[Frame]:
        if self._frame is None:
            return
        yield self._frame
        if iri := getattr(self._frame.subject, "iri", None):
            known = self.kinds(f"<{escape_iri(iri)}>")
            yield from (
                Frame(kind, kind(iri)) for kind in FRAMES.values() if kind in known or kind(iri) in self._implied
            )

    def _triples(self) -> None:
        for start in self.starts_of_items():
            triple = owl.Triple(self.subject(), owl.IRI(self.term().iri), self.annotation_value())
            self._content.triples.append(triple)
            self.starts.setdefault(triple, start)
