"""The keys under which the reasoner finds a page. They are stored: after a change here, rebuild the indexes."""

from collections.abc import Iterable, Iterator
from enum import StrEnum

from packages_app.content.blank_nodes import apart
from packages_app.content.lines import Line
from packages_app.models import key_of
from reasoner import owl
from reasoner.modules.conditions import rarest, ways
from reasoner.modules.crossing import has_nominals, property_of, traits
from reasoner.modules.islands import individuals_of, link_of, subjects
from reasoner.modules.locality import BOTTOM
from reasoner.ranking import is_ranking
from reasoner.syntax.rdf.unread import unread_logic

# A key and a detail, as in `models.Trigger`.
Row = tuple[int, str]

ROLE_INCLUSIONS = (
    owl.SubObjectPropertyOf,
    owl.EquivalentObjectProperties,
    owl.InverseObjectProperties,
    owl.SymmetricObjectProperty,
    owl.TransitiveObjectProperty,
)
_NEEDING_SIMPLE_ROLES = (
    owl.ObjectCardinality,
    owl.ObjectHasSelf,
    owl.FunctionalObjectProperty,
    owl.InverseFunctionalObjectProperty,
    owl.IrreflexiveObjectProperty,
    owl.AsymmetricObjectProperty,
    owl.DisjointObjectProperties,
    owl.DLSafeRule,
    owl.Constraint,
)
_MOST_OTHER_TERMS = 6


class PageFeature(StrEnum):
    """What a page may have, whatever its terms."""

    IN_EVERY_MODULE = "always"
    INDIVIDUALS = "individuals"
    ONLY_DATA = "only data"
    NOMINALS = "nominals"
    KEYS_OR_RULES = "keys or rules"
    ROLE_INCLUSIONS = "role inclusions"
    COUNTING = "counting"
    CONSTRAINTS = "constraints"
    RANKINGS = "rankings"
    UNREAD_TRIPLES = "unread triples"

    def key(self, package: int) -> int:
        return key_of(f"\0{self.value} {package}")


def about_key(individual: owl.Individual) -> int:
    return key_of(f"\0about {_name(individual)}")


def arrival_key(individual: owl.Individual) -> int:
    return key_of(f"\0to {_name(individual)}")


def arrival_detail(link: owl.ObjectProperty) -> str:
    return str(key_of(link.iri))


def across_key(link: owl.ObjectProperty) -> int:
    return key_of(f"\0across {link.iri}")


def is_data(axiom: owl.Axiom) -> bool:
    if isinstance(axiom, owl.Declaration):
        return isinstance(axiom.entity, owl.NamedIndividual)
    return isinstance(axiom, owl.Assertion)


def bears_on_logic(line: Line) -> bool:
    return isinstance(line, owl.LogicalAxiom | owl.Declaration) or is_ranking(line)


def rows_of(package: int, lines: Iterable[Line]) -> set[Row]:
    lines = list(lines)
    axioms = [line for line in lines if isinstance(line, owl.Axiom) and bears_on_logic(line)]
    found = {row for axiom in axioms for row in _rows(axiom, package)}
    if unread_logic(line for line in lines if isinstance(line, owl.Triple)):
        found.add(PageFeature.UNREAD_TRIPLES)
    if axioms and all(map(is_data, axioms)):
        found.add(PageFeature.ONLY_DATA)
    return {(row.key(package), "") if isinstance(row, PageFeature) else row for row in found}


def _rows(axiom: owl.Axiom, package: int) -> Iterator[Row | PageFeature]:
    if type(axiom) is owl.SubClassOf and type(axiom.sub) is type(axiom.sup) is owl.Class and axiom.sub != owl.THING:
        yield key_of(axiom.sub.iri), ""
    elif is_ranking(axiom):
        yield PageFeature.RANKINGS
    elif is_data(axiom):
        yield from _of_data(apart(axiom, package))
    elif isinstance(axiom, owl.LogicalAxiom):
        yield from _of_general(axiom)


def _of_data(axiom: owl.Axiom) -> Iterator[Row | PageFeature]:
    yield PageFeature.INDIVIDUALS
    yield from ((about_key(subject), "") for subject in subjects(axiom))
    if link := link_of(axiom):
        yield arrival_key(link.target), arrival_detail(link.property)
    if not isinstance(axiom, owl.Declaration | owl.DataPropertyAssertion):
        yield from _of_any(axiom)
        if has_nominals(axiom):
            yield PageFeature.NOMINALS


def _of_general(axiom: owl.Axiom) -> Iterator[Row | PageFeature]:
    found = ways(BOTTOM.condition(axiom))
    for way in found:
        if way:
            first = rarest(way)
            others = [str(key_of(term.iri)) for term in way if term != first]
            yield key_of(first.iri), " ".join(others[:_MOST_OTHER_TERMS])
        else:
            yield PageFeature.IN_EVERY_MODULE
    yield from _of_any(axiom)
    if individuals_of(axiom):
        yield from (PageFeature.INDIVIDUALS, PageFeature.NOMINALS)
    elif found and has_nominals(axiom):
        yield PageFeature.NOMINALS
    if isinstance(axiom, owl.HasKey | owl.DLSafeRule):
        yield PageFeature.KEYS_OR_RULES
    if isinstance(axiom, ROLE_INCLUSIONS):
        yield PageFeature.ROLE_INCLUSIONS
    if isinstance(axiom, owl.ConstraintAxiom):
        yield PageFeature.CONSTRAINTS


def _of_any(axiom: owl.Axiom) -> Iterator[Row | PageFeature]:
    yield from ((across_key(property_of(trait.role)), "") for trait in traits(axiom))
    if any(isinstance(part, _NEEDING_SIMPLE_ROLES) for part in owl.walk(axiom)):
        yield PageFeature.COUNTING


def _name(individual: owl.Individual) -> str:
    return individual.iri if isinstance(individual, owl.NamedIndividual) else f"_:{individual.node_id}"
