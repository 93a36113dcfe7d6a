"""Puts inferences into an owlready2 ontology, and brings the Python objects that are loaded up to date.

owlready2 has no public way to add a triple without the side effects on other ontologies that editing `is_a` has,
so this uses the private methods that its own `sync_reasoner` does.
"""

from collections.abc import Collection, Iterable
from itertools import permutations
from typing import Any

import owlready2

from reasoner import owl
from reasoner.owl.vocabulary import OWL, RDF_TYPE, RDFS
from reasoner.owlready.literals import literal_of, stored_form
from reasoner.services.results import Gap, GapKind, Hierarchy, Realisation

# For each kind of term: the axioms and predicates for a parent and for an equivalent, and its top and bottom.
_ORDERS: dict[type[owl.Entity], tuple[Any, Any, str, str, str, str]] = {
    owl.Class: (owl.SubClassOf, owl.EquivalentClasses, "subClassOf", "equivalentClass", "Thing", "Nothing"),
    owl.ObjectProperty: (
        owl.SubObjectPropertyOf,
        owl.EquivalentObjectProperties,
        *("subPropertyOf", "equivalentProperty", "topObjectProperty", "bottomObjectProperty"),
    ),
    owl.DataProperty: (
        owl.SubDataPropertyOf,
        owl.EquivalentDataProperties,
        *("subPropertyOf", "equivalentProperty", "topDataProperty", "bottomDataProperty"),
    ),
}
_ROOTS = (owlready2.Thing, owlready2.ObjectProperty, owlready2.DataProperty)
_PYTHON_KINDS = {
    owl.Class: owlready2.ThingClass,
    owl.ObjectProperty: owlready2.ObjectPropertyClass,
    owl.DataProperty: owlready2.DataPropertyClass,
    owl.NamedIndividual: owlready2.Thing,
}


