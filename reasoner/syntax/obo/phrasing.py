"""The clauses that might say an axiom, and their text. The writer keeps one only if it reads back as that axiom."""

import re
from collections.abc import Callable, Container, Iterator

from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, XSD
from reasoner.regex import regex
from reasoner.syntax.obo.clauses import DEFINITION_TAGS, TRUTH_TAGS, Clause, Qualifiers
from reasoner.syntax.obo.copies import SYNONYM_TYPE
from reasoner.syntax.obo.vocabulary import CHARACTERISTICS, REVERSIBLE_CHAIN, SCOPES, TAG_PROPERTIES

# In the order in which they are written (OBO 1.4, "Serializer conventions").
TERM_TAGS = (
    *("id", "is_anonymous", "name", "namespace", "alt_id", "def", "comment", "subset", "synonym", "xref", "builtin"),
    *("property_value", "is_a", "intersection_of", "union_of", "equivalent_to", "disjoint_from", "relationship"),
    *("created_by", "creation_date", "is_obsolete", "replaced_by", "consider"),
)
TYPEDEF_TAGS = (
    *TERM_TAGS[:10],
    *("property_value", "domain", "range", "builtin", "holds_over_chain", "is_anti_symmetric", "is_cyclic"),
    *CHARACTERISTICS,
    *("is_a", "equivalent_to", "disjoint_from", "inverse_of", "transitive_over", "equivalent_to_chain"),
    *("disjoint_over", "relationship", "is_obsolete", "created_by", "creation_date", "replaced_by", "consider"),
    *("expand_assertion_to", "expand_expression_to", "is_metadata_tag", "is_class_level"),
)
PROSE_TAGS = frozenset(["name", "def", "comment", "synonym"])
_ONE_WORD_TAGS = frozenset(["namespace", "alt_id", "creation_date", "replaced_by", "consider", "disjoint_over"])
_TAGS = {iri: tag for tag, (iri, _) in TAG_PROPERTIES.items()}
_TAG_NAME = regex(r"[A-Za-z][\w-]*")
# Older versions of the OWL API refuse a whole file for a datatype that OWL doesn't define.
_DATATYPES = frozenset(
    XSD + name
    for name in (
        *("string", "boolean", "decimal", "float", "double", "dateTime", "dateTimeStamp", "anyURI"),
        *("integer", "int", "long", "short", "nonNegativeInteger", "positiveInteger"),
    )
)
_CHARACTERISTIC_TAGS = {kind: tag for tag, kind in CHARACTERISTICS.items()}
_CARDINALITIES = {
    owl.ObjectExactCardinality: "cardinality",
    owl.ObjectMinCardinality: "minCardinality",
    owl.ObjectMaxCardinality: "maxCardinality",
}

Phrase = tuple[owl.Entity, list[Clause]]


def tag_of(iri: str) -> str | None:
    if iri in _TAGS:
        return _TAGS[iri]
    local = iri.removeprefix(OBO_IN_OWL)
    return local if _TAG_NAME.fullmatch(local) and local not in TAG_PROPERTIES else None


