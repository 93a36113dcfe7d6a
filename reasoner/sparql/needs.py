"""Which predicates a query can match, so that no more is inferred than it needs."""

from typing import Any

from rdflib import URIRef
from rdflib.paths import AlternativePath, InvPath, MulPath, SequencePath
from rdflib.plugins.sparql.algebra import translatePath, translatePName, translatePrologue, traverse
from rdflib.plugins.sparql.parser import parseQuery

from reasoner.sparql.queries import Query


def predicates_of(query: Query) -> set[str] | None:
    """None if it can match any, or if that can't be told."""
    if query.form == "DESCRIBE":
        return None
    paths: list[Any] = []

    def note(node: Any) -> None:
        if getattr(node, "name", "") in ("TriplesBlock", "FakeGroupGraphPatten"):
            paths.extend(path for triples in node.triples or () for path in triples[1::3])

    try:
        declarations, tree = parseQuery(query.text)
        prologue = translatePrologue(declarations, None)
        declared = {each.prefix or "" for each in declarations if each.name == "PrefixDecl"}
        for prefix in query.prefixes.keys() - declared:
            prologue.bind(prefix, URIRef(query.prefixes[prefix]))
        tree = traverse(tree, visitPost=lambda node: translatePName(node, prologue))
        traverse(traverse(tree, visitPost=translatePath), visitPre=note)
    except Exception:  # The library raises plain exceptions; the evaluator will say what is wrong.
        return None
    found = set()
    # The list grows while it is walked.
    for path in paths:
        if isinstance(path, URIRef):
            found.add(str(path))
        elif isinstance(path, AlternativePath | SequencePath):
            paths += path.args
        elif isinstance(path, InvPath | MulPath):
            paths.append(path.arg if isinstance(path, InvPath) else path.path)
        else:
            return None
    return found or None
