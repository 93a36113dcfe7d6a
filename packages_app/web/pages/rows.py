"""The rows of the form. Each carries the line that it stands for, so that an untouched row changes nothing."""

from dataclasses import dataclass, field
from typing import Any

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.translations import TRANSLATION_OF
from packages_app.content.lines import Line, write_line
from packages_app.content.relation_names import RELATION_NAMES
from packages_app.content.summary import SYNONYMS, storable
from packages_app.models import Package
from packages_app.plugins import plugin_choices
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.pickers import Pick, pick_of
from packages_app.web.pages.bounds import bounds_in
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, RDFS_COMMENT, WIKINT, WIKINT_ID
from reasoner.syntax.manchester import render_text
from reasoner.syntax.manchester.formulas import write_formula
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

# The plain words for a restriction. "At least 34" counts things where a property leads to things, and bounds the value
# where it leads to data, so counting data takes words of its own.
HOW_WORDS = {
    "What it leads to": {"some": "some", "only": "nothing but", "value": "this very"},
    "A number": {
        ">=": "at least",
        "<=": "at most",
        "=": "exactly",
        ">": "more than",
        "<": "less than",
        "between": "between",
    },
    "How many values": {"min": "at least … values", "max": "at most … values", "exactly": "exactly … values"},
}
# By the word of Manchester syntax: the restriction on an object property, and on a data property.
HOW: dict[str, tuple[Any, Any]] = {
    "some": (owl.ObjectSomeValuesFrom, owl.DataSomeValuesFrom),
    "only": (owl.ObjectAllValuesFrom, owl.DataAllValuesFrom),
    "min": (owl.ObjectMinCardinality, owl.DataMinCardinality),
    "max": (owl.ObjectMaxCardinality, owl.DataMaxCardinality),
    "exactly": (owl.ObjectExactCardinality, owl.DataExactCardinality),
    "value": (owl.ObjectHasValue, owl.DataHasValue),
}
COUNTS_OF_THINGS = {"min": ">=", "max": "<=", "exactly": "="}
TRAITS: dict[str, tuple[str, Any, Any]] = {
    "functional": ("functional: a thing has at most one", owl.FunctionalObjectProperty, owl.FunctionalDataProperty),
    "transitive": ("transitive: it carries on along a chain", owl.TransitiveObjectProperty, None),
    "symmetric": ("symmetric: it always holds both ways", owl.SymmetricObjectProperty, None),
    "asymmetric": ("asymmetric: it never holds both ways", owl.AsymmetricObjectProperty, None),
    "inverse functional": ("inverse functional: its value identifies", owl.InverseFunctionalObjectProperty, None),
    "reflexive": ("reflexive: everything has it to itself", owl.ReflexiveObjectProperty, None),
    "irreflexive": ("irreflexive: nothing has it to itself", owl.IrreflexiveObjectProperty, None),
}
_WORDS = {kind: word for table in (HOW, TRAITS) for word, kinds in table.items() for kind in kinds[-2:]}


@dataclass
class FormRow:
    section: str
    property: Pick = field(default_factory=Pick)
    how: str = ""
    count: str = ""
    value: Pick = field(default_factory=Pick)
    language: str = ""
    was: Line | None = None
    # The page doesn't hold that line, which stands for a SKOS-XL label or for a link on another concept's page.
    implied: bool = False
    removed: bool = False
    # The digests of the sources to take away, and those to add, one a line.
    dropped: list[str] = field(default_factory=list)
    new_sources: str = ""
    hint: str = ""
    error: str = ""
    focused: bool = False
    # The second number of "between".
    upper: str = ""
    # In a definition: the restrictions that set the class apart from others of the kind that `value` names.
    conditions: list["FormRow"] = field(default_factory=list)

    def stored(self) -> str:
        return write_line(self.was) if self.was else ""

    def says(self) -> tuple[object, ...]:
        conditions = [each.says() for each in self.conditions if not each.removed and not each.is_blank()]
        return self.property, self.how, self.count, self.upper, self.value, self.language, conditions

    def is_blank(self) -> bool:
        return not (self.property.text + self.value.text + self.count).strip()

    def placed_conditions(self) -> list[tuple[str, "FormRow"]]:
        return [(f"c{number}", each) for number, each in enumerate(self.conditions)]

    def has_several_lines(self) -> bool:
        return "\n" in self.value.text

    def value_label(self) -> str:
        return f"Value of {self.property.text}" if self.property.text else "Value"

    def takes_sources(self) -> bool:
        return not isinstance(self.was, owl.Triple)

    def sources(self) -> list[tuple[str, owl.Annotation]]:
        notes: tuple[owl.Annotation, ...] = getattr(self.was, "annotations", ())
        return [(owl.digest(note), note) for note in notes if note.property.iri not in (WIKINT_ID, TRANSLATION_OF)]


def as_typed(text: str) -> str:
    """The text as a browser sends it back, but for its line ends."""
    return storable(text).replace("\r\n", "\n").replace("\r", "\n")


def conjuncts(expression: owl.ClassExpression) -> tuple[owl.ClassExpression, ...]:
    return expression.operands if isinstance(expression, owl.ObjectIntersectionOf) else (expression,)


