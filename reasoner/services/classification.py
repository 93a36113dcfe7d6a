"""Hierarchies of classes and of properties."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic

from reasoner import owl
from reasoner.clauses.concepts import TOP
from reasoner.clauses.graphs import dependencies_first
from reasoner.clauses.program import Atom
from reasoner.owl.vocabulary import INTERNAL, OWL_TOP_OBJECT_PROPERTY, is_built_in
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.results import Ancestors, E, Gap, Hierarchy

_PROBE = INTERNAL + "probe "


class HierarchyBuilder(Generic[E]):
    """Holds what is proved so far, so that work that is stopped still has something to show."""

    def __init__(self) -> None:
        self.consistent = True
        self.stored: dict[E, frozenset[E]] = {}
        self.only_parent: dict[E, E] = {}
        self.unsatisfiable: set[E] = set()
        self.universal: frozenset[E] = frozenset()

    def result(self, gaps: tuple[Gap, ...]) -> Hierarchy[E]:
        ancestors = Ancestors(self.stored, self.only_parent)
        return Hierarchy(self.consistent, ancestors, frozenset(self.unsatisfiable), self.universal, gaps=gaps)

    def classify(self, engine: Engine, terms: Mapping[Atom, E], only: frozenset[E] | None = None) -> None:
        """Orders the terms as the engine orders their atoms, parents first so that children can build on them."""
        self.consistent = engine.consistent
        if not self.consistent:
            return
        program, wanted = engine.program, frozenset(terms)
        with_effects = program.atoms_with_effects()

        def named(atoms: frozenset[Atom]) -> frozenset[E]:
            return frozenset(map(terms.__getitem__, wanted & atoms))

        self.universal = named(engine.subsumers(TOP) or frozenset())
        stored_above: dict[Atom, E] = {}  # for each satisfiable atom, itself or its nearest stored ancestor
        starts = [atom for atom, term in terms.items() if only is None or term in only]
        order = [atom for atom in dependencies_first(starts, lambda a: program.implies.get(a, ())) if atom in wanted]
        seen = set(order)
        for done, atom in enumerate(order):
            if not done % 16:
                engine.budget.report("Classifying", done, len(order))
            term, told = terms[atom], program.implies.get(atom, ())
            # A class that no other rule looks at can take in any member of its one parent.
            if len(told) == 1 and told[0] in stored_above and atom not in with_effects:
                base = stored_above[told[0]]
                if term not in self.stored[base]:
                    self.only_parent[term] = terms[told[0]]
                    stored_above[atom] = base
                    continue
            subsumers = engine.subsumers(atom)
            if subsumers is None:
                self.unsatisfiable.add(term)
            else:
                self.stored[term] = named(subsumers - {atom})
                stored_above[atom] = term
                if only is not None:
                    # Telling parents from other ancestors takes the ancestors' own places.
                    order += sorted((subsumers & wanted) - seen)
                    seen.update(subsumers)


def classify_object_properties(
    axioms: Sequence[owl.Axiom],
    properties: list[owl.ObjectProperty],
    new_engine: NewEngine,
    entails: Callable[[owl.Axiom], bool],
    into: HierarchyBuilder[owl.ObjectProperty],
) -> None:
    """r ⊑ s exactly when ∃r.M ⊑ ∃s.M for a new class M (Glimm et al. 2012, section 5)."""
    target = owl.Class(_PROBE)
    probes = {owl.Class(_PROBE + prop.iri): prop for prop in properties if not is_built_in(prop.iri)}
    definitions = [
        owl.EquivalentClasses((probe, owl.ObjectSomeValuesFrom(prop, target))) for probe, prop in probes.items()
    ]
    engine = new_engine([*axioms, *definitions, owl.Declaration(target)])
    atoms = {named: atom for atom, named in engine.program.classes.items()}
    into.classify(engine, {atoms[probe]: prop for probe, prop in probes.items()})
    if into.consistent:
        top = owl.ObjectProperty(OWL_TOP_OBJECT_PROPERTY)
        reflexive = [engine.program.classes[atom] for atom in sorted(engine.subsumers(atoms[target]) or ())]
        candidates = [probes[probe] for probe in reflexive if probe in probes]
        into.universal = frozenset(prop for prop in candidates if entails(owl.SubObjectPropertyOf(top, prop)))


def classify_data_properties(
    axioms: Sequence[owl.Axiom],
    properties: list[owl.DataProperty],
    new_engine: NewEngine,
    entails: Callable[[owl.Axiom], bool],
    into: HierarchyBuilder[owl.DataProperty],
) -> None:
    """d ⊑ e only if whatever has a d has an e. Each such pair that isn't stated is then put to the test."""
    probes = {owl.Class(_PROBE + prop.iri): prop for prop in properties if not is_built_in(prop.iri)}
    definitions = [
        owl.EquivalentClasses((probe, owl.DataSomeValuesFrom(prop, owl.ANY_LITERAL))) for probe, prop in probes.items()
    ]
    engine = new_engine([*axioms, *definitions])
    candidates = HierarchyBuilder[owl.DataProperty]()
    classes = engine.program.classes
    candidates.classify(engine, {atom: probes[named] for atom, named in classes.items() if named in probes})
    into.consistent, into.unsatisfiable = candidates.consistent, candidates.unsatisfiable
    for prop, above in candidates.result(()).ancestors.items():
        stated = engine.program.data.supers(prop.iri)
        into.stored[prop] = frozenset(
            other
            for other in sorted(above, key=owl.identity)
            if other.iri in stated or entails(owl.SubDataPropertyOf(prop, other))
        )
