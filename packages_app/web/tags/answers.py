"""Tags that show what the reasoner answered, and work out what each "Why?" beside it has to explain."""

from collections.abc import Sequence
from typing import NamedTuple

from django.template import Context, Library

from packages_app.models import PACKAGE_PAGE
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.questions.answers import Asked, Explained, Queried
from packages_app.reasoning.questions.result_filter import ShownGap
from packages_app.reasoning.questions.steps import ShownInference
from packages_app.reasoning.questions.why_not import ShownCondition, WhyNot
from packages_app.web.common import statements
from packages_app.web.common.views import gate_of
from packages_app.web.terms.article import InferredRelative
from reasoner import owl
from reasoner.services.results import Answer, GapKind
from reasoner.syntax.functional import write_axiom

register = Library()

FIRST_FINDINGS = 200
_MOST_IMPORTS_NAMED = 2
# What asks "Why?" about an inconsistency.
NO_STATEMENT = ""


class FindingGroup(NamedTuple):
    heading: str
    total: int
    shown: list[InferredRelative]


@register.filter
def functional(axiom: owl.Axiom | None) -> str:
    return NO_STATEMENT if axiom is None else write_axiom(axiom)


@register.filter
def grounds(asked: Asked | ShownCondition | WhyNot) -> str | None:
    """The statement whose explanation accounts for the answer, or None if there is none."""
    statement = asked.statement
    if asked.answer == Answer.YES:
        return write_axiom(statement)
    if asked.answer == Answer.CONFLICT:
        return functional(owl.SubClassOf(statement.sub, owl.NOTHING) if isinstance(statement, owl.SubClassOf) else None)
    opposite = _opposite(statement) if asked.answer == Answer.NO else None
    return None if opposite is None else write_axiom(opposite)


def _opposite(statement: owl.Axiom) -> owl.Axiom | None:
    match statement:
        case owl.SubClassOf(sub, sup):
            return owl.SubClassOf(sub, owl.ObjectComplementOf(sup))
        case owl.ClassAssertion(expression, individual):
            return owl.ClassAssertion(owl.ObjectComplementOf(expression), individual)
        case owl.ObjectPropertyAssertion(role, source, target):
            return owl.NegativeObjectPropertyAssertion(role, source, target)
        case owl.NegativeObjectPropertyAssertion(role, source, target):
            return owl.ObjectPropertyAssertion(role, source, target)
        case owl.DataPropertyAssertion(attribute, source, value):
            return owl.NegativeDataPropertyAssertion(attribute, source, value)
        case owl.NegativeDataPropertyAssertion(attribute, source, value):
            return owl.DataPropertyAssertion(attribute, source, value)
        case owl.SameIndividual((first, second)):
            return owl.DifferentIndividuals((first, second))
        case owl.DifferentIndividuals((first, second)):
            return owl.SameIndividual((first, second))
    return None


@register.filter
def nothing_fits(queried: Queried) -> str:
    return write_axiom(owl.SubClassOf(queried.expression, owl.NOTHING))


@register.simple_tag
def query_findings(queried: Queried, everything: bool) -> list[FindingGroup]:
    expression = queried.expression

    def same(iri: str) -> owl.Axiom:
        return owl.EquivalentClasses((owl.Class(iri), expression))

    def below(iri: str) -> owl.Axiom:
        return owl.SubClassOf(owl.Class(iri), expression)

    def above(iri: str) -> owl.Axiom:
        return owl.SubClassOf(expression, owl.Class(iri))

    def member(iri: str) -> owl.Axiom:
        return owl.ClassAssertion(expression, owl.NamedIndividual(iri))

    groups = (
        ("Classes that mean just this", queried.equivalents, same),
        ("Direct subclasses", queried.direct_subclasses, below),
        ("Further subclasses", _without(queried.subclasses, queried.direct_subclasses), below),
        ("Individuals", queried.instances, member),
        ("Direct superclasses", queried.direct_superclasses, above),
        ("Further superclasses", _without(queried.superclasses, queried.direct_superclasses), above),
        ("Subclasses by default", queried.default_subclasses, below),
        ("Individuals by default", queried.default_instances, member),
        ("Superclasses by default", queried.default_superclasses, above),
    )
    most = None if everything else FIRST_FINDINGS
    return [
        FindingGroup(
            heading, len(terms), [InferredRelative(term, write_axiom(statement(term.iri))) for term in terms[:most]]
        )
        for heading, terms, statement in groups
        if terms
    ]


def _without(terms: list[Term], others: list[Term]) -> list[Term]:
    leaving = {term.iri for term in others}
    return [term for term in terms if term.iri not in leaving]


@register.filter
def emptied_class(explained: Explained | None) -> Term | None:
    match explained and explained.statement:
        case owl.SubClassOf(owl.Class(iri), owl.NOTHING) if explained:
            return explained.names.term(iri)
    return None


@register.filter
def wanted_class(found: WhyNot) -> Term | None:
    match found.statement:
        case owl.SubClassOf(_, owl.Class() as wanted) | owl.ClassAssertion(owl.Class() as wanted) if (
            wanted != owl.NOTHING
        ):
            return found.names.term(wanted.iri)
    return None


@register.filter
def emptiness(term: Term | None) -> str:
    """That the class can have no member or, without one, that the whole is inconsistent."""
    return statements.empty(term) if term else NO_STATEMENT


@register.filter
def has_idle(steps: ShownInference) -> bool:
    return any(step.idle for step in steps.walk())


@register.filter
def has_lemmas(steps: ShownInference) -> bool:
    return any(premise.premises for premise in steps.premises)


@register.filter
def page_name(stated: Stated, names: WikiNames) -> str:
    return stated.package.name if stated.page == PACKAGE_PAGE else names.term(stated.page).label


@register.filter
def many_missing_imports(gaps: Sequence[ShownGap]) -> list[ShownGap]:
    """Those that are told as one, lest they bury the result and the other gaps."""
    missing = [gap for gap in gaps if gap.kind == GapKind.MISSING_IMPORT]
    return missing if len(missing) > _MOST_IMPORTS_NAMED else []


@register.simple_tag(takes_context=True)
def gap_names(context: Context, gaps: list[object]) -> WikiNames:
    lines = [axiom.line for gap in gaps if (axiom := getattr(gap, "axiom", None))]
    return WikiNames(gate_of(context["request"]), context["origin"]).preload(lines)
