"""Constraints and violations in plain words."""

import re
from collections.abc import Callable, Sequence

from reasoner import owl
from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, TripleSource, is_blank, is_named, members, values
from reasoner.shapes.paths import PropertyPath
from reasoner.shapes.results import ShapeProblem, ShapeViolation
from reasoner.shapes.shape_set import Shapes
from reasoner.shapes.syntax_rules import text_of
from reasoner.syntax.names import LABEL_PROPERTIES
from reasoner.syntax.rdf_terms import NIL, TRUE

MOST_LISTED, MOST_CHARACTERS, MOST_NESTED = 12, 80, 3
DATATYPES = {
    XSD + "string": "a text",
    RDF_LANG_STRING: "a text with a language",
    XSD + "integer": "a whole number",
    XSD + "decimal": "a decimal number",
    XSD + "boolean": "true or false",
    XSD + "date": "a date",
    XSD + "dateTime": "a date and time",
    XSD + "anyURI": "a web address",
}
_KINDS = {
    "IRI": "a named thing",
    "Literal": "a plain value",
    "BlankNode": "an unnamed thing",
    "BlankNodeOrIRI": "a thing and not a plain value",
    "BlankNodeOrLiteral": "an unnamed thing or a plain value",
    "IRIOrLiteral": "a named thing or a plain value",
}
# What a value must do, by parameter.
_DEMANDS = {
    "class": "be of the class {}",
    "datatype": "be {}",
    "nodeKind": "be {}",
    "in": "be one of {}",
    "minInclusive": "be at least {}",
    "minExclusive": "be more than {}",
    "maxInclusive": "be at most {}",
    "maxExclusive": "be less than {}",
    "minLength": "have at least {} characters",
    "maxLength": "have at most {} characters",
    "pattern": "match the pattern {}",
    "languageIn": "be in one of the languages {}",
    "equals": "be a value of {} too, and the other way round",
    "disjoint": "not be a value of {} too",
    "lessThan": "be less than its {}",
    "lessThanOrEquals": "be at most its {}",
}
# What the values must do together.
_TOGETHER = {
    "minCount": "needs at least {} value",
    "maxCount": "takes at most {} value",
    "hasValue": "must include {}",
    "uniqueLang": "takes one value in each language",
    "qualifiedMinCount": "needs at least {} value",
    "qualifiedMaxCount": "takes at most {} value",
}
_PATHS = {"^": "the reverse of {}", "*": "{}, any number of times", "+": "{}, once or more", "?": "{}, or itself"}


