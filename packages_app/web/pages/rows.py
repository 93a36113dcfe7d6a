"""The rows of the form. Each carries the line that it stands for, so that an untouched row changes nothing."""

from dataclasses import dataclass, field
from typing import Any

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.translations import TRANSLATION_OF
from packages_app.content.lines import Line, write_line
from packages_app.content.summary import SYNONYMS, storable
from packages_app.models import Package
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.pickers import Pick, pick_of
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, RDFS_COMMENT, WIKINT, WIKINT_ID
from reasoner.syntax.manchester import render_text
from reasoner.syntax.manchester.formulas import write_formula
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

# By the word of Manchester syntax: the plain words, and the restriction on an object property and on a data property.
HOW: dict[str, tuple[str, Any, Any]] = {
    "some": ("some", owl.ObjectSomeValuesFrom, owl.DataSomeValuesFrom),
    "only": ("nothing but", owl.ObjectAllValuesFrom, owl.DataAllValuesFrom),
    "min": ("at least", owl.ObjectMinCardinality, owl.DataMinCardinality),
    "max": ("at most", owl.ObjectMaxCardinality, owl.DataMaxCardinality),
    "exactly": ("exactly", owl.ObjectExactCardinality, owl.DataExactCardinality),
    "value": ("this very", owl.ObjectHasValue, owl.DataHasValue),
}
TRAITS: dict[str, tuple[str, Any, Any]] = {
    "functional": ("functional: a thing has at most one", owl.FunctionalObjectProperty, owl.FunctionalDataProperty),
    "transitive": ("transitive: it carries on along a chain", owl.TransitiveObjectProperty, None),
    "symmetric": ("symmetric: it always holds both ways", owl.SymmetricObjectProperty, None),
    "asymmetric": ("asymmetric: it never holds both ways", owl.AsymmetricObjectProperty, None),
    "inverse functional": ("inverse functional: its value identifies", owl.InverseFunctionalObjectProperty, None),
    "reflexive": ("reflexive: everything has it to itself", owl.ReflexiveObjectProperty, None),
    "irreflexive": ("irreflexive: nothing has it to itself", owl.IrreflexiveObjectProperty, None),
}
_WORDS = {kind: word for table in (HOW, TRAITS) for word, (_, *kinds) in table.items() for kind in kinds}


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

    def stored(self) -> str:
        return write_line(self.was) if self.was else ""

    def says(self) -> tuple[object, ...]:
        return self.property, self.how, self.count, self.value, self.language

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
            return pick_of(self.names.term(value.iri))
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
                return self._restriction(sup) or FormRow("parent", value=pick(sup))
            case (
                owl.SubObjectPropertyOf(sub, owl.Entity() as above)
                | owl.SubDataPropertyOf(sub, above)
                | owl.SubAnnotationPropertyOf(sub, above)
            ) if sub == me:
                return FormRow("parent", value=pick(above))
            case owl.EquivalentClasses((one, two)) | owl.DisjointClasses((one, two)) if me in (one, two):
                section = "exactly" if isinstance(line, owl.EquivalentClasses) else "disjoint"
                return FormRow(section, value=pick(two if one == me else one))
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

    def _restriction(self, expression: Any) -> FormRow | None:
        if type(expression) not in _WORDS or not isinstance(expression.property, owl.Entity):
            return None
        filler = expression.value if hasattr(expression, "value") else expression.filler
        is_data = isinstance(expression.property, owl.DataProperty)
        if is_data and not isinstance(filler, owl.Datatype | owl.Literal | None):
            return FormRow("other")
        if isinstance(filler, owl.AnonymousIndividual) or "\n" in self.pick(filler).text:
            return FormRow("other")
        count = str(getattr(expression, "cardinality", ""))
        return FormRow(
            "restriction", self.pick(expression.property), _WORDS[type(expression)], count, self.pick(filler)
        )