class WorldWriter:
    """`added` are the axioms that the world lacked, and `gaps` those that it can't hold."""

    def __init__(self, ontology: Any) -> None:
        self.added: list[owl.Axiom] = []
        self.gaps: list[Gap] = []
        self._ontology, self._world = ontology, ontology.world
        self._loaded = dict(self._world._entities)
        self._parents: list[tuple[Any, list[owl.Entity], Collection[owl.Entity]]] = []
        self._equivalents: list[tuple[Any, owl.Entity]] = []

    def hierarchy(self, hierarchy: Hierarchy[Any], kind: type[owl.Entity]) -> None:
        below, equal, parent_of, equivalent_of, top, bottom = _ORDERS[kind]
        for term in _in_order([*hierarchy.ancestors, *hierarchy.unsatisfiable]):
            equivalents = _in_order(hierarchy.equivalents(term))
            equivalents += [kind(OWL + top)] * (term in hierarchy.universal)
            equivalents += [kind(OWL + bottom)] * (term in hierarchy.unsatisfiable)
            for other in equivalents:
                self._equate(term, OWL + equivalent_of, other, equal((term, other)))
            if parents := _in_order(hierarchy.parents(term)):
                self.added += [below(term, each) for each in parents if self._link(term, RDFS + parent_of, each)]
                if entity := self._python(term):
                    self._parents.append((entity, parents, hierarchy.ancestors[term]))

    def types(self, realisation: Realisation, classes: Hierarchy[owl.Class]) -> None:
        for who in _in_order(realisation.types):
            # owlready2 would take a property's types for its base classes.
            if self._is_property(who):
                continue
            types = realisation.types[who]
            if nearest := _in_order(classes.most_specific(types)):
                new = [each for each in nearest if not self._is_second_name(who, each, classes)]
                self.added += [owl.ClassAssertion(each, who) for each in new if self._link(who, RDF_TYPE, each)]
                if (entity := self._python(who)) is not None:
                    self._parents.append((entity, nearest, types))

    def facts(self, facts: Iterable[Any]) -> None:
        facts = sorted(facts, key=repr)
        # What is stated by the inverse property already shows on both individuals.
        for fact in [fact for fact in facts if not self._is_stated_inversely(fact)]:
            if isinstance(fact, owl.SameIndividual):
                first, second = fact.operands
                self._equate(first, OWL + "sameAs", second, fact)
            elif self._value(fact) if isinstance(fact, owl.DataPropertyAssertion) else self._fact(fact):
                self.added.append(fact)
                self._forget_values(fact)

    def update_python(self) -> None:
        """After all triples are in, since an entity that this loads is made from them."""
        with owlready2.LOADING:
            for entity, other in self._equivalents:
                if (equivalent := self._load(other)) is not None and equivalent not in entity.equivalent_to:
                    entity.equivalent_to._append(equivalent)
            for entity in self._loaded.values() if self._equivalents else ():
                if (cached := vars(entity).get("_equivalent_to")) is not None:
                    cached._indirect = None
            # Upper classes first and individuals last, as Python orders bases by what they inherit already.
            self._parents.sort(key=lambda each: (isinstance(each[0], owlready2.Thing), len(each[2])))
            for entity, parents, above in self._parents:
                self._reparent(entity, parents, above)

    def _reparent(self, entity: Any, parents: list[owl.Entity], above: Collection[owl.Entity]) -> None:
        """Restrictions, characteristics and whatever else doesn't follow from the new parents stay."""
        found = [each for each in map(self._load, parents) if each is not None and not _inherits(each, entity)]
        new = [each for each in found if not any(other is not each and _inherits(other, each) for other in found)]
        implied = {self._storid(term) for term in above} | {root.storid for root in _ROOTS}
        kept = [old for old in entity.is_a if old in new or getattr(old, "storid", None) not in implied]
        if new and (is_a := kept + [each for each in new if each not in kept]) != entity.is_a:
            entity.is_a.reinit(is_a)

    def _equate(self, term: Any, predicate: str, other: Any, axiom: owl.Axiom) -> None:
        if self._link(term, predicate, other):
            self.added.append(axiom)
            if (entity := self._python(term)) is not None:
                self._equivalents.append((entity, other))

    def _fact(self, fact: Any) -> bool:
        return self._link(fact.source, fact.property.iri, fact.target)

    def _link(self, subject: owl.Entity, predicate: str, value: owl.Entity) -> bool:
        triple = self._storid(subject), self._world._abbreviate(predicate), self._storid(value)
        is_new = not self._world._has_obj_triple_spo(*triple)
        if is_new:
            self._ontology._add_obj_triple_raw_spo(*triple)
        return is_new

    def _value(self, fact: Any) -> bool:
        subject, predicate = self._storid(fact.source), self._storid(fact.property)
        stored = self._world._get_data_triples_sp_od(subject, predicate)
        if any(literal_of(self._world, *each) == fact.target for each in stored):
            return False
        try:
            value = stored_form(self._world, fact.target)
        except ValueError:
            self.gaps.append(Gap(GapKind.LEFT_OUT, "owlready2 can't read its value", fact))
            return False
        if value in stored:
            return False
        self._ontology._add_data_triple_raw_spod(subject, predicate, *value)
        return True

    def _is_stated_inversely(self, fact: Any) -> bool:
        if not isinstance(fact, owl.ObjectPropertyAssertion):
            return False
        inverse = getattr(self._load(fact.property), "inverse_property", None)
        source, target = self._storid(fact.source), self._storid(fact.target)
        return bool(inverse and self._world._has_obj_triple_spo(target, inverse.storid, source))

    def _forget_values(self, fact: Any) -> None:
        """An individual keeps the values that it was asked for."""
        if (prop := self._load(fact.property)) is None:
            return
        names = [(fact.source, prop.python_name)]
        if isinstance(fact, owl.ObjectPropertyAssertion):
            inverse = prop.inverse_property
            names.append((fact.target, inverse.python_name if inverse else f"INVERSE_{prop.python_name}"))
        for who, name in names:
            if (entity := self._python(who)) is not None:
                vars(entity).pop(name, None)

    def _is_second_name(self, who: owl.Entity, term: owl.Class, classes: Hierarchy[owl.Class]) -> bool:
        """owlready2 may fail to load a member of two equivalent classes of which one is stated to be under the other.

        So of such classes, an individual gets one.
        """
        if not (others := classes.equivalents(term)):
            return False
        has, group = self._world._has_obj_triple_spo, [self._storid(each) for each in _in_order([term, *others])]
        if not any(has(one, owlready2.rdfs_subclassof, other) for one, other in permutations(group, 2)):
            return False
        return group[0] != self._storid(term) or any(has(self._storid(who), owlready2.rdf_type, each) for each in group)

    def _is_property(self, term: owl.Entity) -> bool:
        types = self._world._get_obj_triples_sp_o(self._storid(term), owlready2.rdf_type)
        kinds = owlready2.owl_object_property, owlready2.owl_data_property, owlready2.owl_annotation_property
        return any(each in kinds for each in types)

    def _python(self, term: owl.Entity) -> Any:
        """Its object, if one was loaded. An IRI has just one, also where it is several kinds of term."""
        entity = self._loaded.get(self._storid(term))
        return entity if isinstance(entity, _PYTHON_KINDS[type(term)]) else None

    def _load(self, term: Any) -> Any:
        entity = self._world._get_by_storid(self._storid(term))
        return entity if isinstance(entity, _PYTHON_KINDS[type(term)]) else None

    def _storid(self, term: Any) -> int:
        storid: int = self._world._abbreviate(term.iri)
        return storid


def _inherits(entity: Any, other: Any) -> bool:
    """By Python's own rules: owlready2's `issubclass` counts equivalence too."""
    return other in entity.__mro__


def _in_order(terms: Iterable[Any]) -> list[Any]:
    return sorted(terms, key=lambda term: term.iri)