class Phraser:
    def __init__(self, id_of: Callable[[str], str]) -> None:
        self.id_of = id_of

    def qualifiers(self, annotations: tuple[owl.Annotation, ...]) -> Qualifiers:
        pairs = [
            (tag_of(said.property.iri) or self._prefixed(said.property.iri), said.value.lexical)
            for said in annotations
            if isinstance(said.value, owl.Literal) and said.property.iri != REVERSIBLE_CHAIN
        ]
        return tuple(sorted(pairs))

    def _prefixed(self, iri: str) -> str:
        name = self.id_of(iri)
        return name if ":" in name else iri

    def annotation(self, said: owl.Annotation | owl.AnnotationAssertion, tags: Container[str]) -> Iterator[Clause]:
        """By the property's own tag if that is among `tags`, else as a property_value."""
        tag, value = tag_of(said.property.iri) or "", said.value
        qualifiers = self.qualifiers(said.annotations) if said.annotations else ()
        if isinstance(value, owl.IRI):
            if tag == "subset" and tag in tags:
                yield Clause(tag, (self.id_of(value.iri),), qualifiers)
            yield Clause("property_value", (self.id_of(said.property.iri), self.id_of(value.iri)), qualifiers)
        elif isinstance(value, owl.Literal):
            text = value.lexical
            if tag in SCOPES and "synonym" in tags:
                kinds = [a.value for a in said.annotations if a.property == SYNONYM_TYPE]
                kind = [self.id_of(kind.iri) for kind in kinds[:1] if isinstance(kind, owl.IRI)]
                yield _with_xref_list(Clause("synonym", (text, tag, *kind), qualifiers))
                return
            if tag in tags and text and (tag not in _ONE_WORD_TAGS or len(text.split()) == 1):
                yield _tagged(Clause(tag, (text,), qualifiers))
                if tag in PROSE_TAGS and value.language:
                    return
            if value.datatype in _DATATYPES:
                values = (self.id_of(said.property.iri), text, "xsd:" + value.datatype.removeprefix(XSD))
                yield Clause("property_value", values, qualifiers, quoted=True)

    def link(self, said: owl.AnnotationAssertion) -> Iterator[Clause]:
        """By a relation that is a metadata tag."""
        if isinstance(said.value, owl.IRI):
            values = (self.id_of(said.property.iri), self.id_of(said.value.iri))
            yield Clause("relationship", values, self.qualifiers(said.annotations))

    def logical(self, axiom: owl.Axiom) -> Iterator[Phrase]:
        """A symmetric axiom is offered to the stanza of each side."""
        qualifiers = self.qualifiers(axiom.annotations) if axiom.annotations else ()
        for subject, clauses in self._logical(axiom):
            if qualifiers:
                clauses[0] = clauses[0]._replace(qualifiers=clauses[0].qualifiers + qualifiers)
            yield subject, clauses

    def _logical(self, axiom: owl.Axiom) -> Iterator[Phrase]:
        match axiom:
            case owl.SubClassOf(sub, sup):
                yield from self._between_classes("is_a" if isinstance(sup, owl.Class) else "relationship", sub, sup)
            case owl.EquivalentClasses((first, second)) | owl.DisjointClasses((first, second)):
                equivalent = isinstance(axiom, owl.EquivalentClasses)
                for left, right in ((first, second), (second, first)):
                    if isinstance(right, owl.Class):
                        yield from self._between_classes(
                            "equivalent_to" if equivalent else "disjoint_from", left, right
                        )
                    elif equivalent and isinstance(left, owl.Class):
                        yield from self._definition(left, right)
            case owl.SubObjectPropertyOf(owl.ObjectPropertyChain((first_step, last_step)), owl.ObjectProperty() as sup):
                if any(said.property.iri == REVERSIBLE_CHAIN for said in axiom.annotations):
                    yield from self._of_relation("equivalent_to_chain", sup, first_step, last_step)
                elif first_step == sup:
                    yield from self._of_relation("transitive_over", sup, last_step)
                else:
                    yield from self._of_relation("holds_over_chain", sup, first_step, last_step)
            case owl.SubObjectPropertyOf():
                yield from self._of_relation("is_a", axiom.sub, axiom.sup)
            case owl.ObjectPropertyDomain():
                yield from self._of_relation("domain", axiom.property, axiom.domain)
            case owl.ObjectPropertyRange():
                yield from self._of_relation("range", axiom.property, axiom.range)
            case owl.InverseObjectProperties():
                yield from self._both_ways("inverse_of", axiom.first, axiom.second)
            case owl.EquivalentObjectProperties((_, _)):
                yield from self._both_ways("equivalent_to", *axiom.operands)
            case owl.DisjointObjectProperties((_, _)):
                yield from self._both_ways("disjoint_from", *axiom.operands)
            case owl.ObjectPropertyCharacteristic(owl.ObjectProperty() as relation):
                if tag := _CHARACTERISTIC_TAGS.get(type(axiom)):
                    yield relation, [Clause(tag, ("true",))]

    def _both_ways(self, tag: str, *pair: owl.Value) -> Iterator[Phrase]:
        yield from self._of_relation(tag, *pair)
        yield from self._of_relation(tag, *reversed(pair))

    def _of_relation(self, tag: str, *parts: owl.Value) -> Iterator[Phrase]:
        named = [part for part in parts if isinstance(part, owl.Entity)]
        if len(named) == len(parts):
            yield named[0], [Clause(tag, tuple(self.id_of(part.iri) for part in named[1:]))]

    def _between_classes(self, tag: str, left: owl.ClassExpression, right: owl.ClassExpression) -> Iterator[Phrase]:
        clause = self._operand(tag, right)
        match left:
            case owl.Class() if clause:
                yield left, [clause]
            case owl.ObjectIntersectionOf((owl.Class() as term, other) | (other, owl.Class() as term)) if clause:
                context = self._operand(tag, other)
                # Tools that skip qualifiers would take any other tag to hold of the term itself.
                if context and len(context.values) == 2 and tag in ("is_a", "relationship"):
                    qualifiers = tuple(zip(("gci_relation", "gci_filler"), context.values, strict=True))
                    yield term, [clause._replace(qualifiers=clause.qualifiers + qualifiers)]

    def _definition(self, term: owl.Class, expression: owl.ClassExpression) -> Iterator[Phrase]:
        if isinstance(expression, owl.ObjectIntersectionOf | owl.ObjectUnionOf) and len(set(expression.operands)) > 1:
            tag = "union_of" if isinstance(expression, owl.ObjectUnionOf) else "intersection_of"
            clauses = [clause for operand in expression.operands if (clause := self._operand(tag, operand))]
            if len(clauses) == len(expression.operands):
                yield term, sorted(clauses)

    def _operand(self, tag: str, expression: owl.ClassExpression) -> Clause | None:
        """Takes the first relation and class that the expression names. Reading back shows whether that was all."""
        if isinstance(expression, owl.Class):
            return Clause(tag, (self.id_of(expression.iri),))
        named = owl.signature(expression)
        if len(named) != 2 or not isinstance(named[0], owl.ObjectProperty):
            return None
        qualifiers = []
        parts = expression.operands if isinstance(expression, owl.ObjectIntersectionOf) else (expression,)
        for part in parts:
            if isinstance(part, owl.ObjectCardinality):
                qualifiers.append((_CARDINALITIES[type(part)], str(part.cardinality)))
            elif isinstance(part, owl.ObjectAllValuesFrom):
                negated = isinstance(part.filler, owl.ObjectComplementOf)
                qualifiers.append(("cardinality", "0") if negated else ("all_only", "true"))
            elif len(parts) > 1:
                qualifiers.append(("all_some", "true"))
        return Clause(tag, tuple(self.id_of(entity.iri) for entity in named), tuple(sorted(qualifiers)))


