"""Which terms a viewer may name, in an edit or in a question."""

from collections.abc import Iterable

from packages_app.access.gate import Gate
from packages_app.content.summary import namespace_of
from packages_app.content.vocabularies import is_common_vocabulary
from packages_app.models import Kind, Origin
from packages_app.reading.mappings.sets import term_homes
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.mappings.sets import set_ids
from packages_app.storage.terms.mentions import known, with_pages
from reasoner.owl.vocabulary import is_built_in


def out_of_reach(gate: Gate, origin: Origin, iris: Iterable[str], vouching: list[int] | None = None) -> set[str]:
    """The IRIs to refuse as names of no term.

    Those are hidden terms and terms that a view doesn't offer; and, so that the refusal tells nothing, any unknown
    IRI in a namespace where such terms are. `vouching` narrows the packages in which such an IRI counts as known.
    """
    scope = gate.scope(origin)
    graph = gate.graph
    granted = graph.granted(scope.roots)
    behind_views = set(graph.closure(scope.roots)).difference(granted)
    if not scope.hidden and not behind_views:
        return set()
    iris = {iri for iri in iris if iri and not is_built_in(iri)} - {term for _, term in overlay_of(gate).pages}
    hiding = [each for each in gate.restrictions.within(scope.roots) if each.iri in scope.hidden]
    secretive = behind_views | {each.home for each in hiding}
    # A term's former home keeps its namespace, in which its members go on making terms. They knew the IRI.
    own = {pk for root in scope.roots if gate.role(graph.packages[root]) for pk in graph.lineage(root)}
    # A mapping set was never their home, and may name the terms of any ontology.
    sets = set_ids().intersection(scope.roots)
    own -= sets
    departed = {each.iri for each in hiding if each.home not in own and not own.isdisjoint(each.places)}
    namespaces = {namespace_of(iri) for iri in scope.hidden.iris - departed}
    owners = [graph.packages[pk] for pk in graph.guards(scope.roots) if graph.packages[pk].namespace]
    owners.sort(key=lambda package: (-len(package.namespace), package.pk not in secretive))

    def is_guarded(iri: str) -> bool:
        owner = next((package.pk for package in owners if iri.startswith(package.namespace)), None)
        return owner in secretive or namespace_of(iri) in namespaces

    suspects = {iri for iri in iris if not is_common_vocabulary(iri)}
    guarded = set(filter(is_guarded, suspects))
    for pk in sets:
        guarded -= term_homes(gate, graph.packages[pk], guarded).keys()
    # An annotation property from outside a source's namespace is somebody else's vocabulary, which it only declares.
    unoffered = with_pages(behind_views, suspects - guarded, unless=Kind.ANNOTATION_PROPERTY)
    return (
        (iris & scope.hidden.iris)
        | (guarded - known([pk for pk in granted if vouching is None or pk in vouching], guarded))
        | (unoffered - known(granted, unoffered))
    )
