"""What gave way for whom, ranked or as an unranked exception: as stored with a job, and as a viewer may see it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import msgspec

from packages_app.reading.pages.axioms import Stated
from packages_app.reasoning.loading.loader import Knowledge, Source
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter
from reasoner import owl
from reasoner.limits import Limits
from reasoner.ranking.conflicts import Conflicts
from reasoner.services.results import Override, UnrankedException
from reasoner.syntax.functional import read_axiom, write_axiom


class StoredOverride(msgspec.Struct):
    """`subject` is an axiom that puts the individual or the class expression in owl:Thing."""

    weaker: Source
    stronger: list[Source]
    subject: str


@dataclass(frozen=True)
class GaveWay:
    """`subject` is an individual, or a class whose typical member is meant; None if the viewer may not see it."""

    weaker: Stated | HiddenAxiom
    stronger: list[Stated | HiddenAxiom]
    subject: owl.Individual | owl.ClassExpression | None

    @property
    def is_typical(self) -> bool:
        return not isinstance(self.subject, owl.Individual | None)

    @property
    def is_description(self) -> bool:
        return self.is_typical and not isinstance(self.subject, owl.Class)

    @property
    def values(self) -> Iterator[owl.Value]:
        yield from (each.line for each in (self.weaker, *self.stronger) if isinstance(each, Stated))


def stored_overrides(knowledge: Knowledge, found: Iterable[Override | UnrankedException]) -> list[StoredOverride]:
    def about(who: owl.Individual | owl.ClassExpression) -> owl.Axiom:
        return owl.ClassAssertion(owl.THING, who) if isinstance(who, owl.Individual) else owl.SubClassOf(who, owl.THING)

    source = knowledge.source
    return [
        StoredOverride(source(each.weaker), list(map(source, each.stronger)), write_axiom(about(each.subject)))
        for each in found
    ]


def shown_overrides(result_filter: ResultFilter, stored: Iterable[StoredOverride]) -> list[GaveWay]:
    """Hidden ones that look alike are given once, so that they can't be counted."""
    shown: list[GaveWay] = []
    for each in stored:
        about = read_axiom(each.subject)
        assert isinstance(about, owl.ClassAssertion | owl.SubClassOf)
        subject = about.individual if isinstance(about, owl.ClassAssertion) else about.sub
        iris = set(owl.mentioned_iris(subject))
        stronger = [result_filter.stated(source) for source in each.stronger]
        one = GaveWay(
            result_filter.stated(each.weaker), stronger, subject if result_filter.visible(iris) == iris else None
        )
        shown += [one] * (one not in shown)
    return shown


def named(iri: str) -> tuple[owl.Class, owl.NamedIndividual]:
    """What a term that is known only by its IRI may be."""
    return owl.Class(iri), owl.NamedIndividual(iri)


def unranked_conflict(knowledge: Knowledge, iri: str, limits: Callable[[], Limits]) -> Conflicts:
    """The conflict that makes the class or individual an unranked exception, if it is one."""
    as_class, as_individual = named(iri)
    found = knowledge.reasoner.unranked(as_class, limits=limits())
    return found if found.conflicts or found.stopped else knowledge.reasoner.unranked(as_individual, limits=limits())
