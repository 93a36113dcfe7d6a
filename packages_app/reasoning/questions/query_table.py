"""All that a query found, for a table. Its page lists only the first of each group."""

import msgspec

from packages_app.access.gate import Gate
from packages_app.jobs.stored import origin_of
from packages_app.models import Job, Origin
from packages_app.reasoning.questions.questions import QueryResult
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner.owl.vocabulary import is_built_in


def found_by(gate: Gate, job: Job) -> tuple[Origin, dict[str, str]]:
    """Where the query was asked, and for each term that the viewer may see, how it stands to the description."""
    stored, result_filter = msgspec.convert(job.result, QueryResult), ResultFilter(gate, origin_of(job))
    groups = {
        "equivalent": stored.equivalents,
        "subclass": stored.subclasses,
        "member": stored.instances,
        "superclass": stored.superclasses,
        "subclass by default": stored.default_subclasses,
        "member by default": stored.default_instances,
        "superclass by default": stored.default_superclasses,
    }
    found = {iri: relation for relation, iris in groups.items() for iri in sorted(result_filter.visible(iris))}
    return origin_of(job), {iri: relation for iri, relation in found.items() if not is_built_in(iri)}
