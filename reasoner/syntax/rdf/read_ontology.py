"""From a graph to an ontology. Every triple ends up in an axiom, in the header, or among the kept triples."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDFS_LABEL, WIKINT
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf import spellings
from reasoner.syntax.rdf.graph import Edge, Graph, Node, Statement, Term
from reasoner.syntax.rdf.kinds import ANNOTATION, DATA, OBJECT, Kinds
from reasoner.syntax.rdf.read_expressions import ExpressionReader, Unreadable
from reasoner.syntax.rdf.read_statements import StatementReader
from reasoner.syntax.rdf.salvage import salvage
from reasoner.syntax.rdf.write_expressions import item, mark_of

_GUESSES = {
    ANNOTATION: "annotation properties",
    OBJECT: "object properties",
    DATA: "data properties",
    OBJECT | DATA: "object or data properties, by their values",
}
_CARE = t.SYMMETRIC | t.BOOLEANS


class Survey:
    """What one look at a graph tells, before the declarations of its imports are known."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.declared: list[owl.Entity] = []
        self.axiom_nodes: dict[Node, str] = {}
        self.imports: list[str] = []
        ontologies: list[Node] = []
        importers: list[Node] = []
        for subject, edges in graph.edges.items():
            for predicate, value in edges:
                if predicate == t.TYPE and type(value) is str:
                    if value in t.DECLARATIONS:
                        if type(subject) is str:
                            self.declared.append(t.DECLARATIONS[value](subject))
                    elif value in t.AXIOM_NODES:
                        self.axiom_nodes[subject] = value
                    elif value == t.ONTOLOGY:
                        ontologies.append(subject)
                elif predicate == t.IMPORTS and type(value) is str:
                    importers.append(subject)
                    self.imports.append(value)
        self.imports = list(dict.fromkeys(self.imports))
        self.header = self._main(ontologies or importers)
        header = graph.edges.get(self.header, []) if self.header is not None else []
        self.iri = self.header if isinstance(self.header, str) else None
        versions = [value for predicate, value in header if predicate == t.VERSION_IRI and isinstance(value, str)]
        self.version_iri = min(versions) if versions and self.iri else None

    def _main(self, candidates: list[Node]) -> Node | None:
        """The first ontology that no other refers to, as it does to its imports and prior versions."""
        edges = self.graph.edges
        referred = {value for node in set(candidates) for _, value in edges[node] if value != node}
        return min(candidates, key=lambda node: (node in referred, not isinstance(node, str)), default=None)