def _tagged(clause: Clause) -> Clause:
    if clause.tag in DEFINITION_TAGS:
        return _with_xref_list(clause)
    if clause.tag == "xref" and (description := next((q for q in clause.qualifiers if q[0] == "name"), None)):
        others = tuple(qualifier for qualifier in clause.qualifiers if qualifier is not description)
        return Clause("xref", (clause.values[0], description[1]), others)
    return clause


def _with_xref_list(clause: Clause) -> Clause:
    listed = [pair for pair in clause.qualifiers if pair[0] == "xref" and pair[1] and pair[1] == pair[1].strip()]
    others = tuple(pair for pair in clause.qualifiers if pair not in listed)
    return Clause(clause.tag, clause.values, others, tuple(value for _, value in listed))


def escaper(special: str) -> Callable[[str], str]:
    """OBO has no way to write a carriage return."""
    pattern = re.compile(rf"\r\n?|[\n\\{special}]")
    return lambda text: pattern.sub(lambda found: "\\n" if found[0][0] in "\r\n" else "\\" + found[0], text)


escape_text = escaper("!{}")
_in_quotes = escaper('"')
_in_word = escaper(r'!{}"=\[\] ')
_in_xref = escaper(r'!{}",\]')


def _with_later_colons_escaped(xref: str) -> str:
    prefix, colon, local = _in_xref(xref).partition(":")
    return prefix + colon + local.replace(":", "\\:")


def spell(clause: Clause, identifier: Callable[[str], str] | None = None, *, escape_colons: bool = False) -> str:
    """The text after the tag. `identifier` escapes IDs and cross-references in another way than the OWL API's.

    `escape_colons`: those after a cross-reference's first, which the OWL API does and no reader needs.
    """
    word, xref = identifier or _in_word, identifier or (_with_later_colons_escaped if escape_colons else _in_xref)
    tag, (first, *rest) = clause.tag, clause.values
    if tag == "synonym" or tag in DEFINITION_TAGS:
        words = [f'"{_in_quotes(first)}"', *map(word, rest), f"[{', '.join(map(xref, clause.xrefs))}]"]
    elif tag == "xref":
        words = [xref(first), *(f'"{_in_quotes(description)}"' for description in rest)]
    elif rest and (clause.quoted or tag in ("subsetdef", "synonymtypedef")):
        words = [word(first), f'"{_in_quotes(rest[0])}"', *map(word, rest[1:])]
    elif rest or tag in TRUTH_TAGS or (tag in TYPEDEF_TAGS and tag not in ("name", "comment", "created_by")):
        words = list(map(word, clause.values))
    else:
        words = [escape_text(first)]
    if clause.qualifiers:
        words.append("{" + ", ".join(f'{_in_word(key)}="{_in_quotes(text)}"' for key, text in clause.qualifiers) + "}")
    return " ".join(words)
