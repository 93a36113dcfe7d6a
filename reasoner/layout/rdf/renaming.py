"""A renamed term gets its new name wherever the file has the old one, so that every statement keeps its spelling."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from msgspec import structs

from reasoner import owl
from reasoner.layout.differences import Difference, Statement, unshared
from reasoner.layout.rdf.changes import TripleChanges
from reasoner.layout.rdf.facts import is_part
from reasoner.layout.rdf.graph_editor import GraphEditor
from reasoner.layout.rdf.pairing import alike
from reasoner.layout.rdf.tree import Arc, SubjectNode, is_blank
from reasoner.owl import Literal
from reasoner.syntax.rdf_terms import AXIOM_PREDICATES


def rename_terms(graph: GraphEditor, difference: Difference, new_changes: Callable[[], TripleChanges]) -> Difference:
    """Gives what is left to do."""
    document = graph.editor.document
    likely = _likely_renames(difference)
    if not likely:
        return difference
    document.load([*likely, *likely.values()])
    probe = new_changes()
    probe.find(Difference(removed=difference.removed))
    arcs = [arc for block in document.needed for node in document.parsed(block).nodes() for arc in node.arcs]
    unnamed = {arc.predicate for arc in arcs} | {arc.term.datatype for arc in arcs if isinstance(arc.term, Literal)}
    renames = {
        old: new
        for old, new in likely.items()
        if unnamed.isdisjoint((old, new))
        and not (document.nodes_of(new) or document.arcs_to(new))
        and all(_goes(probe, graph, arc, set()) for arc in (*document.arcs_of(old), *document.arcs_to(old)))
    }
    for old, new in renames.items():
        graph.rename(old, new, document.nodes_of(old))
        for arc in document.arcs_to(old):
            if not isinstance(arc.value, SubjectNode):
                graph.change(arc, new)
                if graph.editor.is_line_based and not graph.blocks.is_in_order(arc.owner):
                    graph.move(arc.owner)
    removed, added = unshared([_renamed(each, renames.get) for each in difference.removed], difference.added)
    return replace(difference, removed=removed, added=added)


def _likely_renames(difference: Difference) -> dict[str, str]:
    """A name that goes, with one that comes in mostly the same statements."""
    going, coming = (_by_name(side) for side in (difference.removed, difference.added))
    gone, fresh = going.keys() - coming.keys(), coming.keys() - going.keys()

    def shapes(by_name: dict[str, list[Statement]], names: set[str]) -> dict[str, set[Hashable]]:
        def shape(statement: Statement, name: str) -> str:
            return owl.identity(_renamed(statement, lambda iri: "!" if iri == name else "?" * (iri in names)))

        described = [
            name for name in by_name if name in names and any(_subject(each) == name for each in by_name[name])
        ]
        return {name: {shape(each, name) for each in by_name[name]} for name in described}

    old = shapes(going, gone) if fresh else {}
    return alike(old, shapes(coming, fresh), 0.5) if old else {}


def _by_name(statements: Sequence[Statement]) -> dict[str, list[Statement]]:
    found = defaultdict(list)
    for statement in statements:
        for iri in owl.mentioned_iris(statement):
            found[iri].append(statement)
    return found


def _subject(statement: Statement) -> str | None:
    named = getattr(statement, "entity", None) or getattr(statement, "subject", None)
    return getattr(named, "iri", None)


def _renamed(statement: Statement, new_name: Callable[[str], str | None]) -> Statement:
    def change(part: owl.Value) -> owl.Value:
        iri = new_name(part.iri) if isinstance(part, owl.Entity | owl.IRI) else None
        return structs.replace(part, iri=iri) if iri else part

    return owl.rewrite(statement, change)


def _goes(changes: TripleChanges, graph: GraphEditor, arc: Arc, seen: set[str]) -> bool:
    """Whether every statement that the arc is part of is removed."""
    document, name = graph.editor.document, arc.subject
    if arc in changes.doomed or name in changes.doomed_nodes:
        return True
    if not is_blank(name) or not is_part(arc.predicate, arc.term):
        return False
    if name in seen:
        return True
    seen.add(name)
    stated = [
        each
        for each in document.arcs_of(name)
        if each.predicate in AXIOM_PREDICATES and not is_part(each.predicate, each.term)
    ]
    around = [*stated, *document.arcs_to(name)]
    return bool(around) and all(_goes(changes, graph, each, seen) for each in around)
