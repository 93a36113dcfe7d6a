"""The numbers of a term: what its constraints leave, an example, and who breaks them."""

from dataclasses import dataclass

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.triggers import PageFeature
from packages_app.models import Origin, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.loading.loader import Knowledge, Source, StoredGap
from packages_app.reasoning.loading.source import PageSource
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter, ShownGap
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.constraints.formulas import Count, Variable
from reasoner.constraints.value_lists import spelled
from reasoner.limits import Budget, Limits
from reasoner.modules.crossing import property_of


class Figure(msgspec.Struct):
    """`how` is "value", "count" or "count of inverse"."""

    property: str
    how: str
    number: str


class StoredBreach(msgspec.Struct):
    individual: str
    axioms: list[Source]


class StoredNumbers(msgspec.Struct):
    values: str | None
    example: list[Figure]
    breaches: list[StoredBreach]
    gaps: list[StoredGap]


@dataclass(frozen=True)
class NumberClash:
    """`numbers` are the facts that clash with the other axioms, `against`."""

    individual: Term
    numbers: list[Stated]
    against: list[Stated | HiddenAxiom]


@dataclass(frozen=True)
class Numbers:
    """`values` is None unless the term stands for a finite set."""

    values: str | None
    example: list[tuple[Term, Figure]]
    breaches: list[NumberClash]
    gaps: list[ShownGap]
    names: WikiNames


def has_constraints(gate: Gate, package: Package) -> bool:
    return PageSource(gate.graph.closure([package.pk]), store.newest_change(), Budget()).has(PageFeature.CONSTRAINTS)


def question_about(term: owl.Class | owl.NamedIndividual) -> owl.Axiom:
    return owl.SubClassOf(term, owl.THING) if isinstance(term, owl.Class) else owl.ClassAssertion(owl.THING, term)


def work_out(knowledge: Knowledge, question: owl.Axiom, limits: Limits) -> StoredNumbers:
    reasoner, budget = knowledge.reasoner, Budget(limits)
    term = next(term for term in owl.signature(question) if term != owl.THING)
    values, example, breaches = None, [], []
    decision = reasoner.consistent(limits=budget.left())
    gaps = [*decision.gaps]
    if isinstance(term, owl.Class):
        found = reasoner.numbers(term, limits=budget.left())
        values, gaps = None if found.values is None else str(found.values), [*gaps, *found.gaps]
        example = [_figure(variable, spelled(number)) for variable, number in (found.example or {}).items()]
    if decision.holds is False:
        conflicts = reasoner.conflicts(limits=budget.left())
        gaps += conflicts.gaps
        for clash in (each.axioms for each in conflicts.conflicts):
            who = _who_breaks(clash)
            constrained = [axiom.subject for axiom in clash if isinstance(axiom, owl.Constraint)]
            if who and constrained and term in (who, *constrained):
                breaches.append(StoredBreach(who.iri, [knowledge.source(axiom) for axiom in clash]))
    return StoredNumbers(values, example, breaches, knowledge.gaps(gaps))


def _figure(variable: Variable, number: str) -> Figure:
    if not isinstance(variable, Count):
        return Figure(getattr(variable, "iri", ""), "value", number)
    if isinstance(variable.property, owl.ObjectInverseOf):
        return Figure(property_of(variable.property).iri, "count of inverse", number)
    return Figure(variable.property.iri, "count", number)


def _who_breaks(clash: tuple[owl.Axiom, ...]) -> owl.NamedIndividual | None:
    """The one whose values or links take part, or else one whose classes do."""
    valued = [axiom.source for axiom in clash if isinstance(axiom, owl.DataPropertyAssertion)]
    typed = [axiom.individual for axiom in clash if isinstance(axiom, owl.ClassAssertion)]
    linked = [axiom.source for axiom in clash if isinstance(axiom, owl.ObjectPropertyAssertion)]
    both = [who for who in linked if who in typed]
    return next((who for who in (*valued, *both, *typed, *linked) if isinstance(who, owl.NamedIndividual)), None)


def shown(gate: Gate, origin: Origin, stored: StoredNumbers) -> Numbers:
    result_filter, names = ResultFilter(gate, origin), WikiNames(gate, origin)
    visible = result_filter.visible(
        [*(each.property for each in stored.example), *(b.individual for b in stored.breaches)]
    )
    breaches = []
    for breach in (each for each in stored.breaches if each.individual in visible):
        steps = [result_filter.stated(source) for source in breach.axioms]
        facts = [step for step in steps if isinstance(step, Stated) and isinstance(step.line, owl.Assertion)]
        names.preload(step.line for step in steps if isinstance(step, Stated))
        breaches.append(
            NumberClash(names.term(breach.individual), facts, [step for step in steps if step not in facts])
        )
    example = [(names.term(each.property), each) for each in stored.example if each.property in visible]
    example.sort(key=lambda pair: pair[0].label.casefold())
    return Numbers(stored.values, example, breaches, result_filter.gaps(stored.gaps), names)
