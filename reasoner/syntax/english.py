"""Axioms as plain English sentences, in pieces, so that a page can link each name."""

import re
from collections.abc import Sequence
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import XSD, is_built_in
from reasoner.syntax.manchester.display import render
from reasoner.syntax.manchester.printer import Piece, joined, text_of
from reasoner.syntax.names import Names, local_name

Pieces = list[Piece]

_PREPOSITIONS = frozenset(["of", "by", "in", "to", "with", "for", "from", "at", "on", "during", "within", "than"])
_VERBS = frozenset(["is", "has", "have", "can", "may", "must", "was", "had", "does"])
_NOUN_ENDINGS = ("ss", "us", "is", "ics")
_BOUNDS = {
    XSD + "minInclusive": "of at least",
    XSD + "maxInclusive": "of at most",
    XSD + "minExclusive": "above",
    XSD + "maxExclusive": "below",
}
_COUNTS: dict[type, str] = {
    owl.ObjectMinCardinality: "at least",
    owl.DataMinCardinality: "at least",
    owl.ObjectMaxCardinality: "at most",
    owl.DataMaxCardinality: "at most",
    owl.ObjectExactCardinality: "exactly",
    owl.DataExactCardinality: "exactly",
}


def sentence(axiom: owl.Axiom, names: Names) -> Pieces:
    """With its full stop. What has no good wording, such as a numeric constraint, is in Manchester syntax."""
    return [*_Wording(names).statement(axiom), Piece(".")]


def sentence_text(axiom: owl.Axiom, names: Names) -> str:
    return " ".join(text_of(sentence(axiom, names)).split())


def predicate(expression: owl.ClassExpression, names: Names) -> Pieces:
    """What is said of a member: "is a pet", "eats some fish"."""
    return _Wording(names).predicate(expression)


def verb(prop: owl.ObjectProperty | owl.DataProperty, names: Names) -> Pieces:
    return _Wording(names).verb(prop)


def thing_name(number: int, individuals: Sequence[owl.NamedIndividual], names: Names) -> Pieces:
    """Of a thing in a model, which may be several individuals, or none."""
    return joined(map(_Wording(names).name, individuals), Piece(" = ")) or [Piece(f"thing {number}")]


def _say(*parts: str | Sequence[Piece]) -> Pieces:
    return joined(([Piece(part)] if isinstance(part, str) else list(part) for part in parts if part), Piece(" "))


def _listed(parts: Sequence[Pieces], word: str) -> Pieces:
    return _say(joined(parts[:-1], Piece(", ")), word, parts[-1]) if len(parts) > 1 else [*parts[0]] if parts else []


def _comma(pieces: Pieces) -> Pieces:
    return [*pieces, Piece(",")]


def _bracketed(pieces: Pieces) -> Pieces:
    return [Piece("("), *pieces, Piece(")")]