class RowWriter:
    """Says lines about `me` as rows. One that no section can say is a row of "other", which can only be removed."""

    def __init__(self, gate: Gate, package: Package, me: owl.Entity, names: WikiNames) -> None:
        self.gate, self.package, self.me, self.names = gate, package, me, names
        self.conventions = conventions_of(package)

    def row(self, line: Line) -> FormRow:
        row = self._text(line) or self._logic(line) or FormRow("other")
        row.was = line
        return row

    def pick(self, value: owl.Value | None) -> Pick:
        if value is None:
            return Pick()
        if isinstance(value, owl.Literal):
            return Pick(as_typed(value.lexical))
        if isinstance(value, owl.Entity):
            term = self.names.term(value.iri)
            usual = None if term.labelled else RELATION_NAMES.get(term.iri)
            return Pick(usual, term.iri) if usual else pick_of(term)
        return Pick(storable(render_text(value, self.names)))

    def _text(self, line: Line) -> FormRow | None:
        if not isinstance(line, owl.AnnotationAssertion) or line.subject != owl.IRI(self.me.iri):
            return None
        own, name = self.conventions, line.property.iri
        if not isinstance(line.value, owl.Literal) or name.startswith(WIKINT):
            return None
        if name == own.label or name in LABEL_PROPERTIES:
            section = "label"
        elif name == own.definition or (name in DEFINITIONS and name != RDFS_COMMENT):
            section = "definition"
        elif name in own.synonyms or (name in SYNONYMS and name != OBO_IN_OWL + "hasAlternativeId"):
            section = "synonym"
        else:
            section = "note"
        return FormRow(section, how=name, value=self.pick(line.value), language=line.value.language)

    def _logic(self, line: Line) -> FormRow | None:
        me, pick = self.me, self.pick
        match line:
            case owl.Declaration(entity) if entity == me and not line.annotations:
                return FormRow("declaration")
            case owl.SubClassOf(sub, sup) if sub == me:
                return self.restriction(sup) or FormRow("parent", value=pick(sup))
            case (
                owl.SubObjectPropertyOf(sub, owl.Entity() as above)
                | owl.SubDataPropertyOf(sub, above)
                | owl.SubAnnotationPropertyOf(sub, above)
            ) if sub == me:
                return FormRow("parent", value=pick(above))
            case owl.EquivalentClasses((one, two)) if me in (one, two):
                return self._definition(two if one == me else one)
            case owl.DisjointClasses((one, two)) if me in (one, two):
                return FormRow("disjoint", value=pick(two if one == me else one))
            case owl.AnnotationAssertion(name, owl.IRI(me.iri), owl.IRI(chosen)) if isinstance(me, owl.Class):
                offering = (each for each in plugin_choices() if each.property == name.iri and chosen in each.options)
                return next((FormRow(each.name, how=chosen) for each in offering), None)
            case owl.InverseObjectProperties(owl.Entity() as first, owl.Entity() as second) if me in (first, second):
                return FormRow("inverse", value=pick(second if first == me else first))
            case owl.ObjectPropertyDomain(name, domain) | owl.DataPropertyDomain(name, domain) if name == me:
                return FormRow("domain", value=pick(domain))
            case owl.ObjectPropertyRange(name, end) | owl.DataPropertyRange(name, owl.Datatype() as end) if name == me:
                return FormRow("range", value=pick(end))
            case owl.ObjectPropertyCharacteristic(name) | owl.FunctionalDataProperty(name) if name == me:
                return FormRow("trait", how=_WORDS[type(line)])
            case owl.Constraint(subject) | owl.Values(subject) if subject == me:
                text = as_typed(write_formula(line, self.names)).replace("\n", " ")
                return FormRow("values" if isinstance(line, owl.Values) else "constraint", value=Pick(text))
            case owl.ClassAssertion(of, who) if who == me:
                return FormRow("type", value=pick(of))
            case owl.ObjectPropertyAssertion(
                owl.Entity() as verb, who, owl.Entity() as target
            ) | owl.DataPropertyAssertion(verb, who, target) if who == me and "\n" not in pick(target).text:
                return FormRow("fact", pick(verb), value=pick(target))
        return None

    def _definition(self, expression: owl.ClassExpression) -> FormRow:
        """What no condition can say stays with the kind, as text."""
        kinds, conditions = [], []
        for operand in conjuncts(expression):
            if (row := self.restriction(operand)) and row.section == "restriction":
                conditions.append(row)
            else:
                kinds.append(operand)
        if not conditions:
            return FormRow("exactly", value=self.pick(expression))
        kind = owl.ObjectIntersectionOf(tuple(kinds)) if len(kinds) > 1 else next(iter(kinds), None)
        return FormRow("exactly", value=self.pick(kind), conditions=conditions)

    def restriction(self, expression: Any) -> FormRow | None:
        if type(expression) not in _WORDS or not isinstance(expression.property, owl.Entity):
            return None
        filler = expression.value if hasattr(expression, "value") else expression.filler
        is_data, how = isinstance(expression.property, owl.DataProperty), _WORDS[type(expression)]
        row = FormRow("restriction", self.pick(expression.property), how, str(getattr(expression, "cardinality", "")))
        if how == "some" and isinstance(filler, owl.DatatypeRestriction) and (bounds := bounds_in(filler)):
            row.how, (row.count, *upper) = bounds
            row.upper, filler = "".join(upper), filler.datatype
        if is_data and not isinstance(filler, owl.Datatype | owl.Literal | None):
            return FormRow("other")
        if isinstance(filler, owl.AnonymousIndividual) or "\n" in self.pick(filler).text:
            return FormRow("other")
        row.how, row.value = row.how if is_data else COUNTS_OF_THINGS.get(how, how), self.pick(filler)
        return row
