"""The answers to questions, as a viewer may see them now."""

from collections.abc import Sequence
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.jobs.kinds import Loaded
from packages_app.jobs.stored import origin_of, statement_of
from packages_app.models import Job
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.questions import questions
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter, ShownGap
from packages_app.reasoning.questions.steps import ShownInference, shown_steps
from packages_app.reasoning.rankings.overrides import GaveWay, shown_overrides
from reasoner import owl

MAX_TERMS_LISTED = 5000


@dataclass(frozen=True)
class _Result:
    gaps: list[ShownGap]

    @property
    def complete(self) -> bool:
        return not self.gaps


@dataclass(frozen=True)
class Asked(_Result):
    answer: str
    statement: owl.Axiom
    names: WikiNames
    by_default: bool = False
    messages: int = 0
    unranked: Sequence[GaveWay] = ()


@dataclass(frozen=True)
class Explained(_Result):
    """`statement` is None for the inconsistency. `count` is how many sets were asked for.

    `steps` leads from the first set to the statement, unless the axioms can only be listed.
    """

    statement: owl.Axiom | None
    sets: list[list[Stated | HiddenAxiom]]
    exhausted: bool
    names: WikiNames
    count: int
    by_default: bool
    overrides: list[GaveWay]
    unranked: Sequence[GaveWay] = ()
    steps: ShownInference | None = None


@dataclass(frozen=True)
class Queried(_Result):
    """`more`: a list was cut short."""

    expression: owl.ClassExpression
    consistent: bool
    satisfiable: bool
    equivalents: list[Term]
    direct_superclasses: list[Term]
    superclasses: list[Term]
    direct_subclasses: list[Term]
    subclasses: list[Term]
    instances: list[Term]
    more: bool
    default_superclasses: list[Term]
    default_subclasses: list[Term]
    default_instances: list[Term]
    unranked: Sequence[GaveWay]
    names: WikiNames


def loaded(gate: Gate, job: Job) -> Loaded:
    origin, stored, packages = origin_of(job), job.result or {}, gate.graph.packages
    if not ResultFilter(gate, origin).sees_all:
        return Loaded()
    in_reach = gate.scope(origin).shown
    read = [packages[pk] for pk in stored.get("packages_loaded", ()) if pk in in_reach]
    return Loaded(stored.get("pages_loaded", 0), read, sum(packages[pk].page_count for pk in in_reach))


def _names(gate: Gate, job: Job, gaps: list[ShownGap], values: list[owl.Value]) -> WikiNames:
    return WikiNames(gate, origin_of(job)).preload([*values, *(gap.axiom.line for gap in gaps if gap.axiom)])


def asked(gate: Gate, job: Job, stored: questions.AskResult) -> Asked:
    statement = statement_of(job)
    assert statement is not None
    result_filter = ResultFilter(gate, origin_of(job))
    gaps = result_filter.gaps(stored.gaps)
    unranked = shown_overrides(result_filter, stored.unranked)
    names = _names(gate, job, gaps, [statement, *(value for each in unranked for value in each.values)])
    return Asked(gaps, stored.answer, statement, names, stored.by_default, stored.messages, unranked)


def explained(gate: Gate, job: Job, stored: questions.ExplainResult) -> Explained:
    statement = statement_of(job)
    result_filter = ResultFilter(gate, origin_of(job))
    gaps = result_filter.gaps(stored.gaps)
    sets = [[result_filter.stated(source) for source in sources] for sources in stored.sets]
    overrides, unranked = (
        shown_overrides(result_filter, stored.overrides),
        shown_overrides(result_filter, stored.unranked),
    )
    lines: list[owl.Value] = [step.line for steps in sets for step in steps if isinstance(step, Stated)]
    lines += [value for each in (*overrides, *unranked) for value in each.values]
    names = _names(gate, job, gaps, [*lines, statement] if statement else lines)
    count = job.parameters["count"]
    steps = shown_steps(result_filter, stored.steps, statement) if stored.steps else None
    return Explained(
        gaps, statement, sets, stored.exhausted, names, count, stored.by_default, overrides, unranked, steps
    )


def queried(gate: Gate, job: Job, stored: questions.QueryResult) -> Queried:
    statement = statement_of(job)
    assert isinstance(statement, owl.SubClassOf)
    result_filter = ResultFilter(gate, origin_of(job))
    groups = [stored.equivalents, stored.direct_superclasses, stored.superclasses]
    groups += [stored.direct_subclasses, stored.subclasses, stored.instances]
    groups += [stored.default_superclasses, stored.default_subclasses, stored.default_instances]
    visible = [sorted(result_filter.visible(group)) for group in groups]
    listed = [result_filter.terms(iris[:MAX_TERMS_LISTED]) for iris in visible]
    equal, just_above, above, just_below, below, members, *by_default = listed
    more = max(map(len, visible)) > MAX_TERMS_LISTED
    gaps = result_filter.gaps(stored.gaps)
    # An exception that is hidden would only tell that a hidden term was left out.
    unranked = [each for each in shown_overrides(result_filter, stored.unranked) if each.subject is not None]
    usually_above, usually_below, usual_members = by_default
    return Queried(
        gaps,
        statement.sub,
        stored.consistent,
        stored.satisfiable,
        equal,
        just_above,
        above,
        just_below,
        below,
        members,
        more,
        *(usually_above, usually_below, usual_members),
        unranked,
        _names(gate, job, [], [value for each in unranked for value in each.values]),
    )
