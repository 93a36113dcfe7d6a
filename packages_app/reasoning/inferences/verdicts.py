"""The reasoner's verdict on many packages and ontologies at once, for lists."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.models import Classification, Inference, Kind, Origin, Package
from packages_app.reasoning.questions.result_filter import ResultFilter


class BriefVerdict(NamedTuple):
    consistent: bool
    complete: bool
    # The classes that can have no member and the unranked exceptions, as far as the viewer may see them.
    conflicts: int


def verdicts_on(gate: Gate, origins: Sequence[Origin]) -> dict[Origin, BriefVerdict]:
    """Of those readable origins whose classification is current."""
    packages = {each.pk: each for each in origins if isinstance(each, Package)}
    ontologies = {each.pk: each for each in origins if not isinstance(each, Package)}
    ready = Classification.objects.filter(Q(package__among=packages) | Q(ontology__among=ontologies), ready=True)
    newest: dict[Origin, Classification] = {
        packages[each.package_id] if each.package_id else ontologies[each.ontology_id or 0]: each
        for each in ready.order_by("at", "pk")
    }
    current = {origin: each for origin, each in newest.items() if each.at >= last_logic_change(gate.graph, origin)}
    rows = Inference.objects.filter(
        Q(relation=Inference.Relation.UNRANKED) | Q(kind=Kind.CLASS),
        classification__among=[each.pk for each in current.values()],
        relation__in=[Inference.Relation.UNSATISFIABLE, Inference.Relation.UNRANKED],
    )
    terms = defaultdict(set)
    for pk, iri in rows.values_list("classification", "term"):
        terms[pk].add(iri)
    return {
        origin: BriefVerdict(
            each.consistent,
            not each.gaps,
            len(ResultFilter(gate, origin).visible(terms[each.pk])) if each.pk in terms else 0,
        )
        for origin, each in current.items()
    }
