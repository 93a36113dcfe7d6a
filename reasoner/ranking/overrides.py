"""Explaining what holds by default: the axioms that give it, and which gave way to which, for whom."""

from collections.abc import Callable, Iterator, Sequence

from reasoner import owl
from reasoner.owl.vocabulary import INTERNAL
from reasoner.ranking.defaults import TYPICAL, Defaults, Scenario, general_inclusions
from reasoner.ranking.neighbourhoods import individuals_in
from reasoner.ranking.weakening import Marked, applications
from reasoner.services.explain import minimal_sets
from reasoner.services.results import Override

PartEntails = Callable[[Sequence[owl.Axiom], owl.Axiom | None], bool]


def as_stated(marked: Marked, axioms: Sequence[owl.Axiom]) -> tuple[owl.Axiom, ...]:
    """The axioms as their authors wrote them, without those that stand for "no other exception applies"."""
    stated = (marked.origins.get(axiom, axiom) for axiom in axioms)
    return tuple(dict.fromkeys(axiom for axiom in stated if not _is_assumed(axiom)))


def explain_default(
    defaults: Defaults, statement: owl.Axiom, entails: PartEntails
) -> Iterator[tuple[tuple[owl.Axiom, ...], list[Override]]]:
    """The statement must hold by default. Each explanation joins one minimal set from every scenario."""
    pairs = general_inclusions(statement)
    cases: list[tuple[Scenario, owl.Axiom, owl.ClassExpression | None]]
    if pairs is None:
        cases = [(scenario, statement, None) for scenario in defaults.scenarios(statement)]
    else:
        cases = [
            (scenario, owl.ClassAssertion(sup, TYPICAL), sub)
            for sub, sup in pairs
            for scenario in defaults.scenarios(statement, typical=sub)
        ]
    streams = [_sets(scenario, goal, entails, defaults.engine.budget.check) for scenario, goal, _ in cases]
    latest: list[tuple[owl.Axiom, ...]] = [() for _ in cases]
    while True:
        following = [next(stream, None) for stream in streams]
        if all(found is None for found in following):
            return
        latest = [old if new is None else new for old, new in zip(latest, following, strict=True)]
        overrides: dict[Override, None] = {}
        for (scenario, goal, typical), used in zip(cases, latest, strict=True):
            involved = dict.fromkeys(each for axiom in (goal, *used) for each in individuals_in(axiom))
            for individual in involved:
                for weaker in scenario.violated.get(individual, ()):
                    subject = typical if individual == TYPICAL and typical is not None else individual
                    stronger = _applied(defaults.marked, scenario, weaker, individual, entails)
                    overrides[Override(weaker, stronger, subject)] = None
        yield as_stated(defaults.marked, [axiom for used in latest for axiom in used]), list(overrides)


def _sets(
    scenario: Scenario, goal: owl.Axiom, entails: PartEntails, check: Callable[[], None]
) -> Iterator[tuple[owl.Axiom, ...]]:
    logical = [axiom for axiom in scenario.axioms if isinstance(axiom, owl.LogicalAxiom)]
    return minimal_sets(logical, goal, lambda part: entails(part, goal), check)


def _applied(
    marked: Marked, scenario: Scenario, weaker: owl.Axiom, individual: owl.Individual, entails: PartEntails
) -> tuple[owl.Axiom, ...]:
    """The stronger axioms that surely apply at the individual, or all of them if it is open which does."""
    above = marked.order.above[weaker]
    sure = [
        stronger
        for stronger in above
        if entails(scenario.axioms, owl.ClassAssertion(owl.ObjectUnionOf(tuple(applications(stronger))), individual))
    ]
    return tuple(sure or above)


def _is_assumed(axiom: owl.Axiom) -> bool:
    terms = owl.signature(owl.without_annotations(axiom))
    return TYPICAL in individuals_in(axiom) or any(term.iri.startswith(INTERNAL) for term in terms)
