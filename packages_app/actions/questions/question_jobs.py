"""The jobs that answer a question from a package or an ontology."""

from datetime import timedelta

import msgspec
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid
from packages_app.jobs.dispatch import share
from packages_app.jobs.kinds import Audience, JobKind, NoParameters
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of, statement_of
from packages_app.models import Job, Kind, Origin
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.usage import out_of_reach
from packages_app.reasoning.inferences.classify_jobs import CLASSIFY
from packages_app.reasoning.loading import loader as loading_loader
from packages_app.reasoning.questions import answers, class_query, numbers, questions
from reasoner import owl
from reasoner.errors import InputError, Stopped
from reasoner.services.results import Answer
from reasoner.syntax import manchester
from reasoner.syntax.functional import write_axiom

MAX_EXPLANATIONS = 20
MAX_QUESTION = 100_000
NUMBERS_KEPT_FOR = timedelta(hours=1)


class Question(msgspec.Struct):
    statement: str


class Why(msgspec.Struct):
    statement: str | None
    count: int


def start_ask(gate: Gate, origin: Origin, statement: str) -> Job:
    return share(gate, ASK, origin, Question(checked_statement(gate, origin, statement)))


def start_explain(gate: Gate, origin: Origin, statement: str | owl.Axiom | None, count: int = 1) -> Job:
    """Without a statement, it explains why the origin is inconsistent."""
    text = None if statement is None else checked_statement(gate, origin, statement)
    return share(gate, EXPLAIN, origin, Why(text, max(1, min(count, MAX_EXPLANATIONS))))


def start_query(gate: Gate, origin: Origin, expression: str) -> Job:
    value = manchester.read_class_expression(_bounded(expression), WikiNames(gate, origin, editing=True))
    return share(gate, QUERY, origin, Question(checked_statement(gate, origin, owl.SubClassOf(value, owl.THING))))


def start_numbers(gate: Gate, origin: Origin, iri: str) -> Job:
    """A page asks at every visit, so a result that still holds is used again."""
    term = WikiNames(gate, origin).term(iri)
    if iri == owl.THING.iri or not term.kinds & (Kind.CLASS | Kind.INDIVIDUAL):
        raise Invalid("Only a class or an individual of this ontology has numbers.")
    question = numbers.question_about((owl.Class if Kind.CLASS in term.kinds else owl.NamedIndividual)(iri))
    statement, changed = checked_statement(gate, origin, question), last_logic_change(gate.graph, origin)
    done = NUMBERS.jobs(state=Job.State.DONE, at__gte=changed, **owner(origin))
    known = done.filter(parameters__statement=statement, finished__gt=timezone.now() - NUMBERS_KEPT_FOR).first()
    return known or share(gate, NUMBERS, origin, Question(statement))


def start_classify(gate: Gate, origin: Origin) -> Job:
    return share(gate, CLASSIFY, origin, NoParameters())


def _bounded(text: str) -> str:
    if len(text) > MAX_QUESTION:
        raise Invalid(f"A question may have up to {MAX_QUESTION:,} characters.")
    return text


def checked_statement(gate: Gate, origin: Origin, statement: str | owl.Axiom) -> str:
    """The statement in its stored form."""
    if isinstance(statement, str):
        statement = manchester.read_statement(_bounded(statement), WikiNames(gate, origin, editing=True))
    if not isinstance(statement, owl.LogicalAxiom):
        raise InputError("a declaration or an annotation is neither true nor false")
    if unknown := out_of_reach(gate, origin, terms_in(statement)):
        raise Invalid(f"No term that {origin.name} may use has the IRI <{min(unknown)}>.")
    return write_axiom(statement)


def _knowledge(run: Run, about: list[owl.Axiom]) -> loading_loader.Knowledge:
    knowledge = loading_loader.knowledge_for(origin_of(run.job), about, run.limits())
    run.read_at(knowledge.at)
    return knowledge


def _ask(run: Run, given: Question) -> questions.AskResult:
    statement = statement_of(run.job)
    assert statement is not None
    try:
        knowledge = _knowledge(run, [statement])
    except Stopped as stop:
        return questions.AskResult(Answer.UNKNOWN, 0, [loading_loader.gap_of(stop)])
    return questions.ask(knowledge, statement, run.limits())


def _explain(run: Run, given: Why) -> questions.ExplainResult:
    statement = statement_of(run.job)
    knowledge = _knowledge(run, [statement] if statement else [])
    return questions.explain(knowledge, statement, given.count, run.limits())


def _numbers(run: Run, given: Question) -> numbers.StoredNumbers:
    statement = statement_of(run.job)
    assert statement is not None
    return numbers.work_out(_knowledge(run, [statement]), statement, run.limits())


def _query(run: Run, given: Question) -> questions.QueryResult:
    statement = statement_of(run.job)
    assert isinstance(statement, owl.SubClassOf)
    loader = loading_loader.Loader.of(origin_of(run.job), run.limits())
    run.read_at(loader.at)
    return class_query.answer(loader, statement.sub)


def _is_final(result: questions.AskResult | questions.ExplainResult | questions.QueryResult) -> bool:
    return not any(gap.kind in loading_loader.STOPS for gap in result.gaps)


ASK = JobKind(
    "ask",
    parameters=Question,
    result=questions.AskResult,
    queue=Queue.QUICK,
    run=_ask,
    show=answers.asked,
    loaded=answers.loaded,
    template="actions/questions/ask.html",
    is_final=_is_final,
)
EXPLAIN = JobKind(
    "explain",
    parameters=Why,
    result=questions.ExplainResult,
    queue=Queue.QUICK,
    run=_explain,
    show=answers.explained,
    loaded=answers.loaded,
    template="actions/questions/explain.html",
    is_final=_is_final,
)
QUERY = JobKind(
    "query",
    parameters=Question,
    result=questions.QueryResult,
    queue=Queue.QUICK,
    run=_query,
    show=answers.queried,
    loaded=answers.loaded,
    template="actions/questions/query.html",
    is_final=_is_final,
    subject=lambda statement: statement.sub if isinstance(statement, owl.SubClassOf) else statement,
    reads_all=True,
)
NUMBERS = JobKind(
    "numbers",
    parameters=Question,
    result=numbers.StoredNumbers,
    queue=Queue.QUICK,
    run=_numbers,
    audience=Audience.READERS,
    show=lambda gate, job, stored: numbers.shown(gate, origin_of(job), stored),
    template="actions/questions/numbers.html",
    subject=lambda statement: next(term for term in owl.signature(statement) if term != owl.THING),
)
