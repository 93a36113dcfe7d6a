"""From a difference in statements to the file's triples that go, and the triples that come."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property

from msgspec.structs import replace

from reasoner import owl
from reasoner.layout.differences import Difference, Statement
from reasoner.layout.owlapi_order import with_sorted_operands
from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.blanks import FRESH
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.facts import StatedTriple, is_part, leaves, pieces, written
from reasoner.layout.rdf.meanings import Meanings
from reasoner.layout.rdf.tree import Arc, is_blank
from reasoner.layout.targets import Target
from reasoner.owl.vocabulary import BUILT_IN_ANNOTATION_PROPERTIES, OWL_DEPRECATED
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids
from reasoner.syntax.rdf.write_expressions import Item, Property, item

_HEADER = re.compile(r"Ontology(?<=[:#;<]Ontology)\b|imports(?<=[:#;<]imports)\b")
_OWL_1 = {t.EQUIVALENT_CLASS: t.BOOLEANS, OWL_DEPRECATED: {t.TYPE}}


class TripleChanges:
    """`doomed` arcs and `doomed_nodes`, which stand for axioms, go. `facts` and such `nodes` come.

    `names` gives the name in the tree, without `_:`, of each blank node that the statements mention.
    """

    def __init__(self, document: RdfDocument, meanings: Meanings, target: Target, names: dict[str, str]) -> None:
        self._document, self._meanings, self._target, self._names = document, meanings, target, names
        self.doomed: dict[Arc, None] = {}
        self.doomed_nodes: dict[str, None] = {}
        self.facts: dict[Hashable, StatedTriple] = {}
        self.nodes: list[list[Property]] = []
        self.replaced: list[tuple[Arc, Item]] = []
        # Those of removed rules, which lose their type unless another rule has them.
        self.variables: list[str] = []
        # The identities of the plain axioms whose triple is annotated.
        self.twins: set[str] = set()
        # The header's name and its new one, if it changes.
        self.new_names: tuple[str, str] | None = None
        self._header = self._new_header = ""
        self._stated: dict[tuple[str, str], dict[Hashable, list[Arc]]] = {}
        self._annotated: dict[str, dict[Hashable, list[str]]] = {}
        self._shared: dict[Hashable, StatedTriple] = {}
        self._newly_annotated: set[Hashable] = set()

    def find(self, difference: Difference) -> None:
        changed = (*difference.removed, *difference.added)
        has_annotations = any(isinstance(each, owl.Annotation) for each in changed)
        if has_annotations or difference.names or difference.removed_imports or difference.added_imports:
            self._find_header(difference)
        removed = [self._taken_apart(piece, False) for piece in _pieces(difference.removed)]
        is_owl_api = self._document.owl_api_version >= 4
        added = [
            self._taken_apart(piece, is_owl_api)
            for piece in _pieces(map(_in_order, difference.added) if is_owl_api else difference.added)
        ]
        self._document.load(
            [name for piece, said, _ in removed for name in _anchors(piece, said, True)]
            + [name for piece, said, _ in added for name in _anchors(piece, said, False)]
        )
        for piece, said, annotations in removed:
            self._remove_nodes(piece, said, annotations)
        for piece, said, annotations in removed:
            if isinstance(said, StatedTriple) and not self._stays(piece, said, annotations):
                self.doomed |= dict.fromkeys(self._arcs(said, isinstance(piece, owl.Triple)))
        if self._header:
            self._change_header(difference)
        for piece, said, annotations in added:
            self._add(piece, said, annotations)
        for piece, said, _ in (*removed, *added):
            if isinstance(said, StatedTriple) and not isinstance(piece, owl.Triple) and self._is_annotated(said):
                self.twins.add(owl.identity(replace(piece, annotations=())))
        self._fold()

    def _is_annotated(self, fact: StatedTriple) -> bool:
        is_new = self._meanings.key(fact) in self._newly_annotated
        return is_new or any(name not in self.doomed_nodes for name in self._annotators(fact))

    def _taken_apart(
        self, piece: Statement, is_owl_api: bool
    ) -> tuple[Statement, StatedTriple | list[Property], tuple[owl.Annotation, ...]]:
        named = piece
        if blank_ids(piece):
            named = with_blank_ids(piece, lambda name: self._names.get(name) or FRESH[2:] + name)
        if isinstance(named, owl.Triple):
            return piece, StatedTriple(item(named.subject), named.predicate.iri, item(named.object)), ()
        if isinstance(named, owl.Annotation):
            return piece, StatedTriple(self._header, named.property.iri, item(named.value)), named.annotations
        if is_owl_api and isinstance(named, owl.DifferentIndividuals):
            return piece, [(t.TYPE, t.ALL_DIFFERENT), (t.DISTINCT_MEMBERS, item(named.operands))], named.annotations
        return piece, written(named), named.annotations

    def _arcs(self, fact: StatedTriple, is_exact: bool = False) -> list[Arc]:
        """Those that state it, in any spelling."""
        subject, predicate, value = fact
        if is_exact:
            return [arc for arc in self._own_arcs(str(subject)) if (arc.predicate, arc.term) == (predicate, value)]
        subjects = {
            each if isinstance(each, str) else "" for each in (subject, value)[: 1 + (predicate in t.SYMMETRIC)]
        }
        key = self._meanings.key(fact)
        predicates = sorted({predicate, *_OWL_1.get(predicate, ())})
        return [
            arc for name in sorted(subjects) for each in predicates for arc in self._by_key(name, each).get(key, ())
        ]

    def _own_arcs(self, subject: str) -> list[Arc]:
        """A cell of a list in brackets has its member."""
        name, _, place = subject.partition("/") if is_blank(subject) else (subject, "", "")
        arcs = self._document.arcs_of(name)
        return arcs[int(place or 0) :][:1] if arcs and arcs[0].owner.is_list else arcs

    def _by_key(self, subject: str, predicate: str) -> dict[Hashable, list[Arc]]:
        """With no subject, those of all expressions."""
        if (subject, predicate) not in self._stated:
            found = self._stated[subject, predicate] = defaultdict(list)
            for arc in self._document.arcs_of(subject) if subject else self._blank_arcs[predicate]:
                if arc.predicate == predicate and (
                    subject or not is_part(predicate, arc.term) or self._is_inverse(arc)
                ):
                    found[self._meanings.key(self._meanings.fact(arc))].append(arc)
        return self._stated[subject, predicate]

    def _is_inverse(self, arc: Arc) -> bool:
        return sum(each.predicate == t.INVERSE_OF for each in self._document.arcs_of(arc.subject)) > 1

    @cached_property
    def _blank_arcs(self) -> dict[str, list[Arc]]:
        found = defaultdict(list)
        for block in list(self._document.needed):
            for node in self._document.parsed(block).nodes():
                for arc in node.arcs if is_blank(node.name) else ():
                    found[arc.predicate].append(arc)
        return found

    def _annotators(self, fact: StatedTriple) -> list[str]:
        subject, predicate, value = fact
        sources = {each if isinstance(each, str) else "" for each in (subject, value)[: 1 + (predicate in t.SYMMETRIC)]}
        for source in sources - self._annotated.keys():
            found = self._annotated[source] = defaultdict(list)
            of_expressions = (arc.subject for arc in self._blank_arcs[t.SOURCE] if is_blank(arc.term))
            for name in self._meanings.annotators(source) if source else of_expressions:
                if reified := self._meanings.reified(name):
                    found[self._meanings.key(reified)].append(name)
        key = self._meanings.key(fact)
        return [name for source in sorted(sources) for name in self._annotated[source].get(key, ())]

    @cached_property
    def _groups(self) -> dict[Hashable, list[str]]:
        """The nodes of groups, rules and negative assertions."""
        found = defaultdict(list)
        for kind in (*t.GROUPS, t.RULE, t.NEGATIVE_ASSERTION):
            for arc in self._document.arcs_to(kind):
                if arc.predicate == t.TYPE and arc.owner.block in self._document.needed:
                    found[self._meanings.key(self._meanings.properties(arc.subject))].append(arc.subject)
        return found

    def _remove_nodes(
        self, piece: Statement, said: StatedTriple | list[Property], annotations: tuple[owl.Annotation, ...]
    ) -> None:
        if isinstance(piece, owl.Triple):
            return
        names = self._annotators(said) if isinstance(said, StatedTriple) and annotations else []
        if not isinstance(said, StatedTriple) or said.predicate in t.GROUPS.values():
            names = names + self._groups[self._meanings.key(said)]
        wanted = _identities(annotations)
        pending = [name for name in names if _identities(self._meanings.annotations(name)) == wanted]
        for name in pending:
            if name not in self.doomed_nodes:
                self.doomed_nodes[name] = None
                pending += self._meanings.annotators(name)
        self.variables += _variables(piece)

    def _stays(self, piece: Statement, fact: StatedTriple, annotations: tuple[owl.Annotation, ...]) -> bool:
        """An annotated axiom shares its triple with the plain one, and with any that has other annotations."""
        if isinstance(piece, owl.Triple):
            return False
        if any(name not in self.doomed_nodes for name in self._annotators(fact)):
            return True
        return self._target.holds(replace(piece, annotations=()))

    def _add(
        self, piece: Statement, said: StatedTriple | list[Property], annotations: tuple[owl.Annotation, ...]
    ) -> None:
        for variable in _variables(piece):
            self._state(StatedTriple(variable, t.TYPE, t.VARIABLE), True)
        if not isinstance(said, StatedTriple):
            self._add_node(said, annotations)
            return
        if isinstance(piece, owl.Annotation):
            said = said._replace(subject=self._new_header)
        if not annotations:
            self._state(said, isinstance(piece, owl.Triple))
            return
        kind = t.ANNOTATION if isinstance(piece, owl.Annotation) and not self._document.owl_api_version else t.AXIOM
        self._annotate(kind, self._annotatable(said), annotations)

    def _state(self, fact: StatedTriple, is_exact: bool = False) -> None:
        arcs = self._arcs(fact, is_exact)
        for arc in arcs:
            self.doomed.pop(arc, None)
        if not arcs:
            self.facts.setdefault(repr(fact) if is_exact else self._meanings.key(fact), fact)

    def _annotatable(self, fact: StatedTriple) -> StatedTriple:
        """States it, and gives it as its annotator must repeat it."""
        key = self._meanings.key(fact)
        self._newly_annotated.add(key)
        if key in self._shared:
            return self._shared[key]
        subject, predicate, value = fact
        if isinstance(subject, list):
            return StatedTriple([*subject, (predicate, value)], predicate, value)
        arcs = [arc for arc in self._arcs(fact) if arc.predicate == predicate and arc.subject in (subject, value)]
        if arcs:
            self.doomed.pop(arcs[0], None)
            stated = self._meanings.fact(arcs[0])
            is_labelled = isinstance(arcs[0].value, str)
            return stated._replace(value=arcs[0].term) if is_labelled else stated
        # The standard has both refer to one node. Some versions of the OWL API repeat it instead.
        if isinstance(value, list | tuple) and (self._document.labels or not self._document.owl_api_version):
            fact = fact._replace(value=self._named(value))
            self.facts[key] = self._shared[key] = fact
        return self.facts.setdefault(key, fact)

    def _named(self, content: list[Property] | tuple[Item, ...], name: str | None = None) -> str:
        name = name or FRESH + self._document.unlabelled()[2:]
        pairs = content if isinstance(content, list) else [(t.FIRST, content[0]), (t.REST, content[1:] or t.NIL)]
        self.facts |= {(name, place): StatedTriple(name, *pair) for place, pair in enumerate(pairs)}
        return name

    def _annotate(self, kind: str, fact: StatedTriple, annotations: tuple[owl.Annotation, ...]) -> None:
        node: list[Property] = [(t.TYPE, kind), *zip((t.SOURCE, t.PROPERTY, t.TARGET), fact, strict=True)]
        self._add_node(node, annotations)

    def _add_node(self, node: list[Property], annotations: tuple[owl.Annotation, ...]) -> None:
        naming = next((a for a in annotations if a.property.iri == t.NODE and isinstance(a.value, owl.IRI)), None)
        annotations = tuple(each for each in annotations if each is not naming)
        node = node + list(dict.fromkeys((each.property.iri, item(each.value)) for each in annotations))
        if naming is None and not any(each.annotations for each in annotations):
            self.nodes.append(node)
            return
        name = self._named(node, str(item(naming.value)) if naming else None)
        if name in self.doomed_nodes:
            del self.doomed_nodes[name]
            self.doomed |= dict.fromkeys(self._document.arcs_of(name))
        for each in annotations:
            if each.annotations:
                self._annotate(t.ANNOTATION, StatedTriple(name, each.property.iri, item(each.value)), each.annotations)

    def is_header(self, iri: str) -> bool:
        if not self._header and any(arc.term == t.ONTOLOGY for arc in self._document.arcs_of(iri)):
            self._find_header(Difference())
        return iri == self._new_header

    def _find_header(self, difference: Difference) -> None:
        document = self._document
        document.need(document.blocks_with(_HEADER))
        typed = [arc for arc in document.arcs_to(t.ONTOLOGY) if arc.predicate == t.TYPE]
        self._imports = [
            a for b in document.needed for n in document.parsed(b).nodes() for a in n.arcs if a.predicate == t.IMPORTS
        ]
        names = [arc.subject for arc in sorted(typed or self._imports, key=lambda arc: arc.owner.block.start)]
        document.load(names)
        referred = {arc.term for name in names for arc in document.arcs_of(name) if arc.term != name}
        self._header = min(names, key=lambda name: (name in referred, is_blank(name)), default=FRESH + "header")
        self._new_header = self._header
        if difference.names and (difference.names[0] or not is_blank(self._header)):
            self._new_header = difference.names[0] or FRESH + "header"
            document.load([self._new_header])

    def _change_header(self, difference: Difference) -> None:
        old, new = self._header, self._new_header
        arcs = self._document.arcs_of(old)
        self.doomed |= {arc: None for arc in self._imports if arc.term in difference.removed_imports}
        version = difference.names and difference.names[1]
        if difference.names:
            self.doomed |= {arc: None for arc in arcs if arc.predicate == t.VERSION_IRI and arc.term != version}
        if new != old:
            self.new_names = old, new
            for arc in (arc for arc in arcs if arc not in self.doomed and _is_of_header(arc)):
                self.doomed[arc] = None
                value = self._meanings.item(arc.term)
                self.facts[self._meanings.key(StatedTriple(new, arc.predicate, value))] = StatedTriple(
                    new, arc.predicate, value
                )
            sources = (arc for arc in self._document.arcs_to(old) if arc.predicate == t.SOURCE)
            self.replaced += [(arc, new) for arc in sources if arc.subject not in self.doomed_nodes]
        stated = [(t.IMPORTS, iri) for iri in difference.added_imports] + [(t.VERSION_IRI, version)] * bool(version)
        for predicate, iri in [(t.TYPE, t.ONTOLOGY)] * (not arcs) + stated:
            self._state(StatedTriple(new, predicate, str(iri)))

    def _fold(self) -> None:
        """Nests each new blank node that only one triple refers to."""
        own: defaultdict[str, dict[Hashable, StatedTriple]] = defaultdict(dict)
        for key, fact in self.facts.items():
            if isinstance(fact.subject, str) and fact.subject.startswith(FRESH):
                own[fact.subject][key] = fact
        values = [*(fact.value for fact in self.facts.values()), *self.nodes, *(value for _, value in self.replaced)]
        uses = Counter(leaf for value in values for leaf in leaves(value) if str(leaf).startswith(FRESH))

        def folded(value: Item, depth: int) -> Item:
            if isinstance(value, list):
                return [(predicate, folded(inner, depth + 1)) for predicate, inner in value]
            if not isinstance(value, str) or uses[value] != 1 or depth > 20:
                return value
            members = []
            while uses[value] == 1 and sorted(fact.predicate for fact in own[value].values()) == [t.FIRST, t.REST]:
                parts = dict(taken(value))
                members.append(folded(parts[t.FIRST], depth + 1))
                if not isinstance(value := parts[t.REST], str):
                    raise CannotPatch
            if members and value == t.NIL:
                return tuple(members)
            rest = folded(taken(value), depth) if uses[value] == 1 else value
            for member in reversed(members):
                rest = [(t.FIRST, member), (t.REST, rest)]
            return rest

        def taken(name: str) -> list[Property]:
            uses[name] = 0
            return [self.facts.pop(key)[1:] for key in own.pop(name, ())]

        for key, fact in list(self.facts.items()) if uses else ():
            if key in self.facts and not (isinstance(fact.subject, str) and uses[fact.subject] == 1):
                self.facts[key] = fact._replace(value=folded(fact.value, 0))
        self.nodes = [folded(node, 0) for node in self.nodes] if uses else self.nodes  # type: ignore[misc]


def _is_of_header(arc: Arc) -> bool:
    """Other triples with the ontology's IRI are statements, which the difference names if they follow it."""
    if arc.predicate.startswith(t.RESERVED) and arc.predicate not in BUILT_IN_ANNOTATION_PROPERTIES:
        return arc.predicate in (t.IMPORTS, t.VERSION_IRI) or arc.term == t.ONTOLOGY
    return True


