"""Looking for a finite model in which a statement fails. None is given that the evaluator hasn't passed."""

from collections.abc import Iterator, Sequence

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.counterexamples.evaluation import Interpretation, ModelChecker, Thing
from reasoner.counterexamples.folding import NoModel, close, folded
from reasoner.datatypes import Unsupported
from reasoner.errors import OutOfTime, Stopped
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.modules import ModuleIndex
from reasoner.owl.vocabulary import INTERNAL
from reasoner.ranking.defaults import TYPICAL, general_inclusions
from reasoner.services import refutation
from reasoner.services.results import Result, gap_for_stop

SECONDS_FOR_A_MODEL = 8.0
# Where folding gives no model, domains of so many things besides the individuals are tried.
_FURTHER_THINGS = (0, 1, 2, 3, 5)
_MOST_INDIVIDUALS_ENUMERATED = 12
_NONE_SMALL = "no small one was found; it may be that all are large or endless"


class Countermodel(Result, frozen=True):
    """`model` satisfies `axioms`, those that bear on the statement, and not the statement. Else `why_none` says why.

    `witnesses` are the things for which it fails. `outline` lacks the links that follow from others.
    """

    model: Interpretation | None = None
    outline: Interpretation | None = None
    witnesses: tuple[Thing, ...] = ()
    axioms: tuple[owl.Axiom, ...] = ()
    why_none: str = ""


def find_countermodel(reasoner: Reasoner, statement: owl.Axiom | str, *, limits: Limits | None = None) -> Countermodel:
    """With rankings, the model is a preferred one. Axioms that the reasoner leaves out are left out of it too."""
    goal = owl.without_annotations(reasoner.terms.axiom(statement))
    checked = reasoner.consistent(limits=(budget := Budget(limits)).left())
    gaps = checked.gaps
    if not checked.holds:
        return Countermodel(
            why_none="the work was stopped" if checked.stopped else "the axioms have no model", gaps=gaps
        )
    budget, why_none = budget.at_most(SECONDS_FOR_A_MODEL), "there is none, since the statement follows"
    try:
        for axioms, against in _cases(reasoner, goal, {gap.axiom for gap in gaps if gap.axiom}, budget):
            try:
                if found := _model_of(axioms, against, goal, budget):
                    return Countermodel(*found, tuple(axioms), gaps=gaps)
                why_none = _NONE_SMALL
            except NoModel:
                continue
    except (Unsupported, Unusable) as reason:
        why_none = f"a model couldn't be checked, since {reason}"
    except OutOfTime:
        why_none = "no small one was found in the time allowed"
    except Stopped as stop:
        return Countermodel(why_none="the work was stopped", gaps=(*gaps, gap_for_stop(stop)))
    return Countermodel(why_none=why_none, gaps=gaps)


def _cases(
    reasoner: Reasoner, goal: owl.Axiom, left_out: set[owl.Axiom], budget: Budget
) -> Iterator[tuple[list[owl.Axiom], Sequence[owl.Axiom]]]:
    """Axioms, and what is to be true besides."""
    if isinstance(goal, owl.HasKey | owl.DLSafeRule | owl.ConstraintAxiom | owl.DatatypeDefinition):
        raise Unsupported("the statement is a key, a rule, a constraint or a datatype's definition")
    if not isinstance(goal, owl.LogicalAxiom) or refutation.is_about_unnamed(goal):
        raise Unsupported("the statement is an annotation, or is about an anonymous individual")
    against = list(refutation.counterexamples(goal))
    if reasoner.order.above:
        if not (ontologies := reasoner.scenarios(goal, limits=budget.left())):
            raise OutOfTime
        if (pairs := general_inclusions(goal)) is not None:
            against = [
                [owl.ClassAssertion(each, TYPICAL) for each in (sub, owl.ObjectComplementOf(sup))] for sub, sup in pairs
            ]
    else:
        usable = [axiom for axiom in reasoner.axioms if axiom not in left_out] if left_out else reasoner.axioms
        module = reasoner.module(owl.signature(goal), limits=budget.left())
        ontologies = [module if module is not reasoner.axioms else _bottom_module(usable, goal)]
    for axioms in ontologies:
        if any(isinstance(axiom, owl.ConstraintAxiom) for axiom in axioms):
            raise Unsupported("a numeric constraint bears on the statement")
        yield from ((axioms, each) for each in against)


def _bottom_module(axioms: Sequence[owl.Axiom], goal: owl.Axiom) -> list[owl.Axiom]:
    """With every individual, since rules and keys bind them all."""
    logical = [axiom for axiom in axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration)]
    named = (term for axiom in logical for term in owl.signature(axiom) if isinstance(term, owl.NamedIndividual))
    return [*ModuleIndex(logical).bottom(owl.signature(goal)), *map(owl.Declaration, dict.fromkeys(named))]


def _model_of(
    axioms: list[owl.Axiom], against: Sequence[owl.Axiom], goal: owl.Axiom, budget: Budget
) -> tuple[Interpretation, Interpretation, tuple[Thing, ...]] | None:
    witnesses, everyone = _individuals_in(against), _individuals_in([*against, goal, *axioms])
    wanted = [*against, *axioms, *(owl.ClassAssertion(owl.THING, who) for who in everyone)]
    datatypes = {each.datatype: each.range for each in axioms if isinstance(each, owl.DatatypeDefinition)}
    for outline in _interpretations(wanted, everyone, budget):
        model = close(outline, wanted, budget)
        evaluator = ModelChecker(model, datatypes)
        if not evaluator.holds(goal) and all(map(evaluator.holds, _checking(axioms, budget))):
            return model, outline, tuple(dict.fromkeys(model.individuals[who] for who in witnesses))
    return None


def _checking(axioms: list[owl.Axiom], budget: Budget) -> Iterator[owl.Axiom]:
    for axiom in axioms:
        budget.check()
        yield axiom


def _interpretations(
    axioms: list[owl.Axiom], everyone: list[owl.Individual], budget: Budget
) -> Iterator[Interpretation]:
    yield from filter(None, [folded(axioms, budget)])
    # Once everything has a name, no node is blocked, so the graph is the model.
    for number in _FURTHER_THINGS if len(everyone) <= _MOST_INDIVIDUALS_ENUMERATED else ():
        further = (owl.AnonymousIndividual(f"{INTERNAL}thing {at}") for at in range(number))
        try:
            yield from filter(
                None, [folded([*axioms, owl.SubClassOf(owl.THING, owl.ObjectOneOf((*everyone, *further)))], budget)]
            )
        except NoModel:
            continue


def _individuals_in(axioms: Sequence[owl.Axiom]) -> list[owl.Individual]:
    def parts(axiom: owl.Axiom) -> Iterator[owl.Value]:
        # The subject of an assertion comes before the individuals in its class.
        yield from [axiom.individual] if isinstance(axiom, owl.ClassAssertion) else []
        yield from owl.walk(owl.without_annotations(axiom))

    return list({part: None for axiom in axioms for part in parts(axiom) if isinstance(part, owl.Individual)})
