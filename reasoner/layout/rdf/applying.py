"""Makes the changes with the least text: a renamed term keeps its block, and a changed axiom its node."""

from collections import defaultdict
from collections.abc import Hashable

from reasoner.layout.rdf.blanks import FRESH
from reasoner.layout.rdf.changes import TripleChanges
from reasoner.layout.rdf.facts import is_part
from reasoner.layout.rdf.graph_editor import GraphEditor
from reasoner.layout.rdf.meanings import Meanings, kind_in
from reasoner.layout.rdf.pairing import alike, features
from reasoner.layout.rdf.tree import Arc, SubjectNode, is_blank
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Property


class Applier:
    def __init__(self, changes: TripleChanges, graph: GraphEditor, meanings: Meanings) -> None:
        self._changes, self._graph, self._meanings, self._document = changes, graph, meanings, graph.editor.document
        self._going: defaultdict[str, list[Arc]] = defaultdict(list)
        self._coming: defaultdict[str, list[Property]] = defaultdict(list)
        self._old_nodes, self._new_nodes = list(changes.doomed_nodes), list(changes.nodes)
        for arc in changes.doomed:
            self._going[arc.subject].append(arc)
        for subject, predicate, value in changes.facts.values():
            if isinstance(subject, list):
                self._new_nodes.append([*subject, (predicate, value)])
            else:
                self._coming[str(subject)].append((predicate, value))
        for name in [name for name in self._going if self._is_general_axiom(name)]:
            self._old_nodes.append(name)
            del self._going[name]

    def _is_general_axiom(self, name: str) -> bool:
        """Whether the node is there only for the triples that go."""
        if not is_blank(name) or name in self._coming or self._document.arcs_to(name):
            return False
        others = [arc for arc in self._document.arcs_of(name) if arc not in self._changes.doomed]
        return bool(others) and all(is_part(arc.predicate, arc.term) for arc in others)

    def apply(self) -> None:
        graph = self._graph
        self._rename_subjects()
        self._change_cells()
        for name in dict.fromkeys([*self._coming, *self._going]):
            self._change_subject(name)
        for arc, value in self._changes.replaced:
            graph.change(arc, value)
        self._change_nodes()
        graph.finish(self._changes.variables)

    def _change_subject(self, name: str) -> None:
        graph = self._graph
        arcs, properties = self._going.get(name, []), self._coming.get(name, [])
        is_retyped = t.TYPE in (*(arc.predicate for arc in arcs), *(predicate for predicate, _ in properties))
        nodes = self._document.nodes_of(name) if is_retyped and not is_blank(name) else []
        sections = [(node, graph.blocks.section_for(node)) for node in nodes if not node.parent]
        graph.exchange(name, arcs, properties)
        for node, section in sections:
            if node.arcs and graph.blocks.section_for(node) != section:
                graph.move_term(node)
        for arc in arcs if graph.editor.is_line_based else ():
            if arc.owner.arcs and not graph.blocks.is_in_order(arc.owner):
                graph.move(arc.owner)

    def _change_cells(self) -> None:
        """A cell of a list in brackets can only get another member."""
        for name in [name for name in self._coming if is_blank(name) and not name.startswith(FRESH)]:
            list_name, _, place = name.partition("/")
            members = [arc for arc in self._going.get(list_name, ()) if arc.owner.is_list]
            for arc in (arc for arc in members if arc.owner.arcs.index(arc) == int(place or 0)):
                if [predicate for predicate, _ in self._coming[name]] == [t.FIRST]:
                    self._going[list_name].remove(arc)
                    self._graph.change(arc, self._coming.pop(name)[0][1])

    def _rename_subjects(self) -> None:
        document, graph = self._document, self._graph
        old = {name: self._features(self._meanings.properties(name)) for name in self._going if self._is_gone(name)}
        new = {
            name: self._features(properties)
            for name, properties in self._coming.items()
            if not is_blank(name) and not document.arcs_of(name)
        }
        pairs = alike(old, new, 0.6)
        if (header := self._changes.new_names) and header[0] in old and header[1] in new:
            pairs = {before: after for before, after in pairs.items() if after != header[1]} | {header[0]: header[1]}
        for before, after in pairs.items():
            self._going[after] = self._going.pop(before)
            graph.rename(before, after, [node for node in document.nodes_of(before) if node.arcs])

    def _features(self, properties: list[Property]) -> set[Hashable]:
        return {*features(properties), *(predicate for predicate, _ in properties)}

    def _is_gone(self, name: str) -> bool:
        """Whether all that is said of a term goes, and so does each triple that it is nested in."""
        if is_blank(name) or name in self._coming or len(self._going[name]) < len(self._document.arcs_of(name)):
            return False
        return all(self._is_in_doomed(node) for node in self._document.nodes_of(name) if node.parent and node.arcs)

    def _is_in_doomed(self, node: SubjectNode) -> bool:
        while arc := node.parent:
            node = arc.owner
            if arc in self._changes.doomed or node.name in self._old_nodes:
                return True
            if not is_blank(node.name):
                return False
        return False

    def _change_nodes(self) -> None:
        graph, document = self._graph, self._document
        old = {name: self._meanings.properties(name) for name in self._old_nodes}
        updatable = {
            name: features(said) for name, said in old.items() if is_blank(name) and not document.arcs_to(name)
        }
        pairs = alike(updatable, dict(enumerate(map(features, self._new_nodes))), 0.5)
        pairs = {name: at for name, at in pairs.items() if self._can_become(old[name], self._new_nodes[at])}
        for name, at in pairs.items():
            nodes = [node for node in document.nodes_of(name) if not node.parent]
            were_in_order = [graph.blocks.is_in_order(node) for node in nodes]
            graph.update_node(name, self._new_nodes[at])
            for node, was_in_order in zip(nodes, were_in_order, strict=True):
                if (was_in_order or graph.editor.is_line_based) and not graph.blocks.is_in_order(node):
                    graph.move(node)
        for name in (name for name in old if name not in pairs):
            for arc in document.arcs_of(name):
                graph.remove(arc)
        taken = set(pairs.values())
        for at, properties in enumerate(self._new_nodes):
            if at not in taken:
                graph.create(None, properties)

    def _can_become(self, old: list[Property], new: list[Property]) -> bool:
        """A node stays beside its term, and keeps its sort."""
        before, after = dict(old), dict(new)
        own = {*t.PARTS, *t.AXIOM_NODES[t.NEGATIVE_ASSERTION], t.MEMBERS}
        if kind_in(old) != kind_in(new) or before.keys() & own != after.keys() & own:
            return False
        if isinstance(before.get(t.SOURCE), list) or isinstance(after.get(t.SOURCE), list):
            return False
        source, was = after.get(t.SOURCE), before.get(t.SOURCE)
        return source == was or not self._document.arcs_of(str(was))
