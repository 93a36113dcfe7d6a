"""The artefacts of a release, as the Ontology Development Kit defines them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from urllib.parse import quote

from reasoner import owl
from reasoner.artefacts.edges import Edges, nearest_parents, relaxed, step_of
from reasoner.artefacts.projects import ReleaseProject, file_name
from reasoner.artefacts.subjects import subjects_of
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, OWL, is_built_in
from reasoner.ranking import RankingOrder, is_ranking
from reasoner.ranking.weakening import giving_way
from reasoner.syntax.documents import without_collection

_VERSION_INFO = owl.AnnotationProperty(OWL + "versionInfo")
_IN_SUBSET = OBO_IN_OWL + "inSubset"
# The properties whose values an OBO file defines in its header, and the parent of those values.
_HEADER_TERMS = {
    _IN_SUBSET: OBO_IN_OWL + "SubsetProperty",
    OBO_IN_OWL + "hasSynonymType": OBO_IN_OWL + "SynonymTypeProperty",
}
_IS_BASE = owl.Annotation(owl.AnnotationProperty("http://purl.org/dc/elements/1.1/type"), owl.IRI(OBO + "IAO_8000001"))
_DEFINITIONS = (owl.EquivalentClasses, owl.DisjointUnion)


class Artefact(StrEnum):
    BASE = "base"
    SIMPLE = "simple"
    FULL = "full"
    BASIC = "basic"
    BASELITE = "baselite"
    NON_CLASSIFIED = "non-classified"


USUAL_ARTEFACTS = (Artefact.BASE, Artefact.SIMPLE, Artefact.FULL)
PART_OF = OBO + "BFO_0000050"


class Artefacts:
    """`source` is the edit file merged with its components, and `imported` all else that it imports.

    `parents` are the strict inferred parents of each class, and `following` any further axioms that follow.
    `prefixes` are as for `ReleaseProject.of`, unless `project` makes one of the source's terms. `basic` keeps only
    the `relations`. What `withholds` is true of is in no artefact, though what follows through it is.
    `notes` say how the artefacts fall short of the source.
    """

    def __init__(
        self,
        source: owl.Ontology,
        imported: owl.Ontology,
        parents: Mapping[str, Iterable[str]],
        version: str,
        *,
        prefixes: Sequence[str] = (),
        following: Iterable[owl.Axiom] = (),
        withholds: Callable[[owl.Value], bool] | None = None,
        project: Callable[[list[str]], ReleaseProject] | None = None,
        relations: Iterable[str] = (PART_OF,),
    ) -> None:
        self.version, self._relations = version, set(relations)
        self.notes: list[str] = []
        self._prefixes = imported.prefixes | source.prefixes
        self._withholds, self._has_withheld = withholds, False
        self._annotations = [each for each in source.annotations if self._may_stay(each)]
        self._triples = [[each for each in part.triples if self._may_stay(each)] for part in (source, imported)]
        with without_collection():
            self._stated = self._strict(source.axioms, imported.axioms)
            self._own, self._foreign = ([*relaxed(part)] for part in self._stated)
            self._terms = {axiom: owl.signature(axiom) for axiom in (*self._own, *self._foreign)}
        own_terms = {term for axiom in self._own for term in self._terms[axiom]}
        iris = [term.iri for term in own_terms]
        self.project = project(iris) if project else ReleaseProject.of(source.iri, iris, prefixes)
        self._properties = {term for term in own_terms if isinstance(term, owl.ObjectProperty | owl.DataProperty)}
        self._entities = {term for terms in self._terms.values() for term in terms}
        classes = {term.iri for term in self._entities if isinstance(term, owl.Class)}
        pairs = nearest_parents(((sub, sup) for sub in parents for sup in parents[sub]), classes)
        self._inferred: list[owl.Axiom] = [owl.SubClassOf(owl.Class(sub), owl.Class(sup)) for sub, sup in pairs]
        self._inferred += [axiom for axiom in following if self._entities.issuperset(owl.signature(axiom))]
        self._whole = list(dict.fromkeys([*self._own, *self._foreign, *self._inferred]))
        transitive = (axiom.property for axiom in self._whole if type(axiom) is owl.TransitiveObjectProperty)
        self._transitive = {each.iri for each in transitive if isinstance(each, owl.ObjectProperty)}
        if self._has_withheld:
            self.notes.append("Protected and private terms are left out, with the axioms that name them.")

    def _may_stay(self, value: owl.Value) -> bool:
        is_withheld = self._withholds is not None and self._withholds(value)
        self._has_withheld |= is_withheld
        return not is_withheld

    def _strict(self, *parts: list[owl.Axiom]) -> list[list[owl.Axiom]]:
        """Other tools know no rankings, so an axiom that gives way is weakened, and nothing is drawn from it."""
        whole = [axiom for part in parts for axiom in part]
        if any(map(is_ranking, whole)):
            above = RankingOrder(whole).above
            self.notes.append("Ranked axioms are weakened to allow their exceptions, and defaults are left out.")
            parts = tuple(
                [
                    weak
                    for axiom in part
                    if not is_ranking(axiom)
                    for weak in (giving_way(axiom, above[axiom]) if axiom in above else [axiom])
                ]
                for part in parts
            )
        return [list(filter(self._may_stay, part)) for part in parts]

    def has_class(self, iri: str) -> bool:
        return owl.Class(iri) in self._entities

    def ontology(self, artefact: Artefact) -> owl.Ontology:
        path = f"{self.project.name}-{artefact}"
        triples = [triple for part in self._triples for triple in part]
        with without_collection():
            if artefact is Artefact.BASELITE:
                return self._named(path, self._stated[0], triples=self._triples[0])
            if artefact is Artefact.NON_CLASSIFIED:
                return self._named(path, [axiom for part in self._stated for axiom in part], triples=triples)
            if artefact is Artefact.FULL:
                rest = (axiom for axiom in self._whole if not step_of(axiom))
                axioms = [*rest, *Edges(self._whole, self._transitive).reduce().axioms()]
                return self._named(path, axioms, triples=triples)
            if artefact is Artefact.BASE:
                return self._named(path, self._base(), [_IS_BASE], self._own_triples())
            simple = self._among({each for each in self._entities if self.project.owns(each.iri)})
            return self._named(path, simple if artefact is Artefact.SIMPLE else self._basic(simple))

    def subsets(self) -> dict[str, owl.Ontology]:
        """By name, for each subset that the source puts terms in."""
        members: dict[str, set[str]] = defaultdict(set)
        for axiom in self._own:
            match axiom:
                case owl.AnnotationAssertion(owl.AnnotationProperty(iri), owl.IRI(term), owl.IRI(subset)):
                    if iri == _IN_SUBSET:
                        members[subset].add(term)
        found: dict[str, owl.Ontology] = {}
        for subset in sorted(members):
            name = file_name(subset)
            while name.casefold() in map(str.casefold, found):
                name += "_"
            terms = {each for each in self._entities if each.iri in members[subset]}
            found[name] = self._named(f"subsets/{name}", self._among(terms))
        return found

    def _base(self) -> list[owl.Axiom]:
        owns = self.project.owns
        own = [axiom for axiom in (*self._own, *self._inferred) if self._is_own(axiom)]
        # Between its own terms, the base keeps every path without the help of an import.
        edges = Edges(own, self._transitive).reduce()
        edges.add(axiom for axiom in self._whole if (edge := step_of(axiom)) and not owns(edge[0]))
        edges.reduce(lambda term, step: owns(term) and not owns(step[1]))
        return [*(axiom for axiom in own if not step_of(axiom)), *filter(self._is_own, edges.axioms())]

    def _basic(self, simple: list[owl.Axiom]) -> list[owl.Axiom]:
        """Without disjointness, and without any relation that isn't kept."""
        going = {each.iri for each in self._entities if isinstance(each, owl.ObjectProperty)} - self._relations

        def stays(axiom: owl.Axiom) -> bool:
            if type(axiom) is owl.AnnotationAssertion:
                return getattr(axiom.subject, "iri", None) not in going
            return type(axiom) is not owl.DisjointClasses and going.isdisjoint(x.iri for x in self._signature(axiom))

        return list(filter(stays, simple))

    def _is_own(self, axiom: owl.Axiom) -> bool:
        subjects = subjects_of(axiom)
        return not subjects or any(map(self.project.owns, subjects))

    def _own_triples(self) -> list[owl.Triple]:
        about: dict[owl.Value, list[owl.Triple]] = defaultdict(list)
        for triple in self._triples[0]:
            about[triple.subject].append(triple)
        pending = [each for each in about if isinstance(each, owl.IRI) and self.project.owns(each.iri)]
        found = [triple for subject in pending for triple in about.pop(subject)]
        for triple in found:
            if isinstance(triple.object, owl.AnonymousIndividual):
                found.extend(about.pop(triple.object, ()))
        return found

    @cached_property
    def _edges(self) -> Edges:
        return Edges(self._whole, self._transitive)

    @cached_property
    def _said(self) -> dict[str, list[owl.Axiom]]:
        said: dict[str, list[owl.Axiom]] = defaultdict(list)
        for axiom in self._whole:
            if type(axiom) is owl.AnnotationAssertion and isinstance(axiom.subject, owl.IRI):
                said[axiom.subject.iri].append(axiom)
        return said

    def _signature(self, axiom: owl.Axiom) -> list[owl.Entity]:
        return self._terms.get(axiom) or owl.signature(axiom)

    def _among(self, terms: set[owl.Entity]) -> list[owl.Axiom]:
        """These terms and the properties that the source uses, without definitions and without any other class."""
        edges = list(self._edges.among({each.iri for each in terms if isinstance(each, owl.Class)}).reduce().axioms())
        used = {each for axiom in edges for each in self._signature(axiom) if isinstance(each, owl.ObjectProperty)}
        kept = terms | self._properties | used

        def fits(term: owl.Entity) -> bool:
            return term in kept or isinstance(term, owl.AnnotationProperty | owl.Datatype) or is_built_in(term.iri)

        logic: list[owl.Axiom] = [
            axiom
            for axiom in self._whole
            if isinstance(axiom, owl.LogicalAxiom)
            and not (isinstance(axiom, _DEFINITIONS) or step_of(axiom))
            and all(map(fits, self._signature(axiom)))
        ]
        logic += self._between_relations({each.iri for each in kept if isinstance(each, owl.ObjectProperty)})
        said = [axiom for iri in {each.iri for each in kept} for axiom in self._said.get(iri, ())]
        return [*(owl.Declaration(each) for each in kept if not is_built_in(each.iri)), *said, *logic, *edges]

    def _between_relations(self, kept: set[str]) -> list[owl.Axiom]:
        """The parents that these relations have only by way of others."""
        stated = {
            (axiom.sub.iri, axiom.sup.iri)
            for axiom in self._whole
            if type(axiom) is owl.SubObjectPropertyOf
            and isinstance(axiom.sub, owl.ObjectProperty)
            and isinstance(axiom.sup, owl.ObjectProperty)
        }
        pairs = set(nearest_parents(stated, kept)) - stated
        return [owl.SubObjectPropertyOf(owl.ObjectProperty(sub), owl.ObjectProperty(sup)) for sub, sup in pairs]

    def _header_terms(self, axioms: list[owl.Axiom]) -> list[owl.Axiom]:
        """What the ontology says of the subsets and the types of synonym that these axioms use."""
        assertions = [axiom for axiom in axioms if type(axiom) is owl.AnnotationAssertion]
        said: list[owl.Annotation | owl.AnnotationAssertion] = [*assertions]
        said += [each for axiom in assertions for each in axiom.annotations]
        used = {
            (each.value.iri, _HEADER_TERMS[each.property.iri])
            for each in said
            if each.property.iri in _HEADER_TERMS and isinstance(each.value, owl.IRI)
        }
        found: list[owl.Axiom] = []
        for iri, kind in used:
            found.append(owl.SubAnnotationPropertyOf(owl.AnnotationProperty(iri), owl.AnnotationProperty(kind)))
            found += self._said.get(iri, ())
        return found

    def _named(
        self,
        path: str,
        axioms: list[owl.Axiom],
        annotations: Iterable[owl.Annotation] = (),
        triples: Iterable[owl.Triple] = (),
    ) -> owl.Ontology:
        version = owl.Annotation(_VERSION_INFO, owl.Literal(self.version))
        annotations = [*(each for each in self._annotations if each.property != _VERSION_INFO), *annotations, version]
        axioms = [*axioms, *self._header_terms(axioms)]
        used = {term for axiom in axioms for term in self._signature(axiom)}
        used.update(term for each in annotations for term in owl.signature(each))
        declared = [owl.Declaration(term) for term in sorted(used, key=owl.identity) if not is_built_in(term.iri)]
        return owl.Ontology(
            iri=f"{self.project.address}/{path}.owl",
            version_iri=f"{self.project.address}/releases/{quote(self.version, safe='')}/{path}.owl",
            annotations=list(dict.fromkeys(annotations)),
            axioms=list(dict.fromkeys([*declared, *axioms])),
            triples=list(triples),
            prefixes=self._prefixes,
        )
