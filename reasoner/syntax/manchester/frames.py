"""Reads frames and their sections into axioms."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.manchester.expressions import ExpressionParser
from reasoner.syntax.manchester.keywords import (
    CHARACTERISTICS,
    FRAMES,
    HEADINGS,
    KIND_IN_WORDS,
    LISTS,
    SECTIONS_OF,
    SIMPLE_SECTIONS,
    WHOLE_SECTIONS,
    Kind,
    Shape,
)
from reasoner.syntax.manchester.tokens import END, is_literal, is_name

A = TypeVar("A", bound=owl.Axiom)

_CHARACTERISTICS = {word.lower(): kind for word, kind in CHARACTERISTICS.items()}


class Frame(NamedTuple):
    """`kind` is None for a subject that is just an IRI."""

    kind: Kind | None
    subject: Any


def annotated(axiom: A, annotations: tuple[owl.Annotation, ...]) -> A:
    return replace(axiom, annotations=axiom.annotations + annotations) if annotations else axiom


def turned_round(axiom: owl.Axiom) -> owl.Axiom | None:
    """The same axiom as the frame of its second operand says it, if it has two whose order means nothing."""
    if isinstance(axiom, owl.InverseObjectProperties):
        return replace(axiom, first=axiom.second, second=axiom.first)
    operands = getattr(axiom, "operands", ())
    if len(operands) == 2 and not isinstance(axiom, owl.DisjointUnion):
        return replace(axiom, operands=operands[::-1])
    return None


class FrameParser(ExpressionParser):
    def frame(self, heading: str) -> Frame:
        """The subject that follows a frame's heading."""
        kind, after = FRAMES[heading], self.tokens.peek(1)
        if kind is owl.NamedIndividual and (blank := self.blank_node()):
            return Frame(kind, blank)
        if kind is owl.ObjectProperty and self.at_inverse():
            return Frame(kind, self.role())
        if kind is owl.Class and (
            self.tokens.peek() in ("(", "{")
            or self.at_not()
            or self.at_inverse()
            or after in ("and", "or", "that", "some", "only", "value", "min", "max", "exactly", "Self")
        ):
            return Frame(kind, self.class_expression())
        return Frame(kind, kind(self.term(kind, may_pun=True).iri))

    def at_heading(self) -> bool:
        return self.tokens.peek() in HEADINGS or self.tokens.peek() == END

    def starts_of_items(self) -> Iterator[int]:
        """Stops at each item of a list with commas, for the caller to read it. A last comma is harmless."""
        while not self.at_heading() or self.tokens.peek() == "Annotations:":
            yield self.tokens.at
            if not self.tokens.accept(","):
                break
        self.require_heading("a comma or a heading")

    def require_heading(self, what: str = "a heading") -> None:
        if not self.at_heading():
            raise self.unknown_heading() or self.expected(what)

    def misplaced(self, section: str, frame: Frame | None) -> InputError:
        """The error for a section, whose heading was just taken, that the frame can't have."""
        if frame is None:
            cause = f"'{section}:' needs a heading above it that names the term, such as 'Class:'"
        else:
            owner = KIND_IN_WORDS[frame.kind] if frame.kind else "a term of no kind"
            cause = f"{owner} has no section '{section}:'. It has {', '.join(SECTIONS_OF[frame.kind])}"
        return self.tokens.error(cause, self.tokens.at - 1)

    def section(self, frame: Frame, name: str) -> Iterator[tuple[owl.Axiom, int]]:
        """The axioms of a section, each with the index of its first token."""
        for start in self.starts_of_items():
            yield self.item(frame, name), start

    def item(self, frame: Frame, section: str) -> owl.Axiom:
        before = self.leading_annotations()
        return annotated(self._bare_item(frame, section), before + self.trailing_annotations())

    def _bare_item(self, frame: Frame, section: str) -> owl.Axiom:
        subject = frame.subject
        if section in WHOLE_SECTIONS:
            return self._key(subject) if section == "HasKey" else self._disjoint_union(subject)
        if section == "Annotations":
            return self._annotation_assertion(subject)
        if section == "Facts":
            return self.fact(subject)
        if section == "Characteristics":
            return self._characteristic(subject)
        if section in ("Constraint", "Values"):
            return self._constraint(owl.Constraint if section == "Constraint" else owl.Values, subject)
        if section == "SubPropertyChain":
            return owl.SubObjectPropertyOf(self.chain(), subject)
        assert frame.kind is not None
        build, sort, shape = SIMPLE_SECTIONS[frame.kind][section]
        item = self.value(sort)
        fields = (item, subject) if shape is Shape.SUBJECT_LAST else (subject, item)
        axiom: owl.Axiom = build(fields) if shape is Shape.PAIR else build(*fields)
        return axiom

    def _annotation_assertion(self, subject: owl.Value) -> owl.Axiom:
        if isinstance(subject, owl.Entity):
            subject = owl.IRI(subject.iri)
        if not isinstance(subject, owl.IRI | owl.AnonymousIndividual):
            raise self.tokens.error("only something with a name can have annotations")
        return owl.AnnotationAssertion(self.entity(owl.AnnotationProperty), subject, self.annotation_value())

    def _constraint(self, kind: Any, *subject: owl.Value) -> owl.Axiom:
        """Its names are still to be looked up."""
        if self.tokens.in_file:
            raise self.tokens.error("in a file, a constraint is written as an annotation", self.tokens.at - 1)
        if not all(isinstance(each, owl.Class) for each in subject):
            raise self.tokens.error("only a class with a name can have a constraint or values")
        if self.tokens.peek()[:1] != '"':
            raise self.expected("its text in double quotes")
        text = self.literal()
        axiom: owl.Axiom = kind(*subject, parts=(text.lexical,), form=replace(text, lexical=""))
        return axiom

    def _disjoint_union(self, subject: owl.Value) -> owl.Axiom:
        if not isinstance(subject, owl.Class):
            raise self.tokens.error("only a class with a name can be a disjoint union")
        return owl.DisjointUnion(subject, self._two_or_more(self.separated(self.class_expression)))

    def _key(self, subject: owl.ClassExpression) -> owl.Axiom:
        roles, data_properties = [], []
        while True:
            if not self.at_inverse() and self.is_data_property(self.tokens.peek()):
                data_properties.append(self.entity(owl.DataProperty))
            else:
                roles.append(self.role())
            # The standard's grammar has no commas here, and the OWL API writes them.
            if not self.tokens.accept(",") and (self.at_with() or not is_name(self.tokens.peek())):
                return owl.HasKey(subject, tuple(roles), tuple(data_properties))

    def _characteristic(self, subject: Any) -> owl.Axiom:
        if isinstance(subject, owl.DataProperty):
            if not self.tokens.accept("functional"):
                raise self.expected("Functional, which is the one characteristic of a data property")
            return owl.FunctionalDataProperty(subject)
        if self.tokens.peek().lower() not in _CHARACTERISTICS:
            raise self.expected("one of " + ", ".join(CHARACTERISTICS))
        return _CHARACTERISTICS[self.tokens.take().lower()](subject)

    def fact(self, subject: owl.Individual, negative: bool = False) -> owl.Axiom:
        # A property called `not` is followed by its value alone.
        if not self.kinds(self.tokens.peek()) or self.tokens.peek(2) not in (*HEADINGS, ",", "^^", END):
            negative ^= self.tokens.accept("not")
        evidence = owl.DataProperty if is_literal(self.tokens.peek(1)) else owl.ObjectProperty
        if not self.at_inverse() and self.is_data_property(self.tokens.peek(), evidence):
            with_value = owl.NegativeDataPropertyAssertion if negative else owl.DataPropertyAssertion
            return with_value(self.entity(owl.DataProperty), subject, self.literal())
        with_thing = owl.NegativeObjectPropertyAssertion if negative else owl.ObjectPropertyAssertion
        return with_thing(self.role(), subject, self.individual())

    def list_or_rule(self, heading: str) -> owl.Axiom:
        """The axiom of a frame that has no subject."""
        before = self.leading_annotations()
        axiom: owl.Axiom
        if heading == "Rule":
            axiom = self.rule()
        elif heading == "GlobalConstraint":
            axiom = self._constraint(owl.GlobalConstraint)
        else:
            data = not self.at_inverse() and any(map(self.is_data_property, (self.tokens.peek(), self.tokens.peek(2))))
            build, sort, _ = LISTS[heading][-1 if data else 0]
            axiom = build(self._two_or_more(self.separated(lambda: self.value(sort))))
        return annotated(axiom, before + self.trailing_annotations())

    def _two_or_more(self, operands: list[Any]) -> tuple[Any, ...]:
        if len(operands) < 2 and not self.tokens.in_file:
            raise self.expected("a comma and one more name")
        return tuple(operands)

    def prefix(self) -> tuple[str, str]:
        name, iri = self.tokens.peek(), self.tokens.peek(1)
        if not name.endswith(":"):
            raise self.expected("a prefix that ends in a colon")
        self.tokens.at += 1
        if iri[:1] != "<" or not is_name(iri):
            raise self.expected("an IRI in angle brackets")
        self.tokens.at += 1
        return name[:-1], self.scope.unescape(iri[1:-1])

    def ontology_names(self, ontology: owl.Ontology) -> None:
        if is_name(self.tokens.peek()):
            ontology.iri = self.term().iri
        if is_name(self.tokens.peek()):
            ontology.version_iri = self.term().iri