def _pieces(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield from pieces(statement) if isinstance(statement, owl.Axiom) else [statement]


def _in_order(statement: Statement) -> Statement:
    return statement if isinstance(statement, owl.Triple) else with_sorted_operands(statement)


def _variables(piece: Statement) -> list[str]:
    parts = owl.walk(piece) if isinstance(piece, owl.DLSafeRule) else ()
    return list({part.iri: None for part in parts if isinstance(part, owl.Variable)})


def _anchors(piece: Statement, said: StatedTriple | list[Property], is_removed: bool) -> list[str]:
    """Names of which one is in each block that can state it, or that it must go into."""
    if isinstance(said, StatedTriple):
        ends = (said.subject, said.value)[: 1 + (said.predicate in t.SYMMETRIC)]
        if named := [each for each in ends if isinstance(each, str)]:
            return named
    if not is_removed:
        return _variables(piece)
    entities = sorted(owl.signature(replace(piece, annotations=())), key=_is_common)
    named = [a.value.iri for a in getattr(piece, "annotations", ()) if a.property.iri == t.NODE]
    return [*(entity.iri for entity in entities[:1]), *named, *_variables(piece)] or [t.TYPE]


def _is_common(entity: owl.Entity) -> tuple[bool, bool]:
    return entity.iri.startswith(t.RESERVED), not isinstance(entity, owl.Class | owl.NamedIndividual)


def _identities(annotations: tuple[owl.Annotation, ...]) -> set[str]:
    def as_iri(part: owl.Value) -> owl.Value:
        return owl.IRI(f"_:{part.node_id}") if isinstance(part, owl.AnonymousIndividual) else part

    return {owl.identity(owl.rewrite(each, as_iri)) for each in annotations}