class ShapeWords:
    """`name` gives what to call an IRI. Of texts in several languages, that in `language` is taken."""

    def __init__(self, shapes: Shapes, name: Callable[[str], str], language: str = "") -> None:
        self._shapes, self._graph, self._name, self._language = shapes, shapes.graph, name, language or "en"

    def violation(self, found: ShapeViolation) -> str:
        """A sentence about the focus node, which it doesn't name."""
        field = self.field(found.shape, found.path)
        if message := self.preferred(found.messages):
            message = re.sub("<([a-z][^<> ]*:[^<> ]*)>", lambda iri: self._name(iri[1]), " ".join(message.split()))
            return f"{field}: {message}" if field else message
        name = found.component.removeprefix(sh.SH).removesuffix("ConstraintComponent")
        name = name[:1].lower() + name[1:]
        subject = "it" if found.value is None or (found.value == found.focus and not field) else self.term(found.value)
        if name == "closed":
            return f"{field} isn't among the properties that it may have."
        # One shape may give a parameter several values, and most results don't say which of them they are about.
        given = values(self._graph, found.shape, sh.SH + name) if found.lacking is None else [found.lacking]
        demands = [self._demand(found.shape, name, each, 0) for each in given]
        demand = ", and ".join(demands) or f"pass the check of {self.shape(found.shape)}"
        if name in _TOGETHER:
            return f"{field or 'It'} {demand}."
        return f"{field}: {subject} must {demand}." if field else f"{subject[0].upper()}{subject[1:]} must {demand}."

    def problem(self, problem: ShapeProblem) -> str:
        return f"{self.shape(problem.shape)} was left out: {problem.cause}."

    def shape(self, shape: str) -> str:
        owner = self._shapes.owner(shape)
        name = f"“{self._name(owner)}”" if owner else "a shape without a name"
        if owner and owner != shape:
            path = self._shapes.paths.get(shape)
            return f"the part of {name} about {self.path(path)}" if path else f"a part of {name}"
        return name

    def field(self, shape: str, path: PropertyPath | None) -> str:
        own = self.preferred(values(self._graph, shape, sh.NAME)) if path == self._shapes.paths.get(shape) else ""
        return f"“{own or self.path(path)}”" if path else ""

    def path(self, path: PropertyPath) -> str:
        if isinstance(path, str):
            return self._name(path)
        parts = [self.path(part) if isinstance(part, str) else f"({self.path(part)})" for part in path.parts]
        joint = {"/": ", then ", "|": " or "}.get(path.operator)
        return joint.join(parts) if joint else _PATHS[path.operator].format(parts[0])

    def term(self, term: RdfTerm) -> str:
        if not isinstance(term, owl.Literal):
            return "an unnamed thing" if is_blank(term) else self._name(term)
        text = term.lexical if len(term.lexical) <= MOST_CHARACTERS else term.lexical[:MOST_CHARACTERS] + "…"
        return f"“{text}”" if term.language or term.datatype == XSD + "string" or not text else text

    def limits(self, shape: str, besides: tuple[str, ...] = ()) -> list[str]:
        """A phrase for each of its constraints, but for those with the parameters `besides`."""
        return [
            demand if name in _TOGETHER else f"must {demand}"
            for name, demand in self._demands(shape, 0)
            if sh.SH + name not in besides
        ]

    def limit(self, parameter: str, value: RdfTerm) -> str:
        """A phrase for one parameter whose value is no blank node, or "" if it means nothing alone."""
        name = parameter.removeprefix(sh.SH)
        demand = "" if value == NIL else self._demand("", name, value, 0)
        return demand if name in _TOGETHER or not demand else f"must {demand}"

    def label_in(self, graph: TripleSource, node: RdfTerm) -> str:
        labels = (each for name in LABEL_PROPERTIES for each in values(graph, node, name))
        return self.preferred([each for each in labels if isinstance(each, owl.Literal)])

    def preferred(self, texts: Sequence[RdfTerm]) -> str:
        def rank(text: RdfTerm) -> tuple[bool, bool, str]:
            language = getattr(text, "language", "")
            return language.split("-")[0] != self._language.split("-")[0], language not in ("", "en"), text_of(text)

        return text_of(min(texts, key=rank)) if texts else ""

    def _demands(self, shape: str, depth: int) -> list[tuple[str, str]]:
        names = (name.removeprefix(sh.SH) for name in sh.PARAMETERS)
        found = [
            (name, self._demand(shape, name, value, depth))
            for name in names
            for value in values(self._graph, shape, sh.SH + name)
        ]
        for each in self._shapes.queries.get(shape, ()):
            said = self.preferred(each.messages)
            found.append(("sparql", f"pass a query (“{said}”)" if said else "pass a query"))
        return [(name, demand) for name, demand in found if demand]

    def _demand(self, shape: str, name: str, value: RdfTerm, depth: int) -> str:
        if sh.SH + name in sh.SWITCHES and value != TRUE:
            return ""
        if name in _TOGETHER:
            words = _TOGETHER[name].format(self.term(value)) + "s" * ("Count" in name and text_of(value) != "1")
            inner = values(self._graph, shape, sh.QUALIFIED) if name.startswith("qualified") else []
            return words + "".join(f" that must {self._nested(each, depth)}" for each in inner)
        if name == "closed":
            return "have no other properties"
        if name in ("node", "property", "not"):
            return "not " * (name == "not") + self._nested(value, depth)
        if sh.SH + name in sh.TO_SHAPES:
            parts = [self._nested(each, depth) for each in (members(self._graph, value) or [])[:MOST_LISTED]]
            start = _DEMANDS["class"].format("")
            if all(part.startswith(start) for part in parts):
                parts[1:] = [part.removeprefix(start) for part in parts[1:]]
            return (" and " if name == "and" else " or ").join(parts) + ", and only one of these" * (name == "xone")
        return _DEMANDS[name].format(self._value(name, value)) if name in _DEMANDS else ""

    def _value(self, name: str, value: RdfTerm) -> str:
        if name in ("in", "languageIn"):
            listed = members(self._graph, value) or []
            more = f" and {len(listed) - MOST_LISTED:,} more" if len(listed) > MOST_LISTED else ""
            return ", ".join(map(self.term, listed[:MOST_LISTED])) + more
        if name == "datatype":
            return DATATYPES.get(text_of(value)) or f"of the type {self.term(value)}"
        return _KINDS.get(text_of(value).removeprefix(sh.SH), "") if name == "nodeKind" else self.term(value)

    def _nested(self, shape: RdfTerm, depth: int) -> str:
        if is_named(shape) or depth == MOST_NESTED:
            return f"fit {self.shape(text_of(shape))}"
        path, demands = self._shapes.paths.get(text_of(shape)), self._demands(text_of(shape), depth + 1)[:MOST_LISTED]
        if path:
            said = " and ".join(demand if name in _TOGETHER else f"must {demand}" for name, demand in demands)
            return f"be such that its “{self.path(path)}” {said}"
        parts = [demand.replace("must include", "be") for _, demand in demands]
        return " and ".join(parts) or "be anything"
