"""Rankings as a viewer may see them: all that hold in an origin, and those that concern one term."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.content.axiom_ids import axiom_id
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import write_line
from packages_app.models import Origin, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.ancestry import Ancestry, Inherited, inherited
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.loading.loader import Source
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter
from packages_app.reasoning.rankings import conflicts
from packages_app.storage.rankings.rankings import Placed, Rankings
from reasoner import owl
from reasoner.ranking import RankingFault, RankingOrder, ends_of, reason_of

MOST_EXCEPTIONS_SHOWN = 50


@dataclass(frozen=True)
class ShownRanking:
    """An end is None if its axiom is gone. A ranking with a `fault` is not in force."""

    package: Package
    stronger_iri: str
    weaker_iri: str
    stronger: Stated | HiddenAxiom | None
    weaker: Stated | HiddenAxiom | None
    reason: str
    fault: RankingFault | None

    @property
    def lines(self) -> list[owl.Value]:
        return [end.line for end in (self.stronger, self.weaker) if isinstance(end, Stated)]


def has_rankings(gate: Gate, origin: Origin) -> bool:
    """Hidden ones count, so this is not to be shown."""
    return bool(Rankings(gate.graph.closure(gate.scope(origin).roots)))


def rankings_in(gate: Gate, origin: Origin) -> list[ShownRanking]:
    """Those of the origin and of the imports that the viewer may read."""
    scope = gate.scope(origin)
    rankings = Rankings(gate.graph.closure(scope.roots))
    if not rankings:
        return []
    result_filter, named = ResultFilter(gate, origin), rankings.look_up(rankings.iris)
    faults = {problem.ranking: problem.fault for problem in _order(rankings).problems}
    shown = []
    for pk, line in rankings.stated:
        if pk in scope.shown and not (scope.hidden | gate.hidden(pk)).hides(line):
            high, low = ends_of(line)
            ends = _end(result_filter, named[high]), _end(result_filter, named[low])
            shown.append(ShownRanking(gate.graph.packages[pk], high, low, *ends, reason_of(line), faults.get(line)))
    return shown


def _order(rankings: Rankings) -> RankingOrder:
    ranked = [each.axiom for group in rankings.look_up(rankings.iris).values() for each in group]
    return RankingOrder([*ranked, *(each.axiom for each in rankings.stated)])


def _end(result_filter: ResultFilter, copies: list[Placed]) -> Stated | HiddenAxiom | None:
    seen = [result_filter.stated(Source(write_line(each.axiom), each.package, each.page)) for each in copies]
    return min(seen, key=lambda each: isinstance(each, HiddenAxiom), default=None)


@dataclass
class Rule:
    """A weaker axiom of a page, the rankings over it, and the terms for which it was found to give way."""

    stated: Stated
    under: list[ShownRanking] = field(default_factory=list)
    exceptions: list[Term] = field(default_factory=list)
    more: bool = False


@dataclass
class TermRanks:
    """`overriding` are the rankings whose stronger axiom is on the term's page. `overridden` fail for the term.

    Unless it is `surveyed`, the rules' `exceptions` haven't been worked out, and `overridden` only by a classification.
    """

    overriding: list[ShownRanking]
    rules: list[Rule]
    overridden: list[Stated] = field(default_factory=list)
    surveyed: bool = False
    is_unranked: bool = False

    @property
    def lines(self) -> Iterator[owl.Value]:
        for ranking in (*self.overriding, *(each for rule in self.rules for each in rule.under)):
            yield from ranking.lines
        yield from (stated.line for stated in self.overridden)


def ranks_of(gate: Gate, package: Package, term: str) -> TermRanks | None:
    """None if no ranking that the viewer may see holds in the package."""
    rankings = [each for each in rankings_in(gate, package) if each.fault is None]
    if not rankings:
        return None
    rules: dict[str, Rule] = {}
    for each in rankings:
        if isinstance(each.weaker, Stated) and _is_on_page(each.weaker, term):
            rules.setdefault(each.weaker.id, Rule(each.weaker)).under.append(each)
    overriding = [each for each in rankings if isinstance(each.stronger, Stated) and _is_on_page(each.stronger, term)]
    ranks = TermRanks(overriding, list(rules.values()), _overridden(gate, package, term))
    if survey := conflicts.current_survey(gate, package):
        result_filter, ranks.surveyed = ResultFilter(gate, package), True
        ranks.is_unranked = term in conflicts.unranked_in(survey)
        for stated, iris in conflicts.exceptions(result_filter, survey.overridden if rules else ()):
            if rule := rules.get(stated.id):
                rule.exceptions = result_filter.terms(iris[:MOST_EXCEPTIONS_SHOWN])
                rule.more = len(iris) > MOST_EXCEPTIONS_SHOWN
    return ranks


def inherited_by(gate: Gate, package: Package, above: Ancestry, term: str) -> list[Inherited]:
    """A ranking that is hidden from the viewer counts too, as it does for Ask. Only its weaker axiom shows."""
    rankings = Rankings(gate.graph.closure([package.pk]))
    weaker = set(map(axiom_id, _order(rankings).above)) if rankings else set()
    # What was worked out is of the saved pages.
    overridden = _overridden(gate, package, term) if weaker and not gate.proposal else []
    return inherited(above, term, weaker, {each.id for each in overridden})


def _overridden(gate: Gate, package: Package, term: str) -> list[Stated]:
    survey = conflicts.current_survey(gate, package)
    if survey is None:
        return inferences.overridden(gate, package, term)
    concerned = (each for each in survey.overridden if term in each.terms)
    return [stated for stated, iris in conflicts.exceptions(ResultFilter(gate, package), concerned) if term in iris]


def _is_on_page(stated: Stated, term: str) -> bool:
    return stated.page == term or term in shared_with(stated.line)