class OntologyReader:
    """Blank nodes come out under their numbers in the graph."""

    def __init__(
        self,
        survey: Survey,
        source: str,
        notes: Notes,
        declared: Iterable[owl.Entity] = (),
        *,
        logical_only: bool = False,
        as_conclusion: bool = False,
    ) -> None:
        self.survey = survey
        self.edges: dict[Node, list[Edge]] = survey.graph.edges
        self.notes = notes
        self.kinds = Kinds(self.edges, survey.declared, declared, as_conclusion)
        annotating = self.kinds.annotation_properties() if logical_only else []
        self.skipped = {iri for iri in annotating if iri != RDFS_LABEL and not iri.startswith(WIKINT)}
        self.read = ExpressionReader(self.edges, self.kinds, source, notes)
        self.statements = StatementReader(self.read, notes)
        self.axioms: dict[owl.Axiom, None] = {}
        self.kept: dict[Statement, None] = {}
        self.used: set[Node] = set()
        self.pinned: list[int] = []
        self.surplus: set[Node] = set()
        self.anchors: list[tuple[Statement, list[Node]]] = []
        self.symmetric: dict[Statement, owl.Axiom] = {}
        self.owl_1: dict[Statement, owl.Axiom] = {}
        self.reified: defaultdict[Statement, list[Node]] = defaultdict(list)

    def ontology(self, *, salvaging: bool = True) -> owl.Ontology:
        survey = self.survey
        for node, kind in survey.axiom_nodes.items():
            if kind in (t.AXIOM, t.ANNOTATION) and (statement := self._reified_statement(node)):
                on_annotation = statement[0] == survey.header or statement[0] in survey.axiom_nodes
                # Some tools mix up the two types. Only a blank node may be written again with the right one.
                if type(node) is int or on_annotation == (kind == t.ANNOTATION):
                    self.reified[statement].append(node)
        for subject, edges in self.edges.items():
            if subject not in survey.axiom_nodes and subject != survey.header:
                self._read_subject(subject, edges)
        annotations = self._read_header(survey.header) if survey.header is not None else []
        self._read_annotated()
        for node, kind in survey.axiom_nodes.items():
            if kind not in (t.AXIOM, t.ANNOTATION):
                self._read_axiom_node(node, kind)
        self._settle_spellings()
        if salvaging:
            salvage(self.read, self.axioms, self.kept)
        self._keep_the_rest()
        for iri, kind_bits in self.kinds.guessed.items():
            self.notes.add(f"Properties without a declaration were read as {_GUESSES[kind_bits]}", f"<{iri}>")
        value: Any = self.statements.value
        return owl.Ontology(
            iri=survey.iri,
            version_iri=survey.version_iri,
            imports=survey.imports,
            annotations=list(dict.fromkeys(annotations)),
            axioms=list(self.axioms),
            triples=[owl.Triple(value(s), value(p), value(o)) for s, p, o in self.kept],
            prefixes=survey.graph.prefixes,
        )

    def _read_subject(self, subject: Node, edges: Iterable[Edge]) -> None:
        is_blank = type(subject) is int
        axioms, read, visited = self.axioms, self.statements.axiom, self.read.visited
        skipped, remarks = self.skipped, self.read.remarks
        for predicate, value in edges:
            if predicate in skipped and (not is_blank or type(value) is Literal):
                continue
            if is_blank and self._is_part(subject, predicate, value):
                continue
            try:
                axiom = read(subject, predicate, value)
            except Unreadable:
                self.read.abandon()
                if old := spellings.owl_1_axiom(subject, predicate, value) if predicate == t.TYPE else None:
                    self.owl_1[subject, predicate, value] = old
                else:
                    self.kept[subject, predicate, value] = None
                continue
            if visited or remarks:
                if not is_blank:
                    self.anchors.append(((subject, predicate, value), visited.copy()))
                    for expression in self.read.merged:
                        self.kept[subject, spellings.MERGED + t.ON_PROPERTY, mark_of(item(expression))] = None
                self._commit()
            elif predicate in _CARE and not is_blank and type(value) is str:
                if predicate in t.BOOLEANS:
                    self.owl_1[subject, predicate, value] = axiom
                    continue
                self.symmetric[subject, predicate, value] = axiom
            axioms[axiom] = None

    def _is_part(self, blank: Node, predicate: str, value: Term) -> bool:
        return (
            predicate in t.PARTS
            or (predicate == t.TYPE and value in t.PART_TYPES)
            or (predicate == t.INVERSE_OF and value == self.read.inverted(blank))
        )

    def _commit(self) -> None:
        self.used.update(self.read.visited)
        self.surplus.update(self.read.surplus)
        for remark in self.read.remarks:
            self.notes.add(*remark)
        self.read.abandon()

    def _read_header(self, header: Node) -> list[owl.Annotation]:
        annotations: list[owl.Annotation] = []
        edges = dict.fromkeys(self.edges[header])
        for predicate, value in edges:
            if (predicate, value) in ((t.TYPE, t.ONTOLOGY), (t.VERSION_IRI, self.survey.version_iri)):
                continue
            if predicate == t.IMPORTS and isinstance(value, str):
                continue
            if predicate.startswith(t.RESERVED) and self.kinds.declared.get(predicate) != ANNOTATION:
                self._read_subject(header, [(predicate, value)])
                if type(header) is int and self._is_part(header, predicate, value):
                    self.kept[header, predicate, value] = None
                continue
            try:
                annotations += self._annotations_from(header, predicate, value)
            except Unreadable:
                self.read.abandon()
                self.kept[header, predicate, value] = None
            self._commit()
        if isinstance(header, str):
            for edge in [(t.TYPE, t.ONTOLOGY), *((t.IMPORTS, iri) for iri in self.survey.imports)]:
                if edge not in edges:
                    self.kept[header, spellings.OMITTED + edge[0], edge[1]] = None
        elif not (annotations or self.survey.imports) or any(header in statement for statement in self.kept):
            self.kept[header, t.TYPE, t.ONTOLOGY] = None
        return annotations

    def _reified_statement(self, node: Node) -> Statement | None:
        try:
            parts = self.read.parts(node, t.AXIOM_NODES[t.AXIOM])
        except Unreadable:
            parts = {}
        self.read.abandon()
        if len(parts) < 3:
            return None
        subject, predicate = parts[t.SOURCE], parts[t.PROPERTY]
        if isinstance(subject, Literal) or not isinstance(predicate, str):
            return None
        return subject, predicate, parts[t.TARGET]

    def _annotations_of(self, node: Node) -> tuple[owl.Annotation, ...]:
        kind = self.survey.axiom_nodes[node]
        own = t.AXIOM_NODES[kind]
        self.read.enter(node)
        self.read.visit(node)
        annotations: list[owl.Annotation] = []
        for predicate, value in self.edges[node]:
            if predicate not in own and (predicate != t.TYPE or value != kind):
                annotations += self._annotations_from(node, predicate, value)
        self.read.leave()
        if isinstance(node, str):
            annotations.append(owl.Annotation(owl.AnnotationProperty(t.NODE), owl.IRI(node)))
        return tuple(annotations) if len(annotations) < 2 else tuple(sorted(set(annotations), key=annotation_order))

    def _annotations_from(self, node: Node, predicate: str, value: Term) -> list[owl.Annotation]:
        if type(value) is int:
            self.pinned.append(value)
        name, content = self.statements.annotation_property(predicate), self.statements.value(value)
        annotators = self.reified.get((node, predicate, value))
        if not annotators:
            return [owl.Annotation(name, content)]
        return [owl.Annotation(name, content, self._annotations_of(annotator)) for annotator in annotators]

    def _read_annotated(self) -> None:
        superseded = []
        for statement, nodes in self.reified.items():
            subject, predicate, value = statement
            if subject in self.survey.axiom_nodes or nodes[0] in self.used:
                continue
            if type(subject) is int and self._is_part(subject, predicate, value):
                continue
            if predicate in t.BOOLEANS and any(isinstance(node, str) for node in (value, *nodes)):
                continue
            if predicate in self.skipped:
                self.used.update(nodes)
                continue
            try:
                plain = self.statements.axiom(subject, predicate, value)
                annotated = [replace(plain, annotations=self._annotations_of(node)) for node in nodes]
            except Unreadable:
                self.read.abandon()
                continue
            self._commit()
            if plain not in self.axioms and type(subject) is not int and type(value) is not int:
                self.kept[subject, spellings.OMITTED + predicate, value] = None
            if all(axiom.annotations for axiom in annotated):
                superseded.append(plain)
                self.symmetric.pop(statement, None)
            else:
                self.used.difference_update(n for n, a in zip(nodes, annotated, strict=True) if not a.annotations)
            self.axioms.update(dict.fromkeys(annotated))
            if predicate in t.SYMMETRIC and isinstance(subject, str) and isinstance(value, str):
                self._merge_annotated_mirror(statement, annotated)
        for plain in superseded:
            self.axioms.pop(plain, None)

    def _merge_annotated_mirror(self, statement: Statement, annotated: list[owl.Axiom]) -> None:
        """An axiom that is stated in both directions with the same annotations is one axiom."""
        subject, predicate, value = statement
        assert isinstance(value, str)
        if subject == value or (value, predicate, subject) not in self.reified:
            return
        mirror = self.statements.axiom(value, predicate, subject)
        for axiom in annotated:
            twin = replace(mirror, annotations=axiom.annotations)
            if axiom.annotations and twin in self.axioms and owl.identity(twin) == owl.identity(axiom):
                first, second = sorted((str(subject), value))
                self.axioms.pop(twin if first == subject else axiom, None)
                self.kept[first, spellings.MIRRORED + predicate, second] = None

    def _read_axiom_node(self, node: Node, kind: str) -> None:
        try:
            parts = self.read.parts(node, t.AXIOM_NODES[kind])
            if kind == t.RULE:
                axiom = self._rule(parts)
            elif kind == t.NEGATIVE_ASSERTION:
                axiom = self._negative_assertion(parts)
            else:
                axiom = self._group(kind, parts)
            axiom = replace(axiom, annotations=self._annotations_of(node))
        except (Unreadable, KeyError):
            self.read.abandon()
            return
        self._commit()
        if kind in t.GROUPS:
            self._add_group(axiom, t.GROUPS[kind], is_named=isinstance(node, str))
            return
        self.axioms[axiom] = None
        if kind == t.RULE:
            for part in owl.walk(axiom):
                if isinstance(part, owl.Variable):
                    self.kept.pop((part.iri, t.TYPE, t.VARIABLE), None)

    def _rule(self, parts: dict[str, Term]) -> owl.Axiom:
        body, head = (tuple(map(self.read.atom, self.read.members(parts[side]))) for side in (t.BODY, t.HEAD))
        return owl.DLSafeRule(body, head)

    def _negative_assertion(self, parts: dict[str, Term]) -> owl.Axiom:
        source, name = self.read.individual(parts[t.SOURCE_INDIVIDUAL]), parts[t.ASSERTION_PROPERTY]
        if len(parts) != 3:
            raise Unreadable
        if t.TARGET_VALUE in parts:
            value = self.read.literal(parts[t.TARGET_VALUE])
            return owl.NegativeDataPropertyAssertion(self.read.data_property(name), source, value)
        target = self.read.individual(parts[t.TARGET_INDIVIDUAL])
        return owl.NegativeObjectPropertyAssertion(self.read.object_property(name), source, target)

    def _group(self, kind: str, parts: dict[str, Term]) -> owl.Axiom:
        members = self.read.members(parts.popitem()[1])
        if parts or len(members) < 2:
            raise Unreadable
        if kind == t.ALL_DISJOINT_CLASSES:
            return owl.DisjointClasses(tuple(map(self.read.class_expression, members)))
        if kind == t.ALL_DIFFERENT:
            return owl.DifferentIndividuals(tuple(map(self.read.individual, members)))
        return self.statements.disjoint_properties(members)

    def _add_group(self, axiom: Any, predicate: str, *, is_named: bool) -> None:
        """The standard mapping writes a group of two as one triple, which the file may not have."""
        if len(axiom.operands) == 2 and all(isinstance(operand, owl.Entity) for operand in axiom.operands):
            first, second = (operand.iri for operand in axiom.operands)
            stated = [
                pair
                for pair in ((first, predicate, second), (second, predicate, first))
                if pair in self.symmetric or pair in self.reified
            ]
            if not stated:
                first, second = sorted((first, second))
                self.kept[first, spellings.GROUPED + predicate, second] = None
            elif not is_named and stated[0][0] != first:
                axiom = replace(axiom, operands=axiom.operands[::-1])
        self.axioms[axiom] = None

    def _settle_spellings(self) -> None:
        for (subject, predicate, value), axiom in self.symmetric.items():
            assert isinstance(subject, str) and isinstance(value, str)
            mirror = self.symmetric.get((value, predicate, subject))
            if subject > value and mirror is not None and not isinstance(axiom, owl.DatatypeDefinition):
                self.axioms.pop(axiom, None)
                self.kept[value, spellings.MIRRORED + predicate, subject] = None
        standard = {axiom for axiom in self.owl_1.values() if axiom in self.axioms}
        for (subject, predicate, value), axiom in self.owl_1.items():
            self.kept[subject, (spellings.ALSO if axiom in standard else spellings.INSTEAD) + predicate, value] = None
            self.axioms[axiom] = None

    def _keep_the_rest(self) -> None:
        """Keeps the nodes that no axiom used, and the whole of any node that a kept triple refers to."""
        mentioned = {node for statement in self.kept for node in statement if type(node) is int} | self.surplus
        for (subject, predicate, value), nodes in self.anchors if mentioned else ():
            if predicate not in t.BOOLEANS and not mentioned.isdisjoint(nodes):
                self.kept[subject, spellings.THROUGH + predicate, value] = None
        pending: list[Term] = [
            node
            for node in self.edges
            if node not in self.used and (type(node) is int or node in self.survey.axiom_nodes)
        ]
        pending += [node for statement in self.kept for node in statement if type(node) is int]
        pending += self.pinned
        seen = set()
        while pending:
            node = pending.pop()
            if node in seen or isinstance(node, Literal) or node == self.survey.header:
                continue
            seen.add(node)
            for predicate, value in self.edges.get(node, ()):
                if node in self.survey.axiom_nodes or self._is_part(node, predicate, value):
                    self.kept[node, predicate, value] = None
                    if type(value) is int:
                        pending.append(value)


def annotation_order(annotation: owl.Annotation) -> tuple[str, str]:
    value = annotation.value
    if isinstance(value, Literal) and not annotation.annotations:
        return annotation.property.iri, f"{value.lexical}\0{value.language}\0{value.datatype}"
    return annotation.property.iri, owl.identity(annotation)