class _Wording:
    def __init__(self, names: Names) -> None:
        self._names = names

    def name(self, value: Any) -> Pieces:
        """A name needs no quotes and no prefix in a sentence."""
        if isinstance(value, owl.Entity) and not is_built_in(value.iri):
            term = self._names.describe([value.iri]).get(value.iri)
            if text := (term and term.label.strip()) or local_name(value.iri):
                return [Piece(text, value.iri, "name")]
        return render(value, self._names)

    def verb(self, prop: Any) -> Pieces:
        """Labels are verbs ("eats"), lack only "is" ("part of"), are nouns ("age"), or are just IDs."""
        name = self.name(prop)
        if re.fullmatch(r"[A-Za-z]*[_:]?\d+", text_of(name)):
            return _say("is linked by", name, "to")
        words = [word.lower() for word in re.findall("[A-Z]?[a-z]+", text_of(name))] or [""]
        if words[0] in _VERBS or any(word.endswith("s") and not word.endswith(_NOUN_ENDINGS) for word in words[:2]):
            return name
        return _say("is" if {words[0], words[-1]} & _PREPOSITIONS else "has as", name)

    def link(self, source: str | Pieces, prop: Any, target: str | Pieces) -> Pieces:
        if isinstance(prop, owl.ObjectInverseOf):
            return self.link(target, prop.property, source)
        return _say(source, self.verb(prop), target)

    def kind(self, expression: Any) -> Pieces:
        """A noun without its article: "pet", "pet that eats some fish"."""
        parts = expression.operands if isinstance(expression, owl.ObjectIntersectionOf) else (expression,)
        head = next((part for part in parts if isinstance(part, owl.Class) and part != owl.THING), None)
        others = [self._inner(part) for part in parts if part not in (head, owl.THING)]
        return _say("thing" if head is None else self.name(head), "that" * bool(others), _listed(others, "and"))

    def one(self, expression: Any) -> Pieces:
        kind = self.kind(expression)
        return _say("an" if kind[0].text[:1].lower() in "aeio" else "a", kind)

    def _inner(self, expression: Any) -> Pieces:
        said = self.predicate(expression)
        return _bracketed(said) if isinstance(expression, owl.ObjectUnionOf | owl.ObjectIntersectionOf) else said

    def predicate(self, expression: Any) -> Pieces:
        match expression:
            case owl.NOTHING:
                return _say("is impossible")
            case owl.Class():
                return _say("is", self.one(expression))
            case owl.ObjectIntersectionOf(operands) | owl.ObjectUnionOf(operands):
                word = "and" if isinstance(expression, owl.ObjectIntersectionOf) else "or"
                return _listed(list(map(self._inner, operands)), word)
            case owl.ObjectComplementOf(owl.ObjectSomeValuesFrom(owl.ObjectProperty() as prop, filler)):
                return _say(self.verb(prop), "nothing" if filler == owl.THING else _say("no", self._filler(filler)))
            case owl.ObjectComplementOf(owl.ObjectOneOf(members)):
                return _say("is not", _listed(list(map(self.name, members)), "or"))
            case owl.ObjectComplementOf(operand):
                said = self.one(operand)
                return _say("is not", said if isinstance(operand, owl.Class) else _bracketed(said))
            case owl.ObjectOneOf(members):
                return _say("is", _listed(list(map(self.name, members)), "or"))
        if isinstance(expression.property, owl.ObjectInverseOf) and not isinstance(expression, owl.ObjectHasSelf):
            return _say("is what", self._object(expression), self.verb(expression.property.property))
        return _say(self.verb(getattr(expression.property, "property", expression.property)), self._object(expression))

    def _object(self, restriction: Any) -> Pieces:
        match restriction:
            case owl.ObjectHasSelf():
                return _say("itself")
            case owl.ObjectHasValue() | owl.DataHasValue():
                return self.name(restriction.value)
            case owl.ObjectSomeValuesFrom(_, owl.THING):
                return _say("something")
            case owl.ObjectAllValuesFrom(_, owl.NOTHING):
                return _say("nothing")
            case owl.ObjectSomeValuesFrom() | owl.DataSomeValuesFrom():
                is_listed = isinstance(restriction.filler, owl.ObjectOneOf | owl.DataOneOf)
                return _say("" if is_listed else "some", self._filler(restriction.filler))
            case owl.ObjectAllValuesFrom() | owl.DataAllValuesFrom():
                return _say("only", self._filler(restriction.filler))
        count, filler = restriction.cardinality, restriction.filler
        noun = ("thing" if isinstance(restriction, owl.ObjectCardinality) else "value") + "s" * (count != 1)
        return _say(
            _COUNTS[type(restriction)], str(count), noun if filler in (None, owl.THING) else self._filler(filler)
        )

    def _filler(self, filler: Any) -> Pieces:
        match filler:
            case owl.Class():
                return self.kind(filler)
            case owl.ObjectOneOf(members) | owl.DataOneOf(members):
                return _listed(list(map(self.name, members)), "or")
            case owl.ObjectUnionOf(operands) if all(isinstance(each, owl.Class) for each in operands):
                return _bracketed(_listed(list(map(self.kind, operands)), "or"))
            case owl.ANY_LITERAL:
                return _say("value")
            case owl.DatatypeRestriction(datatype, facets) if all(each.facet in _BOUNDS for each in facets):
                bounds = [_say(_BOUNDS[each.facet], each.value.lexical) for each in facets]
                return _say(self.name(datatype), _listed(bounds, "and"))
            case owl.Datatype() | owl.DatatypeRestriction():
                return self.name(filler)
        return _bracketed(self.kind(filler) if isinstance(filler, owl.ClassExpression) else self.name(filler))

    def statement(self, axiom: Any) -> Pieces:
        return self._of_classes(axiom) or self._of_individuals(axiom) or self._of_properties(axiom) or self.name(axiom)

    def _of_classes(self, axiom: owl.Axiom) -> Pieces:
        match axiom:
            case owl.SubClassOf(owl.THING, owl.NOTHING):
                return _say("The axioms contradict each other")
            case owl.SubClassOf(sub, owl.NOTHING):
                return _say("There can be no", self.kind(sub))
            case owl.SubClassOf(owl.THING, sup):
                return _say("Everything", self.predicate(sup))
            case owl.SubClassOf(owl.Class() as sub, owl.ObjectComplementOf(owl.Class() as other)):
                return _say("No", self.kind(sub), "is", self.one(other))
            case owl.SubClassOf(owl.Class() as sub, sup):
                return _say("Every", self.kind(sub), self.predicate(sup))
            case owl.SubClassOf(sub, sup):
                return _say("If something", _comma(self.predicate(sub)), "then it", self.predicate(sup))
            case owl.EquivalentClasses((first, *others)) if others:
                ways = _listed(
                    [self._inner(each) if len(others) > 1 else self.predicate(each) for each in others],
                    "and just when it",
                )
                return _say("Something", self.predicate(first), "just when it", ways)
            case owl.DisjointClasses((one, other)):
                return _say("Nothing is both", self._closed(one), "and", self._closed(other))
            case owl.DisjointClasses(operands):
                return _say("Nothing is more than one of these:", _listed(list(map(self._closed, operands)), "and"))
            case owl.DisjointUnion(union, operands):
                kinds = _listed(list(map(self._closed, operands)), "or")
                return _say("To be", self.one(union), "is to be one of these, and nothing is two of them:", kinds)
            case owl.HasKey(expression, links, attributes):
                key = _listed(list(map(self.name, (*links, *attributes))), "and")
                return _say("No two named things are each", self._closed(expression), "and agree in", key)
        return []

    def _closed(self, expression: owl.ClassExpression) -> Pieces:
        return self.one(expression) if isinstance(expression, owl.Class) else _bracketed(self.one(expression))

    def _of_individuals(self, axiom: owl.Axiom | owl.Atom) -> Pieces:
        name = self.name
        match axiom:
            case owl.ClassAssertion(expression, who) | owl.ClassAtom(expression, who):
                return _say(name(who), self.predicate(expression))
            case (
                owl.ObjectPropertyAssertion()
                | owl.DataPropertyAssertion()
                | owl.ObjectPropertyAtom()
                | owl.DataPropertyAtom()
            ):
                return self.link(name(axiom.source), axiom.property, name(axiom.target))
            case owl.NegativeObjectPropertyAssertion() | owl.NegativeDataPropertyAssertion():
                return _say("It is not so that", self.link(name(axiom.source), axiom.property, name(axiom.target)))
            case owl.SameIndividual(operands):
                return _say(_listed(list(map(name, operands)), "and"), "are the same")
            case owl.DifferentIndividuals(operands):
                return _say(_listed(list(map(name, operands)), "and"), "are different")
            case owl.SameIndividualAtom(first, second):
                return _say(name(first), "is", name(second))
            case owl.DifferentIndividualsAtom(first, second):
                return _say(name(first), "is not", name(second))
            case owl.DLSafeRule(body, head) if body:
                given, then = (
                    _listed([self._of_individuals(a) or name(a) for a in atoms], "and") for atoms in (body, head)
                )
                return _say("If", _comma(given), "then", then) if head else _say("It is never so that", given)
        return []

    def _of_properties(self, axiom: Any) -> Pieces:
        link = self.link

        def rule(given: Sequence[Pieces], *then: str | Pieces) -> Pieces:
            return _say("If", _comma(_listed(given, "and")), "then", *then)

        match axiom:
            case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(chain), sup):
                stops = "xyzuvw" if len(chain) < 6 else [f"x{at}" for at in range(len(chain) + 1)]
                given = [link(stops[at], prop, stops[at + 1]) for at, prop in enumerate(chain)]
                return rule(given, link(stops[0], sup, stops[len(chain)]))
            case owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                return rule([link("x", axiom.sub, "y")], link("x", axiom.sup, "y"))
            case owl.EquivalentObjectProperties() | owl.EquivalentDataProperties():
                return _say(_listed(list(map(self.name, axiom.operands)), "and"), "mean the same")
            case owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                return _say(
                    "No two of these hold between the same pair:", _listed(list(map(self.name, axiom.operands)), "and")
                )
            case owl.InverseObjectProperties(first, second):
                return _say("To say that", link("x", first, "y"), "is to say that", link("y", second, "x"))
            case owl.ObjectPropertyDomain() | owl.DataPropertyDomain():
                return rule([link("x", axiom.property, "y")], "x", self.predicate(axiom.domain))
            case owl.ObjectPropertyRange(prop, expression):
                return rule([link("x", prop, "y")], "y", self.predicate(expression))
            case owl.DataPropertyRange(attribute, values):
                return _say("Everything", self.verb(attribute), "only", self._filler(values))
            case owl.FunctionalObjectProperty() | owl.FunctionalDataProperty():
                return rule([link("x", axiom.property, "y"), link("x", axiom.property, "z")], "y and z are the same")
            case owl.InverseFunctionalObjectProperty(prop):
                return rule([link("x", prop, "z"), link("y", prop, "z")], "x and y are the same")
            case owl.TransitiveObjectProperty(prop):
                return rule([link("x", prop, "y"), link("y", prop, "z")], link("x", prop, "z"))
            case owl.SymmetricObjectProperty(prop):
                return rule([link("x", prop, "y")], link("y", prop, "x"))
            case owl.AsymmetricObjectProperty(prop):
                return _say("It is never so that", link("x", prop, "y"), "and", link("y", prop, "x"))
            case owl.ReflexiveObjectProperty(prop):
                return _say("Everything", self.predicate(owl.ObjectHasSelf(prop)))
            case owl.IrreflexiveObjectProperty(prop):
                return _say("Nothing", self.predicate(owl.ObjectHasSelf(prop)))
        return []
